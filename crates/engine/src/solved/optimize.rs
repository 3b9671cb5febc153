//! The exact search from start to end: the optimum, the baselines, the rules and the cap.

use parsched_exact::{ExactError, Optimum};
use parsched_net::Stop;

use super::optimizer::{CapOptimum, ExactOptimizer, Origin, RatedPlan};
use crate::{EngineError, Model, OptimizeOptions, Optimized, Options, Plan, Wip};

/// The precisions to settle for, in turn, where the solver does not converge.
const WIDER_BOUNDS: [f64; 2] = [1e-5, 1e-3];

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
    let (optima, baselines, found, incumbent) = Default::default();
    let mut optimizer =
        ExactOptimizer { model, options, solver, sign, optima, baselines, found, incumbent };
    let stopped = match optimizer.run(wip, optimum) {
        Ok(stopped) => stopped,
        Err(EngineError::Stopped(stop)) => Some(stop),
        Err(error) => return Err(error),
    };
    optimizer.deliver(stopped)
}

impl ExactOptimizer<'_> {
    fn run(&mut self, wip: Option<u32>, optimum: Optimum) -> Result<Option<Stop>, EngineError> {
        self.optima.push(CapOptimum { wip, optimum: optimum.reward(), counts: optimum.switches() });
        let rules = self.add_baselines(wip)?;
        let chooses_cap = self.options.wip == Wip::Auto && self.model.line().is_some();
        let start = self.options.start.as_ref();
        if let Some(start) = start.filter(|start| start.policy.rules() <= self.options.rules) {
            let plan = Plan::new(start.policy.clone(), if chooses_cap { start.wip } else { wip });
            let reward = self.reward(&plan.policy, &self.model.with_cap(plan.wip)?)?;
            self.offer_incumbent(RatedPlan { plan, reward, origin: Origin::Start });
        }
        let start = start.map(|start| start.policy.clone());
        match chooses_cap {
            true => self.search_with_caps(optimum, start, &rules),
            false => self.search(wip, optimum, start, 1.0, 1.0),
        }
    }
}
