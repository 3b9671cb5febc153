//! The gain of one design over another, by paired replications on common random numbers.

use parsched_crl::LineNet;
use parsched_policy::Estimate;
use parsched_sa::estimate_mean;
use serde::{Deserialize, Serialize};

use super::replications::mean;
use crate::Optimized;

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
    pub(super) fn new(reward: Estimate, is_noisy: bool) -> Self {
        Self { reward, is_noisy, replications: Vec::new() }
    }

    /// That of a simulated line, with its `replications` if they can be trusted.
    pub(super) fn replicated(line: &LineNet, found: &Optimized, replications: &[f64]) -> Self {
        let reward = found.reward.scaled(line.net().reward_sign());
        let mut merit = Self::new(reward, found.period.is_none());
        if merit.is_noisy && has_chance(line) && !replications.is_empty() {
            let mean = estimate_mean(replications);
            let noise = (mean.upper - mean.value).hypot((reward.upper - reward.lower) / 2.0);
            if (mean.value - reward.value).abs() <= AGREEMENT * noise {
                merit.replications = replications.to_vec();
            }
        }
        merit
    }

    /// That which `replications` alone show, if there are any.
    pub(super) fn of_runs(line: &LineNet, replications: Vec<f64>) -> Option<Self> {
        let reward = (!replications.is_empty()).then(|| estimate_mean(&replications))?;
        let is_noisy = has_chance(line);
        Some(Self {
            reward,
            is_noisy,
            replications: if is_noisy { replications } else { Vec::new() },
        })
    }

    /// Makes it that of a better plan, whose replications are `to` where those of this one are `from`.
    pub(super) fn raise(&mut self, from: &[f64], to: Vec<f64>) {
        let rise = mean(&to).zip(mean(from)).map_or(0.0, |(to, from)| to - from);
        let Estimate { value, lower, upper } = self.reward;
        self.reward = Estimate { value: value + rise, lower: lower + rise, upper: upper + rise };
        if !self.replications.is_empty() {
            self.replications = to;
        }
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
