//! The best of all policies.

use std::sync::Arc;

use parsched_net::Net;
use parsched_policy::{Estimate, Measures, Policy};
use parsched_reach::{Diagram, Kind, SwitchCounts, View, explore};

use crate::evaluate::{bounds, measure};
use crate::graph::{DecisionGraph, Shares};
use crate::{ExactError, Options, long_run};

/// The best long-run reward of any policy, with the state space on which it was found.
#[derive(Debug)]
pub struct Optimum {
    pub(crate) diagram: Diagram,
    pub(crate) graph: Arc<DecisionGraph>,
    pub(crate) shares: Shares,
    reward: Estimate,
}

/// Bounds the best long-run reward from the initial marking, over all policies.
pub fn optimum(net: &Net, options: &Options) -> Result<Optimum, ExactError> {
    net.reward().ok_or(ExactError::NoReward)?;
    let diagram = explore(net, View::Collapsed, &options.for_reach())?;
    let graph = Arc::new(DecisionGraph::new(&diagram)?);
    let best = long_run::best(&graph, options)?;
    let reward = bounds(net, &best)?;
    Ok(Optimum { diagram, graph, shares: best.shares, reward })
}

impl Optimum {
    /// No policy does better than these bounds allow, and [`policy`](Self::policy) is within them.
    pub fn reward(&self) -> Estimate {
        self.reward
    }

    /// The measures of [`policy`](Self::policy).
    pub fn measures(&self, options: &Options) -> Result<Measures, ExactError> {
        measure(&self.diagram, &self.graph, &self.shares, Some(self.reward), options)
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
