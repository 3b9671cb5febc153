//! The paper's definitions, word for word and slowly.

use std::collections::{BTreeSet, HashMap};

use parsched_net::{Marking, Net};
use parsched_refine::Action;

pub(crate) type Reach = BTreeSet<(Marking, Option<Action>)>;

pub(crate) struct Plain<'n> {
    net: &'n Net,
    known: HashMap<Marking, Reach>,
}

impl<'n> Plain<'n> {
    pub(crate) fn new(net: &'n Net) -> Self {
        Self { net, known: HashMap::new() }
    }

    pub(crate) fn options(&self, marking: &Marking) -> Vec<Action> {
        let mut enabled = self.net.enabled(marking).unwrap();
        enabled.retain(|&t| !self.net[t].is_timed());
        let is_draw = enabled.iter().filter(|&&t| !self.net[t].is_decision()).count() > 1;
        enabled.retain(|&t| !is_draw || self.net[t].is_decision());
        enabled.into_iter().map(Action::Fire).chain(is_draw.then_some(Action::Draw)).collect()
    }

    /// The marking after `action`, unless the action is an outcome in itself.
    pub(crate) fn after(&self, marking: &Marking, action: Action) -> Option<Marking> {
        let unpaid = action.transition().filter(|t| self.net.impulses()[t.index()] == 0.0);
        unpaid.map(|transition| self.net.fire(marking, transition).unwrap())
    }

    /// Every interleaving is followed.
    pub(crate) fn reach(&mut self, marking: &Marking) -> Reach {
        if !self.known.contains_key(marking) {
            let reach = self.reach_by(marking, &self.options(marking));
            let tangible = || Reach::from([(marking.clone(), None)]);
            self.known.insert(marking.clone(), if reach.is_empty() { tangible() } else { reach });
        }
        self.known[marking].clone()
    }

    /// The left side of Eq. (6).
    fn reach_by(&mut self, marking: &Marking, kept: &[Action]) -> Reach {
        let reach = |&action| match self.after(marking, action) {
            Some(next) => self.reach(&next),
            None => Reach::from([(marking.clone(), Some(action))]),
        };
        kept.iter().flat_map(reach).collect()
    }

    pub(crate) fn satisfies_eq6(&mut self, marking: &Marking, kept: &[Action]) -> bool {
        self.reach_by(marking, kept) == self.reach(marking)
    }

    pub(crate) fn algorithm1(&mut self, marking: &Marking) -> Vec<Action> {
        let mut subsets = subsets(&self.options(marking)).into_iter();
        subsets.find(|kept| self.satisfies_eq6(marking, kept)).unwrap_or_default()
    }
}

/// By size, and then lexicographically.
pub(crate) fn subsets<T: Copy + Ord>(items: &[T]) -> Vec<Vec<T>> {
    let subset = |mask: u32| {
        items.iter().enumerate().filter(|(i, _)| mask >> i & 1 == 1).map(|(_, &x)| x).collect()
    };
    let mut subsets: Vec<Vec<T>> = (0..1 << items.len()).map(subset).collect();
    subsets.sort_by_key(|subset| (subset.len(), subset.clone()));
    subsets
}
