//! A ranking's holds and exceptions. Each count that they test is a sum that the firings keep.

use std::ops::Range;

use parsched_policy::{Effect, Exception, Threshold};

use crate::compiled::{CompiledLine, Sum, sum_of};
use crate::state::State;

#[derive(Clone, Debug, Default)]
pub(crate) struct Exceptions {
    /// For each action, the exceptions that concern it, in order, each with its part of `tests`.
    by_action: Vec<Vec<(Range<usize>, Effect)>>,
    /// The position of a sum, and what it must come to.
    tests: Vec<(usize, Threshold)>,
}

impl Exceptions {
    /// What their conditions count, in order.
    pub(super) fn sums(exceptions: &[Exception]) -> impl Iterator<Item = Sum> {
        exceptions.iter().flat_map(|rule| &rule.conditions).map(|test| sum_of(&test.count))
    }

    /// `positions` are those of [`sums`](Self::sums).
    pub(super) fn new(
        compiled: &CompiledLine,
        exceptions: &[Exception],
        positions: &[usize],
    ) -> Self {
        let (mut by_action, mut tests) = (Vec::new(), Vec::new());
        for exception in exceptions {
            let start = tests.len();
            for condition in &exception.conditions {
                tests.push((positions[tests.len()], condition.threshold));
            }
            by_action.resize(compiled.actions, Vec::new());
            for &action in &exception.actions {
                by_action[compiled.action(action)].push((start..tests.len(), exception.effect));
            }
        }
        Self { by_action, tests }
    }

    /// The effects of those that concern `action`, each with the sums that it tests.
    pub(super) fn of(
        &self,
        action: usize,
    ) -> impl Iterator<Item = (Effect, impl Iterator<Item = usize>)> {
        let all = self.by_action.get(action).into_iter().flatten();
        all.map(|(tests, effect)| (*effect, self.tests[tests.clone()].iter().map(|test| test.0)))
    }

    /// Whether a hold applies to `action`, and the points of the first exception that does.
    #[inline(always)]
    pub(super) fn apply(&self, action: usize, state: &State) -> (bool, Option<f64>) {
        let (mut is_held, mut fixed) = (false, None);
        for (tests, effect) in self.by_action.get(action).into_iter().flatten() {
            // No early exit: the outcome of a test cannot be foreseen.
            let mut applies = true;
            for &(sum, threshold) in &self.tests[tests.clone()] {
                applies &= threshold.admits(state.sum(sum) as u64);
            }
            match *effect {
                Effect::Points(points) => fixed = fixed.or(applies.then_some(points)),
                _ => is_held |= applies,
            }
        }
        (is_held, fixed)
    }
}
