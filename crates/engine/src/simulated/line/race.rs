//! Comparing plans on common random numbers, and racing them by successive halving (Karnin, Koren and
//! Somekh, 2013).

use std::time::Instant;

use parsched_crl::LineNet;
use parsched_floor::Runs;
use parsched_policy::Estimate;
use parsched_sa::estimate_mean;
use rayon::prelude::*;

use crate::simulated::budget::Budget;
use crate::simulated::evaluator::{SEED_STEP, unless_stopped};
use crate::simulated::simulator::rule_of;
use crate::{EngineError, Model, Plan};

/// A run warms up for at least this many passages, and for this share of its first stretch. It is
/// then measured for at least as long. Less would favour plans that fill the line quickly.
const WARM_UP: (u64, f64) = (3, 0.15);
/// A number on a card must gain this share of the reward. More keeps cards shorter.
const PRICE_OF_NUMBER: f64 = 2e-5;
/// Rewards that differ by less than this share are the same.
const ROUNDING: f64 = 1e-9;
/// Under a deadline, this share of the time is planned for. Runs that it cuts short tell nothing.
const MARGIN: f64 = 0.85;

/// Simulates the plans of one line side by side.
pub(crate) struct Comparer<'a> {
    pub model: &'a Model,
    pub line: &'a LineNet,
    /// The events that happen while a job passes through the line: about as long as it remembers.
    pub passage: u64,
    /// The events made so far.
    pub events: u64,
    seed: u64,
    /// Events a second in the last long runs, to fit the next to their deadline.
    pub speed: f64,
}

/// A plan on a line, which may be another than the comparer's.
pub(crate) struct Entrant<'a> {
    line: &'a LineNet,
    plan: &'a Plan,
    /// Those on its cards, where they are to be paid for.
    numbers: f64,
}

impl<'a> Entrant<'a> {
    pub(crate) fn new(line: &'a LineNet, plan: &'a Plan) -> Self {
        Self { line, plan, numbers: 0.0 }
    }
}

/// How one plan did in a race.
pub(crate) struct Standing {
    /// Its position among those entered.
    pub entrant: usize,
    /// What it gains over the first of them.
    pub gain: Estimate,
}

/// What a race showed.
pub(crate) struct Outcome {
    /// The position of the plan to go on with: 0 unless another has proved better.
    pub winner: usize,
    /// The winner's reward, and whether that is the exact one of a periodic run.
    pub reward: Estimate,
    pub is_exact: bool,
    /// The others, the best first.
    pub losers: Vec<Standing>,
}

impl<'a> Comparer<'a> {
    pub(crate) fn new(
        model: &'a Model,
        line: &'a LineNet,
        passage: u64,
        seed: u64,
        speed: f64,
    ) -> Self {
        Self { model, line, passage, events: 0, seed, speed }
    }

    pub(crate) fn fresh_seed(&mut self) -> u64 {
        self.seed = self.seed.wrapping_add(SEED_STEP);
        self.seed
    }

    /// The events that `budget` is likely to last for.
    pub(super) fn events_in(&self, budget: &Budget) -> u64 {
        budget.events_at(MARGIN * self.speed)
    }

    pub(super) fn spend(&mut self, events: u64, budget: &Budget) {
        self.events += events;
        budget.spend(events);
    }

    /// The plans that `events` are enough to compare.
    pub(super) fn room_in(&self, events: u64) -> usize {
        (events / (2 * WARM_UP.0 * self.passage * Runs::COUNT as u64)) as usize
    }

    /// The plan to go on with; the first if there is no time to tell. See [`race`](Self::race).
    pub(super) fn best(
        &mut self,
        mut plans: Vec<Plan>,
        caution: f64,
        budget: &Budget,
    ) -> Result<Plan, EngineError> {
        let outcome = self.race(&plans, caution, budget)?;
        Ok(plans.swap_remove(outcome.map_or(0, |outcome| outcome.winner)))
    }

    /// Races the others against the first of `plans`, or as many as `budget` has room for. After each
    /// heat, the worse half of them drop out. The last one wins if it gains the price of its numbers
    /// and, unless it has fewer, `caution` half-widths of the gain's interval.
    pub(super) fn race(
        &mut self,
        plans: &[Plan],
        caution: f64,
        budget: &Budget,
    ) -> Result<Option<Outcome>, EngineError> {
        let (model, line) = (self.model, self.line);
        let entrant = |plan| Entrant { line, plan, numbers: plan.size(model).numbers as f64 };
        self.race_entrants(&plans.iter().map(entrant).collect::<Vec<_>>(), caution, budget)
    }

    /// The same for plans on any lines with the same steps.
    pub(crate) fn race_entrants(
        &mut self,
        plans: &[Entrant<'_>],
        caution: f64,
        budget: &Budget,
    ) -> Result<Option<Outcome>, EngineError> {
        let heats = |plans: usize| u64::from((plans.max(3) - 2).ilog2() + 1);
        let (events, mut plans) = (self.events_in(budget), plans);
        while plans.len() > self.room_in(events / heats(plans.len())) {
            plans = &plans[..plans.len() - 1];
        }
        if plans.len() < 2 {
            return Ok(None);
        }
        let each = events / heats(plans.len());
        let Some(runs) = self.measure_entrants(plans, each, budget)? else { return Ok(None) };
        let numbers: Vec<_> = plans.iter().map(|entrant| entrant.numbers).collect();
        let mut field: Vec<_> = runs.into_iter().enumerate().collect();
        let mut losers = Vec::new();
        for heat in (0..heats(plans.len())).rev() {
            let first = field[0].1.rewards();
            let reward = estimate_mean(&first).value.abs();
            let price = |entrant: usize| PRICE_OF_NUMBER * reward * (numbers[entrant] - numbers[0]);
            let mut others: Vec<_> = (field.drain(1..))
                .map(|(entrant, runs)| {
                    (Standing { entrant, gain: gain(&runs.rewards(), &first) }, runs)
                })
                .collect();
            let net_gain = |standing: &Standing| standing.gain.value - price(standing.entrant);
            others.sort_by(|a, b| net_gain(&b.0).total_cmp(&net_gain(&a.0)));
            let out = others.split_off(others.len().div_ceil(2));
            losers.splice(..0, out.into_iter().map(|(standing, _)| standing));

            // This is the outcome if no further heat is run.
            let (Standing { entrant, gain }, runs) = &others[0];
            let doubt =
                if price(*entrant) < 0.0 { 0.0 } else { caution * (gain.value - gain.lower) };
            let wins = net_gain(&others[0].0) > doubt + ROUNDING * reward;
            let (winner, runs) = if wins { (*entrant, runs) } else { (0, &field[0].1) };
            let (reward, is_exact) = (reward_of(runs), runs.exact_reward().is_some());
            let mut standings = Vec::new();
            for (standing, runs) in others {
                field.push((standing.entrant, runs));
                standings.extend((standing.entrant != winner).then_some(standing));
            }
            let length = each / (field.len() * Runs::COUNT) as u64;
            let extend = |(_, runs): &mut (usize, Runs)| Ok(runs.extend(length, &budget.control)?);
            if heat == 0 || !self.run(&mut field, extend, budget)? {
                standings.extend(losers);
                return Ok(Some(Outcome { winner, reward, is_exact, losers: standings }));
            }
        }
        unreachable!("the last heat ends the race")
    }

    /// Runs of each plan on fresh random numbers, for `events` in all; `None` if they were stopped.
    pub(super) fn measure(
        &mut self,
        plans: &[Plan],
        events: u64,
        budget: &Budget,
    ) -> Result<Option<Vec<Runs>>, EngineError> {
        let entrants: Vec<_> = plans.iter().map(|plan| Entrant::new(self.line, plan)).collect();
        self.measure_entrants(&entrants, events, budget)
    }

    fn measure_entrants(
        &mut self,
        plans: &[Entrant<'_>],
        events: u64,
        budget: &Budget,
    ) -> Result<Option<Vec<Runs>>, EngineError> {
        let (seed, control) = (self.fresh_seed(), &budget.control);
        let length = events / (plans.len() * Runs::COUNT) as u64;
        let warm_up = (WARM_UP.0 * self.passage).max((WARM_UP.1 * length as f64) as u64);
        let begin = |(Entrant { line, plan, .. }, slot): &mut (&Entrant<'_>, Option<Runs>)| {
            control.check()?;
            let runs = slot.insert(Runs::new(&line.with_cap(plan.wip), rule_of(plan), seed)?);
            let made = runs.warm_up(warm_up, control)?;
            Ok(made + runs.extend(length.saturating_sub(warm_up), control)?)
        };
        let mut all: Vec<_> = plans.iter().map(|plan| (plan, None)).collect();
        let is_complete = self.run(&mut all, begin, budget)?;
        Ok(all.into_iter().map(|(_, runs)| runs.filter(|_| is_complete)).collect())
    }

    /// Lets `job` make its events for each of `items`. Returns whether none was stopped.
    pub(super) fn run<T: Send>(
        &mut self,
        items: &mut [T],
        job: impl Fn(&mut T) -> Result<u64, EngineError> + Sync + Send,
        budget: &Budget,
    ) -> Result<bool, EngineError> {
        let started = Instant::now();
        let made: Vec<_> = items.par_iter_mut().map(job).collect();
        let Some(events) = unless_stopped(made.into_iter().sum::<Result<u64, _>>())? else {
            return Ok(false);
        };
        // Runs that have soon repeated themselves say nothing of the speed.
        if events > 10 * WARM_UP.0 * self.passage * items.len() as u64 {
            self.speed = events as f64 / started.elapsed().as_secs_f64().max(1e-6);
        }
        self.spend(events, budget);
        budget.control.report_work("simulating", 0, None, format_args!("{events} events"));
        Ok(true)
    }
}

/// The mean difference of paired runs.
pub(super) fn gain(rewards: &[f64], over: &[f64]) -> Estimate {
    let gains: Vec<_> = rewards.iter().zip(over).map(|(one, other)| one - other).collect();
    estimate_mean(&gains)
}

pub(super) fn reward_of(runs: &Runs) -> Estimate {
    let exact = runs.exact_reward().map(|reward| Estimate::between(reward, reward));
    exact.unwrap_or_else(|| estimate_mean(&runs.rewards()))
}
