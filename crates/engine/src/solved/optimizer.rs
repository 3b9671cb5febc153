//! The best plans so far under each cap, and the delivery of the best of all.

use parsched_exact::{ExactError, Optimum, SearchOptions};
use parsched_net::Stop;
use parsched_policy::{Estimate, Policy};
use parsched_reach::SwitchCounts;
use rayon::prelude::*;

use super::condense;
use crate::optimized::RULES;
use crate::{Baseline, EngineError, Method, Model, OptimizeOptions, Optimized, Plan};

/// A cap must raise the reward by this share to be worth having. Less delivers caps that gain
/// nothing that a plant would notice.
pub(super) const PRICE_OF_CAP: f64 = 5e-5;

/// A plan that could be delivered.
pub(super) struct RatedPlan {
    pub(super) plan: Plan,
    pub(super) reward: Estimate,
    pub(super) origin: Origin,
}

pub(super) enum Origin {
    Search { trade_off: Vec<f64> },
    Baseline(String),
    Start,
}

/// What solving under one cap has shown.
pub(super) struct CapOptimum {
    pub(super) wip: Option<u32>,
    pub(super) optimum: Estimate,
    pub(super) counts: SwitchCounts,
}

pub(super) struct ExactOptimizer<'a> {
    pub(super) model: &'a Model,
    pub(super) options: &'a OptimizeOptions,
    pub(super) solver: parsched_exact::Options,
    pub(super) sign: f64,
    pub(super) optima: Vec<CapOptimum>,
    pub(super) baselines: Vec<Baseline>,
    /// The best result of a search, and the best plan that needed none.
    pub(super) found: Option<RatedPlan>,
    pub(super) incumbent: Option<RatedPlan>,
}

impl ExactOptimizer<'_> {
    /// Returns the dispatching rules among them.
    pub(super) fn add_baselines(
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
            self.add_baseline(baseline.clone(), policy);
        }
        Ok(evaluated.split_off(1))
    }

    pub(super) fn add_baseline(&mut self, baseline: Baseline, policy: &Policy) {
        let (plan, reward) = (Plan::new(policy.clone(), baseline.wip), baseline.reward);
        self.offer_incumbent(RatedPlan {
            plan,
            reward,
            origin: Origin::Baseline(baseline.title()),
        });
        self.baselines.push(baseline);
    }

    pub(super) fn offer_incumbent(&mut self, rated: RatedPlan) {
        if self
            .incumbent
            .as_ref()
            .is_none_or(|incumbent| self.beats(rated.reward, incumbent.reward, 0.0))
        {
            self.incumbent = Some(rated);
        }
    }

    pub(super) fn search(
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
            self.found = Some(RatedPlan { plan: Plan::new(policy, wip), reward, origin });
        }
        Ok(found.stopped)
    }

    pub(super) fn solve(&mut self, wip: Option<u32>) -> Result<Optimum, EngineError> {
        let optimum = parsched_exact::optimum(self.model.with_cap(wip)?.net(), &self.solver)?;
        self.optima.push(CapOptimum { wip, optimum: optimum.reward(), counts: optimum.switches() });
        Ok(optimum)
    }

    pub(super) fn deliver(mut self, stopped: Option<Stop>) -> Result<Optimized, EngineError> {
        let winner = match (self.found.take(), self.incumbent.take()) {
            (Some(found), Some(incumbent)) if !self.beats(incumbent.reward, found.reward, 0.0) => {
                found
            }
            (found, incumbent) => incumbent.or(found).ok_or(stopped.unwrap_or(Stop::Cancelled))?,
        };
        let RatedPlan { plan, origin, .. } = winner;
        if self.optima.iter().all(|solved| solved.wip != plan.wip) {
            match self.solve(plan.wip) {
                Ok(_) | Err(EngineError::Stopped(_)) => {}
                Err(error) => return Err(error),
            }
        }
        let model = self.model.with_cap(plan.wip)?;
        let measures = parsched_exact::evaluate(model.net(), &plan.policy, &self.unstoppable())?;
        let mut optimized = Optimized::new(Method::Exact, plan, measures);
        if let Some(solved) = self.optima.iter().find(|solved| solved.wip == optimized.plan.wip) {
            optimized.optimum = Some(solved.optimum);
            optimized.switches = solved.counts.switches;
            optimized.variables = solved.counts.variables;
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

    pub(super) fn reward(&self, policy: &Policy, model: &Model) -> Result<Estimate, ExactError> {
        parsched_exact::reward(model.net(), policy, &self.solver)
    }

    fn unstoppable(&self) -> parsched_exact::Options {
        let mut options = self.solver.clone();
        options.control = options.control.unstoppable();
        options
    }

    /// Whether the bounds prove `one` better than `other` by this share of it.
    pub(super) fn beats(&self, one: Estimate, other: Estimate, margin: f64) -> bool {
        one.scaled(self.sign).lower > other.scaled(self.sign).upper + margin * other.value.abs()
    }
}
