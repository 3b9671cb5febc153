//! The elimination of vanishing markings: which nodes are the states of the embedded Markov chain,
//! and in what order the others follow from them.
//!
//! The *states* are the timed nodes and a few *instant* ones: enough vanishing nodes to cut every
//! vanishing cycle. The other vanishing nodes are *branches*, which are substituted away.

use std::sync::Arc;

use parsched_net::{Control, Stop};

use crate::graph::{DecisionGraph, NONE, Shares};
use crate::progress::poll;
use crate::solver::DissectionCache;

/// A branch with more ways through it becomes a state, so that substitution stays sparse. More
/// makes longer rows, and fewer makes more states.
const MAX_FAN_OUT: u32 = 64;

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
    /// A bound on the sum, over the states, of the longest way from each.
    pub(crate) sum_of_ways: f64,
    /// The most instant states on a way between two timed ones; `None` if there is a cycle.
    instants_in_a_row: Option<u32>,
    pub(crate) dissection: DissectionCache,
}

impl Embedding {
    pub(crate) fn new(graph: Arc<DecisionGraph>, control: &Control) -> Result<Self, Stop> {
        let slot = |node: usize| node.checked_sub(graph.timed);
        let count = graph.len() - graph.timed;
        let mut is_instant = vec![false; count];
        if let Some(root) = slot(graph.root) {
            is_instant[root] = true;
        }
        // The fan-out and longest way of each node: 0 before its visit, and NONE during it.
        let mut sizes = vec![(0u32, 0u32); count];
        let mut order = Vec::with_capacity(count);
        let (mut path, mut has_cycle) = (Vec::new(), false);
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
                        Some((slot, NONE)) => (is_instant[slot], has_cycle) = (true, true),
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
                poll(control, order.len())?;
                order.push(node as u32);
                path.pop();
            }
        }
        let mut in_a_row = vec![0; count];
        if is_instant.contains(&true) {
            for node in order.iter().map(|&node| node as usize) {
                let onward = graph.arcs(node).filter_map(|arc| slot(graph.target(arc)));
                let most = onward.map(|slot| in_a_row[slot]).max().unwrap_or(0);
                in_a_row[node - graph.timed] = most + u32::from(is_instant[node - graph.timed]);
            }
        }
        let (mut instants, branches): (Vec<_>, Vec<_>) =
            order.into_iter().partition(|&node| is_instant[node as usize - graph.timed]);
        // Sweeps run from the last state to the first, and should meet successors first.
        instants.reverse();
        let root = instants.iter().position(|&node| node as usize == graph.root);
        let longest_way = sizes.iter().map(|size| size.1).max().unwrap_or(0);
        let of_instants =
            instants.iter().map(|&node| f64::from(sizes[node as usize - graph.timed].1));
        Ok(Self {
            sum_of_ways: graph.timed as f64 * f64::from(longest_way) + of_instants.sum::<f64>(),
            instants_in_a_row: if has_cycle { None } else { in_a_row.into_iter().max() },
            dissection: DissectionCache::default(),
            root: root.map_or(graph.root, |position| graph.timed + position),
            longest_way,
            graph,
            instants,
            branches,
        })
    }

    pub(crate) fn states(&self) -> usize {
        self.graph.timed + self.instants.len()
    }

    /// A number for every node: those of the states as given, and 0 for the branches.
    pub(crate) fn spread<T: Copy + Default>(&self, of_states: &[T]) -> Vec<T> {
        let (timed, instant) = of_states.split_at(self.graph.timed);
        let mut all = Vec::with_capacity(self.graph.len());
        all.extend_from_slice(timed);
        all.resize(self.graph.len(), T::default());
        for (&node, &x) in self.instants.iter().zip(instant) {
            all[node as usize] = x;
        }
        all
    }

    /// The value of every node under a policy, from those of the states.
    pub(crate) fn values(
        &self,
        of_states: &[f64],
        shares: &Shares,
        control: &Control,
    ) -> Result<Vec<f64>, Stop> {
        let mut values = self.spread(of_states);
        for (step, node) in self.branches.iter().map(|&node| node as usize).enumerate() {
            poll(control, step)?;
            let options = self.action_values(node, &values).zip(shares.of(&self.graph, node));
            values[node] = options.map(|(value, share)| value * share).sum();
        }
        Ok(values)
    }

    /// What each arc of a vanishing node earns, with the value of where it leads.
    #[inline]
    pub(crate) fn action_values(&self, node: usize, values: &[f64]) -> impl Iterator<Item = f64> {
        let graph = &*self.graph;
        graph.arcs(node).map(move |arc| graph.pay(arc) + values[graph.target(arc)])
    }

    /// The share of time in each timed node and the rate of visits to each other node, from
    /// those of the states.
    pub(crate) fn occupancy(
        &self,
        of_states: &[f64],
        shares: &Shares,
        control: &Control,
    ) -> Result<Vec<f64>, Stop> {
        let graph = &*self.graph;
        if self.branches.is_empty() {
            return Ok(self.spread(of_states));
        }
        let mut all = vec![0.0; graph.len()];
        let states = (0..graph.timed).chain(self.instants.iter().map(|&node| node as usize));
        let branches = self.branches.iter().rev().map(|&node| node as usize);
        for (step, node) in states.clone().chain(branches).enumerate() {
            poll(control, step)?;
            let amount = of_states.get(step).copied().unwrap_or(all[node]);
            for (arc, weight) in graph.arcs(node).zip(shares.weights(graph, node)) {
                all[graph.target(arc)] += amount * weight;
            }
        }
        for (node, &amount) in states.zip(of_states) {
            all[node] = amount;
        }
        Ok(all)
    }

    /// A bound on the rate at which any policy passes through instant states, unless they lie on
    /// cycles.
    pub(crate) fn instant_rate(&self) -> Option<f64> {
        if self.instants.is_empty() {
            return Some(0.0);
        }
        let rates = (0..self.graph.timed).map(|node| self.graph.total_rate(node));
        Some(f64::from(self.instants_in_a_row?) * rates.fold(0.0, f64::max))
    }
}
