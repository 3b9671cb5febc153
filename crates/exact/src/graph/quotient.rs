//! Where a run ends up, as a long-run problem of its own.
//!
//! Each end component becomes a stay of one unit of time that earns the component's gain, after
//! which the run starts again. All else takes no time. So the share of time in a stay is the
//! probability of ending there, and the gain is that of the graph from its root.

use std::sync::Arc;

use parsched_net::{Control, Stop};

use super::{Components, DecisionGraph, NONE, Shares};
use crate::progress::poll;

pub(crate) struct Quotient {
    /// Its timed node `c` is the stay in component `c`.
    pub(crate) graph: Arc<DecisionGraph>,
    /// The number in `graph` of each node of the original.
    image: Vec<u32>,
    /// For each component, the choices and arcs that leave it.
    exits: Vec<Vec<(usize, usize)>>,
}

impl Quotient {
    pub(crate) fn new(
        whole: &DecisionGraph,
        components: &Components,
        gains: Vec<f64>,
        control: &Control,
    ) -> Result<Self, Stop> {
        let count = components.len();
        let exits: Vec<Vec<_>> = (0..count)
            .map(|component| {
                let choices = components.members(component).filter(|&node| whole.is_choice(node));
                let arcs = choices.flat_map(|node| whole.arcs(node).map(move |arc| (node, arc)));
                arcs.filter(|&(_, a)| components.of[whole.target(a)] != component as u32).collect()
            })
            .collect();
        let leavable: Vec<_> = (0..count).filter(|&c| !exits[c].is_empty()).collect();
        let (choices, draws): (Vec<_>, Vec<_>) = (0..whole.len())
            .filter(|&node| components.of[node] == NONE)
            .partition(|&node| whole.is_choice(node));

        let mut image = components.of.clone();
        for (&component, number) in leavable.iter().zip(count as u32..) {
            for node in components.members(component) {
                image[node] = number;
            }
        }
        let transient = || choices.iter().chain(&draws).copied();
        for (node, number) in transient().zip((count + leavable.len()) as u32..) {
            image[node] = number;
        }

        let mut graph = DecisionGraph::empty(count, leavable.len() + choices.len());
        graph.earnings = gains;
        for _ in 0..count {
            graph.push_arc(image[whole.root] as usize, 1.0);
            graph.end_node();
        }
        for &component in &leavable {
            graph.push_arc(component, 1.0);
            for &(_, arc) in &exits[component] {
                graph.push_arc(image[whole.target(arc)] as usize, 0.0);
            }
            graph.end_node();
        }
        for node in transient() {
            poll(control, graph.len())?;
            let total = whole.total_rate(node);
            for arc in whole.arcs(node) {
                graph.push_arc(image[whole.target(arc)] as usize, whole.weights[arc] / total);
            }
            graph.end_node();
        }
        Ok(Self { graph: graph.into(), image, exits })
    }

    /// Makes `shares`, which stay in every component, end up where the quotient's policy does.
    pub(crate) fn route(
        &self,
        inner: &Shares,
        whole: &DecisionGraph,
        components: &Components,
        shares: &mut Shares,
    ) {
        let taken = |node: usize| inner.taken(&self.graph, self.image[node] as usize);
        for node in whole.choice_nodes().filter(|&node| components.of[node] == NONE) {
            shares.take(whole, node, taken(node));
        }
        for exits in self.exits.iter().filter(|exits| !exits.is_empty()) {
            if let Some(exit) = taken(exits[0].0).checked_sub(1) {
                let (node, arc) = exits[exit];
                components.lead_to(whole, node, shares);
                shares.take(whole, node, arc - whole.arcs(node).start);
            }
        }
    }
}
