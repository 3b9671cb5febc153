//! What can be evaluated, and what an evaluation delivers.

use parsched_crl::Dispatch;
use parsched_floor::CycleTimes;
use parsched_net::{PlaceId, Stop};
use parsched_policy::{Measures, Policy};

use crate::Method;

/// A policy to evaluate.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Candidate {
    /// Every refined switch picks uniformly. On a net without decisions, just its weights.
    Uniform,
    /// A dispatching rule of a line.
    Dispatch(Dispatch),
    /// [First in, first out](parsched_floor::Fifo), on a line.
    Fifo,
    /// On a line, the step with the most jobs, weighted by their holding cost over their mean time.
    MaxWeight,
    /// The same, less the jobs at the next step. A step whose pressure is below 0 waits.
    MaxPressure,
    /// The best of all policies.
    Optimal,
    /// Any other.
    Policy(Box<Policy>),
}

/// How a policy does in the long run.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Evaluated {
    /// How the figures were found.
    pub method: Method,
    /// The figures.
    pub measures: Measures,
    /// The simulation was too short to tell: the interval may miss the truth. A warning gives the
    /// cause and the remedy.
    pub inconclusive: bool,
    /// The time after which a simulation repeats itself, if it does. The figures are then its means
    /// over one period, and the reward has no interval.
    pub period: Option<f64>,
    /// For a line, the percentiles of the cycle time. They are simulated even beside exact figures,
    /// and are missing if a short run cannot tell them.
    pub cycle_times: Option<CycleTimes>,
    /// The cap on jobs that the figures are for.
    pub wip: Option<u32>,
    /// The timed firings simulated; 0 if exact.
    pub events: u64,
    /// The places that can grow without bound, with the tokens at which each was cut. The figures
    /// are then those of the cut net, and their bounds are no proof.
    pub cuts: Vec<(PlaceId, u32)>,
    /// For a line with arrivals, the jobs at which the exact method turned further ones away. Its bounds
    /// are then no proof.
    pub job_cut: Option<u32>,
    /// Sentences on how the result came about.
    pub notes: Vec<String>,
    /// Sentences that the reader must not miss.
    pub warnings: Vec<String>,
    /// Why a simulation was cut short, if it was. The figures are those of the shorter run.
    pub stopped: Option<Stop>,
}

impl Evaluated {
    /// A result with nothing to add to its figures.
    pub(crate) fn new(method: Method, measures: Measures) -> Self {
        let (notes, warnings) = Default::default();
        Self {
            method,
            measures,
            inconclusive: false,
            period: None,
            cycle_times: None,
            wip: None,
            cuts: Vec::new(),
            job_cut: None,
            events: 0,
            notes,
            warnings,
            stopped: None,
        }
    }
}
