//! The gain of one design over another, by paired replications on common random numbers.

use parsched_crl::LineNet;
use parsched_floor::{FloorError, Runs, least_events};
use parsched_net::Stop;
use parsched_policy::Estimate;
use parsched_sa::estimate_mean;
use serde::{Deserialize, Serialize};

use crate::simulated::rule_of;
use crate::{EngineError, Method, Model, Optimized, Options};

/// The default events of all replications: about a second's work. Queues are noisier, and get more.
const EVENTS: (u64, u64) = (9_000_000, 27_000_000);
/// They grow in so many stretches, between which a deadline can end them. The first two are the warm-up.
const STRETCHES: u64 = 12;
const WARM_UP: u64 = 2;
/// The replications are dropped if their mean is this many half-widths from the design's own figure,
/// whose run was tested for drift. They were then too short to forget their empty start.
const AGREEMENT: f64 = 1.5;

/// A design's reward, signed so that more is better, with what a comparison needs besides.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Merit {
    reward: Estimate,
    /// Whether the ends are an interval, and not bounds.
    is_noisy: bool,
    /// The rewards of independent runs, on the random numbers that every design meets; or none.
    replications: Vec<f64>,
}

impl Merit {
    pub(super) fn measure(
        model: &Model,
        optimized: &Optimized,
        options: &Options,
    ) -> Result<Self, EngineError> {
        let reward = optimized.reward.scaled(model.net().reward_sign());
        let is_noisy = optimized.method == Method::Simulate && optimized.period.is_none();
        let mut merit = Self { reward, is_noisy, replications: Vec::new() };
        let Some(line) = model.line().filter(|line| is_noisy && has_chance(line)) else {
            return Ok(merit);
        };
        let replications = match replicate(&line.with_cap(optimized.plan.wip), optimized, options) {
            Err(FloorError::Stopped(Stop::Cancelled)) => return Err(Stop::Cancelled.into()),
            result => result.unwrap_or_default(),
        };
        if !replications.is_empty() {
            let mean = estimate_mean(&replications);
            let noise = (mean.upper - mean.value).hypot((reward.upper - reward.lower) / 2.0);
            if (mean.value - reward.value).abs() <= AGREEMENT * noise {
                merit.replications = replications;
            }
        }
        Ok(merit)
    }

    /// By how many percent it is better than `base`: with bounds if both have bounds, and otherwise with
    /// a 95% interval. `None` if the reward of `base` may be 0.
    pub fn gain_over(&self, base: &Self) -> Option<Estimate> {
        let (ours, theirs) = (self.reward, base.reward);
        if theirs.contains(0.0) {
            return None;
        }
        // To first order, a ratio r moves by (the error of ours − r × the error of theirs) / theirs.
        let (ratio, scale) = (ours.value / theirs.value, 100.0 / theirs.value.abs());
        let reference = theirs.scaled(ratio);
        let combined =
            |a: f64, b: f64| if self.is_noisy && base.is_noisy { a.hypot(b) } else { a + b };
        let value = ours.value - theirs.value;
        let apart = Estimate {
            value,
            lower: value - combined(ours.value - ours.lower, reference.upper - reference.value),
            upper: value + combined(ours.upper - ours.value, reference.value - reference.lower),
        };
        let (apart, width) = (apart.scaled(scale), |gain: &Estimate| gain.upper - gain.lower);
        Some(self.paired(base).filter(|paired| width(paired) < width(&apart)).unwrap_or(apart))
    }

    /// The same from the replications, in which the luck that both designs share cancels.
    fn paired(&self, base: &Self) -> Option<Estimate> {
        let (ours, theirs) = (&self.replications, &base.replications);
        if ours.len() < 2 || ours.len() != theirs.len() {
            return None;
        }
        let (mean, reference) = (estimate_mean(ours).value, estimate_mean(theirs).value);
        let ratio = mean / reference;
        let gains: Vec<_> =
            ours.iter().zip(theirs).map(|(a, b)| (mean - reference) + (a - ratio * b)).collect();
        Some(estimate_mean(&gains).scaled(100.0 / reference.abs()))
    }
}

/// Without it, all replications are one path, and their spread tells nothing.
fn has_chance(line: &LineNet) -> bool {
    let line = line.line();
    line.has_arrivals()
        || line.stations().iter().any(|station| station.breakdowns.is_some())
        || line.steps().iter().any(|step| step.time.scv() > 0.0 || step.outcomes.len() > 1)
}

/// None if the budget does not last beyond a warm-up.
fn replicate(
    line: &LineNet,
    optimized: &Optimized,
    options: &Options,
) -> Result<Vec<f64>, FloorError> {
    let default = if line.line().has_arrivals() { EVENTS.1 } else { EVENTS.0 };
    let length = options.events.unwrap_or(default) / Runs::COUNT as u64;
    if length < least_events(line) {
        return Ok(Vec::new());
    }
    // No search has met this seed, so no policy has been fitted to its luck.
    let mut runs = Runs::new(line, rule_of(&optimized.plan), !options.seed)?;
    runs.warm_up(WARM_UP * length / STRETCHES, &options.control)?;
    let mut rewards = Vec::new();
    for _ in WARM_UP..STRETCHES {
        match runs.extend(length / STRETCHES, &options.control) {
            Err(FloorError::Stopped(Stop::Deadline)) => break,
            result => result?,
        };
        rewards = runs.rewards();
    }
    Ok(rewards)
}
