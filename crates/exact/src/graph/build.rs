//! From a diagram and its net's reward to a [`DecisionGraph`].

use parsched_net::Control;
use parsched_reach::{Diagram, Kind};

use super::DecisionGraph;
use crate::ExactError;
use crate::double_double::DoubleDouble;
use crate::progress::poll;
use crate::rounding::{Turnover, gross, operations};

impl DecisionGraph {
    pub(crate) fn new(diagram: &Diagram, control: &Control) -> Result<Self, ExactError> {
        let (packed, net) = (diagram.packed(), diagram.packed().net());
        let sign = net.reward_sign();
        let reward_rate = net.reward().and_then(|reward| reward.rate.as_ref());
        // What each transition, then each label, pays; and the sum of the sizes of its impulses.
        let mut impulses = vec![(DoubleDouble::default(), 0.0); net.transitions().len()];
        for &(transition, impulse) in net.reward().map_or(&[][..], |reward| &reward.impulses) {
            impulses[transition.index()].0 += sign * impulse;
            impulses[transition.index()].1 += impulse.abs();
        }
        let mut pays = Vec::new();
        for firings in diagram.labels() {
            let (mut pay, mut size) = (DoubleDouble::default(), 0.0);
            for transition in firings {
                pay += impulses[transition.index()].0;
                size += impulses[transition.index()].1;
            }
            pays.push((pay.rounded(), size));
        }
        let mut graph = Self::empty(diagram.count(Kind::Tangible), diagram.count(Kind::Choice));
        let nodes = || Kind::ALL.into_iter().flat_map(|kind| diagram.nodes(kind));
        let arcs = nodes().map(|node| diagram.edges(node).len()).sum();
        graph.targets.reserve_exact(arcs);
        graph.weights.reserve_exact(arcs);
        graph.starts.reserve_exact(diagram.size());
        graph.earnings.reserve_exact(graph.timed);
        graph.root = graph.number(diagram.root());
        graph.turnover = Turnover::new(reward_rate.map_or(0, operations));

        let mut fastest = 0.0f64;
        for node in diagram.nodes(Kind::Tangible) {
            poll(control, node.index())?;
            let marking = diagram.marking(node);
            let tokens = |place| packed.tokens(marking, place);
            let mut earning = DoubleDouble::from(sign * net.reward_rate(&tokens)?);
            let mut size = reward_rate.map_or(0.0, |rate| gross(rate, &tokens));
            for edge in diagram.edges(node) {
                let (pay, size_of_pay) = pays[edge.label.index()];
                if size_of_pay != 0.0 {
                    earning += DoubleDouble::from(pay) * edge.weight;
                    size += size_of_pay * edge.weight;
                }
                fastest = fastest.max(edge.weight);
                graph.push_arc(graph.number(edge.target), edge.weight);
            }
            graph.turnover.add(earning.rounded(), size);
            graph.earnings.push(earning.rounded());
            graph.end_node();
        }
        let vanishing = || diagram.nodes(Kind::Choice).chain(diagram.nodes(Kind::Draw));
        let mut is_paid = false;
        for node in vanishing() {
            poll(control, node.index())?;
            for edge in diagram.edges(node) {
                let (pay, size_of_pay) = pays[edge.label.index()];
                graph.turnover.add(pay * fastest, size_of_pay * fastest);
                is_paid |= pay != 0.0;
                graph.push_arc(graph.number(edge.target), edge.weight);
            }
            graph.end_node();
        }
        if is_paid {
            let edges = vanishing().flat_map(|node| diagram.edges(node));
            graph.pays.extend(edges.map(|edge| pays[edge.label.index()].0));
        }
        Ok(graph)
    }
}
