//! Gaps and gains, with no more claimed than the bounds or the intervals support.

use crate::number::{MISSING, Shown, percent, signed_percent};
use crate::{Baseline, CapPoint, Estimate, Method, Report, SizePoint};

/// Bounds support a percentage if they pin it to half a unit of its last digit shown: this many
/// points, or this share of it.
const SUPPORTED: f64 = 0.0005;

/// How a reward differs from a reference, in percent of the reference.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Difference {
    /// By this much.
    Percent(f64),
    /// The bounds are so wide that they prove only that it lies between these.
    Between(f64, f64),
    /// The intervals of two simulations overlap.
    WithinNoise,
    /// A simulation was too short to tell.
    Inconclusive,
    /// The reference may be 0, so there is no percentage.
    Undefined,
}

impl Difference {
    /// The one figure that may be claimed, if there is one.
    pub fn percent(self) -> Option<f64> {
        if let Self::Percent(percent) = self { Some(percent) } else { None }
    }

    /// In words, as a gap.
    pub fn unsigned(self) -> String {
        self.words(percent)
    }

    /// In words, as a gain.
    pub fn signed(self) -> String {
        self.words(signed_percent)
    }

    fn words(self, number: fn(f64) -> String) -> String {
        match self {
            Self::Percent(value) => number(value),
            Self::Between(least, most) if number(least) == number(most) => number(least),
            Self::Between(least, most) => format!("{} to {}", number(least), number(most)),
            Self::WithinNoise => "none shown".into(),
            Self::Inconclusive => "cannot tell".into(),
            Self::Undefined => MISSING.into(),
        }
    }
}

impl Report {
    /// By how many percent of the reference a reward is better than it.
    pub fn advantage(&self, reward: f64, reference: f64) -> Option<f64> {
        let better = if self.minimize { reference - reward } else { reward - reference };
        let percent = if better == 0.0 { 0.0 } else { 100.0 * better / reference.abs() };
        percent.is_finite().then_some(percent)
    }

    /// By how many percent a reward falls short of the optimum. Only noise can exceed it.
    pub fn gap(&self, reward: f64, optimum: f64) -> Option<f64> {
        self.advantage(reward, optimum).map(|percent| percent.min(0.0).abs())
    }

    /// How far `reward` falls short of the optimum, if that is known.
    pub fn gap_of(&self, reward: Estimate) -> Option<Difference> {
        Some(within_bounds(reward, self.optimum?, |reward, optimum| self.gap(reward, optimum)))
    }

    /// How the policy does against an exact `reference` that it may beat: "does 1.20% better".
    pub fn against(&self, reference: Estimate) -> String {
        let mut exact = Baseline::new("", reference);
        exact.method = Some(Method::Exact);
        match self.gain_over(&exact) {
            Difference::Percent(gain) if gain.abs() < SUPPORTED => "does as well".into(),
            Difference::Percent(gain) if gain > 0.0 => format!("does {} better", percent(gain)),
            Difference::Percent(gain) => format!("does {} worse", percent(-gain)),
            gain @ Difference::Between(..) => format!("gains {} over it", gain.signed()),
            _ => "cannot be told from it".into(),
        }
    }

    /// How the reward of a baseline was found.
    pub fn method_of(&self, baseline: &Baseline) -> Method {
        baseline.method.unwrap_or(self.method)
    }

    /// What stands beside the reward of a baseline: its range, and how that was found if it is not
    /// as for the policy.
    pub fn range_of(&self, baseline: &Baseline) -> String {
        self.range(baseline.reward, self.method_of(baseline), baseline.inconclusive)
    }

    /// The same for a point of the cap curve.
    pub fn range_at(&self, point: &CapPoint) -> String {
        self.range(point.reward, point.method, point.inconclusive)
    }

    /// The same for the policy of one size.
    pub fn range_of_size(&self, point: &SizePoint) -> String {
        self.range(point.reward, self.method, point.inconclusive)
    }

    fn range(&self, reward: Estimate, method: Method, inconclusive: bool) -> String {
        let range = Shown::new(reward).range;
        match method {
            _ if inconclusive => "too short to tell".into(),
            Method::Simulate if reward.is_point() => "periodic run".into(),
            _ if method == self.method => range,
            Method::Simulate => format!("simulated, {range}"),
            Method::Exact => format!("exact, {range}"),
        }
    }

    /// How far the policy beats a baseline.
    pub fn gain_over(&self, baseline: &Baseline) -> Difference {
        let (ours, theirs) = (self.reward, baseline.reward);
        let has_noise = |method, reward: Estimate| method != Method::Exact && !reward.is_point();
        let their_method = self.method_of(baseline);
        let are_exact = self.method == Method::Exact && their_method == Method::Exact;
        if !are_exact && (self.inconclusive || baseline.inconclusive) {
            Difference::Inconclusive
        } else if !has_noise(self.method, ours) && !has_noise(their_method, theirs) {
            within_bounds(ours, theirs, |ours, theirs| self.advantage(ours, theirs))
        } else if ours == theirs {
            // It is one and the same run, so its noise cancels.
            Difference::Percent(0.0)
        } else if ours.lower <= theirs.upper && theirs.lower <= ours.upper {
            Difference::WithinNoise
        } else if theirs.lower <= 0.0 && 0.0 <= theirs.upper {
            Difference::Undefined
        } else {
            self.advantage(ours.value, theirs.value)
                .map_or(Difference::Undefined, Difference::Percent)
        }
    }
}

/// While the reference keeps its sign, `percent` is monotone in each argument, so its extremes lie
/// at the corners of the bounds.
fn within_bounds(
    reward: Estimate,
    reference: Estimate,
    percent: impl Fn(f64, f64) -> Option<f64>,
) -> Difference {
    let Some(value) = percent(reward.value, reference.value) else { return Difference::Undefined };
    if reference.lower < 0.0 && 0.0 < reference.upper {
        return Difference::Undefined;
    }
    let (mut least, mut most) = (value, value);
    for ours in [reward.lower, reward.upper] {
        for theirs in [reference.lower, reference.upper] {
            let Some(corner) = percent(ours, theirs) else { return Difference::Undefined };
            (least, most) = (least.min(corner), most.max(corner));
        }
    }
    if (value - least).max(most - value) <= SUPPORTED * value.abs().max(1.0) {
        Difference::Percent(value)
    } else {
        Difference::Between(least, most)
    }
}
