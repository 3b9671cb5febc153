//! What every part of the search shares.

use parsched_net::Stop;

use super::site::Site;
use crate::chain::Effort;
use crate::graph::{Graph, Shares};
use crate::trial::{Bench, Slopes, Trial};

/// A rule must gain this share of the reward to be worth reading.
const RULE_PRICE: f64 = 1e-5;
/// The residual at which a policy counts as solved. The error of its gain is about the square.
const TOLERANCE: f64 = 1e-6;

pub(super) struct Problem {
    pub(super) bench: Bench,
    pub(super) sites: Vec<Site>,
    /// The solution of an optimal policy.
    pub(super) ideal: (Trial, Slopes),
    /// The size of the reward, for tolerances.
    pub(super) scale: f64,
}

impl Problem {
    pub(super) fn new(
        bench: Bench,
        sites: Vec<Site>,
        optimal: &Shares,
        effort: &mut Effort,
    ) -> Result<Self, Stop> {
        let ideal = bench.slopes(optimal, &bench.blank(), TOLERANCE, effort)?;
        // Where earnings and costs cancel, the gain itself says nothing of their size.
        let earnings = bench.graph().earnings.iter().zip(&ideal.1.occupancy);
        let turnover: f64 = earnings.map(|(earning, time)| earning.abs() * time).sum();
        let gain = if ideal.0.gain.is_finite() { ideal.0.gain.abs() } else { 0.0 };
        Ok(Self { bench, sites, ideal, scale: gain.max(0.01 * turnover).max(f64::MIN_POSITIVE) })
    }

    pub(super) fn graph(&self) -> &Graph {
        self.bench.graph()
    }

    pub(super) fn solve(
        &self,
        shares: &Shares,
        near: &Trial,
        effort: &mut Effort,
    ) -> Result<(Trial, Slopes), Stop> {
        self.bench.slopes(shares, near, TOLERANCE, effort)
    }

    /// What a rule must gain.
    pub(super) fn price(&self) -> f64 {
        RULE_PRICE * self.scale
    }

    /// How far `gain` is below the optimum.
    pub(super) fn gap(&self, gain: f64) -> f64 {
        (self.ideal.0.gain - gain).max(0.0)
    }

    /// For each option of a site, the slope of the gain as all its nodes move toward that option.
    pub(super) fn gradient(&self, site: &Site, slopes: &Slopes) -> Vec<f64> {
        let mut gradient = vec![0.0; site.switch.len()];
        for node in site.nodes.iter().map(|&node| node as usize) {
            let worths = self.bench.layout.worths(node, &slopes.values);
            for (slope, worth) in gradient.iter_mut().zip(worths) {
                *slope += slopes.occupancy[node] * (worth - slopes.values[node]);
            }
        }
        gradient
    }
}
