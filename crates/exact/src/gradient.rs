//! The exact gradient of the long-run reward.

use std::sync::Arc;

use parsched_net::Net;
use parsched_policy::{Chooser, Policy, Space, Switch};
use parsched_reach::{Kind, View, explore};

use crate::graph::DecisionGraph;
use crate::policy_evaluator::PolicyEvaluator;
use crate::progress::poll;
use crate::solver::Effort;
use crate::{ExactError, Options};

/// How the reward changes with the shares of one switch.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SwitchGradient {
    /// The switch.
    pub switch: Switch,
    /// For each option, the derivative as the shares move toward taking only that option, at all
    /// markings of the switch. Moving a share from `a` to `b` has the slope `b`'s less `a`'s.
    pub slopes: Vec<f64>,
}

/// The gradient at `policy` for every reachable refined switch, in the order of the switches.
///
/// It is a sum over the choice markings of their rate of visits times the relative value of each
/// option. With several recurrent classes it is that of a chain which restarts very rarely.
pub fn gradient(
    net: &Net,
    policy: &Policy,
    options: &Options,
) -> Result<Vec<SwitchGradient>, ExactError> {
    let sign = net.reward().ok_or(ExactError::NoReward)?.sign();
    if policy.space != Space::Refined || policy.paid != Policy::uniform_for(net).paid {
        return Err(ExactError::NotDifferentiable);
    }
    let diagram = explore(net, View::Collapsed, &options.for_reach())?;
    let graph = Arc::new(DecisionGraph::new(&diagram, &options.control)?);

    let mut gradients: Vec<_> = (diagram.switches())
        .map(|switch| SwitchGradient { switch: switch.to_vec(), slopes: vec![0.0; switch.len()] })
        .collect();
    let choices = || {
        let nodes = diagram.nodes(Kind::Choice);
        nodes.filter_map(|node| Some((node, graph.number(node), diagram.switch_of(node)?)))
    };
    let mut chooser = Chooser::new(diagram.packed(), policy)?;
    let mut shares = graph.shares();
    for (node, number, switch) in choices() {
        poll(&options.control, number)?;
        let chosen =
            chooser.choose(diagram.marking(node)).map_err(|e| ExactError::Reach(e.into()))?;
        for (share, option) in
            shares.of_mut(&graph, number).iter_mut().zip(&gradients[switch].switch)
        {
            *share = chosen.iter().find(|(action, _)| action == option).map_or(0.0, |&(_, p)| p);
        }
    }
    let evaluator = PolicyEvaluator::new(graph.clone(), &options.control)?;
    let mut effort = Effort::new(&options.control);
    let (_, solved) = evaluator.sensitivities(&shares, &evaluator.blank(), 1e-12, &mut effort)?;
    if !solved.converged {
        return Err(ExactError::NotConverged { bounds: None });
    }
    for (_, number, switch) in choices() {
        let action_values = evaluator.embedding.action_values(number, &solved.values);
        for (slope, value) in gradients[switch].slopes.iter_mut().zip(action_values) {
            *slope += sign * solved.occupancy[number] * (value - solved.values[number]);
        }
    }
    gradients.sort_by(|a, b| a.switch.cmp(&b.switch));
    Ok(gradients)
}
