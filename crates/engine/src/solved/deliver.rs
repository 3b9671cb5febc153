//! The choice among the rated plans, and the result that is made of it.

use std::time::{Duration, Instant};

use parsched_exact::Evaluation;
use parsched_net::Stop;
use parsched_policy::Estimate;

use super::optimizer::{CapOptimum, ExactOptimizer, Origin, RatedPlan};
use super::warnings;
use crate::size::AS_GOOD;
use crate::{EngineError, Method, Optimized, Plan, Size, SizePoint, Wait, simulated};

/// How long a ranking is simulated if its chain cannot be solved in time. More narrows its interval,
/// and keeps the user waiting.
const LAST_RUN: Duration = Duration::from_millis(300);

impl ExactOptimizer<'_> {
    /// The position of the plan to deliver, with its figures. If there is no time to solve its chain,
    /// a ranking is simulated for a moment, and any other plan is dropped.
    fn winner(&mut self, stopped: &mut Option<Stop>) -> Result<(usize, Optimized), EngineError> {
        loop {
            let wants_switches = self.options.wants_switches(self.model);
            let for_cards = if wants_switches { None } else { self.smallest_as_good() };
            let best = for_cards.or(self.leader()).ok_or(stopped.unwrap_or(Stop::Cancelled))?;
            let RatedPlan { plan, evaluation, .. } = &self.plans[best];
            let (plan, evaluation) = (plan.clone(), evaluation.clone());
            match evaluation.map_or_else(|| self.evaluate_in_grace(&plan), Ok) {
                Ok(evaluation) => return Ok((best, self.solved(best, &evaluation)?)),
                Err(EngineError::Stopped(stop)) => *stopped = Some(stop),
                Err(error) => return Err(error),
            }
            if let Origin::Ranking = self.plans[best].origin {
                return Ok((best, self.simulated(plan)?));
            }
            self.plans.remove(best);
        }
    }

    fn solved(&self, position: usize, evaluation: &Evaluation) -> Result<Optimized, EngineError> {
        let RatedPlan { plan, origin, .. } = &self.plans[position];
        let mut optimized =
            Optimized::new(Method::Exact, plan.clone(), evaluation.measures.clone());
        optimized.warnings = match origin {
            Origin::Switches { is_unrefined: true, .. } => {
                vec![warnings::unrefined(optimized.reward)]
            }
            _ => warnings::of_evaluation(&self.model.with_cap(plan.wip)?, evaluation),
        };
        Ok(optimized)
    }

    fn simulated(&self, plan: Plan) -> Result<Optimized, EngineError> {
        let mut run = self.options.run.clone();
        run.events = None;
        run.control = run.control.unstoppable().until(Some(Instant::now() + LAST_RUN));
        let evaluated = simulated::evaluate(&self.model.with_cap(plan.wip)?, &plan, &run)?;
        let mut optimized = Optimized::of(plan, evaluated);
        let warning = "There was no time to solve for the policy's figures, so they are simulated. \
                       Evaluate it to have them exactly.";
        optimized.warnings.push(warning.to_owned());
        Ok(optimized)
    }

    /// The best plan. A search's result is preferred unless another is proven better.
    fn leader(&self) -> Option<usize> {
        let (found, incumbent) = (self.found(), self.incumbent());
        let is_better = |&best: &usize| {
            found.is_none_or(|found| {
                self.beats(self.plans[best].reward, self.plans[found].reward, 0.0)
            })
        };
        incumbent.filter(is_better).or(found)
    }

    pub(super) fn deliver(mut self, mut stopped: Option<Stop>) -> Result<Optimized, EngineError> {
        let (winner, mut optimized) = self.winner(&mut stopped)?;
        if self.optimum_under(optimized.plan.wip).is_none() {
            match self.solve(optimized.plan.wip) {
                Ok(_) => {}
                Err(EngineError::Stopped(stop)) => stopped = stopped.or(Some(stop)),
                Err(error) => return Err(error),
            }
        }
        self.add_optima(&mut optimized);
        optimized.warnings.append(&mut self.warnings);
        self.add_sizes(winner, &mut optimized);
        let verdict = match self.found() {
            None => "was stopped before it could beat".to_owned(),
            Some(_) if self.options.wants_switches(self.model) => "did not beat".to_owned(),
            Some(_) => format!("gained under {}% on", 100.0 * AS_GOOD),
        };
        match &self.plans[winner].origin {
            _ if !self.model.may_conflict() => {}
            Origin::Switches { .. } | Origin::Ranking => {}
            Origin::Baseline(title) => optimized.notes.push(format!(
                "The search {verdict} the baseline \"{title}\", so that is the policy."
            )),
            Origin::Start => optimized.notes.push(format!(
                "The search {verdict} the policy that it started from, so that is kept."
            )),
        }
        Ok(Optimized { baselines: self.baselines, stopped, ..optimized })
    }

    fn add_optima(&self, optimized: &mut Optimized) {
        let never = self.optimum_under(optimized.plan.wip);
        if let Some(CapOptimum { bounds, counts, .. }) = never {
            optimized.optimum_never_waiting = Some(bounds.reward);
            optimized.switches = counts.switches;
            optimized.variables = counts.variables;
        }
        let never = never.map(|solved| solved.bounds);
        let (optimum, lesser) = match self.options.wait(self.model) {
            Wait::Allowed => (self.waiting, never),
            Wait::Never => (never, None),
        };
        optimized.optimum = optimum.map(|bounds| bounds.reward);
        for (name, bounds) in [("the optimum", optimum), ("the optimum without waiting", lesser)] {
            let wide = bounds.filter(|bounds| !bounds.is_narrow);
            optimized.warnings.extend(wide.map(|bounds| warnings::wide(name, bounds.reward)));
        }
    }

    fn add_sizes(&self, winner: usize, optimized: &mut Optimized) {
        let size = optimized.plan.size(self.model);
        if let Origin::Switches { trade_off, .. } = &self.plans[winner].origin {
            let smaller =
                trade_off.iter().enumerate().take(size.rules).map(|(rules, &reward)| SizePoint {
                    size: Size {
                        rules,
                        numbers: rules,
                        tests: rules,
                        holds: 0,
                        most_numbers: rules,
                    },
                    wip: optimized.plan.wip,
                    reward: Estimate::between(reward, reward),
                    inconclusive: false,
                    is_delivered: false,
                });
            optimized.sizes = smaller.collect();
            let (wip, reward) = (optimized.plan.wip, optimized.reward);
            optimized.sizes.push(SizePoint {
                size,
                wip,
                reward,
                inconclusive: false,
                is_delivered: true,
            });
        } else if !self.options.wants_switches(self.model) {
            optimized.sizes = self.sizes(winner);
        }
        let Some(delivered) = optimized.sizes.iter().position(|point| point.is_delivered) else {
            return;
        };
        optimized.sizes[delivered].reward = optimized.reward;
        for rules in 0..=size.rules {
            let best =
                optimized.sizes[..=delivered].iter().rfind(|point| point.size.rules <= rules);
            optimized.trade_off.extend(best.map(|point| (rules, point.reward.value)));
        }
    }
}
