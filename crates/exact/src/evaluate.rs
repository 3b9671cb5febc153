//! The long-run behaviour of one policy.

use std::sync::Arc;

use parsched_net::Net;
use parsched_net::packed::{PackedNet, Word};
use parsched_policy::{Action, Chooser, Estimate, Measures, Policy};
use parsched_reach::{Diagram, Kind, Steering, explore_steered};
use parsched_refine::RefineError;

use crate::graph::{DecisionGraph, Shares};
use crate::iteration::Best;
use crate::{ExactError, Options, long_run};

/// The long-run reward, mean tokens and firing rates under `policy`, from the initial marking.
/// Only the markings that the policy reaches are built.
pub fn evaluate(net: &Net, policy: &Policy, options: &Options) -> Result<Measures, ExactError> {
    let (diagram, graph) = follow(net, policy, options)?;
    let (reward, measures) = rayon::join(
        || net.reward().map(|_| bounds(net, &long_run::best(&graph, options)?)).transpose(),
        || measure(&diagram, &graph, &graph.shares(), None, options),
    );
    let reward = reward?;
    let mut measures = measures.map_err(|error| match error {
        ExactError::NotConverged { .. } => ExactError::NotConverged { bounds: reward },
        error => error,
    })?;
    measures.reward = reward;
    Ok(measures)
}

/// Only the reward of [`evaluate`], for half the work.
pub fn reward(net: &Net, policy: &Policy, options: &Options) -> Result<Estimate, ExactError> {
    net.reward().ok_or(ExactError::NoReward)?;
    let graph = follow(net, policy, options)?.1;
    bounds(net, &long_run::best(&graph, options)?)
}

fn follow(
    net: &Net,
    policy: &Policy,
    options: &Options,
) -> Result<(Diagram, Arc<DecisionGraph>), ExactError> {
    policy.check(net)?;
    let steering =
        |packed: &PackedNet| Follower(Chooser::new(packed, policy).expect("it was checked"));
    let diagram = explore_steered(net, steering, &options.for_reach())?;
    let graph = DecisionGraph::new(&diagram)?.without_choices();
    Ok((diagram, graph.into()))
}

#[derive(Clone)]
struct Follower(Chooser);

impl Steering for Follower {
    #[inline]
    fn steer(&mut self, marking: &[Word]) -> Result<&[(Action, f64)], RefineError> {
        self.0.choose(marking)
    }
}

/// The bounds in the sense of the net's own reward, if they are narrow enough.
pub(crate) fn bounds(net: &Net, best: &Best) -> Result<Estimate, ExactError> {
    let mut bounds = best.gain.scaled(net.reward_sign());
    if best.converged && bounds.contains(0.0) {
        // Rounding noise would make nonsense of any percentage of it.
        bounds.value = 0.0;
    }
    if best.converged { Ok(bounds) } else { Err(ExactError::NotConverged { bounds: Some(bounds) }) }
}

/// The measures under `shares`, whose `reward` is known.
pub(crate) fn measure(
    diagram: &Diagram,
    graph: &Arc<DecisionGraph>,
    shares: &Shares,
    reward: Option<Estimate>,
    options: &Options,
) -> Result<Measures, ExactError> {
    let occupancy = match graph.choices {
        0 => long_run::occupancy(graph, options)?,
        _ => {
            let part = graph.under(shares);
            long_run::occupancy(&part.graph, options)?.map(|inner| {
                let mut all = vec![0.0; graph.len()];
                part.nodes.iter().zip(inner).for_each(|(&node, x)| all[node as usize] = x);
                all
            })
        }
    };
    let occupancy = occupancy.ok_or(ExactError::NotConverged { bounds: reward })?;
    let (packed, net) = (diagram.packed(), diagram.packed().net());
    let mut measures = Measures::default();
    measures.reward = reward;
    measures.mean_tokens = vec![0.0; net.places().len()];
    measures.probes = vec![0.0; options.probes.len()];
    let mut label_rates = vec![0.0; diagram.labels().len()];
    let nodes = Kind::ALL.into_iter().flat_map(|kind| diagram.nodes(kind)).enumerate();
    for ((number, node), amount) in nodes.zip(occupancy).filter(|&(_, amount)| amount > 0.0) {
        let is_timed = node.kind() == Kind::Tangible;
        let weights =
            if is_timed { &graph.weights[graph.arcs(number)] } else { shares.of(graph, number) };
        for (edge, weight) in diagram.edges(node).iter().zip(weights) {
            label_rates[edge.label.index()] += amount * weight;
        }
        if is_timed {
            let marking = diagram.marking(node);
            let tokens = |place| packed.tokens(marking, place);
            for (place, mean) in net.place_ids().zip(&mut measures.mean_tokens) {
                *mean += amount * f64::from(tokens(place));
            }
            for (probe, mean) in options.probes.iter().zip(&mut measures.probes) {
                *mean += amount * probe.evaluate(&tokens);
            }
        }
    }
    measures.firing_rates = vec![0.0; net.transitions().len()];
    for (firings, rate) in diagram.labels().zip(label_rates) {
        firings.iter().for_each(|transition| measures.firing_rates[transition.index()] += rate);
    }
    Ok(measures)
}
