//! The last word on which plan to deliver, from fresh random numbers.

use super::baselines::Baselines;
use super::bench::{Bench, Measured, noise};
use super::purse::Purse;
use crate::{Baseline, EngineError, Plan};

/// The share of the purse for the search's result. Its rivals get the rest.
const RESULT: f64 = 0.5;

/// The best of the search's result, the caller's start and the baselines, with a title unless it
/// is the first.
pub(super) fn best(
    bench: &mut Bench<'_>,
    found: &Plan,
    given: Option<Plan>,
    baselines: &mut Baselines,
    purse: &Purse,
) -> Result<(Measured, Option<String>), EngineError> {
    let mut purse =
        if purse.is_cancelled() { purse.moment(bench.model.net()) } else { purse.clone() };
    let overtime = purse.control.unstoppable();
    let mut best = (bench.measure(found, &purse.take(RESULT), &overtime)?, None);
    if let Some(given) = given {
        let rival = bench.measure(&given, &purse.take_one_of(2), &overtime)?;
        if rival.merit.value > best.0.merit.value {
            best = (rival, Some("The starting policy".to_owned()));
        }
    }
    let Some((name, mut rival)) = baselines.ranked().first().copied().cloned() else {
        return Ok(best);
    };
    // A close call gets a second and longer run, so that the luck of the first does not decide.
    let is_close = rival.merit.value + noise(rival.merit, best.0.merit) > best.0.merit.value;
    if is_close && !purse.is_cancelled() && bench.events_in(&purse) > rival.run.events {
        rival = bench.measure(&rival.plan, &purse, &overtime)?;
        baselines.update(&rival);
    }
    if rival.merit.value > best.0.merit.value {
        let title = Baseline::new(name, rival.plan.wip, rival.merit).title();
        best = (rival, Some(title));
    }
    Ok(best)
}
