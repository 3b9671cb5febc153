//! A demand that may be too much for a line, although every load is below 100%.
//!
//! Set-ups and blocking take a capacity that no formula gives. So the share of the demand that can be met
//! is found by bisection: first for the usual rules, and beyond that with searches.

use crate::optimize::as_given;
use crate::rules::Rule;
use crate::simulated;
use crate::{EngineError, Method, Model, OptimizeOptions, Optimized, Options};

/// The shares tried are multiples of one over this. Finer ones would end so near to the limit that
/// cycle times are long and hard to measure.
const PARTS: u32 = 20;
/// The events in which a usual rule must show that it keeps up, and the share of the time for each try.
const RULE_TRY: (u64, f64) = (1_500_000, 0.02);
/// The share of what is left of a caller's budget that each search of the bisection takes.
const SEARCH_TRY: f64 = 0.3;

/// The best policy for the largest share of the demand that some policy is found to keep up with.
pub(crate) fn optimize(model: &Model, options: &OptimizeOptions) -> Result<Optimized, EngineError> {
    let by_rule = highest(0, |parts| rule_keeps_up(&scaled(model, parts), options))?;
    let is_limited = options.run.events.is_some() || options.run.control.deadline().is_some();
    let (mut rest, mut found) = (options.clone(), None);
    let mut met = highest(by_rule, |parts| {
        let mut part = rest.clone();
        part.run.events = rest.run.events.map(|left| (SEARCH_TRY * left as f64).ceil() as u64);
        part.run.control = rest.run.control.for_share_of_time(SEARCH_TRY);
        rest.run.events =
            rest.run.events.zip(part.run.events).map(|(left, used)| (left - used).max(1));
        match as_given(&scaled(model, parts), &part) {
            // A part of the demand that only seems to be met is no answer.
            Ok(optimized) if optimized.inconclusive && parts < PARTS && by_rule > 0 => Ok(false),
            Ok(optimized) => {
                rest.start = Some(optimized.plan.clone());
                found = Some(optimized);
                Ok(true)
            }
            Err(EngineError::NoStablePolicy(_) | EngineError::Stopped(_)) => Ok(false),
            Err(error) => Err(error),
        }
    })?
    .max(1);

    let mut optimized = match found.filter(|_| !is_limited || options.run.control.check().is_err())
    {
        Some(found) => found,
        None => loop {
            match as_given(&scaled(model, met), &rest) {
                // At the limit, a longer run may see the queues grow after all.
                Err(EngineError::NoStablePolicy(_)) if met > 1 => met = by_rule.clamp(1, met - 1),
                result => break result?,
            }
        },
    };
    optimized.share_of_demand = Some(f64::from(met) / f64::from(PARTS));
    if met < PARTS && (is_limited || options.run.control.check().is_err()) {
        optimized.notes.push("A longer search may meet more of the demand.".into());
    }
    Ok(optimized)
}

fn scaled(model: &Model, parts: u32) -> Model {
    model.with_share_of_arrivals(f64::from(parts) / f64::from(PARTS))
}

/// The most parts that pass `test`, if all below one that passes do. It tries the whole first.
fn highest(
    mut passes: u32,
    mut test: impl FnMut(u32) -> Result<bool, EngineError>,
) -> Result<u32, EngineError> {
    let (mut next, mut fails) = (PARTS, PARTS + 1);
    while passes + 1 < fails {
        *(if test(next)? { &mut passes } else { &mut fails }) = next;
        next = (passes + fails) / 2;
    }
    Ok(passes)
}

fn rule_keeps_up(model: &Model, options: &OptimizeOptions) -> Result<bool, EngineError> {
    let model = model.with_cap(options.wip.fixed())?;
    // Products that are at hand need a cap, which only a search chooses.
    let rules = [Rule::Exhaustive, Rule::Lbfs]
        .into_iter()
        .filter(|rule| model.is_bounded() && Rule::all_for(&model).contains(rule));
    for rule in rules {
        let events = Some(options.run.events.map_or(RULE_TRY.0, |events| events.min(RULE_TRY.0)));
        let control = options.run.control.for_share_of_time(RULE_TRY.1);
        let run =
            Options { method: Some(Method::Simulate), events, control, ..options.run.clone() };
        match simulated::evaluate(&model, &rule.plan(&model, model.cap())?, &run) {
            Ok(evaluated) if !evaluated.inconclusive => return Ok(true),
            Ok(_) | Err(EngineError::UnstablePolicy(_) | EngineError::Stopped(_)) => {}
            Err(error) => return Err(error),
        }
    }
    Ok(false)
}
