//! The choice of the plan to deliver, on fresh random numbers.

use parsched_policy::Estimate;

use super::baselines::{Baselines, UNIFORM};
use super::budget::Budget;
use super::evaluator::{
    Measured, SimulationEvaluator, noise, unless_stopped, unless_stopped_or_unstable,
};
use super::search::Found;
use crate::{Baseline, EngineError, Model, OptimizeOptions, Plan, SizePoint};

/// The share of the budget for the search's result. Its challengers get the rest.
const RESULT: f64 = 0.6;
const RESULT_OF_COMPARISON: f64 = 0.8;
/// How many times its share a run may take of an elastic budget. The figures that are delivered
/// are worth more waiting than a baseline's.
const PATIENCE: u64 = 8;

/// The plan to deliver.
pub(super) struct Selected {
    pub(super) best: Measured,
    /// Whether it is the search's.
    pub(super) was_found: bool,
    /// The search's sizes, with their rewards.
    pub(super) sizes: Vec<SizePoint>,
    /// A sentence, unless the search's plan is clearly the best or nothing can be told.
    pub(super) note: Option<String>,
}

/// Whether `plan` is one that the search may deliver.
pub(super) fn is_eligible(plan: &Plan, options: &OptimizeOptions, model: &Model) -> bool {
    let policy = &plan.policy;
    (options.wants_switches(model) || policy.sole_ranking().is_some())
        && options.allows(plan, model)
}

/// FIFO needs to be told how long each job has waited, and nobody wants to draw lots on the floor.
/// So these are delivered for a line only if they are clearly the best.
pub(super) fn is_awkward(name: &str, baseline: &Measured) -> bool {
    baseline.plan.is_fifo || name == UNIFORM
}

/// Of the search's result, the caller's start and the baselines, the one with the best estimate, unless a
/// simpler one is as good. A result that has won a comparison of sizes gives way only to a baseline that
/// is clearly better, since that comparison is the sharper.
pub(super) fn select(
    evaluator: &mut SimulationEvaluator<'_>,
    found: &Found,
    given: Option<Plan>,
    options: &OptimizeOptions,
    baselines: &mut Baselines,
    mut budget: Budget,
) -> Result<Selected, EngineError> {
    let (model, has_given) = (evaluator.model, given.is_some());
    let (found, gains, was_compared) = (&found.plan, &found.sizes, !found.sizes.is_empty());
    let given =
        given.filter(|plan| !was_compared && plan != found && is_eligible(plan, options, model));
    let first_part = budget.take(if was_compared { RESULT_OF_COMPARISON } else { RESULT });
    let mut result = evaluator.measure(found, &first_part, PATIENCE);
    if budget.is_cancelled() {
        budget = budget.grace(&evaluator.simulator);
        let part = budget.take(RESULT);
        if !result.as_ref().is_ok_and(|result| Some(result.run.events) >= part.events) {
            result = evaluator.measure(found, &part, 1);
        }
    }
    let result = match result {
        Err(error @ EngineError::UnstablePolicy(_)) => {
            return best_baseline(evaluator, options, baselines, &budget)?.ok_or(error);
        }
        result => result?,
    };
    // A plan must not seem to gain over itself.
    baselines.update(&result);
    let mut sizes: Vec<_> =
        gains.iter().map(|gain| beside(&result, *gain, evaluator.sign())).collect();

    let is_line = model.line().is_some();
    let is_preferred = |one: &Measured, other: &Measured| {
        let is_longer = one.plan.policy.rules() > 0 && other.plan.policy.rules() == 0;
        let is_sound = !one.run.is_short() && !other.run.is_short();
        match is_longer && !one.run.is_unbounded {
            // A caller who brings a policy may know it from a longer run than this one.
            true if has_given => {
                other.merit.value - one.merit.value <= noise(other.merit, one.merit)
            }
            // Rules that gain nothing beyond the noise are not worth following.
            true if is_line && is_sound => one.clearly_beats(other),
            _ => !other.is_ahead_of(one),
        }
    };
    let mut challengers = Vec::new();
    if let Some(plan) = given {
        let measured =
            unless_stopped_or_unstable(evaluator.measure(&plan, &budget.take_one_of(2), 1))?;
        challengers.extend(measured.map(|measured| ("The starting policy".to_owned(), measured)));
    }
    let is_challenger = |(name, baseline): &&(String, Measured)| {
        let must_be_clear = was_compared || (is_line && is_awkward(name, baseline));
        baseline.plan != *found
            && (model.has_short_batches(&result.run.measures)
                || !model.has_short_batches(&baseline.run.measures))
            && (baseline.plan.is_fifo || is_eligible(&baseline.plan, options, model))
            && (!must_be_clear || baseline.clearly_beats(&result))
    };
    if let Some((name, mut baseline)) = baselines.ranked().into_iter().find(is_challenger).cloned()
    {
        // A close call gets a second and longer run, so that the luck of the first does not decide.
        if !result.clearly_beats(&baseline)
            && evaluator.events_in(&budget) > baseline.run.events
            && let Some(second) =
                unless_stopped_or_unstable(evaluator.measure(&baseline.plan, &budget, 1))?
            && second.run.events > baseline.run.events
        {
            baselines.update(&second);
            baseline = second;
        }
        challengers
            .push((Baseline::new(name, baseline.plan.wip, baseline.merit).title(), baseline));
    }

    // The baseline comes last, and is the simplest.
    let strongest =
        challengers.into_iter().reduce(|a, b| if is_preferred(&a.1, &b.1) { a } else { b });
    let Some((title, mut challenger)) = strongest else {
        let same = baselines.measured.iter().find(|(_, baseline)| baseline.plan == *found);
        let note = same.filter(|_| was_compared).map(|(name, _)| {
            let title = Baseline::new(name, found.wip, result.merit).title();
            format!("{title} was not beaten by the search, and is delivered.")
        });
        return Ok(Selected { best: result, was_found: true, sizes, note });
    };
    if !is_preferred(&result, &challenger) {
        let is_clear = challenger.clearly_beats(&result) || result.run.is_unbounded;
        let outcome = if is_clear { "did better than" } else { "was not beaten by" };
        let note = format!("{title} {outcome} the search, and is delivered.");
        // Whatever is delivered gets the patience that the search's result had.
        if budget.is_elastic
            && challenger.run.events < result.run.events / 2
            && let Some(longer) = unless_stopped_or_unstable(evaluator.measure(
                &challenger.plan,
                &first_part,
                PATIENCE,
            ))?
            && longer.run.events > challenger.run.events
        {
            baselines.update(&longer);
            challenger = longer;
        }
        sizes.retain(|point| point.size.rules > 0);
        for point in &mut sizes {
            point.is_delivered = false;
        }
        return Ok(Selected { best: challenger, was_found: false, sizes, note: Some(note) });
    }
    let mut note = None;
    if !result.clearly_beats(&challenger) {
        note = Some(format!("{title} may be as good: the simulation cannot tell the two apart."));
    }
    Ok(Selected { best: result, was_found: true, sizes, note })
}

/// In place of a result that is unstable; `None` if no baseline is both stable and allowed.
fn best_baseline(
    evaluator: &mut SimulationEvaluator<'_>,
    options: &OptimizeOptions,
    baselines: &mut Baselines,
    budget: &Budget,
) -> Result<Option<Selected>, EngineError> {
    let model = evaluator.model;
    let is_allowed = |(_, baseline): &&(String, Measured)| {
        is_eligible(&baseline.plan, options, model) || baseline.plan.is_fifo
    };
    let Some((name, first)) = baselines.ranked().into_iter().find(is_allowed).cloned() else {
        return Ok(None);
    };
    let longer = unless_stopped(evaluator.measure(&first.plan, budget, PATIENCE))?;
    let best = longer.filter(|longer| longer.run.events > first.run.events).unwrap_or(first);
    baselines.update(&best);
    let title = Baseline::new(name, best.plan.wip, best.merit).title();
    let note = format!("The search ended with an unstable policy, so {title} is delivered.");
    Ok(Some(Selected { best, was_found: false, sizes: Vec::new(), note: Some(note) }))
}

/// A size's reward, from its gain over `result`. The two are from independent runs, and their sum is far
/// sharper than the short runs of the comparison.
fn beside(result: &Measured, mut point: SizePoint, sign: f64) -> SizePoint {
    let (base, gain) = (result.merit, point.reward);
    point.reward = base;
    if !point.is_delivered {
        let value = base.value + gain.value;
        let lower = value - (base.value - base.lower).hypot(gain.value - gain.lower);
        let upper = value + (base.upper - base.value).hypot(gain.upper - gain.value);
        point.reward = Estimate { value, lower, upper };
    }
    point.reward = point.reward.scaled(sign);
    point.inconclusive = result.run.is_short() || (point.inconclusive && !point.is_delivered);
    point
}
