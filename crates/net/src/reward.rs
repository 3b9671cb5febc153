//! What a policy is judged by.

use crate::{Expr, TransitionId};

/// The objective: the long-run mean of `rate`, plus each impulse times its transition's firing rate.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Reward {
    /// Earned per unit of time in a tangible marking.
    pub rate: Option<Expr>,
    /// Earned at each firing of a transition.
    pub impulses: Vec<(TransitionId, f64)>,
    /// Whether less is better.
    pub minimize: bool,
}

impl Reward {
    /// The firing rate of one transition.
    pub fn throughput(transition: TransitionId) -> Self {
        Self::default().impulse(transition, 1.0)
    }

    /// The long-run mean of a function of the marking.
    pub fn mean_of(rate: Expr) -> Self {
        Self { rate: Some(rate), ..Self::default() }
    }

    /// Adds `value` for each firing of `transition`.
    pub fn impulse(mut self, transition: TransitionId, value: f64) -> Self {
        self.impulses.push((transition, value));
        self
    }

    /// Makes the reward a cost, or a gain.
    pub fn minimize(self, minimize: bool) -> Self {
        Self { minimize, ..self }
    }

    /// The factor, 1 or -1, that turns the reward into something to maximise.
    pub fn sign(&self) -> f64 {
        if self.minimize { -1.0 } else { 1.0 }
    }
}
