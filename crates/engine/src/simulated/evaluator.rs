//! Simulating plans, each time on fresh random numbers.

use std::time::{Duration, Instant};

use parsched_policy::{Doubt, Estimate};

use super::budget::{Budget, LONGEST_RUN};
use super::simulator::{Run, RunOptions, Simulator};
use crate::{EngineError, Model, Plan};

/// A simulation ends once the half-width is this share of the reward, which is the least gain that
/// the search cares for.
const PRECISION: f64 = 1e-4;
/// The same with arrivals. Queues are so noisy that no run would come to the other.
const PRECISION_OF_QUEUES: f64 = 1e-3;
/// The merit of an unstable plan: below any other, and safe to add up.
pub(crate) const UNSTABLE: f64 = -1e200;
/// A reported figure may take this long even past the deadline. That gives a small model sound
/// figures on any budget, and all the figures of a large one overrun by less than a second.
const LEAST_TIME: Duration = Duration::from_millis(100);
/// Two periodic runs whose rewards differ by less than this share have the same.
const ROUNDING: f64 = 1e-9;
/// An odd step between seeds, so that those of neighbouring first seeds do not meet.
pub(super) const SEED_STEP: u64 = 0x9e37_79b9_7f4a_7c15;

pub(super) struct SimulationEvaluator<'a> {
    /// Each plan replaces its cap.
    pub(super) model: &'a Model,
    pub(super) simulator: Simulator<'a>,
    seed: u64,
    /// Events a second in the last run, to fit the next one to its deadline.
    speed: f64,
    /// Whether a reported figure has had no more than the shortest run.
    pub(super) was_overrun: bool,
}

/// A plan with a simulation of it.
#[derive(Clone, Debug)]
pub(super) struct Measured {
    pub(super) plan: Plan,
    pub(super) run: Run,
    /// The reward, signed so that more is better.
    pub(super) merit: Estimate,
}

impl<'a> SimulationEvaluator<'a> {
    pub(super) fn new(simulator: Simulator<'a>, seed: u64) -> Self {
        let (model, speed) = (simulator.model(), simulator.likely_speed());
        Self { model, simulator, seed, speed, was_overrun: false }
    }

    pub(super) fn fresh_seed(&mut self) -> u64 {
        self.seed = self.seed.wrapping_add(SEED_STEP);
        self.seed
    }

    /// The factor that turns the reward into something to maximise.
    pub(super) fn sign(&self) -> f64 {
        self.model.net().reward_sign()
    }

    /// The merit of `plan`, to steer by; `None` if `budget` does not last for the shortest run.
    /// A doubt is no bar here, as whatever is chosen is measured again before it is reported.
    pub(super) fn try_measure(
        &mut self,
        plan: &Plan,
        seed: u64,
        budget: &Budget,
    ) -> Result<Option<Estimate>, EngineError> {
        let events = self.events_in(budget);
        if events < self.simulator.least_events() || budget.is_cancelled() {
            return Ok(None);
        }
        let mut options = RunOptions::default();
        options.seed = seed;
        options.events = Some(events);
        options.is_paired = true;
        options.control = budget.control.clone();
        let measured = match self.run(plan, options, budget) {
            Err(EngineError::UnstablePolicy(_)) => {
                return Ok(Some(Estimate::between(UNSTABLE, UNSTABLE)));
            }
            result => unless_stopped(result)?,
        };
        Ok(measured.filter(|measured| measured.run.doubt != Some(Doubt::TooShort)).map(|m| m.merit))
    }

    /// Figures to report. The shortest run is made even if `budget` does not last for it, as far as
    /// [`LEAST_TIME`] allows. An elastic budget grows up to `patience` times while they are in
    /// doubt.
    pub(super) fn measure(
        &mut self,
        plan: &Plan,
        budget: &Budget,
        patience: u64,
    ) -> Result<Measured, EngineError> {
        let least = self.simulator.least_events();
        self.was_overrun |= self.events_in(budget) < least;
        let events = match budget.time_left() {
            Some(time) if time > LEAST_TIME => budget.events.unwrap_or(u64::MAX).min(LONGEST_RUN),
            _ => self.events_in(budget),
        };
        let mut options = RunOptions::default();
        options.seed = self.fresh_seed();
        options.events = Some(events.max(least));
        if budget.is_elastic {
            options.overtime = (patience - 1) * events;
        }
        options.control = budget.control.for_at_least(LEAST_TIME);
        self.run(plan, options, budget)
    }

    /// The events that one simulation can make of `budget`.
    pub(super) fn events_in(&self, budget: &Budget) -> u64 {
        budget.events_at(self.speed)
    }

    fn run(
        &mut self,
        plan: &Plan,
        mut options: RunOptions,
        budget: &Budget,
    ) -> Result<Measured, EngineError> {
        options.precision =
            Some(if self.model.open_line().is_some() { PRECISION_OF_QUEUES } else { PRECISION });
        if budget.is_elastic && self.simulator.walks(plan) {
            options.events = options.events.map(|events| self.simulator.as_walked(events));
            options.overtime = self.simulator.as_walked(options.overtime);
        }
        let started = Instant::now();
        let run = self.simulator.run(plan, &options)?;
        // A run that has soon repeated itself says nothing of the speed.
        if run.period.is_none() {
            self.speed = run.events as f64 / started.elapsed().as_secs_f64().max(1e-6);
        }
        budget.spend(run.events);
        // A short run may have ended before its first report.
        budget.control.report_work("simulating", 0, None, format_args!("{} events", run.events));
        let merit = run.measures.reward.ok_or(EngineError::NoReward)?.scaled(self.sign());
        Ok(Measured { plan: plan.clone(), run, merit })
    }
}

impl Measured {
    /// Whether its estimate is the higher. A reward that grows without bound has none.
    pub(super) fn is_ahead_of(&self, other: &Self) -> bool {
        !self.run.is_unbounded && (other.run.is_unbounded || self.merit.value > other.merit.value)
    }

    /// Whether it is better beyond doubt and noise.
    pub(super) fn clearly_beats(&self, other: &Self) -> bool {
        let is_sound = !self.run.is_short() && !other.run.is_short();
        is_sound && self.merit.value - other.merit.value > noise(self.merit, other.merit)
    }
}

/// For a measurement that the search can do without.
pub(super) fn unless_stopped<T>(result: Result<T, EngineError>) -> Result<Option<T>, EngineError> {
    match result {
        Err(EngineError::Stopped(_)) => Ok(None),
        result => result.map(Some),
    }
}

/// How far noise may have put `a` ahead of `b`, for independent estimates: the lower half of the
/// 95% interval of their difference.
pub(super) fn noise(a: Estimate, b: Estimate) -> f64 {
    (a.value - a.lower).hypot(b.upper - b.value).max(ROUNDING * a.value.abs())
}

/// For a measurement of a plan that has a substitute.
pub(super) fn unless_stopped_or_unstable<T>(
    result: Result<T, EngineError>,
) -> Result<Option<T>, EngineError> {
    match result {
        Err(EngineError::UnstablePolicy(_)) => Ok(None),
        result => unless_stopped(result),
    }
}
