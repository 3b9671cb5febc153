//! The distribution of a processing time.

use std::fmt;

use super::phases;

/// The distribution of a step's processing time. An scv is the variance over the squared mean.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the variants say what their fields are")]
pub enum Time {
    /// Always `value`.
    Constant { value: f64 },
    /// Exponential.
    Exponential { mean: f64 },
    /// The chain of exponential phases that [`Step::phases`](crate::Step::phases) lists.
    PhaseType { mean: f64, scv: f64 },
    /// Gamma, of shape 1 / `scv`.
    Gamma { mean: f64, scv: f64 },
    /// Lognormal. The mean and scv are those of the time, not of its logarithm.
    Lognormal { mean: f64, scv: f64 },
    /// Uniform, with `min` below `max`.
    Uniform { min: f64, max: f64 },
    /// Triangular, with `min` below `max` and its peak at `mode`.
    Triangular { min: f64, mode: f64, max: f64 },
}

impl Time {
    /// The mean.
    pub fn mean(self) -> f64 {
        match self {
            Self::Constant { value } => value,
            Self::Exponential { mean }
            | Self::PhaseType { mean, .. }
            | Self::Gamma { mean, .. }
            | Self::Lognormal { mean, .. } => mean,
            Self::Uniform { min, max } => (min + max) / 2.0,
            Self::Triangular { min, mode, max } => (min + mode + max) / 3.0,
        }
    }

    /// The squared coefficient of variation.
    pub fn scv(self) -> f64 {
        let variance = match self {
            Self::Constant { .. } => return 0.0,
            Self::Exponential { .. } => return 1.0,
            Self::PhaseType { scv, .. } | Self::Gamma { scv, .. } | Self::Lognormal { scv, .. } => {
                return scv;
            }
            Self::Uniform { min, max } => (max - min).powi(2) / 12.0,
            Self::Triangular { min, mode, max } => {
                ((max - min).powi(2) - (mode - min) * (max - mode)) / 18.0
            }
        };
        variance / self.mean().powi(2)
    }

    /// Whether the phases of the line's net have this very distribution, and are no mere fit.
    pub fn is_held_by_net(self) -> bool {
        match self {
            Self::Exponential { .. } | Self::PhaseType { .. } => true,
            Self::Gamma { scv, .. } => phases::is_erlang(scv),
            _ => false,
        }
    }
}

/// In words: `lognormal with mean 6 and scv 0.25`.
impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mean, scv) = (rounded(self.mean()), rounded(self.scv()));
        match *self {
            Self::Constant { .. } => write!(f, "constant {mean}"),
            Self::Exponential { .. } => write!(f, "exponential with mean {mean}"),
            Self::PhaseType { .. } => write!(f, "phase-type with mean {mean} and scv {scv}"),
            Self::Gamma { .. } => write!(f, "gamma with mean {mean} and scv {scv}"),
            Self::Lognormal { .. } => write!(f, "lognormal with mean {mean} and scv {scv}"),
            Self::Uniform { min, max } => {
                write!(f, "uniform from {} to {}", rounded(min), rounded(max))
            }
            Self::Triangular { min, mode, max } => {
                let [min, mode, max] = [min, mode, max].map(rounded);
                write!(f, "triangular from {min} to {max} with its peak at {mode}")
            }
        }
    }
}

/// To six significant digits, for a number that was computed and is to be shown.
pub(crate) fn rounded(number: f64) -> f64 {
    format!("{number:.5e}").parse().unwrap_or(number)
}
