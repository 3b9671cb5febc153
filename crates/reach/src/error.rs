//! Why a state space could not be built, with the evidence.

use parsched_net::packed::CausedByFiring;
use parsched_net::{FiringError, Stop};
use parsched_refine::RefineError;

/// Why a state space could not be built.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ReachError {
    /// A marking could not be refined, or a transition not fired.
    #[error("{error}{}", way_there(way))]
    #[non_exhaustive]
    Untimed {
        /// The cause.
        error: RefineError,
        /// Names of transitions that lead from the initial marking to the trouble, or to the
        /// timed firing before it.
        way: Vec<String>,
    },
    /// A place can gain tokens without limit.
    #[error(
        "place `{place}` is unbounded: the sequence {} adds to it, and can be repeated for ever{}",
        sequence(pump),
        way_there(way)
    )]
    #[non_exhaustive]
    Unbounded {
        /// The place's name.
        place: String,
        /// Names of transitions that lead from the initial marking to where `pump` starts.
        way: Vec<String>,
        /// Names of the transitions to repeat.
        pump: Vec<String>,
    },
    /// There are more markings than allowed.
    #[error(
        "the net has more than {limit} markings{}",
        suspect.as_ref().map_or(String::new(), |name| format!("; place `{name}` keeps growing, and may be unbounded"))
    )]
    #[non_exhaustive]
    TooLarge {
        /// The limit that was passed.
        limit: usize,
        /// A place that holds far more tokens than the net began with.
        suspect: Option<String>,
    },
    /// The work was cancelled, or ran out of time.
    #[error(transparent)]
    Stopped(#[from] Stop),
}

impl From<RefineError> for ReachError {
    fn from(error: RefineError) -> Self {
        match error {
            RefineError::Stopped(stop) => Self::Stopped(stop),
            error => Self::Untimed { error, way: Vec::new() },
        }
    }
}

impl From<FiringError> for ReachError {
    fn from(error: FiringError) -> Self {
        RefineError::from(error).into()
    }
}

impl CausedByFiring for ReachError {
    fn firing_error(&self) -> Option<&FiringError> {
        if let Self::Untimed { error, .. } = self { error.firing_error() } else { None }
    }
}

fn way_there(way: &[String]) -> String {
    if way.is_empty() { String::new() } else { format!(" (after firing {})", sequence(way)) }
}

/// The names, with the middle of a very long sequence left out.
fn sequence(names: &[String]) -> String {
    const SHOWN: usize = 100;
    if names.len() <= 2 * SHOWN {
        return names.join(", ");
    }
    let (head, tail) = (names[..SHOWN].join(", "), names[names.len() - SHOWN..].join(", "));
    format!("{head}, ... {} more ..., {tail}", names.len() - 2 * SHOWN)
}
