//! Quick evaluation of many policies on one graph, each from the solution of a similar one.

use std::sync::Arc;

use parsched_net::Stop;

use crate::chain::{Chain, Effort, Goal};
use crate::graph::{Components, Graph, Shares};
use crate::layout::Layout;

/// The rate of restarts as a share of the slowest marking's rate. It biases a gain by that rate
/// times the time that the chain takes to settle.
const RESTART: f64 = 1e-9;
/// Iteration cannot feel so rare a choice among end components. Such chains are solved by
/// elimination up to this size, and past it with more restarts.
const MAX_ELIMINATED: usize = 5000;
const RESTART_AMONG_COMPONENTS: f64 = 1e-6;

/// Building a chain costs as much as visiting each arc this often.
const BUILD_WORK: u64 = 10;

pub(crate) struct Bench {
    pub(crate) layout: Layout,
    restart: f64,
    eliminates: bool,
}

/// A policy's solution over the states, perhaps rough.
#[derive(Clone)]
pub(crate) struct Trial {
    pub(crate) gain: f64,
    visits: Arc<[f64]>,
    values: Arc<[f64]>,
}

/// A policy's solution over all nodes. The gain's derivative by the share of an arc is the
/// occupancy of its source times the arc's worth.
pub(crate) struct Slopes {
    pub(crate) occupancy: Vec<f64>,
    pub(crate) values: Vec<f64>,
    pub(crate) converged: bool,
}

impl Bench {
    pub(crate) fn new(graph: Arc<Graph>) -> Self {
        let rates = (0..graph.timed).map(|node| graph.total_rate(node));
        let slowest = rates.filter(|&rate| rate > 0.0).reduce(f64::min).unwrap_or(1.0);
        let is_split = Components::new(&graph).len() > 1;
        let eliminates = is_split && graph.timed <= MAX_ELIMINATED;
        let share = if is_split && !eliminates { RESTART_AMONG_COMPONENTS } else { RESTART };
        Self { layout: Layout::new(graph), restart: share * slowest, eliminates }
    }

    pub(crate) fn graph(&self) -> &Graph {
        &self.layout.graph
    }

    /// A start for when no similar policy is known.
    pub(crate) fn blank(&self) -> Trial {
        let zeros: Arc<[f64]> = vec![0.0; self.layout.states()].into();
        Trial { gain: f64::NEG_INFINITY, visits: zeros.clone(), values: zeros }
    }

    fn chain(&self, shares: &Shares, effort: &mut Effort) -> Result<Chain, Stop> {
        effort.control.check()?;
        if self.eliminates {
            effort.prefer_elimination();
        }
        effort.work += BUILD_WORK * self.graph().targets.len() as u64;
        Ok(Chain::new(&self.layout, shares, self.restart))
    }

    /// The gain, from new visits and the values of `near`.
    pub(crate) fn gain(
        &self,
        shares: &Shares,
        near: &Trial,
        goal: Goal,
        effort: &mut Effort,
    ) -> Result<Trial, Stop> {
        let chain = self.chain(shares, effort)?;
        let mut visits = near.visits.to_vec();
        let met = chain.visits(&mut visits, goal, effort)?;
        let gain = if met { chain.gain(&visits, &near.values) } else { f64::NEG_INFINITY };
        Ok(Trial { gain, visits: visits.into(), values: near.values.clone() })
    }

    /// Solves both systems.
    pub(crate) fn slopes(
        &self,
        shares: &Shares,
        near: &Trial,
        tolerance: f64,
        effort: &mut Effort,
    ) -> Result<(Trial, Slopes), Stop> {
        let chain = self.chain(shares, effort)?;
        let goal = Goal { reduction: 0.0, tolerance };
        let (mut visits, mut values) = (near.visits.to_vec(), near.values.to_vec());
        let mut other = effort.fork();
        let (visits_met, values_met) = rayon::join(
            || chain.visits(&mut visits, goal, effort),
            || chain.values(&mut values, goal, &mut other),
        );
        effort.join(other);
        let slopes = Slopes {
            converged: visits_met? && values_met?,
            occupancy: self.layout.occupancy(&chain.occupancy(&visits), shares),
            values: self.layout.values(&values, shares),
        };
        let gain = if slopes.converged { chain.gain(&visits, &values) } else { f64::NEG_INFINITY };
        Ok((Trial { gain, visits: visits.into(), values: values.into() }, slopes))
    }
}
