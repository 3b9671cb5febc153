//! Optimising on the whole state space.

mod caps;
mod condense;
mod evaluate;
mod scan;

pub(crate) use evaluate::{evaluate, evaluate_optimum};
use parsched_exact::{ExactError, Optimum, SearchOptions};
use parsched_net::Stop;
use parsched_policy::{Estimate, Policy};
use parsched_reach::SwitchCounts;
use rayon::prelude::*;

use crate::optimized::RULES;
use crate::{Baseline, EngineError, Method, Model, OptimizeOptions, Optimized, Options, Plan, Wip};

/// A cap must raise the reward by this share to be worth having.
const PRICE_OF_CAP: f64 = 5e-5;

/// The precisions to settle for, in turn, where the solver does not converge.
const WIDER_BOUNDS: [f64; 2] = [1e-5, 1e-3];

/// A plan that could be delivered.
struct Entry {
    plan: Plan,
    reward: Estimate,
    origin: Origin,
}

enum Origin {
    Search { trade_off: Vec<f64> },
    Baseline(String),
    Start,
}

/// What solving under one cap has shown.
struct Space {
    wip: Option<u32>,
    optimum: Estimate,
    counts: SwitchCounts,
}

struct Contest<'a> {
    model: &'a Model,
    options: &'a OptimizeOptions,
    solver: parsched_exact::Options,
    sign: f64,
    spaces: Vec<Space>,
    baselines: Vec<Baseline>,
    /// The best result of a search, and the best plan that needed none.
    found: Option<Entry>,
    rival: Option<Entry>,
}

/// `model` has no cap, and has a reward and decisions. `first` limits the first solve.
pub(crate) fn optimize(
    model: &Model,
    options: &OptimizeOptions,
    first: &Options,
) -> Result<Optimized, EngineError> {
    let mut result = optimize_within(None, model, options, first);
    // A policy with wider bounds, which hold all the same, is worth more than none.
    for precision in WIDER_BOUNDS {
        if matches!(result, Err(EngineError::Exact(ExactError::NotConverged { .. }))) {
            result = optimize_within(Some(precision), model, options, first).map(|mut found| {
                found.warnings.push(format!(
                    "The solver did not converge to its usual precision: bounds may be \
                     {precision:e} of the reward apart."
                ));
                found
            });
        }
    }
    result
}

fn optimize_within(
    precision: Option<f64>,
    model: &Model,
    options: &OptimizeOptions,
    first: &Options,
) -> Result<Optimized, EngineError> {
    let wip = options.wip.fixed();
    let capped = model.with_cap(wip)?;
    let mut solver = first.for_exact(&capped)?;
    solver.precision = precision.unwrap_or(solver.precision);
    let optimum = parsched_exact::optimum(capped.net(), &solver)?;
    solver.control = options.run.control.for_share_of_time(0.9);
    // A policy that is not refined can reach markings that the optimum did not need.
    solver.max_states = solver.max_states.saturating_mul(2);
    let sign = model.net().reward_sign();
    let (spaces, baselines, found, rival) = Default::default();
    let mut contest = Contest { model, options, solver, sign, spaces, baselines, found, rival };
    let stopped = match contest.run(wip, optimum) {
        Ok(stopped) => stopped,
        Err(EngineError::Stopped(stop)) => Some(stop),
        Err(error) => return Err(error),
    };
    contest.deliver(stopped)
}

impl Contest<'_> {
    fn run(&mut self, wip: Option<u32>, optimum: Optimum) -> Result<Option<Stop>, EngineError> {
        self.spaces.push(Space { wip, optimum: optimum.reward(), counts: optimum.switches() });
        let rules = self.enter_baselines(wip)?;
        let chooses_cap = self.options.wip == Wip::Auto && self.model.line().is_some();
        let start = self.options.start.as_ref();
        if let Some(start) = start.filter(|start| start.policy.rules() <= self.options.rules) {
            let plan = Plan::new(start.policy.clone(), if chooses_cap { start.wip } else { wip });
            let reward = self.reward(&plan.policy, &self.model.with_cap(plan.wip)?)?;
            self.enter_rival(Entry { plan, reward, origin: Origin::Start });
        }
        let start = start.map(|start| start.policy.clone());
        match chooses_cap {
            true => self.search_with_caps(optimum, start, &rules),
            false => self.search(wip, optimum, start, 1.0, 1.0),
        }
    }

    /// Returns the dispatching rules among them.
    fn enter_baselines(
        &mut self,
        wip: Option<u32>,
    ) -> Result<Vec<(Baseline, Policy)>, EngineError> {
        let model = self.model.with_cap(wip)?;
        let rules = RULES.into_iter();
        let rules = rules.filter_map(|(name, rule)| Some((name, model.dispatch(rule).ok()?)));
        let all: Vec<_> =
            [("uniform", Policy::uniform_for(model.net()))].into_iter().chain(rules).collect();
        let evaluated = all.into_par_iter().map(|(name, policy)| {
            Ok((Baseline::new(name, wip, self.reward(&policy, &model)?), policy))
        });
        let mut evaluated: Vec<_> = evaluated.collect::<Result<_, EngineError>>()?;
        for (baseline, policy) in &evaluated {
            self.enter_baseline(baseline.clone(), policy);
        }
        Ok(evaluated.split_off(1))
    }

    fn enter_baseline(&mut self, baseline: Baseline, policy: &Policy) {
        let (plan, reward) = (Plan::new(policy.clone(), baseline.wip), baseline.reward);
        self.enter_rival(Entry { plan, reward, origin: Origin::Baseline(baseline.title()) });
        self.baselines.push(baseline);
    }

    fn enter_rival(&mut self, entry: Entry) {
        if self.rival.as_ref().is_none_or(|rival| self.beats(entry.reward, rival.reward, 0.0)) {
            self.rival = Some(entry);
        }
    }

    fn search(
        &mut self,
        wip: Option<u32>,
        optimum: Optimum,
        start: Option<Policy>,
        effort: f64,
        share_of_time: f64,
    ) -> Result<Option<Stop>, EngineError> {
        let model = self.model.with_cap(wip)?;
        let mut options = SearchOptions::default();
        options.rules = self.options.rules;
        options.counts = model.counts();
        options.start = start;
        options.seed = self.options.run.seed;
        options.effort = effort;
        options.control = self.solver.control.for_share_of_time(share_of_time);
        let found = parsched_exact::search(&optimum, &options)?;
        drop(optimum);

        let policy = condense::with_default_order(found.policy, &model);
        let reward = parsched_exact::reward(model.net(), &policy, &self.unstoppable())?;
        if self.found.as_ref().is_none_or(|best| self.beats(reward, best.reward, PRICE_OF_CAP)) {
            let origin = Origin::Search { trade_off: found.trade_off };
            self.found = Some(Entry { plan: Plan::new(policy, wip), reward, origin });
        }
        Ok(found.stopped)
    }

    fn solve(&mut self, wip: Option<u32>) -> Result<Optimum, EngineError> {
        let optimum = parsched_exact::optimum(self.model.with_cap(wip)?.net(), &self.solver)?;
        self.spaces.push(Space { wip, optimum: optimum.reward(), counts: optimum.switches() });
        Ok(optimum)
    }

    fn deliver(mut self, stopped: Option<Stop>) -> Result<Optimized, EngineError> {
        let winner = match (self.found.take(), self.rival.take()) {
            (Some(found), Some(rival)) if !self.beats(rival.reward, found.reward, 0.0) => found,
            (found, rival) => rival.or(found).ok_or(stopped.unwrap_or(Stop::Cancelled))?,
        };
        let Entry { plan, origin, .. } = winner;
        if self.spaces.iter().all(|space| space.wip != plan.wip) {
            match self.solve(plan.wip) {
                Ok(_) | Err(EngineError::Stopped(_)) => {}
                Err(error) => return Err(error),
            }
        }
        let model = self.model.with_cap(plan.wip)?;
        let measures = parsched_exact::evaluate(model.net(), &plan.policy, &self.unstoppable())?;
        let mut optimized = Optimized::new(Method::Exact, plan, measures);
        if let Some(space) = self.spaces.iter().find(|space| space.wip == optimized.plan.wip) {
            optimized.optimum = Some(space.optimum);
            optimized.switches = space.counts.switches;
            optimized.variables = space.counts.variables;
        }
        match origin {
            Origin::Search { mut trade_off } => {
                trade_off.pop();
                trade_off.push(optimized.reward.value);
                optimized.trade_off = trade_off.into_iter().enumerate().collect();
            }
            Origin::Baseline(title) => optimized.notes.push(format!(
                "The search did not beat the baseline \"{title}\", so that is the policy."
            )),
            Origin::Start => optimized.notes.push(
                "The search did not beat the policy that it started from, so that is kept.".into(),
            ),
        }
        Ok(Optimized { baselines: self.baselines, stopped, ..optimized })
    }

    fn reward(&self, policy: &Policy, model: &Model) -> Result<Estimate, ExactError> {
        parsched_exact::reward(model.net(), policy, &self.solver)
    }

    fn unstoppable(&self) -> parsched_exact::Options {
        let mut options = self.solver.clone();
        options.control = options.control.unstoppable();
        options
    }

    /// Whether the bounds prove `one` better than `other` by this share of it.
    fn beats(&self, one: Estimate, other: Estimate, margin: f64) -> bool {
        one.scaled(self.sign).lower > other.scaled(self.sign).upper + margin * other.value.abs()
    }
}
