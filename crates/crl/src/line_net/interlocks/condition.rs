//! The conditions under which the inequalities refuse an action, found without enumeration.
//!
//! A condition is about the *other* jobs: all but the one that the action loads or moves.

use std::collections::BTreeMap;

use super::kinds::{Change, Kinds};

/// The tests of an action are compared in pairs only if there are at most this many. More would
/// shorten lists that nobody can apply anyway, in time that grows with the square.
const MAX_COMPARED: usize = 64;

/// A weighted sum of jobs reaches a threshold.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Test {
    /// Ascending, each with a weight above 0.
    pub terms: Vec<(usize, u32)>,
    pub at_least: u32,
}

/// It is met if all of its tests are.
pub(super) type Condition = Vec<Test>;

impl Test {
    pub(super) fn weight(&self, kind: usize) -> u32 {
        let found = self.terms.binary_search_by_key(&kind, |&(kind, _)| kind);
        found.map_or(0, |at| self.terms[at].1)
    }

    pub(super) fn has_unit_weights(&self) -> bool {
        self.terms.iter().all(|&(_, weight)| weight == 1)
    }

    /// The same test in the smallest numbers that rounding gives.
    pub(super) fn reduced(mut self) -> Self {
        let below = self.terms.iter().map(|&(_, weight)| weight).filter(|&w| w < self.at_least);
        let divisor = below.reduce(greatest_common_divisor).unwrap_or(self.at_least);
        for (_, weight) in &mut self.terms {
            *weight = (*weight).min(self.at_least).div_ceil(divisor);
        }
        self.at_least = self.at_least.div_ceil(divisor);
        self
    }
}

fn greatest_common_divisor(one: u32, other: u32) -> u32 {
    if other == 0 { one } else { greatest_common_divisor(other, one % other) }
}

/// The change is refused by these `inequalities` exactly if one of the tests is met. Those are left
/// out that the room at the stations keeps from being met, or from being met alone.
pub(super) fn refusals(kinds: &Kinds, change: Change, inequalities: &[usize]) -> Vec<Test> {
    let mut tests = Vec::new();
    for &inequality in inequalities {
        let violation = &kinds.violations[inequality];
        let at_least = violation.at_least - change.to.map_or(0, |to| violation.weight(to));
        let test = Test { terms: violation.terms.clone(), at_least }.reduced();
        if largest_sum(kinds, change, test.terms.iter().copied()) >= test.at_least.into() {
            tests.push(test);
        }
    }
    if tests.len() <= MAX_COMPARED {
        for at in (0..tests.len()).rev() {
            let mut others = (0..tests.len()).filter(|&other| other != at);
            if others.any(|other| implies(kinds, change, &tests[at], &tests[other])) {
                tests.remove(at);
            }
        }
    }
    tests
}

/// A sufficient condition: the first sum cannot exceed the second by more than its threshold does.
fn implies(kinds: &Kinds, change: Change, first: &Test, second: &Test) -> bool {
    let excess = first.terms.iter().map(|&(kind, w)| (kind, w.saturating_sub(second.weight(kind))));
    let margin = first.at_least.checked_sub(second.at_least);
    margin.is_some_and(|margin| largest_sum(kinds, change, excess) <= margin.into())
}

/// The most that the other jobs can add up to: each resource is filled with its heaviest kind.
fn largest_sum(kinds: &Kinds, change: Change, terms: impl Iterator<Item = (usize, u32)>) -> u64 {
    let mut heaviest = BTreeMap::new();
    for (kind, weight) in terms.filter(|&(_, weight)| weight > 0) {
        let most = heaviest.entry(kinds.all[kind].resource).or_insert(0);
        *most = weight.max(*most);
    }
    let sums = heaviest.into_iter().map(|(resource, weight)| {
        u64::from(kinds.room_for_others(resource, change)) * u64::from(weight)
    });
    sums.fold(0, u64::saturating_add)
}
