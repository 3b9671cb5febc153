//! The exact search from start to end: the optimum, the baselines, the rules and the cap.

use std::time::Instant;

use parsched_exact::{Optimum, optimum_with_bounds, waiting_optimum};
use parsched_net::Stop;
use parsched_policy::Policy;

use super::allowance::{Allowance, affordable};
use super::bounds::{Bounds, solver_options, within_work};
use super::evaluate::at_once;
use super::optimizer::{ExactOptimizer, Origin, RatedPlan};
use crate::{EngineError, Model, OptimizeOptions, Optimized, Options, Plan, Wait, Wip};

/// The most of the time left that goes on searching. The rest is for evaluating the result, which
/// is also left as long as the baselines took. More risks a result that is not evaluated afresh.
const SEARCH_SHARE: f64 = 0.9;
/// The most of the time left that goes on the optimum that may wait. More gives the true gap on larger
/// lines, and where it fails, leaves less for the search.
const WAITING_SHARE: f64 = 0.4;
/// Waiting multiplies the tangible markings by more than this, so a model that would then pass the
/// limit is not tried.
const LEAST_GROWTH: usize = 3;

/// `model` has no cap, and has a reward and decisions. `first` limits the work up to the first
/// policy that could be delivered.
pub(crate) fn optimize(
    model: &Model,
    options: &OptimizeOptions,
    first: &Options,
) -> Result<Optimized, EngineError> {
    let wip = options.wip.fixed();
    let capped = model.with_cap(wip)?;
    let allowance = Allowance::new(model, &options.run);
    let control = allowance.limit(&options.run.control);
    let mut solver = solver_options(&capped, &affordable(first, allowance.for_optimum()))?;
    solver.control = control.clone().until(first.control.deadline());
    let optimum = within_work(&solver, allowance.for_optimum(), |solver| {
        optimum_with_bounds(capped.net(), solver)
    })?;
    tracing::debug!(tangible = optimum.tangible(), left = control.work_left(), "optimum");
    if optimum.switches().switches > 0 && !allowance.suffices_for_rules(&control) {
        return Err(Stop::Deadline.into());
    }
    // A policy that is not refined can reach markings that the optimum did not need.
    solver.max_states = solver.max_states.saturating_mul(2);
    let mut optimizer = ExactOptimizer::new(model, options, solver);
    optimizer.work_for_cards = allowance.for_cards();
    optimizer.note_optimum(wip, &optimum);

    let started = Instant::now();
    let (rules, cut_short) = optimizer.add_baselines(wip, allowance.for_baselines())?;
    let latest = options.run.control.deadline().and_then(|end| end.checked_sub(started.elapsed()));
    if options.wait(model) == Wait::Allowed {
        optimizer.waiting = waiting(&capped, &optimum, &options.run, allowance)?;
    }
    let control = control.for_share_of_time(SEARCH_SHARE);
    optimizer.solver.control = control.clone().until(control.deadline().min(latest));
    let stopped = match optimizer.improve(wip, optimum, &rules) {
        Ok(stopped) => stopped.or(cut_short),
        Err(EngineError::Stopped(stop)) => Some(stop),
        Err(error) => return Err(error),
    };
    tracing::debug!(left = control.work_left(), "searched");
    let mut optimized = optimizer.deliver(stopped)?;
    if optimized.stopped == Some(Stop::Deadline) && allowance.explains_stop() {
        optimized.stopped = None;
        optimized.notes.push(
            "The search for caps and rules was shortened to fit the default effort, so a better \
             policy or cap may exist; --method exact runs all of it."
                .to_owned(),
        );
    }
    Ok(optimized)
}

/// The optimum that may wait; `None` if that is too much for the work or the time allowed.
fn waiting(
    model: &Model,
    never: &Optimum,
    options: &Options,
    allowance: Allowance,
) -> Result<Option<Bounds>, EngineError> {
    let (net, at_once) = (model.net(), at_once(model));
    if at_once.len() == net.transitions().iter().filter(|t| t.is_decision()).count() {
        return Ok(Some(Bounds::of_optimum(never)));
    }
    let work = allowance.for_waiting();
    let solved = solver_options(model, &affordable(options, work)).and_then(|mut solver| {
        if LEAST_GROWTH * never.tangible() > solver.max_states {
            return Ok(None);
        }
        // It has work of its own, so that the search loses none to it.
        solver.control = allowance.limit(&solver.control).for_share_of_time(WAITING_SHARE);
        within_work(&solver, work, |solver| waiting_optimum(net, &at_once, solver)).map(Some)
    });
    match solved {
        Ok(solved) => {
            Ok(solved.map(|best| Bounds { reward: best.reward(), is_narrow: best.is_narrow() }))
        }
        Err(EngineError::Stopped(_) | EngineError::Reach(_)) => Ok(None),
        Err(error) if error.is_too_large() => Ok(None),
        Err(error) => Err(error),
    }
}

impl ExactOptimizer<'_> {
    /// Looks for something better than the baselines, and says why that was cut short, if it was.
    fn improve(
        &mut self,
        wip: Option<u32>,
        optimum: Optimum,
        rules: &[(&str, Policy, Bounds)],
    ) -> Result<Option<Stop>, EngineError> {
        let chooses_cap = self.options.wip == Wip::Auto
            && self.model.line().is_some_and(|line| line.is_bounded());
        let start = self.options.start.as_ref();
        if let Some(start) = start.filter(|start| self.options.allows(start, self.model)) {
            let plan = Plan::new(start.policy.clone(), if chooses_cap { start.wip } else { wip });
            let evaluation = self.evaluate(&plan, &self.solver.control)?;
            self.plans.push(RatedPlan::evaluated(plan, evaluation, Origin::Start));
        }
        let start = start.map(|start| start.policy.clone());
        match chooses_cap {
            true => self.search_with_caps(optimum, start, rules),
            false => self.search(wip, optimum, start, 1.0, 1.0),
        }
    }
}
