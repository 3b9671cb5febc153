//! A line's order of priority with its holds and exceptions, and the choice among sizes.

use parsched_crl::{Dispatch, LineNet};
use parsched_exact::{RankingOptions, search_ranking};
use parsched_net::{Control, Stop};
use parsched_policy::{Estimate, Policy, Ranking};

use super::optimizer::{ExactOptimizer, Origin, RatedPlan};
use crate::size::AS_GOOD;
use crate::{EngineError, OptimizeOptions, Plan, Size, SizePoint};

/// A larger plan is listed if it gains this share, which the digits of the search can tell.
const NOTICEABLE: f64 = 2e-6;

/// What a search for the cards of `line` may use, and where it starts.
pub(crate) fn ranking_options(
    line: &LineNet,
    asked: &OptimizeOptions,
    start: Option<Policy>,
) -> RankingOptions {
    let mut options = RankingOptions::default();
    options.rules = asked.rules;
    options.may_wait = asked.may_wait(&line.clone().into());
    options.counts = line.counts();
    options.at_once = line.uncontested();
    options.alike =
        line.action_groups().iter().map(|group| group.transitions().collect()).collect();
    options.groups = line.hold_groups();
    let keeps_families = line
        .action_groups()
        .iter()
        .any(|group| group.is_changeover)
        .then_some(Dispatch::Exhaustive);
    let rules = [Dispatch::Lbfs, Dispatch::Fbfs].into_iter().chain(keeps_families);
    let orders = rules.map(|rule| Ranking::from_order(line.net(), &line.order(rule)));
    options.starts = start.and_then(|start| start.ranking).into_iter().chain(orders).collect();
    options.seed = asked.run.seed;
    options
}

impl ExactOptimizer<'_> {
    /// Adds the best ranking of each size to the plans. `line` is under its cap, where `optimum` is
    /// the best reward without waiting.
    pub(super) fn search_rankings(
        &mut self,
        line: &LineNet,
        optimum: Estimate,
        start: Option<Policy>,
        effort: f64,
        control: Control,
    ) -> Result<Option<Stop>, EngineError> {
        if !self.model.may_conflict() {
            return Ok(None);
        }
        let mut options = ranking_options(line, self.options, start);
        let waiting = self.waiting.filter(|_| options.may_wait);
        options.may_pass_optimum = options.may_wait && waiting.is_none();
        options.max_states = self.solver.max_states;

        options.effort = effort;
        options.control = control;
        let optimum = waiting.map_or(optimum, |bounds| bounds.reward);
        let found = search_ranking(line.net(), optimum.value, &options)?;
        for (ranking, reward) in found.rankings {
            let plan = Plan::new(Policy::ranked(ranking), line.cap());
            let reward = Estimate::between(reward, reward);
            self.plans.push(RatedPlan { plan, reward, evaluation: None, origin: Origin::Ranking });
        }
        Ok(found.stopped)
    }

    /// The position of the smallest plan that is as good as the best and, if any such plan can,
    /// leaves no job in the line for ever and starts no short batch.
    pub(super) fn smallest_as_good(&mut self) -> Option<usize> {
        let candidates = self.as_good();
        for &at in &candidates {
            if self.plans[at].evaluation.is_none() {
                // The caller meets the same failure, if this plan is the first.
                let Ok(evaluation) = self.evaluate_in_grace(&self.plans[at].plan.clone()) else {
                    break;
                };
                self.plans[at].evaluation = Some(evaluation);
            }
            let measures = &self.plans[at].evaluation.as_ref()?.measures;
            if self.model.stranded(measures).is_empty() && !self.model.has_short_batches(measures) {
                return Some(at);
            }
        }
        candidates.first().copied()
    }

    /// From the smallest. Of equal sizes a baseline comes first, which is known by name.
    fn as_good(&self) -> Vec<usize> {
        let plans = self.by_size(|at| matches!(self.plans[at].origin, Origin::Baseline(_)));
        let is_as_good = |&at: &usize| {
            let reward = self.plans[at].reward;
            plans.iter().all(|&(_, other)| !self.beats(self.plans[other].reward, reward, AS_GOOD))
        };
        plans.iter().map(|&(_, at)| at).filter(is_as_good).collect()
    }

    /// The plans that beat all smaller ones, and the one at the position `delivered`.
    pub(super) fn sizes(&self, delivered: usize) -> Vec<SizePoint> {
        let mut points = Vec::<SizePoint>::new();
        for (size, at) in self.by_size(|at| at == delivered) {
            let (RatedPlan { plan, reward, .. }, is_delivered) = (&self.plans[at], at == delivered);
            let is_step_up =
                |last: &SizePoint| last.size < size && self.beats(*reward, last.reward, NOTICEABLE);
            if is_delivered || points.last().is_none_or(is_step_up) {
                let (wip, reward) = (plan.wip, *reward);
                points.push(SizePoint { size, wip, reward, inconclusive: false, is_delivered });
            }
        }
        points
    }

    /// The positions of the plans that draw no lots, from the smallest. Of equal sizes, those that
    /// are preferred come first, and then the best.
    fn by_size(&self, is_preferred: impl Fn(usize) -> bool) -> Vec<(Size, usize)> {
        let plans = self.plans.iter().enumerate();
        let plans = plans.filter(|(_, rated)| {
            rated.plan.policy.ranking.is_some() && self.options.allows(&rated.plan, self.model)
        });
        let mut plans: Vec<_> =
            plans.map(|(at, rated)| (rated.plan.size(self.model), at)).collect();
        let cost = |at: usize| -self.model.net().reward_sign() * self.plans[at].reward.value;
        plans.sort_by(|a, b| cost(a.1).total_cmp(&cost(b.1)));
        plans.sort_by_key(|&(size, at)| (size, !is_preferred(at)));
        plans
    }
}
