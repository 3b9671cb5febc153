//! Why a line cannot be simulated.

use parsched_crl::LineNet;
use parsched_net::{PlaceId, Stop};
use parsched_policy::InvalidPolicy;
use parsched_refine::RefineError;

use crate::MAX_JOBS;
use crate::compiled::CompiledLine;
use crate::state::State;

/// Why a line cannot be simulated.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum FloorError {
    /// The policy does not fit the line's net.
    #[error("the policy does not fit the line: {0}")]
    Policy(#[from] InvalidPolicy),
    /// A conflict is too large to refine.
    #[error(transparent)]
    Refine(RefineError),
    /// The run was stopped before there was any result.
    #[error(transparent)]
    Stopped(#[from] Stop),
    /// The line came to hold [`MAX_JOBS`]. This is the station with the most.
    #[error("jobs pile up at {0}: the line came to hold {MAX_JOBS} of them")]
    PiledUp(String),
    /// In a line with arrivals, the queues grow without end. This is the station with the most jobs.
    #[error("the policy is unstable: the queue at {0} keeps growing")]
    Unstable(String),
    /// No job could go on, which the supervisor should rule out.
    #[error("the line has deadlocked in spite of its supervisor")]
    Deadlock,
}

impl From<RefineError> for FloorError {
    fn from(error: RefineError) -> Self {
        match error {
            RefineError::Stopped(stop) => Self::Stopped(stop),
            error => Self::Refine(error),
        }
    }
}

impl FloorError {
    #[cold]
    pub(crate) fn piled_up(compiled: &CompiledLine, state: &State) -> Self {
        let tokens = state.tokens(compiled);
        let station = fullest_station(&compiled.line, |place| tokens[place.index()].into());
        if compiled.arrivals.is_empty() { Self::PiledUp(station) } else { Self::Unstable(station) }
    }
}

/// Jobs that wait outside count at the first station of their route.
pub(crate) fn fullest_station(net: &LineNet, tokens: impl Fn(PlaceId) -> f64) -> String {
    let line = net.line();
    let mut jobs = vec![0.0; line.stations().len()];
    for (index, (step, nodes)) in line.steps().iter().zip(net.steps()).enumerate() {
        let outside = net
            .outside(step.product)
            .filter(|_| index == line.products()[step.product].steps.start);
        jobs[step.station] += nodes.places().chain(outside).map(&tokens).sum::<f64>();
    }
    let fullest = (0..jobs.len()).max_by(|&a, &b| jobs[a].total_cmp(&jobs[b])).unwrap_or(0);
    line.stations()[fullest].name.clone()
}
