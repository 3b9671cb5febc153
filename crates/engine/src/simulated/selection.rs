//! The last word on which plan to deliver, from fresh random numbers.

use super::baselines::Baselines;
use super::budget::Budget;
use super::evaluator::{Measured, SimulationEvaluator, noise};
use crate::{Baseline, EngineError, Plan};

/// The share of the budget for the search's result. Its rivals get the rest.
const RESULT: f64 = 0.5;

/// The best of the search's result, the caller's start and the baselines, with a title unless it
/// is the first.
pub(super) fn best(
    evaluator: &mut SimulationEvaluator<'_>,
    found: &Plan,
    given: Option<Plan>,
    baselines: &mut Baselines,
    budget: &Budget,
) -> Result<(Measured, Option<String>), EngineError> {
    let mut budget =
        if budget.is_cancelled() { budget.grace(evaluator.model.net()) } else { budget.clone() };
    let overtime = budget.control.unstoppable();
    let mut best = (evaluator.measure(found, &budget.take(RESULT), &overtime)?, None);
    if let Some(given) = given {
        let challenger = evaluator.measure(&given, &budget.take_one_of(2), &overtime)?;
        if challenger.merit.value > best.0.merit.value {
            best = (challenger, Some("The starting policy".to_owned()));
        }
    }
    let Some((name, mut challenger)) = baselines.ranked().first().copied().cloned() else {
        return Ok(best);
    };
    // A close call gets a second and longer run, so that the luck of the first does not decide.
    let is_close =
        challenger.merit.value + noise(challenger.merit, best.0.merit) > best.0.merit.value;
    if is_close && !budget.is_cancelled() && evaluator.events_in(&budget) > challenger.run.events {
        challenger = evaluator.measure(&challenger.plan, &budget, &overtime)?;
        baselines.update(&challenger);
    }
    if challenger.merit.value > best.0.merit.value {
        let title = Baseline::new(name, challenger.plan.wip, challenger.merit).title();
        best = (challenger, Some(title));
    }
    Ok(best)
}
