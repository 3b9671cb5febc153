//! Algorithm 1.

use std::sync::Arc;

use parsched_net::packed::{MarkingTable, PackedNet, Word};
use parsched_net::{Control, Poller, TransitionId};

use crate::cover::Cover;
use crate::facts::NetFacts;
use crate::stubborn::Enabling;
use crate::unfolding::{Failure, OutcomeSet, Unfolding};
use crate::{Action, Outcome, RefineError, paid_transitions};

/// The local keys that are remembered before all are forgotten. More are found more often, and
/// take longer to look up.
const REMEMBERED: usize = 1 << 15;

/// Refines the markings of one net, with a cache of fixed size. Clone it for each thread.
#[derive(Clone, Debug)]
pub struct Refiner {
    facts: Arc<NetFacts>,
    unfolding: Unfolding,
    cover: Cover,
    enabled: Vec<TransitionId>,
    options: Vec<Action>,
    /// The options that lead on, and what each reaches.
    candidates: Vec<(Action, OutcomeSet)>,
    /// The [local keys](crate::locality) met so far; for each, a bit for each option that is kept.
    keys: MarkingTable,
    kept: Vec<u64>,
    key: Vec<Word>,
}

impl Refiner {
    /// The fewest options at `marking` that keep all its outcomes within reach; of several such
    /// sets, the first in the order of the transitions. Empty at a tangible marking.
    #[inline]
    pub fn refine(&mut self, marking: &[Word]) -> Result<&[Action], RefineError> {
        if self.options(marking)?.len() > 1 {
            self.select(marking).map_err(|failure| self.explain(failure, marking))?;
        }
        Ok(&self.options)
    }

    fn select(&mut self, marking: &[Word]) -> Result<(), Failure> {
        let Self { facts, unfolding, enabled, options, .. } = self;
        let at = Enabling { packed: &facts.packed, marking, enabled };
        if let Some(dependencies) = &facts.dependencies
            && dependencies.first_stands_alone(at, &mut unfolding.closure)
        {
            options.truncate(1);
            return Ok(());
        }
        let Some(locality) = &facts.locality else { return self.compare_reaches(marking) };
        locality.key(&facts.packed, marking, enabled, &mut self.key);
        if let Some(known) = self.keys.find(&self.key) {
            let mut kept = (0..).map(|position| self.kept[known as usize] >> position & 1 == 1);
            options.retain(|_| kept.next() == Some(true));
            return Ok(());
        }
        self.compare_reaches(marking)?;
        if self.kept.len() == REMEMBERED {
            self.keys.clear();
            self.kept.clear();
        }
        let is_kept = |id: &TransitionId| self.options.contains(&Action::Fire(*id));
        self.kept.push(self.enabled.iter().rfold(0, |bits, id| bits << 1 | u64::from(is_kept(id))));
        self.keys.insert(&self.key);
        Ok(())
    }

    fn compare_reaches(&mut self, marking: &[Word]) -> Result<(), Failure> {
        let Self { facts, unfolding, cover, options, candidates, .. } = self;
        unfolding.trim();
        // With few options, asking for each one's reach is cheaper than asking for the whole.
        let whole = match facts.dependencies {
            Some(_) if options.len() > 3 => unfolding.reach(facts, marking, None)?.len(),
            _ => usize::MAX,
        };
        candidates.clear();
        for &action in options.iter() {
            let Some(transition) = facts.passes_through(action) else { continue };
            let reach = unfolding.reach(facts, marking, Some(transition))?;
            if reach.len() == whole {
                options.clear();
                options.push(action);
                return Ok(());
            }
            candidates.push((action, reach));
        }
        let chosen =
            cover.smallest(candidates.len(), |position| unfolding.members(candidates[position].1));
        options.retain(|&action| facts.passes_through(action).is_none());
        options
            .extend(chosen.ok_or(Failure::Endless)?.iter().map(|&position| candidates[position].0));
        options.sort_unstable();
        Ok(())
    }

    /// A refiner that keeps the firings that the net's reward pays for.
    pub fn new(packed: &PackedNet) -> Self {
        Self::keeping(packed, &paid_transitions(packed.net()))
    }

    /// A refiner that treats each firing of a `paid` transition as an outcome in itself.
    pub fn keeping(packed: &PackedNet, paid: &[TransitionId]) -> Self {
        Self {
            facts: Arc::new(NetFacts::new(packed, paid)),
            unfolding: Unfolding::new(packed.words()),
            cover: Cover::default(),
            enabled: Vec::new(),
            options: Vec::new(),
            candidates: Vec::new(),
            keys: MarkingTable::new(packed.words() + 1),
            kept: Vec::new(),
            key: vec![0; packed.words() + 1],
        }
    }

    /// Makes any one call that looks at more than this many markings fail at once, with
    /// [`RefineError::TooLarge`]. Markings that are cached from earlier calls do not count.
    pub fn limit_search(&mut self, markings: usize) {
        self.unfolding.limit = markings as u64;
    }

    /// Makes a long search fail with [`RefineError::Stopped`] once `control` says so.
    pub fn obey(&mut self, control: &Control) {
        self.unfolding.poller = Poller::new(control, self.packed().net().transitions().len());
    }

    /// The packing that markings must have.
    #[inline]
    pub fn packed(&self) -> &PackedNet {
        &self.facts.packed
    }

    /// All the options at `marking`, sorted. Empty at a tangible marking.
    #[inline]
    pub fn options(&mut self, marking: &[Word]) -> Result<&[Action], RefineError> {
        self.facts.options(marking, &mut self.enabled, &mut self.options)?;
        Ok(&self.options)
    }

    /// The outcomes that decisions can lead to from `marking`, sorted. In a net without chance
    /// these are its untimed tangible reach.
    pub fn reach(&mut self, marking: &[Word]) -> Result<Vec<Outcome>, RefineError> {
        let set = self.search(marking)?;
        let outcomes = self.unfolding.members(set).iter().map(|&n| self.unfolding.outcome(n));
        let mut outcomes: Vec<_> = outcomes
            .map(|(marking, then)| Outcome { marking: self.packed().unpack(marking), then })
            .collect();
        outcomes.sort_unstable();
        Ok(outcomes)
    }

    /// The size of [`reach`](Self::reach), by the same search but without unpacking.
    pub fn reach_size(&mut self, marking: &[Word]) -> Result<usize, RefineError> {
        Ok(self.search(marking)?.len())
    }

    /// The markings that its searches have looked at so far: a measure of their cost.
    pub fn effort(&self) -> u64 {
        self.unfolding.effort
    }

    fn search(&mut self, marking: &[Word]) -> Result<OutcomeSet, RefineError> {
        self.unfolding.trim();
        let set = self.unfolding.reach(&self.facts, marking, None);
        set.map_err(|failure| self.explain(failure, marking))
    }

    #[cold]
    fn explain(&self, failure: Failure, marking: &[Word]) -> RefineError {
        match failure {
            Failure::Firing(error) => error.into(),
            Failure::Stopped(stop) => stop.into(),
            Failure::OverLimit => {
                RefineError::TooLarge(self.packed().net().describe(&self.packed().unpack(marking)))
            }
            Failure::Endless => {
                RefineError::endless(self.packed().net(), &self.packed().unpack(marking))
            }
        }
    }
}
