//! What every part of the search shares.

use parsched_net::{Count, Stop};

use super::switch_nodes::SwitchNodes;
use crate::Optimum;
use crate::graph::{DecisionGraph, Shares};
use crate::policy_evaluator::{PolicyEvaluator, PolicySolution, Sensitivities};
use crate::solver::Effort;

/// A rule must gain this share of the reward to be worth reading. More gives shorter policies,
/// and wider gaps.
const RULE_PRICE: f64 = 1e-5;
/// The residual at which a policy counts as solved. The error of its gain is about the square,
/// which must stay well below a rule's price; less only takes longer.
const TOLERANCE: f64 = 1e-6;

pub(super) struct Problem {
    pub(super) evaluator: PolicyEvaluator,
    pub(super) switches: Vec<SwitchNodes>,
    /// The solution of an optimal policy.
    pub(super) optimal: (PolicySolution, Sensitivities),
    /// The size of the reward, for tolerances.
    pub(super) scale: f64,
}

impl Problem {
    pub(super) fn new(
        optimum: &Optimum,
        counts: &[Count],
        effort: &mut Effort,
    ) -> Result<Self, Stop> {
        let Optimum { diagram, graph, shares, .. } = optimum;
        let evaluator = PolicyEvaluator::new(graph.clone(), &effort.control)?;
        let optimal = evaluator.sensitivities(shares, &evaluator.blank(), TOLERANCE, effort)?;
        let switches =
            SwitchNodes::all(diagram, graph, counts, &optimal.1.occupancy, &effort.control)?;
        // Where earnings and costs cancel, the gain itself says nothing of their size.
        let earnings = evaluator.graph().earnings.iter().zip(&optimal.1.occupancy);
        let turnover: f64 = earnings.map(|(earning, time)| earning.abs() * time).sum();
        let gain = if optimal.0.gain.is_finite() { optimal.0.gain.abs() } else { 0.0 };
        Ok(Self {
            evaluator,
            switches,
            optimal,
            scale: gain.max(0.01 * turnover).max(f64::MIN_POSITIVE),
        })
    }

    pub(super) fn graph(&self) -> &DecisionGraph {
        self.evaluator.graph()
    }

    pub(super) fn solve(
        &self,
        shares: &Shares,
        near: &PolicySolution,
        effort: &mut Effort,
    ) -> Result<(PolicySolution, Sensitivities), Stop> {
        self.evaluator.sensitivities(shares, near, TOLERANCE, effort)
    }

    /// What a rule must gain.
    pub(super) fn price(&self) -> f64 {
        RULE_PRICE * self.scale
    }

    /// How far `gain` is below the optimum.
    pub(super) fn gap(&self, gain: f64) -> f64 {
        (self.optimal.0.gain - gain).max(0.0)
    }

    /// For each option of a switch, the slope of the gain as all its nodes move toward that option.
    pub(super) fn gradient(&self, switch: &SwitchNodes, sensitivities: &Sensitivities) -> Vec<f64> {
        let mut gradient = vec![0.0; switch.options.len()];
        for node in switch.nodes.iter().map(|&node| node as usize) {
            let action_values = self.evaluator.embedding.action_values(node, &sensitivities.values);
            for (slope, value) in gradient.iter_mut().zip(action_values) {
                *slope += sensitivities.occupancy[node] * (value - sensitivities.values[node]);
            }
        }
        gradient
    }
}
