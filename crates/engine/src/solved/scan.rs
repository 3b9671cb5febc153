//! The cap on jobs under which a reward is highest.

use parsched_exact::ExactError;
use parsched_policy::Estimate;

use crate::{EngineError, Model};

/// The scan ends after this many falls in a row, or this far below its best. More of either finds
/// a second peak, at a solve a cap.
const FALLS: usize = 3;
const FAR_BELOW: f64 = 0.01;
/// Each cap is lower than the last by one job, or by one part in this many. More misses the best
/// cap by less, with more solves.
const STRIDE: u32 = 16;

/// Lowers the cap of a line until the reward clearly falls. Returns the loosest cap that no
/// tighter one is proven to beat, with its reward.
pub(super) fn best_cap(
    model: &Model,
    uncapped: Estimate,
    reward: impl Fn(&Model) -> Result<Estimate, ExactError>,
) -> Result<(Option<u32>, Estimate), EngineError> {
    let mut cap = model.line().map_or(0, |line| line.max_jobs());
    let (mut wip, mut best) = (None, uncapped);
    let (mut last, mut falls) = (uncapped, 0);
    while cap > 1 && falls < FALLS && last.value >= (1.0 - FAR_BELOW) * best.value {
        cap -= (cap / STRIDE).max(1);
        let next = match reward(&model.with_cap(Some(cap))?) {
            // Wide bounds still hold, and a cap is taken only if they prove it better.
            Err(ExactError::NotConverged { bounds: Some(wide), .. }) if wide.value.is_finite() => {
                wide
            }
            next => next?,
        };
        falls = if next.upper < last.lower { falls + 1 } else { 0 };
        last = next;
        if next.lower > best.upper {
            (wip, best) = (Some(cap), next);
        }
    }
    Ok((wip, best))
}
