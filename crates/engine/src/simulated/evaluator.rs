//! Simulating plans, each time on fresh random numbers.

use std::time::Instant;

use parsched_net::Control;
use parsched_policy::Estimate;
use parsched_sa::{SimulateOptions, Simulated, least_events, simulate};

use super::budget::{Budget, cost_of_event};
use crate::{EngineError, Model, Plan};

/// A first guess at the events simulated in a second, times the cost of one.
const WORK_PER_SECOND: f64 = 3e8;
/// However much time there is, no simulation is longer than this.
const LONGEST_RUN: f64 = 200e6;
/// An odd step between seeds, so that those of neighbouring first seeds do not meet.
const SEED_STEP: u64 = 0x9e37_79b9_7f4a_7c15;

pub(super) struct SimulationEvaluator<'a> {
    /// Without a cap.
    pub(super) model: &'a Model,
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
    pub(super) run: Simulated,
    /// The reward, signed so that more is better.
    pub(super) merit: Estimate,
}

impl<'a> SimulationEvaluator<'a> {
    pub(super) fn new(model: &'a Model, seed: u64) -> Self {
        Self {
            model,
            seed,
            speed: WORK_PER_SECOND / cost_of_event(model.net()),
            was_overrun: false,
        }
    }

    pub(super) fn fresh_seed(&mut self) -> u64 {
        self.seed = self.seed.wrapping_add(SEED_STEP);
        self.seed
    }

    /// The factor that turns the reward into something to maximise.
    pub(super) fn sign(&self) -> f64 {
        self.model.net().reward_sign()
    }

    /// The merit of `plan`; `None` if `budget` does not last for a run that can be trusted.
    pub(super) fn try_measure(
        &mut self,
        plan: &Plan,
        seed: u64,
        budget: &Budget,
    ) -> Result<Option<Estimate>, EngineError> {
        let mut options = self.options(seed, budget);
        if options.events < Some(least_events(self.model.net())) {
            return Ok(None);
        }
        options.probes.clear();
        let measured = self.run(plan, &options)?;
        Ok((!measured.run.is_short).then_some(measured.merit))
    }

    /// Figures to report. If `budget` does not last for a run that can be trusted, the shortest
    /// such run is made all the same, and only `overtime` can stop it.
    pub(super) fn measure(
        &mut self,
        plan: &Plan,
        budget: &Budget,
        overtime: &Control,
    ) -> Result<Measured, EngineError> {
        let (seed, least) = (self.fresh_seed(), Some(least_events(self.model.net())));
        let mut options = self.options(seed, budget);
        if options.events > least && !budget.is_cancelled() {
            let measured = self.run(plan, &options)?;
            if !measured.run.is_short {
                return Ok(measured);
            }
        }
        self.was_overrun |= !budget.is_cancelled();
        (options.events, options.control) = (least, overtime.clone());
        self.run(plan, &options)
    }

    /// The events that one simulation can make of `budget`.
    pub(super) fn events_in(&self, budget: &Budget) -> u64 {
        let in_time = budget.seconds().map(|time| (time * self.speed).min(LONGEST_RUN) as u64);
        budget.events.into_iter().chain(in_time).min().expect("a budget has a limit")
    }

    fn options(&self, seed: u64, budget: &Budget) -> SimulateOptions {
        let mut options = SimulateOptions::default();
        options.seed = seed;
        options.events = Some(self.events_in(budget));
        options.probes = self.model.probes();
        options.control = budget.control.clone();
        options
    }

    fn run(&mut self, plan: &Plan, options: &SimulateOptions) -> Result<Measured, EngineError> {
        let started = Instant::now();
        let run = simulate(self.model.with_cap(plan.wip)?.net(), &plan.policy, options)?;
        self.speed = run.events as f64 / started.elapsed().as_secs_f64().max(1e-6);
        let merit = run.measures.reward.ok_or(EngineError::NoReward)?.scaled(self.sign());
        Ok(Measured { plan: plan.clone(), run, merit })
    }
}

/// The half-width of the interval of the difference between two independent estimates.
pub(super) fn noise(a: Estimate, b: Estimate) -> f64 {
    (a.upper - a.value).hypot(b.upper - b.value)
}
