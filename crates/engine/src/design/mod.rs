//! Comparing designs of one plant, each with its own supervisor and its own policy.

mod allot;
mod merit;

pub use allot::{Allotment, Allotments, allot};
pub use merit::Merit;

use crate::simulated::warnings;
use crate::{
    Candidate, EngineError, Model, OptimizeOptions, Optimized, Plan, PolicyFile, evaluate, optimize,
};

/// The share of the default events for a design that starts from a neighbour's policy.
const WITH_NEIGHBOUR: f64 = 0.25;
/// The share of a caller's events or time that goes on the runs that designs are compared by.
const COMPARISON: f64 = 0.3;

/// One design under the best policy found for it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Design {
    /// The policy and its figures. It lacks those that take a simulation of their own.
    pub optimized: Optimized,
    /// What to compare it with other designs by.
    pub merit: Merit,
}

/// As [`optimize()`], but a simulated search starts from the policy of a `neighbour`, which is a design
/// with the same steps, and is then shorter. A net without decisions is evaluated.
///
/// Designs with the same seed meet the same random numbers, wherever and in whatever order they run.
pub fn optimize_design(
    model: &Model,
    options: &OptimizeOptions,
    neighbour: Option<&PolicyFile>,
) -> Result<Design, EngineError> {
    let (mut search, mut comparison) = (options.clone(), options.run.clone());
    search.run.is_design = true;
    search.run.share_of_events = neighbour.map(|_| WITH_NEIGHBOUR);
    search.start = neighbour.and_then(|stored| stored.plan().carried(stored.model(), model));
    if model.line().is_some() {
        comparison.events = options.run.events.map(|all| (COMPARISON * all as f64) as u64);
        search.run.events = options.run.events.zip(comparison.events).map(|(all, part)| all - part);
        search.run.control = options.run.control.for_share_of_time(1.0 - COMPARISON);
    }
    let mut optimized = match optimize(model, &search) {
        Err(EngineError::NoDecisions) => {
            model.net().reward().ok_or(EngineError::NoReward)?;
            let evaluated = evaluate(model, &Candidate::Uniform, &search.run)?;
            let (cuts, stopped) = (evaluated.cuts.clone(), evaluated.stopped);
            let plan = Plan::new(parsched_policy::Policy::uniform_for(model.net()), None);
            Optimized { cuts, stopped, ..Optimized::of(plan, evaluated) }
        }
        result => result?,
    };
    // No baseline is shown beside a design.
    let of_baselines = warnings::of_baselines(&optimized.baselines);
    optimized.warnings.retain(|warning| Some(warning) != of_baselines.as_ref());
    let served = model.with_share_of_arrivals(optimized.share_of_demand.unwrap_or(1.0));
    Ok(Design { merit: Merit::measure(&served, &optimized, &comparison)?, optimized })
}
