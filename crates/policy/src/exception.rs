//! Holds, and exceptions to an order of priority.

use parsched_net::{Count, PlaceId, TransitionId};
use serde::{Deserialize, Serialize};

/// One rule of a [`Ranking`](crate::Ranking): while all its conditions are met, some actions wait,
/// or have other points.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Exception {
    /// The decisions that it concerns.
    pub actions: Vec<TransitionId>,
    /// Each is one test. With none, the rule always applies.
    pub conditions: Vec<Condition>,
    /// What it does to those actions.
    pub effect: Effect,
}

/// What an [`Exception`] does.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Effect {
    /// The action waits, unless nothing else can happen.
    Hold,
    /// The action has these points in place of its fixed ones.
    Points(f64),
}

/// A test of one count.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Condition {
    /// What is counted.
    pub count: Count,
    /// What it must come to.
    pub threshold: Threshold,
}

/// The values of a count that meet a [`Condition`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Threshold {
    /// This many or more.
    AtLeast(u32),
    /// This many or fewer.
    AtMost(u32),
}

impl Exception {
    /// A rule from its parts.
    pub fn new(actions: Vec<TransitionId>, conditions: Vec<Condition>, effect: Effect) -> Self {
        Self { actions, conditions, effect }
    }

    /// Whether all its conditions are met where each place holds `tokens(place)`.
    #[inline]
    pub fn applies(&self, tokens: impl Fn(PlaceId) -> u32) -> bool {
        self.conditions.iter().all(|condition| condition.is_met(&tokens))
    }
}

impl Condition {
    /// A test from its parts.
    pub fn new(count: Count, threshold: Threshold) -> Self {
        Self { count, threshold }
    }

    /// Whether it is met where each place holds `tokens(place)`.
    #[inline]
    pub fn is_met(&self, tokens: impl Fn(PlaceId) -> u32) -> bool {
        self.threshold.admits(self.count.evaluate(tokens))
    }
}

impl Threshold {
    /// Whether a count of `value` meets it.
    #[inline]
    pub fn admits(self, value: u64) -> bool {
        match self {
            Self::AtLeast(least) => value >= least.into(),
            Self::AtMost(most) => value <= most.into(),
        }
    }
}
