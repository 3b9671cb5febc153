//! The search for a policy, by either method.

use crate::fallback::by_method;
use crate::simulated::beside_exact;
use crate::{
    EngineError, Model, OptimizeOptions, Optimized, Wip, demand, open, simulated, truncation,
    unlimited,
};

/// Searches for a short policy with the best long-run reward. Any cap that `model` has is
/// replaced by that of the options.
///
/// If it is stopped once it has a policy, it returns the best one so far. With arrivals, it never returns
/// one that it finds unstable. Of arrivals that are a [demand](parsched_crl::Line::demand_period), it then
/// serves [the share](Optimized::share_of_demand) that it can.
pub fn optimize(model: &Model, options: &OptimizeOptions) -> Result<Optimized, EngineError> {
    match model.line().and_then(|line| line.line().demand_period()) {
        Some(_) => demand::optimize(model, options),
        None => as_given(model, options),
    }
}

pub(crate) fn as_given(model: &Model, options: &OptimizeOptions) -> Result<Optimized, EngineError> {
    let model = model.with_cap(None)?;
    if !model.net().has_decisions() {
        return Err(EngineError::NoDecisions);
    }
    model.net().reward().ok_or(EngineError::NoReward)?;
    model.check_cap(options.wip.fixed())?;
    if let Some(start) = &options.start {
        start.policy.check(model.with_cap(start.wip)?.net())?;
    }
    let has_no_use_for_cap = model.open_line().is_some_and(|line| {
        let is_unlimited = line.max_jobs() == u32::MAX;
        model.is_bounded() && (is_unlimited || model.check_cap(Some(line.max_jobs())).is_err())
    });
    let mut options = options.clone();
    if has_no_use_for_cap && options.wip == Wip::Auto {
        options.wip = Wip::None;
    }
    let options = &options;
    tracing::debug!(options.rules, ?options.wip, "optimising");
    // On one of the pool's own threads, a parallel step need not wait for two others to wake.
    let mut optimized = rayon::scope(|_| {
        let mut optimized = match model.is_bounded() || options.wip.fixed().is_some() {
            true => search(&model, options)?,
            false => unlimited::optimize(&model, options)?,
        };
        if optimized.cycle_times.is_none() {
            optimized.cycle_times =
                beside_exact::cycle_times(&model, &optimized.plan, &options.run);
        }
        Ok::<_, EngineError>(optimized)
    })
    .map_err(|error| match error {
        EngineError::UnstablePolicy(station) => EngineError::NoStablePolicy(station),
        error => error,
    })?;
    optimized.wait = options.wait(&model);
    optimized.warnings.extend(model.starvation(&optimized.measures));
    Ok(optimized)
}

/// `model` has no cap, and is bounded under that of the options.
pub(crate) fn search(model: &Model, options: &OptimizeOptions) -> Result<Optimized, EngineError> {
    if let Some(why) = model.why_not_exact(false) {
        let mut optimized = simulated::optimize(model, options)?;
        options.run.explain_simulation(&why, &mut optimized.notes, &mut optimized.warnings);
        return Ok(optimized);
    }
    by_method(
        &options.run,
        |first| {
            let (mut exact, mut first) = (options.clone(), first.clone());
            exact.start.take_if(|_| options.run.is_design);
            if model.open_line().is_some() {
                return open::optimize(model, &exact, &first);
            }
            if model.line().is_some() {
                exact.run.control = exact.run.control.for_share_of_time(1.0 - beside_exact::SHARE);
                let deadline = first.control.deadline().min(exact.run.control.deadline());
                first.control = first.control.clone().until(deadline);
            }
            // FIFO is no policy of the net, so the exact search cannot go on from it.
            exact.start.take_if(|start| start.is_fifo);
            let mut optimized = truncation::optimize(model, &exact, &first)?;
            beside_exact::add_fifo(model, options, &mut optimized)?;
            Ok(optimized)
        },
        |reason| {
            let mut optimized = simulated::optimize(model, options)?;
            optimized.notes.splice(..0, reason);
            Ok(optimized)
        },
    )
}
