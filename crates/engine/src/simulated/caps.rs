//! The best cap on jobs for a policy, from ever finer grids on common random numbers.

use std::collections::BTreeMap;

use parsched_crl::LineNet;
use parsched_policy::Estimate;

use super::budget::Budget;
use super::evaluator::{SimulationEvaluator, noise};
use crate::{EngineError, Plan};

/// The gaps of the first grid, when nothing is known of the cap. More are less likely to step
/// over a narrow peak, and leave each run shorter.
const GAPS: i32 = 7;
/// The ratio between a good cap and its nearest neighbours. A larger one reaches a cap that has moved
/// further, and is coarser.
const NEAR: f64 = 1.06;
/// A grid of this many caps is not thinned further.
const FEWEST_CAPS: usize = 3;
/// Each grid halves the spacing. Beyond this many, neighbours differ by less than the noise.
const MOST_GRIDS: usize = 3;
/// A cap that gains this share of the reward is taken even if noise could explain the gain.
const LARGE_GAIN: f64 = 0.01;

/// `cap` and then its neighbours, the nearest first, and no cap.
pub(super) fn caps_around(line: &LineNet, cap: Option<u32>) -> Vec<Option<u32>> {
    let none = line.max_jobs();
    let middle = cap.map_or(none, |cap| cap.min(none));
    let near =
        [-1, 1, -2, 2, -4, 4].map(|gaps| shifted(middle, NEAR, gaps).max(line.line().least_cap()));
    let mut caps = vec![cap];
    for other in near.into_iter().chain([none]).map(|cap| (cap < none).then_some(cap)) {
        if !caps.contains(&other) {
            caps.push(other);
        }
    }
    caps
}

/// `plan` under its best cap, which is none unless one clearly helps. There is no answer if
/// `budget` is too small to find out.
///
/// The reward is taken to have one peak in the cap. The first grid is geometric; each later one
/// is the best cap so far and a neighbour on either side, at the root of the last ratio. The caps
/// of one grid share a seed, so that luck moves them alike, and a cap that is tried again has its
/// estimates pooled. No cap at all is in every grid, as what a cap must beat.
pub(super) fn best_cap(
    evaluator: &mut SimulationEvaluator<'_>,
    plan: &Plan,
    line: &LineNet,
    mut budget: Budget,
) -> Result<Option<Plan>, EngineError> {
    // The line's number of slots stands for no cap.
    let none = line.max_jobs();
    let least = line.line().least_cap().min(none);
    let usual = if line.line().has_holding_costs() {
        1
    } else {
        (none / 4).min(line.stations().len() as u32)
    };
    let lowest = usual.max(least);
    let mut ratio = (f64::from(none) / f64::from(lowest)).powf(1.0 / f64::from(GAPS));
    let first = (0..GAPS).map(|gaps| (f64::from(lowest) * ratio.powi(gaps)).round() as u32);
    let mut caps: Vec<_> = first.collect();
    let as_wip = |cap: u32| (cap < none).then_some(cap);
    let mut plan = plan.clone();
    // A small budget goes on fewer and coarser grids, so that each run is long enough.
    let runs =
        (evaluator.events_in(&budget) / evaluator.simulator.least_events() * 9 / 10) as usize;
    caps.retain(|&cap| cap < none);
    while caps.len() >= runs.max(FEWEST_CAPS + 1) {
        caps = caps.into_iter().rev().skip(1).step_by(2).collect();
        ratio *= ratio;
        caps.reverse();
    }
    let grids = (runs / (2 * caps.len() + 2)).clamp(1, MOST_GRIDS);
    let (mut merits, mut answer) = (BTreeMap::<u32, Vec<Estimate>>::new(), None);
    for grid in 0..grids {
        caps.push(none);
        for cap in &mut caps {
            *cap = (*cap).clamp(least, none);
        }
        caps.sort_unstable();
        caps.dedup();
        let (seed, mut budget) = (evaluator.fresh_seed(), budget.take_one_of(grids - grid));
        for (done, &cap) in caps.iter().enumerate() {
            plan.wip = as_wip(cap);
            match evaluator.try_measure(&plan, seed, &budget.take_one_of(caps.len() - done))? {
                Some(merit) => merits.entry(cap).or_default().push(merit),
                None => return Ok(answer),
            }
        }
        let merit = |cap: &u32| pooled(&merits[cap]);
        let best = caps.iter().max_by(|a, b| merit(a).value.total_cmp(&merit(b).value));
        let best = *best.expect("no cap is always tried");
        let (capped, free) = (merit(&best), merit(&none));
        let needed = noise(capped, free).min(LARGE_GAIN * free.value.abs());
        plan.wip = as_wip(best).filter(|_| capped.value - free.value > needed);
        answer = Some(plan.clone());
        ratio = ratio.sqrt();
        caps = (-1..=1).map(|gaps| shifted(best, ratio, gaps)).collect();
    }
    Ok(answer)
}

/// `cap` moved by some gaps of this ratio, each at least one job wide.
fn shifted(cap: u32, ratio: f64, gaps: i32) -> u32 {
    let moved = (f64::from(cap) * ratio.powi(gaps)).round() as u32;
    let least = cap.saturating_add_signed(gaps);
    if gaps < 0 { moved.min(least) } else { moved.max(least) }
}

/// The mean of independent estimates.
fn pooled(estimates: &[Estimate]) -> Estimate {
    let count = estimates.len() as f64;
    let value = estimates.iter().map(|estimate| estimate.value).sum::<f64>() / count;
    let half = estimates.iter().fold(0.0, |sum, e| ((e.upper - e.lower) / 2.0).hypot(sum)) / count;
    Estimate::between(value - half, value + half)
}
