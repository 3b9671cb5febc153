//! A semi-Markov decision process as flat arrays, and the processes derived from it.

mod components;
mod quotient;

use std::ops::Range;
use std::sync::Arc;

pub(crate) use components::Components;
use parsched_net::FiringError;
use parsched_reach::{Diagram, Kind, Node};
pub(crate) use quotient::Quotient;

/// Stands for "no node" in tables of node numbers.
pub(crate) const NONE: u32 = u32::MAX;

/// Nodes are numbered timed first, then choices, then draws. Rewards are to be maximised.
#[derive(Debug)]
pub(crate) struct DecisionGraph {
    pub(crate) timed: usize,
    pub(crate) choices: usize,
    pub(crate) root: usize,
    /// Node `i` has the arcs from `starts[i]` to `starts[i + 1]`.
    starts: Vec<u32>,
    pub(crate) targets: Vec<u32>,
    /// Rates out of timed nodes, probabilities out of the others.
    pub(crate) weights: Vec<f64>,
    /// What each arc out of a vanishing node earns; empty if none earns anything.
    pays: Vec<f64>,
    /// What each timed node earns per unit of time, with the impulses of its arcs.
    pub(crate) earnings: Vec<f64>,
}

/// A part of a graph, and where it came from.
pub(crate) struct Part {
    pub(crate) graph: Arc<DecisionGraph>,
    /// The number in the whole of each of its nodes.
    pub(crate) nodes: Vec<u32>,
}

impl DecisionGraph {
    pub(crate) fn new(diagram: &Diagram) -> Result<Self, FiringError> {
        let (packed, net) = (diagram.packed(), diagram.packed().net());
        let sign = net.reward_sign();
        let impulses = net.impulses();
        let pay_of_label: Vec<f64> = (diagram.labels())
            .map(|firings| sign * firings.iter().map(|t| impulses[t.index()]).sum::<f64>())
            .collect();
        let nodes = || Kind::ALL.into_iter().flat_map(|kind| diagram.nodes(kind));
        let arcs = nodes().map(|node| diagram.edges(node).len()).sum();
        let mut graph = Self::empty(diagram.count(Kind::Tangible), diagram.count(Kind::Choice));
        graph.targets.reserve_exact(arcs);
        graph.weights.reserve_exact(arcs);
        graph.root = graph.number(diagram.root());
        for node in nodes() {
            let edges = diagram.edges(node);
            let pays = edges.iter().map(|edge| pay_of_label[edge.label.index()]);
            if node.kind() == Kind::Tangible {
                let marking = diagram.marking(node);
                let rate = net.reward_rate(&|place| packed.tokens(marking, place))?;
                let impulses: f64 = edges.iter().zip(pays).map(|(e, pay)| e.weight * pay).sum();
                graph.earnings.push(sign * rate + impulses);
            } else {
                graph.pays.extend(pays);
            }
            for edge in edges {
                graph.push_arc(graph.number(edge.target), edge.weight);
            }
            graph.end_node();
        }
        if graph.pays.iter().all(|&pay| pay == 0.0) {
            graph.pays = Vec::new();
        }
        Ok(graph)
    }

    /// Leaves every choice to chance, by its weights.
    pub(crate) fn without_choices(self) -> Self {
        Self { choices: 0, ..self }
    }

    fn empty(timed: usize, choices: usize) -> Self {
        let (weights, pays, earnings) = Default::default();
        Self { timed, choices, root: 0, starts: vec![0], targets: vec![], weights, pays, earnings }
    }

    fn push_arc(&mut self, target: usize, weight: f64) {
        self.targets.push(target as u32);
        self.weights.push(weight);
    }

    fn end_node(&mut self) {
        self.starts.push(u32::try_from(self.targets.len()).expect("memory runs out first"));
    }

    /// The number of a node of the diagram that this graph was made from.
    pub(crate) fn number(&self, node: Node) -> usize {
        match node.kind() {
            Kind::Tangible => node.index(),
            Kind::Choice => self.timed + node.index(),
            Kind::Draw => self.timed + self.choices + node.index(),
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub(crate) fn arcs(&self, node: usize) -> Range<usize> {
        self.starts[node] as usize..self.starts[node + 1] as usize
    }

    #[inline]
    pub(crate) fn target(&self, arc: usize) -> usize {
        self.targets[arc] as usize
    }

    pub(crate) fn choice_nodes(&self) -> Range<usize> {
        self.timed..self.timed + self.choices
    }

    #[inline]
    pub(crate) fn is_choice(&self, node: usize) -> bool {
        self.choice_nodes().contains(&node)
    }

    /// The position of a vanishing node's arc among all such arcs.
    #[inline]
    pub(crate) fn vanishing_arc(&self, arc: usize) -> usize {
        arc - self.starts[self.timed] as usize
    }

    /// What an arc out of a vanishing node earns.
    #[inline]
    pub(crate) fn pay(&self, arc: usize) -> f64 {
        self.pays.get(self.vanishing_arc(arc)).copied().unwrap_or(0.0)
    }

    /// Whether a vanishing node's value is always just that of another node, without rounding.
    pub(crate) fn only_selects(&self) -> bool {
        self.pays.is_empty() && self.len() == self.timed + self.choices
    }

    /// About the largest reward rate of any timed node, with what is paid on leaving it.
    pub(crate) fn largest_earning(&self) -> f64 {
        let largest = |all: &[f64]| all.iter().fold(0.0, |most, x| x.abs().max(most));
        largest(&self.earnings)
            + largest(&self.pays) * largest(&self.weights[..self.starts[self.timed] as usize])
    }

    pub(crate) fn total_rate(&self, node: usize) -> f64 {
        self.weights[self.arcs(node)].iter().sum()
    }

    /// The probabilities with which the graph was built.
    pub(crate) fn shares(&self) -> Shares {
        Shares(self.weights[self.starts[self.timed] as usize..].to_vec())
    }

    /// The chain that is left of the graph under `shares`, as far as it can be reached.
    pub(crate) fn under(&self, shares: &Shares) -> Part {
        let weight = |node, arc| match node < self.timed {
            true => self.weights[arc],
            false => shares.0[self.vanishing_arc(arc)],
        };
        let mut reached = vec![false; self.len()];
        reached[self.root] = true;
        let mut pending = vec![self.root];
        while let Some(node) = pending.pop() {
            for arc in self.arcs(node) {
                let target = self.target(arc);
                if weight(node, arc) > 0.0 && !reached[target] {
                    reached[target] = true;
                    pending.push(target);
                }
            }
        }
        let nodes: Vec<u32> = (0..).zip(&reached).filter(|(_, r)| **r).map(|(n, _)| n).collect();
        let mut position = vec![NONE; self.len()];
        for (&node, index) in nodes.iter().zip(0..) {
            position[node as usize] = index;
        }
        let mut graph = self.select(&nodes, &position, weight).without_choices();
        graph.root = position[self.root] as usize;
        Part { graph: graph.into(), nodes }
    }

    /// The sorted `nodes`, renumbered by `position`, with their arcs of positive `weight`.
    fn select(
        &self,
        nodes: &[u32],
        position: &[u32],
        weight: impl Fn(usize, usize) -> f64,
    ) -> Self {
        let before = |end: usize| nodes.partition_point(|&node| (node as usize) < end);
        let timed = before(self.timed);
        let mut graph = Self::empty(timed, before(self.timed + self.choices) - timed);
        for node in nodes.iter().map(|&node| node as usize) {
            graph.earnings.extend(self.earnings.get(node));
            for arc in self.arcs(node) {
                let weight = weight(node, arc);
                if weight > 0.0 {
                    graph.push_arc(position[self.target(arc)] as usize, weight);
                    if node >= self.timed && !self.pays.is_empty() {
                        graph.pays.push(self.pay(arc));
                    }
                }
            }
            graph.end_node();
        }
        graph
    }
}

/// A policy: the probability of each arc out of a vanishing node.
#[derive(Clone, Debug)]
pub(crate) struct Shares(Vec<f64>);

impl Shares {
    #[inline]
    pub(crate) fn of(&self, graph: &DecisionGraph, node: usize) -> &[f64] {
        let arcs = graph.arcs(node);
        &self.0[graph.vanishing_arc(arcs.start)..][..arcs.len()]
    }

    #[inline]
    pub(crate) fn of_mut(&mut self, graph: &DecisionGraph, node: usize) -> &mut [f64] {
        let arcs = graph.arcs(node);
        &mut self.0[graph.vanishing_arc(arcs.start)..][..arcs.len()]
    }

    /// Always takes the option at `position`.
    #[inline]
    pub(crate) fn take(&mut self, graph: &DecisionGraph, node: usize, position: usize) {
        for (option, share) in self.of_mut(graph, node).iter_mut().enumerate() {
            *share = f64::from(option == position);
        }
    }

    /// The position of the first option that is taken at all.
    pub(crate) fn taken(&self, graph: &DecisionGraph, node: usize) -> usize {
        self.of(graph, node).iter().position(|&share| share > 0.0).unwrap_or(0)
    }
}
