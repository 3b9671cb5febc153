//! Why a simulation or a search failed.

use parsched_net::packed::CausedByFiring;
use parsched_net::{FiringError, Stop};
use parsched_policy::InvalidPolicy;
use parsched_refine::RefineError;

/// Why a simulation or a search failed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SaError {
    /// A transition could not be fired, or time stops.
    #[error(transparent)]
    Refine(#[from] RefineError),
    /// The policy does not fit the net.
    #[error("the policy does not fit the net: {0}")]
    Policy(#[from] InvalidPolicy),
    /// The reward grows with the tokens in the place of this name, and so has no long-run mean.
    #[error(
        "place `{0}` keeps filling and the reward grows with it: either the place is unbounded, \
         or the net needs a longer run to settle"
    )]
    Unbounded(String),
    /// A stop came while the net was still in the untimed firings of its initial marking, so that
    /// there is nothing to report. Only a huge net takes that long.
    #[error("{0} before the first timed event")]
    Stopped(Stop),
    /// There is nothing to optimise for.
    #[error("the net has no reward")]
    NoReward,
    /// An option is out of range, or speaks of another net.
    #[error("{0}")]
    Options(&'static str),
}

impl From<FiringError> for SaError {
    fn from(error: FiringError) -> Self {
        Self::Refine(error.into())
    }
}

impl CausedByFiring for SaError {
    fn firing_error(&self) -> Option<&FiringError> {
        if let Self::Refine(error) = self { error.firing_error() } else { None }
    }
}
