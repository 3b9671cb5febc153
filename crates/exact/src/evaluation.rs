//! The measures of a policy, each with its bounds.

use std::sync::Arc;

use parsched_net::{Net, Stop};
use parsched_policy::{Estimate, Measures};
use parsched_reach::Diagram;

use crate::figures::{Figures, PolicyOnGraph};
use crate::graph::{DecisionGraph, Shares};
use crate::iteration::width;
use crate::long_run::LongRun;
use crate::{ExactError, Options};

/// The error that a figure may have, as a share of itself: half a unit in the sixth digit.
const SIX_DIGITS: f64 = 5e-7;
/// An error this small is that of a figure too small for an `f64`, which is given as 0.
const UNDERFLOW: f64 = 1e-280;
/// The sum of the steady state's errors, as a share of the reward's precision. They count four
/// times in a width: on either side, and again in the total time.
const STEADY_SHARE: f64 = 0.15;

/// The long-run measures of a policy, with bounds that hold however wide they are.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Evaluation {
    /// The best estimates.
    pub measures: Measures,
    /// Whether the reward's bounds are as narrow as asked; true if the net has no reward.
    pub is_narrow: bool,
    /// The mean tokens in each place, with bounds. These are infinite if nothing is proven.
    pub mean_tokens: Vec<Estimate>,
    /// The same for the firings per unit of time of each transition.
    pub firing_rates: Vec<Estimate>,
    /// The same for [`Options::probes`].
    pub probes: Vec<Estimate>,
}

/// Whether the bounds of `figure` prove six significant digits of it, or leave it an error of at
/// most `negligible`.
pub fn has_six_digits(figure: Estimate, negligible: f64) -> bool {
    let error = (figure.upper - figure.value).max(figure.value - figure.lower);
    error <= (SIX_DIGITS * figure.value.abs()).max(negligible).max(UNDERFLOW)
}

impl Evaluation {
    /// `gain` is in the graph's sense, and allows for the rounding of the reward.
    pub(crate) fn new(net: &Net, figures: Figures, gain: Estimate, is_narrow: bool) -> Self {
        let Figures { mean_tokens, firing_rates, probes, .. } = figures;
        let values = |figures: &[Estimate]| figures.iter().map(|figure| figure.value).collect();
        let mut measures = Measures::default();
        measures.reward = net.reward().map(|_| as_reward(net, gain, is_narrow));
        measures.mean_tokens = values(&mean_tokens);
        measures.firing_rates = values(&firing_rates);
        measures.probes = values(&probes);
        Self { measures, is_narrow, mean_tokens, firing_rates, probes }
    }

    /// The measures alone, if the reward is narrow and each other figure is right to six digits
    /// of the largest of its kind.
    pub(crate) fn converged(self) -> Result<Measures, ExactError> {
        let is_sound = |figures: &Vec<Estimate>| {
            let largest = figures.iter().map(|figure| figure.value.abs()).fold(0.0, f64::max);
            figures.iter().all(|&figure| has_six_digits(figure, SIX_DIGITS * largest))
        };
        if self.is_narrow && [&self.mean_tokens, &self.firing_rates].into_iter().all(is_sound) {
            Ok(self.measures)
        } else {
            Err(ExactError::NotConverged { bounds: self.measures.reward })
        }
    }
}

/// Bounds on a gain, in the sense of the net's reward.
pub(crate) fn as_reward(net: &Net, gain: Estimate, is_narrow: bool) -> Estimate {
    let mut bounds = gain.scaled(net.reward_sign());
    if is_narrow && bounds.contains(0.0) {
        // Rounding noise would make nonsense of any percentage of it.
        bounds.value = 0.0;
    }
    bounds
}

/// The figures under `shares`. The steady state is refined until each has six digits, or until it
/// can be no further. If `wants_gain`, the gain counts too, for as long as its bounds narrow.
pub(crate) fn measure(
    diagram: &Diagram,
    graph: &Arc<DecisionGraph>,
    shares: &Shares,
    mut wants_gain: bool,
    options: &Options,
) -> Result<Figures, Stop> {
    let control = &options.control;
    let precision = if wants_gain { options.precision } else { SIX_DIGITS };
    let goal = STEADY_SHARE * precision.clamp(1e-12, SIX_DIGITS);
    let mut long_run = LongRun::new(graph, shares, goal, control)?;
    let mut last_width = f64::INFINITY;
    loop {
        let policy = PolicyOnGraph { diagram, graph, shares };
        let figures = Figures::new(policy, &long_run.occupancy()?, &options.probes, control)?;
        let are_proven = |figures: &[Estimate], negligible| {
            figures.iter().all(|&figure| has_six_digits(figure, negligible))
        };
        let is_done = are_proven(&figures.mean_tokens, options.negligible_tokens)
            && are_proven(&figures.probes, options.negligible_probes)
            && are_proven(&figures.firing_rates, 0.0);
        let gain = graph.turnover.widen(figures.gain);
        wants_gain &=
            !graph.turnover.is_settled(gain, options.precision) && width(gain) < 0.5 * last_width;
        if is_done && !wants_gain || !long_run.refine()? {
            return Ok(figures);
        }
        last_width = width(gain);
    }
}
