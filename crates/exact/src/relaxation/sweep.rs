//! One Gauss-Seidel sweep of value iteration, laid out for speed.

use crate::embedding::Embedding;
use crate::graph::{DecisionGraph, NONE};

/// Set in a row's length if its value is the largest of its entries, and not their mean.
const CHOICE: u32 = 1 << 31;

/// Every node as a row, in the order of a sweep: the states from last to first, each after the
/// branches that it is the first to need.
pub(super) struct Sweep {
    rows: Vec<Row>,
    columns: Vec<u32>,
    /// Probabilities or, in a choice, what each option pays.
    weights: Vec<f64>,
    /// The value of every node, the states first.
    values: Vec<f64>,
    states: usize,
}

#[derive(Clone, Copy)]
struct Row {
    slot: u32,
    length: u32,
    reward: f64,
    time: f64,
}

impl Sweep {
    pub(super) fn new(embedding: &Embedding) -> Self {
        let graph = &*embedding.graph;
        let states = (0..graph.timed).chain(embedding.instants.iter().map(|&node| node as usize));
        let mut slots = vec![NONE; graph.len()];
        for (node, slot) in states.clone().zip(0..) {
            slots[node] = slot;
        }
        let mut sweep = Self {
            rows: Vec::with_capacity(graph.len()),
            columns: Vec::with_capacity(graph.targets.len()),
            weights: Vec::with_capacity(graph.targets.len()),
            values: vec![0.0; embedding.states()],
            states: embedding.states(),
        };
        let mut path = Vec::new();
        for state in states.rev() {
            path.push(state);
            while let Some(&node) = path.last() {
                let mut targets = graph.arcs(node).map(|arc| graph.target(arc));
                if let Some(branch) = targets.find(|&target| slots[target] == NONE) {
                    path.push(branch);
                    continue;
                }
                path.pop();
                if slots[node] == NONE {
                    slots[node] = sweep.values.len() as u32;
                    sweep.values.push(0.0);
                }
                sweep.add(graph, node, &slots);
            }
        }
        sweep
    }

    fn add(&mut self, graph: &DecisionGraph, node: usize, slots: &[u32]) {
        let arcs = graph.arcs(node);
        self.columns.extend(arcs.clone().map(|arc| slots[graph.target(arc)]));
        let mut row = Row { slot: slots[node], length: arcs.len() as u32, reward: 0.0, time: 0.0 };
        if node < graph.timed {
            row.time = 1.0 / graph.total_rate(node);
            row.reward = row.time * graph.earnings[node];
            self.weights.extend(arcs.map(|arc| row.time * graph.weights[arc]));
        } else if graph.is_choice(node) {
            row.length |= CHOICE;
            self.weights.extend(arcs.map(|arc| graph.pay(arc)));
        } else {
            row.reward = arcs.clone().map(|arc| graph.weights[arc] * graph.pay(arc)).sum();
            self.weights.extend(&graph.weights[arcs]);
        }
        self.rows.push(row);
    }

    /// The values of the states.
    pub(super) fn values(&mut self) -> &mut [f64] {
        &mut self.values[..self.states]
    }

    /// Returns the largest change of a value per unit of its state's time.
    pub(super) fn run(&mut self, gain: f64) -> f64 {
        let values = &mut self.values[..];
        let (mut columns, mut weights, mut drift) = (&self.columns[..], &self.weights[..], 0.0);
        for row in &self.rows {
            let length = (row.length & !CHOICE) as usize;
            let entries = columns[..length].iter().zip(&weights[..length]);
            (columns, weights) = (&columns[length..], &weights[length..]);
            values[row.slot as usize] = if row.length & CHOICE != 0 {
                let action_values = entries.map(|(&column, pay)| values[column as usize] + pay);
                action_values
                    .fold(f64::NEG_INFINITY, |best, value| if value > best { value } else { best })
            } else {
                let mean: f64 = entries.map(|(&column, p)| p * values[column as usize]).sum();
                let value = mean + row.reward - gain * row.time;
                let change = (value - values[row.slot as usize]).abs();
                if change > drift * row.time && row.time > 0.0 {
                    drift = change / row.time;
                }
                value
            };
        }
        drift
    }
}
