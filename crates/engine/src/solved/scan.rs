//! The cap on jobs under which a reward is best.

use parsched_exact::Options;
use parsched_net::Stop;

use super::bounds::{Bounds, beats, within_work};
use crate::EngineError;

/// The scan ends after this many falls in a row, or this far below its best. More of either finds
/// a second peak, at a solve a cap.
const FALLS: usize = 3;
const FAR_BELOW: f64 = 0.01;
/// Each cap is lower than the last by one job, or by one part in this many. More misses the best
/// cap by less, with more solves.
const STRIDE: u32 = 16;
/// The same once half of a limit on work is spent. Low caps are cheap, and are the ones that matter.
const HURRIED_STRIDE: u32 = 4;

/// The best that a scan has found.
pub(super) struct BestCap<T> {
    pub(super) wip: Option<u32>,
    pub(super) bounds: Bounds,
    /// What `solve` gave with those bounds; `None` without a cap.
    pub(super) solution: Option<T>,
    /// Whether the work allowed made it skip caps, or end early.
    pub(super) is_partial: bool,
}

/// Lowers the cap from `max_jobs` until the reward clearly falls, and returns the loosest cap that
/// no tighter one is proven to beat. `sign` is -1 for a cost. Under a limit on `work`, it returns
/// the best that it had work for.
///
/// A cap that hardly binds changes nothing, a tighter one may prevent congestion, and a very tight
/// one starves the bottleneck. So the reward is flat, may rise, and then falls for good.
pub(super) fn best_cap<T>(
    caps: std::ops::RangeInclusive<u32>,
    sign: f64,
    uncapped: Bounds,
    (solver, work): (&Options, Option<u64>),
    mut solve: impl FnMut(u32, &Options) -> Result<(Bounds, T), EngineError>,
) -> Result<BestCap<T>, EngineError> {
    within_work(solver, work, |solver| -> Result<_, EngineError> {
        let mut best = BestCap { wip: None, bounds: uncapped, solution: None, is_partial: false };
        let (mut cap, mut last, mut falls) = (*caps.end(), uncapped.reward, 0);
        while cap > *caps.start()
            && falls < FALLS
            && !beats(sign, best.bounds.reward, last, FAR_BELOW)
        {
            let left = solver.control.work_left().filter(|_| work.is_some());
            let is_hurried = left.zip(work).is_some_and(|(left, work)| left < work / 2);
            let drop = (cap / if is_hurried { HURRIED_STRIDE } else { STRIDE }).max(1);
            best.is_partial |= drop > (cap / STRIDE).max(1);
            cap = (cap - drop).max(*caps.start());
            let (bounds, solution) = match within_work(solver, left, |solver| solve(cap, solver)) {
                Err(EngineError::Stopped(Stop::Deadline)) if work.is_some() => {
                    return Ok(BestCap { is_partial: true, ..best });
                }
                solved => solved?,
            };
            falls = if beats(sign, last, bounds.reward, 0.0) { falls + 1 } else { 0 };
            last = bounds.reward;
            if beats(sign, last, best.bounds.reward, 0.0) {
                best = BestCap { wip: Some(cap), bounds, solution: Some(solution), ..best };
            }
        }
        Ok(best)
    })
}

#[cfg(test)]
mod tests {
    use parsched_policy::Estimate;

    use super::*;

    #[test]
    fn the_peak_is_found_for_gains_losses_and_costs() {
        for (sign, level) in [(1.0, 5.0), (1.0, -5.0), (-1.0, 5.0), (-1.0, -5.0)] {
            let at = |cap: u32| {
                let reward = level - sign * 0.1 * f64::from(cap.abs_diff(7));
                Bounds { reward: Estimate::between(reward, reward), is_narrow: true }
            };
            let best = best_cap(1..=12, sign, at(12), (&Options::default(), None), |cap, _| {
                Ok((at(cap), cap))
            })
            .unwrap();
            assert_eq!((best.wip, best.solution), (Some(7), Some(7)), "{sign}, {level}");
        }
    }
}
