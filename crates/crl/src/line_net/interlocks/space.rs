//! The states of one loop under its supervisor, and those that decide whether an action is refused.
//!
//! Kinds of job that hold the same resource and weigh the same in every inequality are one *class*,
//! and those that weigh nothing are left out. Taking a job out of a state leaves a state, so the
//! states that refuse an action are known by their minimal ones, and the others by their maximal.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;

use super::Work;
use super::kinds::{Change, Kinds};

/// A set of classes is one bit for each.
pub(super) type Classes = u128;
/// Each class that has jobs, with their number.
pub(super) type State = Vec<(usize, u32)>;

/// More would give larger loops unit weights, for memory and for a longer wait where it fails.
const MAX_STATES: usize = 150_000;
/// No enumeration is begun if the classes can fill the resources in more ways than this. More would
/// serve a few loops whose supervisors admit little, and waste time on most.
const MAX_FILLINGS: f64 = 1e8;
/// The work of finding a state in a table, against that of reading a number.
const LOOKUP: usize = 20;

/// The states on which interlocks must agree with the supervisor.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scope {
    /// All that fit the stations and satisfy the inequalities.
    Admitted,
    /// Those that the supervised line can reach, and perhaps a few more.
    Reachable,
}

pub(super) struct Space<'a> {
    kinds: &'a Kinds<'a>,
    /// The kinds of each class.
    pub classes: Vec<Vec<usize>>,
    class_of: BTreeMap<usize, usize>,
    states: Vec<State>,
    /// For each state and then each class, the state with one more such job.
    above: Vec<Option<u32>>,
}

/// The states of the other jobs while an action is possible but for the supervisor.
pub(super) struct Border<'a> {
    pub minimal_refused: Vec<&'a State>,
    pub maximal_allowed: Vec<&'a State>,
}

impl<'a> Space<'a> {
    /// `None` if the states are too many.
    pub(super) fn explore(
        kinds: &'a Kinds<'a>,
        inequalities: &[usize],
        scope: Scope,
        work: &mut Work,
    ) -> Option<Self> {
        let terms = inequalities.iter().flat_map(|&at| &kinds.violations[at].terms);
        let mut classes = BTreeMap::<_, Vec<_>>::new();
        for kind in terms.map(|&(kind, _)| kind).collect::<BTreeSet<_>>() {
            classes.entry((kinds.all[kind].resource, &kinds.weights[kind])).or_default().push(kind);
        }
        let classes: Vec<_> = classes.into_values().collect();
        let mut class_of = BTreeMap::new();
        for (class, members) in classes.iter().enumerate() {
            class_of.extend(members.iter().map(|&kind| (kind, class)));
        }
        let mut space = Self { kinds, classes, class_of, states: Vec::new(), above: Vec::new() };
        if space.fillings() > MAX_FILLINGS {
            return None;
        }
        space.enumerate(inequalities, &space.moves(scope), work)?;
        Some(space)
    }

    /// A resource of n units is filled by k classes in (n + k choose k) ways.
    fn fillings(&self) -> f64 {
        let (mut fillings, mut classes_at) = (1.0, BTreeMap::new());
        for resource in (0..self.classes.len()).map(|class| self.resource(class)) {
            let classes = classes_at.entry(resource).or_insert(0.0);
            *classes += 1.0;
            fillings *= (f64::from(self.kinds.units[resource]) + *classes) / *classes;
        }
        fillings
    }

    /// From which class to which a job can go, if it still counts afterwards.
    fn moves(&self, scope: Scope) -> BTreeSet<(Option<usize>, usize)> {
        if scope == Scope::Admitted {
            return (0..self.classes.len()).map(|class| (None, class)).collect();
        }
        let changes = self.kinds.changes.iter();
        changes
            .filter_map(|(_, step)| Some((self.class(step.from), self.class(step.to)?)))
            .collect()
    }

    fn class(&self, kind: Option<usize>) -> Option<usize> {
        self.class_of.get(&kind?).copied()
    }

    fn resource(&self, class: usize) -> usize {
        self.kinds.all[self.classes[class][0]].resource
    }

    fn held(&self, state: &State, resource: usize) -> u32 {
        state
            .iter()
            .filter(|&&(class, _)| self.resource(class) == resource)
            .map(|jobs| jobs.1)
            .sum()
    }

    /// Breadth first. A state's code has a digit for each class, so no more classes than bits fit.
    fn enumerate(
        &mut self,
        inequalities: &[usize],
        moves: &BTreeSet<(Option<usize>, usize)>,
        work: &mut Work,
    ) -> Option<()> {
        let (kinds, classes) = (self.kinds, self.classes.len());
        let mut strides: Vec<Classes> = vec![1];
        for class in 0..classes {
            let base = Classes::from(kinds.units[self.resource(class)]) + 1;
            strides.push(strides[class].checked_mul(base)?);
        }
        let weights = |class: usize| &kinds.weights[self.classes[class][0]];
        let (mut codes, mut sums) = (IndexSet::from([0]), vec![0; kinds.violations.len()]);
        let mut states = vec![State::new()];
        let mut done = 0;
        while let Some(state) = states.get(done).cloned() {
            let code = codes[done];
            done += 1;
            for &inequality in inequalities {
                sums[inequality] = 0;
            }
            for &(class, jobs) in &state {
                for &(inequality, weight) in weights(class) {
                    sums[inequality] += weight * jobs;
                }
            }
            work.spend(moves.len() * (LOOKUP + inequalities.len() / 2))?;
            for &(from, to) in moves {
                if from.is_some_and(|from| state.iter().all(|&(class, _)| class != from)) {
                    continue;
                }
                let resource = self.resource(to);
                let has_room = from.is_some_and(|from| self.resource(from) == resource)
                    || self.held(&state, resource) < kinds.units[resource];
                let keeps = |&(inequality, weight): &(usize, u32)| {
                    let violation = &kinds.violations[inequality];
                    let freed = from.map_or(0, |from| violation.weight(self.classes[from][0]));
                    sums[inequality] - freed + weight < violation.at_least
                };
                if !has_room || !weights(to).iter().all(keeps) {
                    continue;
                }
                let next = code - from.map_or(0, |from| strides[from]) + strides[to];
                if codes.insert(next) {
                    states.push(decode(next, &strides));
                }
            }
            if states.len() > MAX_STATES {
                return None;
            }
        }
        self.above = vec![None; states.len() * classes];
        for (at, state) in states.iter().enumerate() {
            for &(class, _) in state {
                let below = codes.get_index_of(&(codes[at] - strides[class]));
                let below = below.expect("a job need never have entered");
                self.above[below * classes + class] = Some(at as u32);
            }
        }
        self.states = states;
        Some(())
    }

    /// The change must raise the sum of one of the loop's inequalities.
    pub(super) fn border(&self, change: Change, work: &mut Work) -> Option<Border<'_>> {
        work.spend(self.above.len())?;
        let (from, to) = (self.class(change.from), self.class(change.to)?);
        let above = |state: usize| &self.above[state * self.classes.len()..][..self.classes.len()];
        let mut is_allowed = Vec::new();
        for (at, state) in self.states.iter().enumerate() {
            let has_room = change.from.iter().chain(&change.to).all(|&end| {
                let resource = self.kinds.all[end].resource;
                self.held(state, resource) <= self.kinds.room_for_others(resource, change)
            });
            let is_possible = has_room && from.is_none_or(|from| above(at)[from].is_some());
            is_allowed.push(is_possible.then(|| above(at)[to].is_some()));
        }
        let mut is_extreme = vec![true; self.states.len()];
        for (at, allowed) in is_allowed.iter().enumerate() {
            let Some(allowed) = *allowed else { continue };
            for &more in above(at).iter().flatten() {
                if is_allowed[more as usize] == Some(allowed) {
                    is_extreme[if allowed { at } else { more as usize }] = false;
                }
            }
        }
        let extreme = |allowed| {
            let states = (0..self.states.len()).filter(|&at| is_allowed[at] == Some(allowed));
            states.filter(|&at| is_extreme[at]).map(|at| &self.states[at]).collect()
        };
        Some(Border { minimal_refused: extreme(false), maximal_allowed: extreme(true) })
    }
}

fn decode(code: Classes, strides: &[Classes]) -> State {
    let digits = strides.windows(2).map(|pair| (code % pair[1] / pair[0]) as u32);
    digits.enumerate().filter(|&(_, jobs)| jobs > 0).collect()
}
