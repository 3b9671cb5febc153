//! Quick evaluation of many policies on one graph, each from the solution of a similar one.

use std::sync::Arc;

use parsched_net::{Control, Stop};
use parsched_policy::Estimate;

use crate::chain::Chain;
use crate::drift::{Choices, Drifts};
use crate::embedding::Embedding;
use crate::graph::{Components, DecisionGraph, Shares};
use crate::solver::{Effort, Goal, Solver};
use crate::steady_state::Occupancy;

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
    pub(crate) embedding: Arc<Embedding>,
    restart: f64,
    eliminates: bool,
}

/// A policy's solution over the states, perhaps rough.
#[derive(Clone)]
pub(crate) struct PolicySolution {
    pub(crate) gain: f64,
    pub(crate) visits: Arc<[f64]>,
    pub(crate) values: Arc<[f64]>,
}

/// A policy's solution over all nodes. The gain's derivative by the share of an arc is the
/// occupancy of its source times the arc's action value (the policy gradient theorem).
pub(crate) struct Sensitivities {
    pub(crate) occupancy: Vec<f64>,
    pub(crate) values: Vec<f64>,
    pub(crate) converged: bool,
}

impl PolicyEvaluator {
    pub(crate) fn new(graph: Arc<DecisionGraph>, control: &Control) -> Result<Self, Stop> {
        let is_split = Components::new(&graph, control)?.len() > 1;
        let eliminates = is_split && graph.timed <= MAX_ELIMINATED;
        let share = if is_split && !eliminates { RESTART_AMONG_COMPONENTS } else { RESTART };
        let restart = share * graph.slowest_rate();
        Ok(Self { embedding: Embedding::new(graph, control)?.into(), restart, eliminates })
    }

    pub(crate) fn graph(&self) -> &DecisionGraph {
        &self.embedding.graph
    }

    /// A start for when no similar policy is known.
    pub(crate) fn blank(&self) -> PolicySolution {
        let zeros: Arc<[f64]> = vec![0.0; self.embedding.states()].into();
        PolicySolution { gain: f64::NEG_INFINITY, visits: zeros.clone(), values: zeros }
    }

    fn solver(&self, shares: &Shares, effort: &mut Effort) -> Result<Solver, Stop> {
        if self.eliminates {
            effort.prefer_elimination();
        }
        effort.work += BUILD_WORK * self.graph().targets.len() as u64;
        Solver::new(&self.embedding, shares, self.restart, &effort.control)
    }

    /// The gain, from new visits and the values of `near`.
    pub(crate) fn gain(
        &self,
        shares: &Shares,
        near: &PolicySolution,
        goal: Goal,
        effort: &mut Effort,
    ) -> Result<PolicySolution, Stop> {
        let mut solver = self.solver(shares, effort)?;
        let mut visits = near.visits.to_vec();
        let met =
            solver.solve(effort, |method, effort| method.visits(&mut visits, goal, effort))?;
        let gain = if met { solver.chain.gain(&visits, &near.values) } else { f64::NEG_INFINITY };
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
        let mut solver = self.solver(shares, effort)?;
        let goal = Goal { tolerance, ..Goal::default() };
        let (mut visits, mut values) = (near.visits.to_vec(), near.values.to_vec());
        let converged = solver.solve(effort, |method, effort| {
            let (visits_met, values_met) = effort.both(
                |effort| method.visits(&mut visits, goal, effort),
                |effort| method.values(&method.chain.rewards, &mut values, goal, effort),
            )?;
            Ok(visits_met && values_met)
        })?;
        let (chain, control) = (&solver.chain, &effort.control);
        let sensitivities = Sensitivities {
            converged,
            occupancy: self.embedding.occupancy(&chain.occupancy(&visits), shares, control)?,
            values: self.embedding.values(&values, shares, control)?,
        };
        let gain = if converged { chain.gain(&visits, &values) } else { f64::NEG_INFINITY };
        Ok((PolicySolution { gain, visits: visits.into(), values: values.into() }, sensitivities))
    }

    /// What `solution` shows of the policy that it belongs to, without solving anything: bounds on
    /// the gain, and an occupancy that has none. It takes a few passes, and is never stopped.
    pub(crate) fn unrefined(
        &self,
        shares: &Shares,
        solution: &PolicySolution,
    ) -> (Estimate, Occupancy) {
        let (embedding, control) = (&*self.embedding, &Control::default());
        let gain = || {
            let values: Vec<_> = solution.values.iter().map(|&value| value.into()).collect();
            let drifts =
                Drifts::new(embedding, &values, 0.0.into(), Choices::Fixed(shares), control)?;
            Ok::<_, Stop>(drifts.bounds(embedding.instant_rate().unwrap_or(f64::INFINITY)))
        };
        let amounts = || {
            let chain = Chain::new(embedding, shares, self.restart, control)?;
            embedding.occupancy(&chain.occupancy(&solution.visits), shares, control)
        };
        let (Ok(gain), Ok(amounts)) = rayon::join(gain, amounts) else {
            unreachable!("nothing stops the default control")
        };
        (gain, Occupancy { amounts, errors: None })
    }
}
