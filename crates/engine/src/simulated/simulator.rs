//! The choice between the two simulators, and what they have in common.
//!
//! The walk of the net remembers where each marking leads and counts each stay at its mean length.
//! On a small line that it holds exactly, it is several times as quick and as sharp as the line
//! simulator. Everything else on a line is for the line simulator.

use parsched_crl::LineNet;
use parsched_floor::{CycleTimes, FloorError, Rule};
use parsched_net::{PlaceId, Stop};
use parsched_policy::{Doubt, Measures, Space};
use parsched_sa::SaError;

use crate::{EngineError, Model, Plan};

/// Up to this many tangible markings, the walk of a net meets most of them again and again.
const SMALL_LINE: f64 = 30_000.0;
/// The default budget of a search on a small net: a few seconds' work, after which it seldom gains.
const MOST_EVENTS: u64 = 60_000_000;
/// That of a large model, times the cost of an event: about half a minute's work.
const WORK: f64 = 2.5e10;
/// The most on the line simulator: for each step, at least and at most. That is 10 to 30 seconds.
const LINE_EVENTS: (u64, u64, u64) = (8_000_000, 100_000_000, 250_000_000);
/// With arrivals there may be this many times as many, since the queues make every figure noisy.
const FOR_ARRIVALS: u64 = 3;
/// The events simulated in a second, times the cost of one, on a slow machine.
const WORK_PER_SECOND: f64 = 3e8;
/// The cost of an event of the line simulator, in the unit of [`Simulator::cost_of_event`].
const LINE_COST: f64 = 60.0;

/// The budget of one simulation, by either simulator.
pub(crate) type RunOptions = parsched_floor::Options;

/// Simulates the plans of one model.
#[derive(Clone, Copy)]
pub(crate) struct Simulator<'a> {
    model: &'a Model,
    /// The line, unless the walk of its net is the better simulator.
    floor: Option<&'a LineNet>,
}

/// What one simulation found.
#[derive(Clone, Debug)]
pub(crate) struct Run {
    pub measures: Measures,
    pub cycle_times: Option<CycleTimes>,
    pub period: Option<f64>,
    pub events: u64,
    pub stopped: Option<Stop>,
    pub doubt: Option<Doubt>,
    pub growing: Vec<PlaceId>,
    /// Whether the reward grew with one of those places.
    pub is_unbounded: bool,
    /// The share of the replications that ended in a dead marking.
    pub dead: f64,
}

impl<'a> Simulator<'a> {
    pub(crate) fn new(model: &'a Model) -> Self {
        let needs_floor = |line: &&LineNet| {
            model.is_fit() || line.line().has_arrivals() || line.size_estimate() > SMALL_LINE
        };
        Self { model, floor: model.line().filter(needs_floor) }
    }

    /// The line simulator for the rankings of a line of any size.
    pub(crate) fn on_floor(model: &'a Model) -> Self {
        Self { model, floor: model.line() }
    }

    pub(crate) fn model(&self) -> &'a Model {
        self.model
    }

    pub(crate) fn run(&self, plan: &Plan, options: &RunOptions) -> Result<Run, EngineError> {
        let model = self.model.with_cap(plan.wip)?;
        match model.line().filter(|_| !self.walks(plan)) {
            Some(line) => on_floor(line, plan, options),
            None => walk(&model, plan, options),
        }
    }

    /// Whether `plan` is simulated by a walk of the net.
    pub(crate) fn walks(&self, plan: &Plan) -> bool {
        let (policy, Some(line)) = (&plan.policy, self.model.line()) else { return true };
        if plan.is_fifo
            || self.model.is_fit()
            || line.line().has_arrivals()
            || (!line.is_bounded() && plan.wip.is_none())
        {
            return false;
        }
        // The walk is the quicker at refining, and only it has the phases that single markings read.
        let is_ranked = policy.space == Space::Unrefined && policy.switches.is_empty();
        self.floor.is_none() || !is_ranked || !policy.markings.is_empty()
    }

    /// The events of a walk that take about as long as this part of a default budget.
    pub(crate) fn as_walked(&self, events: u64) -> u64 {
        let walk = Self { floor: None, ..*self };
        let share = (walk.search_events() as f64 / self.search_events() as f64).min(1.0);
        ((share * events as f64) as u64).max(events.min(walk.least_events()))
    }

    /// The events in the shortest simulation that has room for a warm-up.
    pub(crate) fn least_events(&self) -> u64 {
        match self.floor {
            Some(line) => parsched_floor::least_events(line),
            None => parsched_sa::least_events(self.model.net()),
        }
    }

    /// The budget of a search for which the caller has set none.
    pub(crate) fn search_events(&self) -> u64 {
        let (each, least, most) = LINE_EVENTS;
        let enough = self.floor.map(|line| (each * line.steps().len() as u64).clamp(least, most));
        let factor = if self.model.open_line().is_some() { FOR_ARRIVALS } else { 1 };
        factor * ((WORK / self.cost_of_event()) as u64).min(enough.unwrap_or(MOST_EVENTS))
    }

    /// A first guess at the events simulated in a second.
    pub(crate) fn likely_speed(&self) -> f64 {
        WORK_PER_SECOND / self.cost_of_event()
    }

    /// Roughly in proportion to the time that an event takes; in a net, when its marking is new.
    pub(crate) fn cost_of_event(&self) -> f64 {
        let net = self.model.net();
        match self.floor {
            Some(line) => {
                let mut visits = vec![0_u32; line.stations().len()];
                for step in line.line().steps() {
                    visits[step.station] += 1;
                }
                // All the steps of a station may compete for it, and be scored, at every event.
                let rivals = f64::from(visits.into_iter().max().unwrap_or(0));
                let sums = (line.steps().len() + line.monitors().len()) as f64;
                // With equipment, each size of batch and each spot of a robot has gates of its own.
                let variants =
                    if self.model.has_equipment() { net.transitions().len() as f64 } else { 0.0 };
                LINE_COST + 4.0 * rivals + sums / 8.0 + variants / 4.0
            }
            None => (100 + net.places().len() + net.transitions().len()) as f64,
        }
    }
}

impl Run {
    /// Whether it was too short to tell.
    pub(crate) fn is_short(&self) -> bool {
        self.doubt.is_some()
    }
}

pub(crate) fn rule_of(plan: &Plan) -> Rule<'_> {
    if plan.is_fifo { Rule::Fifo } else { Rule::Policy(&plan.policy) }
}

/// On the line simulator, whatever the line. The cap is that of `line`.
pub(crate) fn on_floor(
    line: &LineNet,
    plan: &Plan,
    options: &RunOptions,
) -> Result<Run, EngineError> {
    let run = parsched_floor::simulate(line, rule_of(plan), options)?;
    let parsched_floor::Simulated {
        measures,
        cycle_times,
        period,
        events,
        stopped,
        doubt,
        growing,
        ..
    } = run;
    let (is_unbounded, dead) = (false, 0.0);
    Ok(Run { measures, cycle_times, period, events, stopped, doubt, growing, is_unbounded, dead })
}

fn walk(model: &Model, plan: &Plan, options: &RunOptions) -> Result<Run, EngineError> {
    let mut walk = parsched_sa::SimulateOptions::default();
    walk.seed = options.seed;
    walk.events = options.events;
    walk.overtime = options.overtime;
    walk.precision = options.precision;
    walk.control = options.control.clone();
    walk.probes = model.probes();
    walk.allows_unbounded = true;
    let run = match parsched_sa::simulate(model.net(), &plan.policy, &walk) {
        // A stop that leaves no result is the same error by either method.
        Err(SaError::Stopped(stop)) => return Err(stop.into()),
        run => run?,
    };
    let parsched_sa::Simulated {
        measures,
        events,
        stopped,
        doubt,
        growing,
        is_unbounded,
        dead,
        ..
    } = run;
    let (cycle_times, period) = (None, None);
    Ok(Run { measures, cycle_times, period, events, stopped, doubt, growing, is_unbounded, dead })
}

impl From<FloorError> for EngineError {
    fn from(error: FloorError) -> Self {
        match error {
            FloorError::Policy(error) => error.into(),
            FloorError::Stopped(stop) => stop.into(),
            FloorError::Refine(error) => SaError::Refine(error).into(),
            FloorError::PiledUp(station) => Self::PilesUp(station),
            FloorError::Unstable(station) => Self::UnstablePolicy(station),
            error => Self::Floor(error),
        }
    }
}
