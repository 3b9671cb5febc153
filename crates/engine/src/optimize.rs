//! The search for a policy, by either method.

use crate::fallback::by_method;
use crate::{EngineError, Model, OptimizeOptions, Optimized, simulated, truncation};

/// Searches for a short policy with the best long-run reward. Any cap that `model` has is
/// replaced by that of the options.
///
/// If it is stopped once it has a policy, it returns the best one so far.
pub fn optimize(model: &Model, options: &OptimizeOptions) -> Result<Optimized, EngineError> {
    let model = model.with_cap(None)?;
    if !model.net().has_decisions() {
        return Err(EngineError::NoDecisions);
    }
    model.net().reward().ok_or(EngineError::NoReward)?;
    if let Some(start) = &options.start {
        start.policy.check(model.with_cap(start.wip)?.net())?;
    }
    tracing::debug!(options.rules, ?options.wip, "optimising");
    let search = || {
        by_method(
            &options.run,
            |first| truncation::optimize(&model, options, first),
            |reason| {
                let mut optimized = simulated::optimize(&model, options)?;
                optimized.notes.splice(..0, reason);
                Ok(optimized)
            },
        )
    };
    // On one of the pool's own threads, a parallel step need not wait for two others to wake.
    let mut optimized = rayon::scope(|_| search())?;
    optimized.warnings.extend(model.starved_products(&optimized.measures));
    Ok(optimized)
}
