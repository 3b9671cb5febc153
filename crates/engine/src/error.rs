//! Why there is no result.

use parsched_exact::ExactError;
use parsched_floor::FloorError;
use parsched_net::{FiringError, Stop};
use parsched_policy::InvalidPolicy;
use parsched_reach::ReachError;
use parsched_refine::RefineError;
use parsched_sa::SaError;

/// Why there is no result.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum EngineError {
    /// The net's behaviour is undefined somewhere, or it has too many markings.
    #[error(transparent)]
    Reach(ReachError),
    /// The exact solver failed.
    #[error(transparent)]
    Exact(ExactError),
    /// A simulation failed.
    #[error(transparent)]
    Simulation(#[from] SaError),
    /// The simulation of a line failed.
    #[error(transparent)]
    Floor(FloorError),
    /// Jobs piled up at this station until there was no room to simulate them.
    #[error("jobs pile up at {0}, so the line needs a lower cap on jobs (--wip)")]
    PilesUp(String),
    /// Under this policy, the queues of a line with arrivals grow without end. The longest is at this station.
    #[error(
        "the policy is unstable: the queue at {0} keeps growing, so there are no long-run figures"
    )]
    UnstablePolicy(String),
    /// The same holds for the best policy that was found, and for every baseline.
    #[error(
        "no stable policy was found: the queue at {0} keeps growing, although every load is below 100%. Blocking, set-ups or small batches take the rest of the time"
    )]
    NoStablePolicy(String),
    /// The exact method cannot hold the queues of a line with arrivals.
    #[error("a cut of the queues that is high enough not to matter leaves too many markings")]
    QueuesTooLong,
    /// A line with unlimited buffers was to run without a cap. This is what then goes wrong.
    #[error("without a cap {0}; set one with --wip, or leave the choice to --wip auto")]
    NeedsCap(String),
    /// The cap on jobs is too low for a least batch, or has no jobs to hold back.
    #[error("{0}")]
    CapTooLow(parsched_text::Fault),
    /// The places that were to be shared make no valid line, even if they are shared evenly.
    #[error("with the places shared evenly, the line is faulty: {0}")]
    NoAllotment(parsched_text::Faults),
    /// The optimum was asked of a line that the exact method cannot solve, for this reason.
    #[error("the optimal policy is known only to the exact method, and {0}")]
    NoOptimum(String),
    /// The policy does not fit the net.
    #[error("the policy does not fit the net: {0}")]
    Policy(#[from] InvalidPolicy),
    /// The line is known to be too large before any marking is built.
    #[error("the line has about {estimate:.0e} tangible markings, and the limit is {limit}")]
    #[non_exhaustive]
    LineTooLarge {
        /// A rough count.
        estimate: f64,
        /// The most markings allowed.
        limit: usize,
    },
    /// The net has no steady state, since tokens pile up for ever.
    #[error(
        "the net is unstable: {} unbounded and keeps filling, so there are no long-run figures. \
         Cut at {cut} tokens, `{}` holds {mean:.0} on average",
        match &places[..] {
            [place] => format!("place `{place}` is"),
            _ => format!("at least one of {} is", listed(places)),
        },
        places.last().map_or("", String::as_str)
    )]
    #[non_exhaustive]
    Unstable {
        /// The names of the places that fill. Some may do so only because a later one blocks them.
        places: Vec<String>,
        /// The highest capacity tried for the last of them.
        cut: u32,
        /// Its mean tokens then.
        mean: f64,
    },
    /// Cuts that are high enough not to matter leave too many markings.
    #[error(
        "{} can grow without bound, and a cut high enough not to matter leaves too many markings",
        listed(places)
    )]
    #[non_exhaustive]
    CutTooLarge {
        /// The names of the places that were cut.
        places: Vec<String>,
    },
    /// Something that only a line has was asked of a net.
    #[error("{0} needs a line, and this model is a net")]
    NeedsLine(&'static str),
    /// The optimum was asked of a simulation.
    #[error("the optimal policy is known only to the exact method")]
    NeedsExact,
    /// There is nothing to optimise for.
    #[error("the net has no reward")]
    NoReward,
    /// There is nothing to choose.
    #[error("the net has no decisions: all its untimed transitions are drawn by weight")]
    NoDecisions,
    /// A policy file was made for another model.
    #[error(
        "the policy was made for another model: its fingerprint is {stored}, and this model's is \
         {found}. Rates may change, but not routes, slots, arcs, initial tokens or decisions"
    )]
    #[non_exhaustive]
    ForeignPolicy {
        /// The fingerprint in the file.
        stored: String,
        /// That of the model.
        found: String,
    },
    /// The model cannot be in the state given.
    #[error("impossible state: {0}")]
    ImpossibleState(String),
    /// The work was cancelled, or ran out of time, before there was any result.
    #[error(transparent)]
    Stopped(#[from] Stop),
}

impl EngineError {
    /// Whether the only trouble is the number of markings, so that simulation may still work.
    pub fn is_too_large(&self) -> bool {
        matches!(
            self,
            Self::LineTooLarge { .. }
                | Self::CutTooLarge { .. }
                | Self::QueuesTooLong
                | Self::Reach(ReachError::TooLarge { .. })
        )
    }
}

fn listed(places: &[String]) -> String {
    places.iter().map(|place| format!("`{place}`")).collect::<Vec<_>>().join(", ")
}

impl From<ReachError> for EngineError {
    fn from(error: ReachError) -> Self {
        match error {
            ReachError::Stopped(stop) => Self::Stopped(stop),
            error => Self::Reach(error),
        }
    }
}

impl From<ExactError> for EngineError {
    fn from(error: ExactError) -> Self {
        match error {
            ExactError::Reach(error) => error.into(),
            ExactError::Policy(error) => error.into(),
            ExactError::Stopped(stop) => stop.into(),
            ExactError::NoReward => Self::NoReward,
            error => Self::Exact(error),
        }
    }
}

impl From<RefineError> for EngineError {
    fn from(error: RefineError) -> Self {
        ReachError::from(error).into()
    }
}

impl From<FiringError> for EngineError {
    fn from(error: FiringError) -> Self {
        Self::Reach(error.into())
    }
}
