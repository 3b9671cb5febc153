//! One Gauss-Seidel sweep of value iteration, laid out for speed.
//!
//! A row has only a few entries, so a plain sweep spends its time on guessing where each ends.
//! Here rows that do not wait for each other are sorted into *runs* of one length (level
//! scheduling), which gives nearly the same sweep in half the time.

use std::ops::Range;

use parsched_net::{Control, Stop};
use rayon::prelude::*;

use crate::embedding::Embedding;
use crate::graph::{DecisionGraph, NONE};

/// Rows are sorted within windows of about this many. More makes longer runs, and scatters the
/// values that one run reads over more memory.
const WINDOW: usize = 4096;

/// From this many states on, a sweep is split into two halves that run side by side. What crosses
/// between them comes a sweep late, which below this size costs more than a thread gains. Their
/// number is fixed so that threads do not change the result.
const SPLIT: usize = 10_000;

pub(crate) struct Sweep {
    parts: Vec<Part>,
    /// The value of every state.
    values: Vec<f64>,
}

/// Some states as rows, in the order of a sweep: from last to first, each after the branches that
/// it is the first to need.
#[derive(Default)]
struct Part {
    states: Range<usize>,
    runs: Vec<Run>,
    /// For each row, its position in `values`; then the same for each of its entries.
    slots: Vec<u32>,
    /// For each row of a mean its reward and time, then its probabilities. For each row of a
    /// choice, what its options pay, if the graph has any pay.
    numbers: Vec<f64>,
    is_paid: bool,
    /// The values of all the states, then of the branches that this part needs.
    values: Vec<f64>,
}

/// Consecutive rows of one form.
#[derive(Clone, Copy)]
struct Run {
    form: Form,
    rows: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Form {
    /// Whether a row's value is the largest of its entries, and not their mean.
    is_choice: bool,
    length: u32,
}

impl Sweep {
    pub(crate) fn new(embedding: &Embedding, control: &Control) -> Result<Self, Stop> {
        let (states, count) = (embedding.states(), if embedding.states() < SPLIT { 1 } else { 2 });
        let part = |index| {
            Part::new(embedding, states * index / count..states * (index + 1) / count, control)
        };
        let parts = (0..count).into_par_iter().map(part).collect::<Result<_, _>>()?;
        Ok(Self { parts, values: vec![0.0; states] })
    }

    /// The values of the states.
    pub(crate) fn values(&mut self) -> &mut [f64] {
        &mut self.values
    }

    /// Returns the largest change of a value per unit of its state's time.
    pub(crate) fn run(&mut self, gain: f64) -> f64 {
        let values = &self.values;
        let run = |part: &mut Part| {
            part.values[..values.len()].copy_from_slice(values);
            part.run(gain)
        };
        let drift = match &mut self.parts[..] {
            [only] => run(only),
            parts => parts.par_iter_mut().map(run).reduce(|| 0.0, f64::max),
        };
        for Part { states, values, .. } in &self.parts {
            self.values[states.clone()].copy_from_slice(&values[states.clone()]);
        }
        drift
    }
}

impl Part {
    fn new(embedding: &Embedding, states: Range<usize>, control: &Control) -> Result<Self, Stop> {
        let graph = &*embedding.graph;
        let node_of = |state: usize| match state.checked_sub(graph.timed) {
            Some(instant) => embedding.instants[instant] as usize,
            None => state,
        };
        let mut slots = vec![NONE; graph.len()];
        for state in 0..embedding.states() {
            slots[node_of(state)] = state as u32;
        }
        let mut part = Self {
            states: states.clone(),
            slots: Vec::with_capacity(graph.len() + graph.targets.len()),
            numbers: Vec::with_capacity(2 * graph.len() + graph.targets.len()),
            is_paid: graph.largest_pay() > 0.0,
            ..Self::default()
        };
        // A row's level is above those of the rows that it waits for, and of all earlier windows.
        let (mut levels, mut floor) = (vec![0u32; graph.len()], 0);
        let (mut path, mut window, mut next_slot) =
            (Vec::new(), Vec::new(), embedding.states() as u32);
        for state in states.rev() {
            path.push(node_of(state));
            while let Some(&node) = path.last() {
                let targets = &graph.targets[graph.arcs(node)];
                if let Some(&branch) = targets.iter().find(|&&to| slots[to as usize] == NONE) {
                    path.push(branch as usize);
                    continue;
                }
                path.pop();
                if slots[node] == NONE {
                    slots[node] = next_slot;
                    next_slot += 1;
                }
                levels[node] =
                    1 + targets.iter().map(|&to| levels[to as usize]).fold(floor, u32::max);
                let form = 2 * targets.len().min(127) as u32 + u32::from(graph.is_choice(node));
                window.push(((levels[node] - floor) << 8 | form, node as u32));
            }
            if window.len() >= WINDOW || state == part.states.start {
                control.check()?;
                window.sort_by_key(|&(key, _)| key);
                floor = window.last().map_or(floor, |&(_, node)| levels[node as usize]);
                for (_, node) in window.drain(..) {
                    part.add(graph, node as usize, &slots);
                }
            }
        }
        part.values = vec![0.0; next_slot as usize];
        Ok(part)
    }

    fn add(&mut self, graph: &DecisionGraph, node: usize, slots: &[u32]) {
        let arcs = graph.arcs(node);
        let form = Form { is_choice: graph.is_choice(node), length: arcs.len() as u32 };
        match self.runs.last_mut() {
            Some(run) if run.form == form => run.rows += 1,
            _ => self.runs.push(Run { form, rows: 1 }),
        }
        self.slots.push(slots[node]);
        self.slots.extend(graph.targets[arcs.clone()].iter().map(|&to| slots[to as usize]));
        if node < graph.timed {
            let time = 1.0 / graph.total_rate(node);
            self.numbers.extend([time * graph.earnings[node], time]);
            self.numbers.extend(graph.weights[arcs].iter().map(|rate| time * rate));
        } else if !form.is_choice {
            let reward = arcs.clone().map(|arc| graph.weights[arc] * graph.pay(arc)).sum();
            self.numbers.extend([reward, 0.0]);
            self.numbers.extend(&graph.weights[arcs]);
        } else if self.is_paid {
            self.numbers.extend(arcs.map(|arc| graph.pay(arc)));
        }
    }

    fn run(&mut self, gain: f64) -> f64 {
        let values = &mut self.values[..];
        let (mut slots, mut numbers, mut drift) = (&self.slots[..], &self.numbers[..], 0.0);
        for &Run { form: Form { is_choice, length }, rows } in &self.runs {
            let (length, rows) = (length as usize, rows as usize);
            let per_row = if is_choice { length * usize::from(self.is_paid) } else { length + 2 };
            let (run_slots, run_numbers);
            (run_slots, slots) = slots.split_at(rows * (length + 1));
            (run_numbers, numbers) = numbers.split_at(rows * per_row);
            // Each of the usual lengths gets a loop that the compiler has unrolled for it.
            match (is_choice, length) {
                (false, 2) => drift = means(2, run_slots, run_numbers, gain, values, drift),
                (false, 3) => drift = means(3, run_slots, run_numbers, gain, values, drift),
                (false, 4) => drift = means(4, run_slots, run_numbers, gain, values, drift),
                (false, 5) => drift = means(5, run_slots, run_numbers, gain, values, drift),
                (false, _) => drift = means(length, run_slots, run_numbers, gain, values, drift),
                (true, _) if self.is_paid => paid_choices(length, run_slots, run_numbers, values),
                (true, 2) => choices(2, run_slots, values),
                (true, 3) => choices(3, run_slots, values),
                (true, _) => choices(length, run_slots, values),
            }
        }
        drift
    }
}

#[inline(always)]
fn means(
    length: usize,
    slots: &[u32],
    numbers: &[f64],
    gain: f64,
    values: &mut [f64],
    mut drift: f64,
) -> f64 {
    for (slots, numbers) in slots.chunks_exact(length + 1).zip(numbers.chunks_exact(length + 2)) {
        let (reward, time) = (numbers[0], numbers[1]);
        let mut value = reward - gain * time;
        for (&slot, p) in slots[1..].iter().zip(&numbers[2..]) {
            value += p * values[slot as usize];
        }
        let change = (value - std::mem::replace(&mut values[slots[0] as usize], value)).abs();
        if change > drift * time && time > 0.0 {
            drift = change / time;
        }
    }
    drift
}

#[inline(always)]
fn choices(length: usize, slots: &[u32], values: &mut [f64]) {
    for slots in slots.chunks_exact(length + 1) {
        values[slots[0] as usize] = best(slots[1..].iter().map(|&slot| values[slot as usize]));
    }
}

fn paid_choices(length: usize, slots: &[u32], pays: &[f64], values: &mut [f64]) {
    for (slots, pays) in slots.chunks_exact(length + 1).zip(pays.chunks_exact(length)) {
        let options = slots[1..].iter().zip(pays).map(|(&slot, pay)| values[slot as usize] + pay);
        values[slots[0] as usize] = best(options);
    }
}

/// Quicker than `f64::max`, which must look out for NaN.
#[inline(always)]
fn best(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(f64::NEG_INFINITY, |best, value| if value > best { value } else { best })
}
