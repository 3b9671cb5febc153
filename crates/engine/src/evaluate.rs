//! The long-run measures of one policy, by either method.

use parsched_crl::Dispatch;
use parsched_floor::Timeline;
use parsched_net::Control;
use parsched_policy::{Policy, Space};

use crate::fallback::by_method;
use crate::simulated::beside_exact;
use crate::{
    Candidate, EngineError, Evaluated, Method, Model, Options, Plan, Wait, open, pressure,
    simulated, solved, truncation, unlimited,
};

/// The long-run measures of `candidate` on `model`, from its initial marking.
///
/// A line is measured on its true times. If it has no cap and its jobs would pile up, it gets the
/// smallest that loses next to nothing, and a warning. With arrivals, an unstable policy is an error.
pub fn evaluate(
    model: &Model,
    candidate: &Candidate,
    options: &Options,
) -> Result<Evaluated, EngineError> {
    model.check_cap(model.cap())?;
    // On one of the pool's own threads, a parallel step need not wait for two others to wake.
    let mut evaluated = rayon::scope(|_| {
        let mut first = options.clone();
        if model.line().is_some() {
            first.control = options.control.for_share_of_time(1.0 - beside_exact::SHARE);
        }
        let (mut evaluated, plan) = match model.is_bounded() {
            true => measure(model, candidate, &first)?,
            false => unlimited::evaluate(model, candidate, &first)?,
        };
        if let Some(plan) = plan.filter(|_| evaluated.cycle_times.is_none()) {
            evaluated.cycle_times = beside_exact::cycle_times(model, &plan, options);
        }
        Ok::<_, EngineError>(evaluated)
    })?;
    evaluated.warnings.extend(model.starvation(&evaluated.measures));
    Ok(evaluated)
}

/// A short run of `plan` after a warm-up, server by server; `None` for a net, or if it fails.
pub fn timeline(model: &Model, plan: &Plan, seed: u64, control: &Control) -> Option<Timeline> {
    let line = model.line()?.with_cap(plan.wip);
    parsched_floor::timeline(&line, simulated::rule_of(plan), seed, control).ok()
}

/// Under the cap of `model`. The plan is that which was measured, unless that is the optimum.
pub(crate) fn measure(
    model: &Model,
    candidate: &Candidate,
    options: &Options,
) -> Result<(Evaluated, Option<Plan>), EngineError> {
    let mut plan = plan_of(model, candidate)?;
    if let Some(plan) = plan.as_mut().filter(|plan| plan.is_fifo && !model.may_conflict()) {
        *plan = Plan::new(plan.policy_on(model)?, plan.wip);
    }
    let Some(mut plan) = plan else {
        if options.method == Some(Method::Simulate) {
            return Err(EngineError::NeedsExact);
        } else if let Some(why) = model.why_not_exact(false) {
            return Err(EngineError::NoOptimum(why));
        }
        let options = Options { method: Some(Method::Exact), ..options.clone() };
        // A policy that may wait could profit from a cut, so a net is not cut for it.
        let optimum = match options.wait {
            _ if model.open_line().is_some() => open::evaluate_optimum(model, &options)?,
            Some(Wait::Allowed) => solved::evaluate_waiting_optimum(model, &options)?,
            _ => truncation::evaluate(model, &options, &solved::evaluate_optimum)?,
        };
        return Ok((Evaluated { wip: model.cap(), ..optimum }, None));
    };
    let (why_not, policy) = (model.why_not_exact(plan.is_fifo), plan.policy.clone());
    let solve = |model: &Model, options: &Options| solved::evaluate(model, &policy, options);
    let same_plan = plan.clone();
    let exact = |options: &Options| match model.open_line() {
        Some(_) => open::evaluate(model, &same_plan, options),
        None => truncation::evaluate(model, options, &solve),
    };
    let mut simulate = |reason: Option<String>| {
        let mut note = None;
        if *candidate == Candidate::Uniform && model.net().has_decisions() {
            let survey = simulated::survey(model, &options.control)?;
            (plan.policy, note) = simulated::uniform(model, &survey);
        }
        let mut evaluated = simulated::evaluate(model, &plan, options)?;
        evaluated.notes.extend(reason.into_iter().chain(note));
        Ok(evaluated)
    };
    let evaluated = match why_not {
        Some(why) => {
            let mut evaluated = simulate(None)?;
            options.explain_simulation(&why, &mut evaluated.notes, &mut evaluated.warnings);
            evaluated
        }
        None => by_method(options, exact, simulate)?,
    };
    Ok((Evaluated { wip: model.cap(), ..evaluated }, Some(plan)))
}

/// `None` for the optimum, unless that needs no solving.
pub(crate) fn plan_of(model: &Model, candidate: &Candidate) -> Result<Option<Plan>, EngineError> {
    let policy = match candidate {
        // Refining piles of jobs would take for ever.
        Candidate::Uniform if model.open_line().is_some() => Policy::uniform(Space::Unrefined),
        Candidate::Uniform => Policy::uniform_for(model.net()),
        Candidate::MaxWeight => pressure::policy(model, false)?,
        Candidate::MaxPressure => pressure::policy(model, true)?,
        Candidate::Dispatch(rule) => model.dispatch(*rule)?,
        Candidate::Policy(policy) => (**policy).clone(),
        Candidate::Fifo if model.line().is_none() => return Err(EngineError::NeedsLine("FIFO")),
        Candidate::Fifo => return Ok(Some(Plan::fifo(model.cap()))),
        Candidate::Optimal if model.is_fit() && !model.may_conflict() => {
            model.dispatch(Dispatch::Lbfs)?
        }
        Candidate::Optimal => return Ok(None),
    };
    Ok(Some(Plan::new(policy, model.cap())))
}
