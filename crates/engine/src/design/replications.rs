//! Runs of a design's plans on the random numbers that every design meets.

use parsched_crl::LineNet;
use parsched_floor::{FloorError, Runs, least_events};
use parsched_net::Stop;

use crate::simulated::{Budget, Simulator, rule_of};
use crate::{Model, Options, Plan};

/// The default events for one plan: about half a second's work. Queues are noisier, and get more.
const EVENTS: (u64, u64) = (9_000_000, 27_000_000);
/// The runs grow in so many stretches, between which a deadline can end them. The first two are the warm-up.
const STRETCHES: u64 = 12;
const WARM_UP: u64 = 2;

pub(super) struct Replicator {
    /// With the events of one part.
    options: Options,
    /// Those that are left.
    parts: u64,
}

impl Replicator {
    /// The budget of `options` is for so many equal parts.
    pub(super) fn new(mut options: Options, parts: u64) -> Self {
        options.events = options.events.map(|all| (all / parts).max(1));
        Self { options, parts }
    }

    pub(super) fn next_part(&mut self) -> Options {
        let control = self.options.control.for_share_of_time(1.0 / self.parts.max(1) as f64);
        self.parts = self.parts.saturating_sub(1);
        Options { control, ..self.options.clone() }
    }

    /// The reward of each run, or minus its cost. There are none if the budget does not last beyond a
    /// warm-up, or if the plan cannot be run.
    pub(super) fn rewards(&mut self, line: &LineNet, plan: &Plan) -> Result<Vec<f64>, Stop> {
        match run(&line.with_cap(plan.wip), plan, &self.next_part()) {
            Err(FloorError::Stopped(Stop::Cancelled)) => Err(Stop::Cancelled),
            result => Ok(result.unwrap_or_default()),
        }
    }
}

fn run(line: &LineNet, plan: &Plan, options: &Options) -> Result<Vec<f64>, FloorError> {
    let events = options.events.unwrap_or(default_events(line.line().has_arrivals()));
    let (model, options) =
        (Model::from(line.clone()), Options { events: Some(events), ..options.clone() });
    let simulator = Simulator::on_floor(&model);
    let length = Budget::new(&simulator, &options).events_for(&simulator) / Runs::COUNT as u64;
    if length < least_events(line) {
        return Ok(Vec::new());
    }
    // No search has met this seed, so no policy has been fitted to its luck.
    let mut runs = Runs::new(line, rule_of(plan), !options.seed)?;
    runs.warm_up(WARM_UP * length / STRETCHES, &options.control)?;
    let mut rewards = Vec::new();
    for _ in WARM_UP..STRETCHES {
        match runs.extend(length / STRETCHES, &options.control) {
            Err(FloorError::Stopped(Stop::Deadline)) => break,
            result => result?,
        };
        rewards = runs.rewards();
    }
    Ok(rewards)
}

pub(super) fn default_events(has_arrivals: bool) -> u64 {
    if has_arrivals { EVENTS.1 } else { EVENTS.0 }
}

pub(super) fn mean(rewards: &[f64]) -> Option<f64> {
    (!rewards.is_empty()).then(|| rewards.iter().sum::<f64>() / rewards.len() as f64)
}
