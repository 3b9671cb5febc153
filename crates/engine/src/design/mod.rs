//! Comparing designs of one plant, each with its own supervisor and its own policy.

mod allot;
mod comparison;
mod merit;
mod replications;

pub use allot::{Allotment, Allotments, allot};
use comparison::Comparison;
pub use merit::Merit;
use parsched_crl::Line;

use crate::simulated::warnings;
use crate::{
    Candidate, EngineError, Method, Model, OptimizeOptions, Optimized, Plan, PolicyFile, Wip,
    evaluate, optimize,
};

/// The share of the default events for a design that starts from a neighbour's policy.
const WITH_NEIGHBOUR: f64 = 0.25;
/// The share of a caller's events or time that goes on the runs that designs are compared by.
const COMPARISON: f64 = 0.35;

/// One design under the best policy found for it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Design {
    /// The policy and its figures. It lacks those that take a simulation of their own.
    pub optimized: Optimized,
    /// What to compare it with other designs by.
    pub merit: Merit,
    /// That of the base under this design's policy, if a simulated search has found a new one. Where that
    /// is better than the base's own, the difference is the search's luck, and no gain of the design.
    pub merit_of_base: Option<Merit>,
    /// Whether its cap trades a little reward for fewer jobs, and `merit` is without that loss.
    pub has_lean_cap: bool,
}

/// As [`optimize()`], but a simulated search starts from the policy of a `neighbour`, which is a design
/// with the same steps, and is then shorter. A net without decisions is evaluated. `base` is the line
/// that it will be compared with.
///
/// Designs with the same seed meet the same random numbers, wherever and in whatever order they run.
pub fn optimize_design(
    model: &Model,
    options: &OptimizeOptions,
    neighbour: Option<&PolicyFile>,
    base: Option<&Line>,
) -> Result<Design, EngineError> {
    let (mut search, mut rest) = (options.clone(), options.run.clone());
    (search.run.is_design, rest.is_design) = (true, true);
    search.run.share_of_events = neighbour.map(|_| WITH_NEIGHBOUR);
    search.start = neighbour.and_then(|stored| stored.plan().carried(stored.model(), model));
    if model.line().is_some() {
        rest.events = options.run.events.map(|all| (COMPARISON * all as f64) as u64);
        search.run.events = options.run.events.zip(rest.events).map(|(all, part)| all - part);
        search.run.control = options.run.control.for_share_of_time(1.0 - COMPARISON);
    }
    let mut optimized = optimized(model, &search)?;
    // A search from a found policy often finds more, and the neighbours of this design all make one.
    let is_unbudgeted = options.run.events.is_none() && options.run.control.deadline().is_none();
    let is_searched =
        optimized.method == Method::Simulate && model.line().is_some() && model.may_conflict();
    if neighbour.is_none() && is_unbudgeted && is_searched {
        search.run.share_of_events = Some(WITH_NEIGHBOUR);
        search.start = optimized.plan.carried(model, model);
        optimized = searched_again(model, &search, optimized)?;
    }
    let model = &model.with_share_of_arrivals(optimized.share_of_demand.unwrap_or(1.0));
    // What a lean cap loses differs from design to design by as much as small changes gain.
    let has_lean_cap = !model.is_bounded()
        && options.wip == Wip::Auto
        && model.line().is_some_and(|line| !line.line().has_holding_costs());
    let sign = model.net().reward_sign();
    let Some(line) = model.line().filter(|_| optimized.method == Method::Simulate) else {
        let points = optimized.cap_curve.iter().filter(|point| point.method == Method::Exact);
        let rewards = points.map(|point| point.reward).filter(|_| has_lean_cap);
        let merits = rewards.chain([optimized.reward]).map(|reward| reward.scaled(sign));
        let best = merits.max_by(|a, b| a.value.total_cmp(&b.value)).expect("it has a reward");
        let merit = Merit::new(best, optimized.method == Method::Simulate);
        return Ok(Design { optimized, merit, merit_of_base: None, has_lean_cap });
    };

    let compared = Comparison { model, line, options, start: search.start, base, has_lean_cap };
    compared.design(optimized, rest)
}

fn optimized(model: &Model, options: &OptimizeOptions) -> Result<Optimized, EngineError> {
    let mut optimized = match optimize(model, options) {
        Err(EngineError::NoDecisions) => {
            model.net().reward().ok_or(EngineError::NoReward)?;
            let evaluated = evaluate(model, &Candidate::Uniform, &options.run)?;
            let (cuts, stopped) = (evaluated.cuts.clone(), evaluated.stopped);
            let plan = Plan::new(parsched_policy::Policy::uniform_for(model.net()), None);
            Optimized { cuts, stopped, ..Optimized::of(plan, evaluated) }
        }
        result => result?,
    };
    // No baseline is shown beside a design.
    let of_baselines = warnings::of_baselines(&optimized.baselines);
    optimized.warnings.retain(|warning| Some(warning) != of_baselines.as_ref());
    Ok(optimized)
}

/// The result of another search, unless it meets less of a demand than the `first`, or cannot tell.
fn searched_again(
    model: &Model,
    options: &OptimizeOptions,
    first: Optimized,
) -> Result<Optimized, EngineError> {
    match optimized(model, options) {
        Ok(again) if again.share_of_demand >= first.share_of_demand && !again.inconclusive => {
            Ok(again)
        }
        Ok(_) | Err(EngineError::NoStablePolicy(_)) => Ok(first),
        Err(error) => Err(error),
    }
}
