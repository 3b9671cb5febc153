//! The best of all policies.

use std::sync::Arc;

use parsched_net::{Net, TransitionId};
use parsched_policy::{Estimate, Measures, Policy};
use parsched_reach::{Diagram, Kind, SwitchCounts, View, explore, explore_waiting};

use crate::evaluation::{as_reward, measure};
use crate::graph::{DecisionGraph, Shares};
use crate::iteration::{Best, intersection};
use crate::{Evaluation, ExactError, Options, long_run};

/// The best long-run reward of any policy, with the state space on which it was found.
#[derive(Debug)]
pub struct Optimum {
    pub(crate) diagram: Diagram,
    pub(crate) graph: Arc<DecisionGraph>,
    pub(crate) shares: Shares,
    /// In the graph's sense.
    pub(crate) gain: Estimate,
    is_narrow: bool,
}

/// The same over the policies that may let time pass although a decision is enabled.
#[derive(Debug)]
pub struct WaitingOptimum(Optimum);

/// Bounds the best long-run reward from the initial marking, over all policies.
///
/// # Errors
/// Among others [`ExactError::NotConverged`], where [`optimum_with_bounds`] gives wide bounds.
pub fn optimum(net: &Net, options: &Options) -> Result<Optimum, ExactError> {
    let found = optimum_with_bounds(net, options)?;
    if found.is_narrow {
        Ok(found)
    } else {
        Err(ExactError::NotConverged { bounds: Some(found.reward()) })
    }
}

/// As [`optimum`], however wide the bounds are; see [`Optimum::is_narrow`].
pub fn optimum_with_bounds(net: &Net, options: &Options) -> Result<Optimum, ExactError> {
    net.reward().ok_or(ExactError::NoReward)?;
    solve(explore(net, View::Collapsed, &options.for_reach())?, options)
}

/// As [`optimum_with_bounds`], over the policies that may wait; see [`explore_waiting`]. The caller
/// vouches that nothing is lost if the decisions `at_once` are never delayed.
pub fn waiting_optimum(
    net: &Net,
    at_once: &[TransitionId],
    options: &Options,
) -> Result<WaitingOptimum, ExactError> {
    net.reward().ok_or(ExactError::NoReward)?;
    solve(explore_waiting(net, at_once, &options.for_reach())?, options).map(WaitingOptimum)
}

fn solve(diagram: Diagram, options: &Options) -> Result<Optimum, ExactError> {
    let graph = Arc::new(DecisionGraph::new(&diagram, &options.control)?);
    let (turnover, precision) = (graph.turnover, options.precision);
    let Best { gain, shares } = long_run::best(&graph, turnover.goal(precision), &options.control)?;
    let mut gain = turnover.widen(gain);
    if !turnover.is_settled(gain, precision) {
        // The steady state may prove more of the policy, which without choices is the only one.
        let attained = turnover.widen(measure(&diagram, &graph, &shares, true, options)?.gain);
        let upper = if graph.choices == 0 { attained.upper } else { f64::INFINITY };
        gain = intersection(gain, Estimate { upper, ..attained });
    }
    let is_narrow = turnover.is_narrow(gain, precision);
    Ok(Optimum { diagram, graph, shares, gain, is_narrow })
}

impl Optimum {
    /// No policy does better than these bounds allow, and [`policy`](Self::policy) is within them.
    pub fn reward(&self) -> Estimate {
        as_reward(self.diagram.packed().net(), self.gain, self.is_narrow)
    }

    /// Whether the bounds of [`reward`](Self::reward) are as narrow as was asked.
    pub fn is_narrow(&self) -> bool {
        self.is_narrow
    }

    /// The measures of [`policy`](Self::policy).
    pub fn measures(&self, options: &Options) -> Result<Measures, ExactError> {
        self.evaluation(options)?.converged()
    }

    /// The same, with bounds on every figure, and however wide they are.
    pub fn evaluation(&self, options: &Options) -> Result<Evaluation, ExactError> {
        let figures = measure(&self.diagram, &self.graph, &self.shares, false, options)?;
        Ok(Evaluation::new(self.diagram.packed().net(), figures, self.gain, self.is_narrow))
    }

    /// An optimal policy, as a table with one decision for each marking that has a real choice.
    pub fn policy(&self) -> Policy {
        let packed = self.diagram.packed();
        let mut policy = Policy::uniform_for(packed.net());
        policy.markings.extend(self.diagram.nodes(Kind::Choice).map(|node| {
            let shares = self.shares.of(&self.graph, self.graph.number(node));
            (packed.unpack(self.diagram.marking(node)), shares.to_vec())
        }));
        policy
    }

    /// The number of tangible markings.
    pub fn tangible(&self) -> usize {
        self.graph.timed
    }

    /// The refined switches and their variables. Of the vanishing markings, only real choices and
    /// draws are counted.
    pub fn switches(&self) -> SwitchCounts {
        SwitchCounts::of(&self.diagram)
    }
}

impl WaitingOptimum {
    /// No policy does better than these bounds allow, and some policy is within them.
    pub fn reward(&self) -> Estimate {
        self.0.reward()
    }

    /// Whether the bounds of [`reward`](Self::reward) are as narrow as was asked.
    pub fn is_narrow(&self) -> bool {
        self.0.is_narrow
    }

    /// The measures of an optimal policy, with bounds on every figure, however wide they are.
    pub fn evaluation(&self, options: &Options) -> Result<Evaluation, ExactError> {
        self.0.evaluation(options)
    }
}
