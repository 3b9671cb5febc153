//! The plans that could be delivered, and how each is found and rated.

use std::time::{Duration, Instant};

use parsched_exact::{
    Evaluation, Optimum, SearchOptions, evaluate_with_bounds, optimum_with_bounds,
};
use parsched_net::{Control, Stop};
use parsched_policy::{Estimate, Policy};
use parsched_reach::SwitchCounts;
use rayon::prelude::*;

use super::bounds::{Bounds, beats, within_work};
use super::{condense, warnings};
use crate::rules::Rule;
use crate::{Baseline, EngineError, Model, OptimizeOptions, Plan};

/// A cap must raise the reward by this share to be worth having. Less delivers caps that gain
/// nothing that a plant would notice.
pub(super) const PRICE_OF_CAP: f64 = 5e-5;
/// How long the result may be evaluated after the deadline or an interrupt. More proves the figures
/// of larger models, and keeps the user waiting.
const GRACE: Duration = Duration::from_secs(1);
/// Under a limit on work, one solve may take this many times the mean of a baseline, or else this
/// much. More waits longer for a policy whose chain mixes slowly.
const SLOWEST_SOLVE: u64 = 5;
const LEAST_SOLVE: u64 = 2_000_000_000;

/// A plan that could be delivered.
pub(super) struct RatedPlan {
    pub(super) plan: Plan,
    /// What plans are compared by.
    pub(super) reward: Estimate,
    /// `None` if only the reward is known.
    pub(super) evaluation: Option<Evaluation>,
    pub(super) origin: Origin,
}

pub(super) enum Origin {
    Switches { trade_off: Vec<f64>, is_unrefined: bool },
    Ranking,
    Baseline(String),
    Start,
}

/// What solving under one cap has shown.
#[derive(Clone, Copy)]
pub(super) struct CapOptimum {
    pub(super) wip: Option<u32>,
    pub(super) bounds: Bounds,
    pub(super) counts: SwitchCounts,
}

pub(super) struct ExactOptimizer<'a> {
    pub(super) model: &'a Model,
    pub(super) options: &'a OptimizeOptions,
    pub(super) solver: parsched_exact::Options,
    pub(super) optima: Vec<CapOptimum>,
    /// The optimum that may wait, under the cap that the caller has set.
    pub(super) waiting: Option<Bounds>,
    pub(super) plans: Vec<RatedPlan>,
    pub(super) baselines: Vec<Baseline>,
    pub(super) warnings: Vec<String>,
    /// When an interrupt was first noticed.
    interrupted: Option<Instant>,
    /// Under a limit on work, the mean work of a baseline.
    pub(super) work_of_solve: Option<u64>,
    /// The most work for one search for cards, however much is left.
    pub(super) work_for_cards: Option<u64>,
}

/// The name, policy and reward of a dispatching rule.
type RatedRule = (&'static str, Policy, Bounds);

impl RatedPlan {
    pub(super) fn evaluated(plan: Plan, evaluation: Evaluation, origin: Origin) -> Self {
        let reward = Bounds::of_evaluation(&evaluation).reward;
        Self { plan, reward, evaluation: Some(evaluation), origin }
    }
}

impl CapOptimum {
    pub(super) fn new(wip: Option<u32>, optimum: &Optimum) -> Self {
        Self { wip, bounds: Bounds::of_optimum(optimum), counts: optimum.switches() }
    }
}

impl<'a> ExactOptimizer<'a> {
    pub(super) fn new(
        model: &'a Model,
        options: &'a OptimizeOptions,
        solver: parsched_exact::Options,
    ) -> Self {
        let (optima, waiting, plans, baselines, warnings, interrupted) = Default::default();
        Self {
            model,
            options,
            solver,
            optima,
            waiting,
            plans,
            baselines,
            warnings,
            interrupted,
            work_of_solve: None,
            work_for_cards: None,
        }
    }

    /// Evaluates the baselines under this cap, and fails if it is stopped before any is done, or if
    /// they exceed `work`.
    /// Returns the dispatching rules among them, and why others are missing, if any are.
    pub(super) fn add_baselines(
        &mut self,
        wip: Option<u32>,
        work: Option<u64>,
    ) -> Result<(Vec<RatedRule>, Option<Stop>), EngineError> {
        let model = self.model.with_cap(wip)?;
        let mut all = vec![("uniform", Policy::uniform_for(model.net()))];
        for rule in Rule::all_for(&model).into_iter().filter(|&rule| rule != Rule::Fifo) {
            all.push((rule.name(), rule.plan(&model, wip)?.policy));
        }
        let solves = if self.without_choices(wip).is_some() { 1 } else { all.len() };
        let work_before = self.solver.control.work_left();
        let mut evaluations: Vec<_> = within_work(&self.solver, work, |solver| {
            let evaluate = |(_, policy): &(_, _)| evaluate_with_bounds(model.net(), policy, solver);
            Ok::<_, Stop>(all[..solves].par_iter().map(evaluate).collect())
        })?;
        evaluations.resize(all.len(), evaluations[0].clone());
        let spent = work_before.zip(self.solver.control.work_left());
        self.work_of_solve = spent.map(|(before, after)| (before - after) / solves as u64);
        let (mut rules, mut stopped) = (Vec::new(), None);
        for (index, ((name, policy), evaluation)) in all.into_iter().zip(evaluations).enumerate() {
            match evaluation.map_err(EngineError::from) {
                Ok(evaluation) => {
                    let (plan, bounds) =
                        (Plan::new(policy.clone(), wip), Bounds::of_evaluation(&evaluation));
                    self.add_baseline(name, plan, bounds, Some(evaluation));
                    if index > 0 {
                        rules.push((name, policy, bounds));
                    }
                }
                Err(EngineError::Stopped(stop)) => stopped = Some(stop),
                Err(error) => return Err(error),
            }
        }
        match stopped {
            Some(stop) if self.plans.is_empty() => Err(stop.into()),
            _ => Ok((rules, stopped)),
        }
    }

    pub(super) fn add_baseline(
        &mut self,
        name: &str,
        plan: Plan,
        Bounds { reward, is_narrow }: Bounds,
        evaluation: Option<Evaluation>,
    ) {
        let baseline = Baseline::new(name, plan.wip, reward);
        let title = baseline.title();
        if !is_narrow {
            self.warnings.push(warnings::wide(&format!("the baseline \"{title}\""), reward));
        }
        self.plans.push(RatedPlan { plan, reward, evaluation, origin: Origin::Baseline(title) });
        self.baselines.push(baseline);
    }

    /// The position of the best plan that needed no search; of equals, the first.
    pub(super) fn incumbent(&self) -> Option<usize> {
        self.best_of(false, 0.0)
    }

    /// The position of the best result of a search. One under another cap must be clearly better.
    pub(super) fn found(&self) -> Option<usize> {
        self.best_of(true, PRICE_OF_CAP)
    }

    fn best_of(&self, is_found: bool, margin: f64) -> Option<usize> {
        let is_of_kind = |&at: &usize| {
            is_found == matches!(self.plans[at].origin, Origin::Switches { .. } | Origin::Ranking)
        };
        let is_better =
            |a: usize, b: usize| self.beats(self.plans[a].reward, self.plans[b].reward, margin);
        let plans = (0..self.plans.len()).filter(is_of_kind);
        plans.reduce(|best, next| if is_better(next, best) { next } else { best })
    }

    /// Searches for rules under one cap, and says why that was cut short, if it was.
    pub(super) fn search(
        &mut self,
        wip: Option<u32>,
        optimum: Optimum,
        start: Option<Policy>,
        effort: f64,
        share_of_time: f64,
    ) -> Result<Option<Stop>, EngineError> {
        let model = self.model.with_cap(wip)?;
        let control = self.solver.control.for_share_of_time(share_of_time);
        // The result is evaluated afresh, which takes about as much as a baseline.
        let work = control.work_left().zip(self.work_of_solve);
        let work = work.map(|(left, solve)| left.saturating_sub(2 * solve));
        let Some(line) = model.line().filter(|_| !self.options.wants_switches(&model)) else {
            return self.search_switches(&model, optimum, start, effort, (&control, work));
        };
        let reward = optimum.reward();
        drop(optimum);
        control.within_work(work.into_iter().chain(self.work_for_cards).min(), |control| {
            self.search_rankings(line, reward, start, effort, control.clone())
        })
    }

    /// `model` is under its cap.
    fn search_switches(
        &mut self,
        model: &Model,
        optimum: Optimum,
        start: Option<Policy>,
        effort: f64,
        (control, work): (&Control, Option<u64>),
    ) -> Result<Option<Stop>, EngineError> {
        let wip = model.cap();
        if let Some(evaluation) = self.evaluation_of_every_policy(wip) {
            let policy = condense::with_default_order(Policy::uniform_for(model.net()), model);
            let origin = Origin::Switches { trade_off: Vec::new(), is_unrefined: false };
            self.plans.push(RatedPlan::evaluated(Plan::new(policy, wip), evaluation, origin));
            return Ok(None);
        }
        let mut options = SearchOptions::default();
        options.rules = self.options.rules;
        options.counts = model.counts();
        options.start = start;
        options.seed = self.options.run.seed;
        options.effort = effort;
        options.probes = model.probes();
        let found = control.within_work(work, |control| {
            options.control = control.clone();
            parsched_exact::search(&optimum, &options)
        })?;
        drop(optimum);

        let plan = Plan::new(condense::with_default_order(found.policy, model), wip);
        let (evaluation, missed) = match self.evaluate_in_grace(&plan) {
            Ok(evaluation) => (evaluation, None),
            Err(EngineError::Stopped(stop)) => (found.unrefined, Some(stop)),
            Err(error) => return Err(error),
        };
        let origin =
            Origin::Switches { trade_off: found.trade_off, is_unrefined: missed.is_some() };
        let mut rated = RatedPlan::evaluated(plan, evaluation, origin);
        if missed.is_some() {
            // Its bounds are too wide to lose against anything, but its estimate is good.
            rated.reward = Estimate::between(rated.reward.value, rated.reward.value);
        }
        self.plans.push(rated);
        Ok(missed.or(found.stopped))
    }

    /// That of a baseline, if this cap leaves nothing to choose.
    fn evaluation_of_every_policy(&self, wip: Option<u32>) -> Option<Evaluation> {
        self.without_choices(wip)?;
        let mut under_cap = self.plans.iter().filter(|rated| rated.plan.wip == wip);
        under_cap.find_map(|rated| rated.evaluation.clone())
    }

    /// The most work for one solve that the result needs, however little is left.
    pub(super) fn most_for_solve(&self) -> Option<u64> {
        self.work_of_solve.map(|work| (SLOWEST_SOLVE * work).max(LEAST_SOLVE))
    }

    pub(super) fn solve(&mut self, wip: Option<u32>) -> Result<Optimum, EngineError> {
        let model = self.model.with_cap(wip)?;
        let optimum = within_work(&self.solver, self.most_for_solve(), |solver| {
            optimum_with_bounds(model.net(), solver)
        })?;
        self.note_optimum(wip, &optimum);
        Ok(optimum)
    }

    pub(super) fn note_optimum(&mut self, wip: Option<u32>, optimum: &Optimum) {
        self.optima.push(CapOptimum::new(wip, optimum));
    }

    pub(super) fn optimum_under(&self, wip: Option<u32>) -> Option<CapOptimum> {
        self.optima.iter().find(|solved| solved.wip == wip).copied()
    }

    /// The reward of every policy, if this cap is known to leave nothing to choose.
    pub(super) fn without_choices(&self, wip: Option<u32>) -> Option<Bounds> {
        self.optimum_under(wip).filter(|solved| solved.counts.switches == 0).map(|s| s.bounds)
    }

    pub(super) fn evaluate(
        &self,
        plan: &Plan,
        control: &Control,
    ) -> Result<Evaluation, EngineError> {
        let mut solver = self.solver.clone();
        solver.control = control.clone();
        let model = self.model.with_cap(plan.wip)?;
        within_work(&solver, self.most_for_solve(), |solver| {
            evaluate_with_bounds(model.net(), &plan.policy, solver)
        })
    }

    /// Evaluates a plan that may be the result, which is worth a little time past a stop.
    pub(super) fn evaluate_in_grace(&mut self, plan: &Plan) -> Result<Evaluation, EngineError> {
        let control = &self.options.run.control;
        self.solver.control.spend(self.work_of_solve.unwrap_or(0));
        let last_call = control.deadline().and_then(|deadline| deadline.checked_add(GRACE));
        let result = self.evaluate(plan, &control.clone().until(last_call));
        let Err(EngineError::Stopped(Stop::Cancelled)) = result else { return result };
        let end = *self.interrupted.get_or_insert_with(Instant::now) + GRACE;
        match self
            .evaluate(plan, &control.unstoppable().until(Some(end.min(last_call.unwrap_or(end)))))
        {
            Err(EngineError::Stopped(_)) => result,
            evaluated => evaluated,
        }
    }

    /// Whether the bounds prove `one` better than `other` by this share of it.
    pub(super) fn beats(&self, one: Estimate, other: Estimate, margin: f64) -> bool {
        beats(self.model.net().reward_sign(), one, other, margin)
    }
}
