//! What evaluating a policy gives, by any method.

use serde::{Deserialize, Serialize};

/// A figure with its uncertainty: proven bounds when exact, a 95% interval when simulated.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Estimate {
    /// The best estimate.
    pub value: f64,
    /// The lower end.
    pub lower: f64,
    /// The upper end.
    pub upper: f64,
}

impl Estimate {
    /// The middle of two bounds.
    pub fn between(lower: f64, upper: f64) -> Self {
        Self { value: lower.midpoint(upper), lower, upper }
    }

    /// Multiplied by `factor`, which may be negative.
    pub fn scaled(self, factor: f64) -> Self {
        // Adding zero turns -0 into 0.
        let [value, a, b] = [self.value, self.lower, self.upper].map(|x| x * factor + 0.0);
        Self { value, lower: a.min(b), upper: a.max(b) }
    }

    /// Whether `value` lies between the ends.
    pub fn contains(&self, value: f64) -> bool {
        (self.lower..=self.upper).contains(&value)
    }
}

/// The long-run behaviour of a net under a policy, from its initial marking.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Measures {
    /// The reward per unit of time; `None` if the net has no reward.
    pub reward: Option<Estimate>,
    /// The mean tokens in each place.
    pub mean_tokens: Vec<f64>,
    /// The firings per unit of time of each transition.
    pub firing_rates: Vec<f64>,
    /// The mean of each expression that the caller asked for.
    pub probes: Vec<f64>,
}
