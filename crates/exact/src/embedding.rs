//! The elimination of vanishing markings: which nodes are the states of the embedded Markov chain,
//! and in what order the others follow from them.
//!
//! The *states* are the timed nodes and a few *instant* ones: enough vanishing nodes to cut every
//! vanishing cycle. The other vanishing nodes are *branches*, which are substituted away.

use std::sync::Arc;

use crate::graph::{DecisionGraph, NONE, Shares};

/// A branch with more ways through it becomes a state, so that substitution stays sparse. More
/// makes longer rows, and fewer makes more states.
const MAX_FAN_OUT: u32 = 64;

/// Arcs that the bound on instant visits may look at once it has a first answer. More
/// takes longer, and may narrow the bounds on the gain.
const ESCAPE_WORK: usize = 200_000_000;

#[derive(Debug)]
pub(crate) struct Embedding {
    pub(crate) graph: Arc<DecisionGraph>,
    /// The nodes of the states that come after the timed ones.
    pub(crate) instants: Vec<u32>,
    /// Each comes after all the branches that it leads to.
    pub(crate) branches: Vec<u32>,
    /// The state of the graph's root.
    pub(crate) root: usize,
    /// The most arcs on a way through branches, summed over the nodes passed.
    pub(crate) longest_way: u32,
}

impl Embedding {
    pub(crate) fn new(graph: Arc<DecisionGraph>) -> Self {
        let slot = |node: usize| node.checked_sub(graph.timed);
        let count = graph.len() - graph.timed;
        let mut is_instant = vec![false; count];
        if let Some(root) = slot(graph.root) {
            is_instant[root] = true;
        }
        // The fan-out and longest way of each node: 0 before its visit, and NONE during it.
        let mut sizes = vec![(0u32, 0u32); count];
        let mut order = Vec::with_capacity(count);
        let mut path = Vec::new();
        for start in (graph.timed..graph.len()).rev() {
            if sizes[start - graph.timed].0 == 0 {
                sizes[start - graph.timed].0 = NONE;
                path.push((start, graph.arcs(start)));
            }
            while let Some((node, arcs)) = path.last_mut() {
                let node = *node;
                if let Some(target) = arcs.next().map(|arc| graph.target(arc)) {
                    match slot(target).map(|slot| (slot, sizes[slot].0)) {
                        Some((slot, 0)) => {
                            sizes[slot].0 = NONE;
                            path.push((target, graph.arcs(target)));
                        }
                        Some((slot, NONE)) => is_instant[slot] = true,
                        _ => {}
                    }
                    continue;
                }
                let below = graph.arcs(node).map(|arc| {
                    let branch = slot(graph.target(arc)).filter(|&slot| !is_instant[slot]);
                    branch.map_or((1, 0), |slot| sizes[slot])
                });
                let (fan_out, way) = below.fold((0, 0), |a, b| (a.0 + b.0, b.1.max(a.1)));
                sizes[node - graph.timed] = (fan_out, way + graph.arcs(node).len() as u32);
                is_instant[node - graph.timed] |= fan_out > MAX_FAN_OUT;
                order.push(node as u32);
                path.pop();
            }
        }
        let (mut instants, branches): (Vec<_>, Vec<_>) =
            order.into_iter().partition(|&node| is_instant[node as usize - graph.timed]);
        // Sweeps run from the last state to the first, and should meet successors first.
        instants.reverse();
        let root = instants.iter().position(|&node| node as usize == graph.root);
        Self {
            root: root.map_or(graph.root, |position| graph.timed + position),
            longest_way: sizes.iter().map(|size| size.1).max().unwrap_or(0),
            graph,
            instants,
            branches,
        }
    }

    pub(crate) fn states(&self) -> usize {
        self.graph.timed + self.instants.len()
    }

    /// A number for every node: those of the states as given, and 0 for the branches.
    fn spread(&self, of_states: &[f64]) -> Vec<f64> {
        let (timed, instant) = of_states.split_at(self.graph.timed);
        let mut all = Vec::with_capacity(self.graph.len());
        all.extend_from_slice(timed);
        all.resize(self.graph.len(), 0.0);
        for (&node, &x) in self.instants.iter().zip(instant) {
            all[node as usize] = x;
        }
        all
    }

    /// The value of every node, from those of the states and a rule for one branch.
    pub(crate) fn values_by(
        &self,
        of_states: &[f64],
        mut branch: impl FnMut(usize, &[f64]) -> f64,
    ) -> Vec<f64> {
        let mut values = self.spread(of_states);
        for &node in &self.branches {
            values[node as usize] = branch(node as usize, &values);
        }
        values
    }

    /// The value of every node under a policy.
    pub(crate) fn values(&self, of_states: &[f64], shares: &Shares) -> Vec<f64> {
        self.values_by(of_states, |node, values| {
            let action_values = self.action_values(node, values);
            action_values
                .zip(shares.of(&self.graph, node))
                .map(|(value, share)| value * share)
                .sum()
        })
    }

    /// What each arc of a vanishing node earns, with the value of where it leads.
    #[inline]
    pub(crate) fn action_values(&self, node: usize, values: &[f64]) -> impl Iterator<Item = f64> {
        let graph = &*self.graph;
        graph.arcs(node).map(move |arc| graph.pay(arc) + values[graph.target(arc)])
    }

    /// The share of time in each timed node and the rate of visits to each other node, from
    /// those of the states.
    pub(crate) fn occupancy(&self, of_states: &[f64], shares: &Shares) -> Vec<f64> {
        let graph = &*self.graph;
        let mut all = self.spread(of_states);
        let mut inflow = vec![0.0; graph.len()];
        let mut send = |node: usize, flow: Option<f64>, weights: &[f64]| {
            let flow = flow.unwrap_or(inflow[node]);
            for (arc, weight) in graph.arcs(node).zip(weights) {
                inflow[graph.target(arc)] += flow * weight;
            }
        };
        for (node, &time) in all[..graph.timed].iter().enumerate() {
            send(node, Some(time), &graph.weights[graph.arcs(node)]);
        }
        for node in self.instants.iter().map(|&node| node as usize) {
            send(node, Some(all[node]), shares.of(graph, node));
        }
        for node in self.branches.iter().rev().map(|&node| node as usize) {
            send(node, None, shares.of(graph, node));
        }
        for &node in &self.branches {
            all[node as usize] = inflow[node as usize];
        }
        all
    }

    /// A bound on the mean number of instant states passed in a row, under any policy. If time
    /// passes again within k of them with probability p, from anywhere, the mean is at most k / p.
    pub(crate) fn instants_in_a_row(&self) -> f64 {
        let graph = &*self.graph;
        let least = |node: usize, escapes: &[f64]| {
            let arcs = graph.arcs(node).map(|arc| (graph.weights[arc], escapes[graph.target(arc)]));
            match graph.is_choice(node) {
                true => arcs.map(|(_, escape)| escape).fold(1.0, f64::min),
                false => arcs.map(|(weight, escape)| weight * escape).sum(),
            }
        };
        let mut escapes = vec![1.0; graph.timed];
        escapes.resize(self.states(), 0.0);
        let mut bound = if self.instants.is_empty() { 0.0 } else { f64::INFINITY };
        for steps in 1..=self.instants.len() + 1000 {
            let spent = steps * graph.targets.len() > ESCAPE_WORK;
            if bound <= 4.0 * steps as f64 || spent && bound.is_finite() {
                break;
            }
            let all = self.values_by(&escapes, least);
            let next = self.instants.iter().map(|&node| least(node as usize, &all));
            escapes.splice(graph.timed.., next);
            bound = bound.min(steps as f64 / escapes.iter().copied().fold(1.0, f64::min));
        }
        bound
    }
}
