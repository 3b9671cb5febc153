//! Quick evaluation of many policies on one graph, each from the solution of a similar one.

use std::sync::Arc;

use parsched_net::Stop;

use crate::chain::{Chain, Effort, Goal};
use crate::embedding::Embedding;
use crate::graph::{Components, DecisionGraph, Shares};

/// The rate of restarts as a share of the slowest marking's rate. It biases a gain by that rate
/// times the time that the chain takes to settle.
const RESTART: f64 = 1e-9;
/// Iteration cannot feel so rare a choice among end components. Such chains are solved by
/// elimination up to this size, and past it with more restarts.
const MAX_ELIMINATED: usize = 5000;
const RESTART_AMONG_COMPONENTS: f64 = 1e-6;

/// Building a chain costs as much as visiting each arc this often. It only weighs the search's
/// budget of work.
const BUILD_WORK: u64 = 10;

/// Solves the balance equations and Poisson's equation of any policy on one graph.
pub(crate) struct PolicyEvaluator {
    pub(crate) embedding: Embedding,
    restart: f64,
    eliminates: bool,
}

/// A policy's solution over the states, perhaps rough.
#[derive(Clone)]
pub(crate) struct PolicySolution {
    pub(crate) gain: f64,
    visits: Arc<[f64]>,
    values: Arc<[f64]>,
}

/// A policy's solution over all nodes. The gain's derivative by the share of an arc is the
/// occupancy of its source times the arc's action value (the policy gradient theorem).
pub(crate) struct Sensitivities {
    pub(crate) occupancy: Vec<f64>,
    pub(crate) values: Vec<f64>,
    pub(crate) converged: bool,
}

impl PolicyEvaluator {
    pub(crate) fn new(graph: Arc<DecisionGraph>) -> Self {
        let rates = (0..graph.timed).map(|node| graph.total_rate(node));
        let slowest = rates.filter(|&rate| rate > 0.0).reduce(f64::min).unwrap_or(1.0);
        let is_split = Components::new(&graph).len() > 1;
        let eliminates = is_split && graph.timed <= MAX_ELIMINATED;
        let share = if is_split && !eliminates { RESTART_AMONG_COMPONENTS } else { RESTART };
        Self { embedding: Embedding::new(graph), restart: share * slowest, eliminates }
    }

    pub(crate) fn graph(&self) -> &DecisionGraph {
        &self.embedding.graph
    }

    /// A start for when no similar policy is known.
    pub(crate) fn blank(&self) -> PolicySolution {
        let zeros: Arc<[f64]> = vec![0.0; self.embedding.states()].into();
        PolicySolution { gain: f64::NEG_INFINITY, visits: zeros.clone(), values: zeros }
    }

    fn chain(&self, shares: &Shares, effort: &mut Effort) -> Result<Chain, Stop> {
        effort.control.check()?;
        if self.eliminates {
            effort.prefer_elimination();
        }
        effort.work += BUILD_WORK * self.graph().targets.len() as u64;
        Ok(Chain::new(&self.embedding, shares, self.restart))
    }

    /// The gain, from new visits and the values of `near`.
    pub(crate) fn gain(
        &self,
        shares: &Shares,
        near: &PolicySolution,
        goal: Goal,
        effort: &mut Effort,
    ) -> Result<PolicySolution, Stop> {
        let chain = self.chain(shares, effort)?;
        let mut visits = near.visits.to_vec();
        let met = chain.visits(&mut visits, goal, effort)?;
        let gain = if met { chain.gain(&visits, &near.values) } else { f64::NEG_INFINITY };
        Ok(PolicySolution { gain, visits: visits.into(), values: near.values.clone() })
    }

    /// Solves both systems.
    pub(crate) fn sensitivities(
        &self,
        shares: &Shares,
        near: &PolicySolution,
        tolerance: f64,
        effort: &mut Effort,
    ) -> Result<(PolicySolution, Sensitivities), Stop> {
        let chain = self.chain(shares, effort)?;
        let goal = Goal { reduction: 0.0, tolerance };
        let (mut visits, mut values) = (near.visits.to_vec(), near.values.to_vec());
        let mut other = effort.fork();
        let (visits_met, values_met) = rayon::join(
            || chain.visits(&mut visits, goal, effort),
            || chain.values(&mut values, goal, &mut other),
        );
        effort.join(other);
        let sensitivities = Sensitivities {
            converged: visits_met? && values_met?,
            occupancy: self.embedding.occupancy(&chain.occupancy(&visits), shares),
            values: self.embedding.values(&values, shares),
        };
        let gain =
            if sensitivities.converged { chain.gain(&visits, &values) } else { f64::NEG_INFINITY };
        Ok((PolicySolution { gain, visits: visits.into(), values: values.into() }, sensitivities))
    }
}
