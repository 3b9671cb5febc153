//! A semi-Markov decision process as flat arrays, and the processes derived from it.

mod build;
mod components;
mod quotient;

use std::ops::Range;
use std::sync::Arc;

pub(crate) use components::Components;
use parsched_net::{Control, Stop};
use parsched_reach::{Kind, Node};
pub(crate) use quotient::Quotient;

use crate::progress::poll;
use crate::rounding::Turnover;

/// Stands for "no node" in tables of node numbers.
pub(crate) const NONE: u32 = u32::MAX;

/// Nodes are numbered timed first, then choices, then draws. Rewards are to be maximised.
#[derive(Clone, Debug)]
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
    /// Of the graph of a whole diagram only.
    pub(crate) turnover: Turnover,
}

/// A part of a graph, and where it came from.
pub(crate) struct Part {
    pub(crate) graph: Arc<DecisionGraph>,
    /// The number in the whole of each of its nodes.
    pub(crate) nodes: Vec<u32>,
}

impl DecisionGraph {
    /// Leaves every choice to chance, by its weights.
    pub(crate) fn without_choices(mut self) -> Self {
        for node in self.choice_nodes() {
            // A policy's file may give shares that add up to only nearly 1.
            let (total, arcs) = (self.total_rate(node), self.arcs(node));
            for weight in &mut self.weights[arcs] {
                *weight /= total;
            }
        }
        Self { choices: 0, ..self }
    }

    /// The same process, in which each arc out of a vanishing node pays 1, and nothing else does.
    pub(crate) fn counting_steps(&self) -> Self {
        let pays = vec![1.0; self.vanishing_arc(self.targets.len())];
        Self { pays, earnings: vec![0.0; self.timed], ..self.clone() }
    }

    /// A Markov chain that begins at its first state. State `i` has the arcs from `starts[i]` to
    /// `starts[i + 1]`.
    pub(crate) fn chain(starts: &[u32], targets: &[u32], rates: &[f64], earnings: &[f64]) -> Self {
        Self {
            starts: starts.into(),
            targets: targets.into(),
            weights: rates.into(),
            earnings: earnings.into(),
            ..Self::empty(earnings.len(), 0)
        }
    }

    fn empty(timed: usize, choices: usize) -> Self {
        let (targets, weights, pays, earnings) = Default::default();
        let (starts, turnover) = (vec![0], Turnover::new(0));
        Self { timed, choices, root: 0, starts, targets, weights, pays, earnings, turnover }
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

    pub(crate) fn largest_pay(&self) -> f64 {
        self.pays.iter().fold(0.0, |most, pay| pay.abs().max(most))
    }

    /// The smallest total rate of a timed node that can be left; 1 if there is none.
    pub(crate) fn slowest_rate(&self) -> f64 {
        let rates = (0..self.timed).map(|node| self.total_rate(node));
        rates.filter(|&rate| rate > 0.0).reduce(f64::min).unwrap_or(1.0)
    }

    pub(crate) fn total_rate(&self, node: usize) -> f64 {
        self.weights[self.arcs(node)].iter().sum()
    }

    /// The probabilities with which the graph was built.
    pub(crate) fn shares(&self) -> Shares {
        Shares(self.weights[self.starts[self.timed] as usize..].to_vec())
    }

    /// The policy that always takes the first option.
    pub(crate) fn first_options(&self) -> Shares {
        let mut shares = self.shares();
        for node in self.choice_nodes() {
            shares.take(self, node, 0);
        }
        shares
    }

    /// A policy that takes every arc.
    pub(crate) fn every_arc(&self) -> Shares {
        let mut shares = self.shares();
        for node in self.choice_nodes() {
            shares.of_mut(self, node).fill(1.0 / self.arcs(node).len() as f64);
        }
        shares
    }

    /// The chain that is left of the graph under `shares`, as far as it can be reached.
    pub(crate) fn under(&self, shares: &Shares, control: &Control) -> Result<Part, Stop> {
        let weight = |node, arc| match node < self.timed {
            true => self.weights[arc],
            false => shares.0[self.vanishing_arc(arc)],
        };
        let mut reached = vec![false; self.len()];
        reached[self.root] = true;
        // Breadth first, the nodes come nearly in the order of their numbers.
        let (mut found, mut next) = (vec![self.root as u32], 0);
        while let Some(node) = found.get(next).map(|&node| node as usize) {
            poll(control, next)?;
            next += 1;
            for arc in self.arcs(node) {
                let target = self.target(arc);
                if weight(node, arc) > 0.0 && !reached[target] {
                    reached[target] = true;
                    found.push(target as u32);
                }
            }
        }
        let nodes: Vec<u32> = (0..).zip(&reached).filter(|(_, r)| **r).map(|(n, _)| n).collect();
        let mut position = vec![NONE; self.len()];
        for (&node, index) in nodes.iter().zip(0..) {
            position[node as usize] = index;
        }
        let mut graph = self.select(&nodes, &position, weight, control)?.without_choices();
        graph.root = position[self.root] as usize;
        Ok(Part { graph: graph.into(), nodes })
    }

    /// The sorted `nodes`, renumbered by `position`, with their arcs of positive `weight`.
    fn select(
        &self,
        nodes: &[u32],
        position: &[u32],
        weight: impl Fn(usize, usize) -> f64,
        control: &Control,
    ) -> Result<Self, Stop> {
        let before = |end: usize| nodes.partition_point(|&node| (node as usize) < end);
        let timed = before(self.timed);
        let mut graph = Self::empty(timed, before(self.timed + self.choices) - timed);
        let arcs = nodes.iter().map(|&node| self.arcs(node as usize).len()).sum();
        graph.targets.reserve_exact(arcs);
        graph.weights.reserve_exact(arcs);
        graph.starts.reserve_exact(nodes.len());
        graph.earnings.reserve_exact(timed);
        for node in nodes.iter().map(|&node| node as usize) {
            poll(control, graph.len())?;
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
        Ok(graph)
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

    /// The rates out of a timed node, or the shares of any other.
    #[inline]
    pub(crate) fn weights<'a>(&'a self, graph: &'a DecisionGraph, node: usize) -> &'a [f64] {
        if node < graph.timed { &graph.weights[graph.arcs(node)] } else { self.of(graph, node) }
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
