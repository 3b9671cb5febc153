//! Why there is no exact answer.

use parsched_net::packed::CausedByFiring;
use parsched_net::{FiringError, Stop};
use parsched_policy::{Estimate, InvalidPolicy};
use parsched_reach::ReachError;

/// Why there is no exact answer.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ExactError {
    /// The state space could not be built.
    #[error(transparent)]
    Reach(ReachError),
    /// The policy is not one for this net.
    #[error("the policy does not fit the net: {0}")]
    Policy(#[from] InvalidPolicy),
    /// There is nothing to optimise.
    #[error("the net has no reward")]
    NoReward,
    /// A gradient was asked of a policy that has no shares at the refined switches.
    #[error("the gradient needs a policy over the refined switches of this net and reward")]
    NotDifferentiable,
    /// A ranking was sought for a net that does not suit the search.
    #[error(
        "the search for a ranking needs a net without chance transitions or cycles of decisions"
    )]
    NotRankable,
    /// The solver could not reach the precision asked.
    #[error("the solver did not converge{}", bounds.map_or(String::new(), |bounds| {
        format!("; it has proved that the reward is between {} and {}", bounds.lower, bounds.upper)
    }))]
    #[non_exhaustive]
    NotConverged {
        /// Bounds on the reward, which hold all the same.
        bounds: Option<Estimate>,
    },
    /// The work was cancelled, or ran out of time.
    #[error(transparent)]
    Stopped(#[from] Stop),
}

impl From<ReachError> for ExactError {
    fn from(error: ReachError) -> Self {
        match error {
            ReachError::Stopped(stop) => Self::Stopped(stop),
            error => Self::Reach(error),
        }
    }
}

impl From<FiringError> for ExactError {
    fn from(error: FiringError) -> Self {
        Self::Reach(error.into())
    }
}

impl CausedByFiring for ExactError {
    fn firing_error(&self) -> Option<&FiringError> {
        if let Self::Reach(error) = self { error.firing_error() } else { None }
    }
}
