//! Policy iteration on one end component, with bounds that hold at every step.
//!
//! For *any* values x, let the drift of a timed node be its reward rate plus the rate at which x
//! changes there under the greedy policy. No policy gains more than the largest drift, and the
//! greedy policy gains at least the smallest (Odoni). So the bounds do not rest on the solver.

use std::sync::Arc;

use parsched_policy::Estimate;

use crate::chain::{Chain, Effort, Goal, SMALL};
use crate::embedding::Embedding;
use crate::graph::{DecisionGraph, Shares};
use crate::relaxation::relax;
use crate::{ExactError, Options};

/// Rounds without narrower bounds after which solves become exact, and after which all is given
/// up if the policy has settled, or even if it has not.
const CAREFUL_AFTER: usize = 6;
const SETTLED_AFTER: usize = 10;
const HOPELESS_AFTER: usize = 300;

/// A gain below this share of the largest reward rate counts as that large, for the precision.
pub(crate) const SMALLEST_GAIN: f64 = 1e-4;

/// The best gain, and a pure policy that attains its lower bound.
#[derive(Debug)]
pub(crate) struct Best {
    pub(crate) gain: Estimate,
    pub(crate) shares: Shares,
    /// Whether the bounds are as narrow as asked.
    pub(crate) converged: bool,
}

pub(crate) fn iterate(
    graph: Arc<DecisionGraph>,
    precision: f64,
    options: &Options,
) -> Result<Best, ExactError> {
    let embedding = Embedding::new(graph);
    let graph = &*embedding.graph;
    let rates = || (0..graph.timed).map(|node| graph.total_rate(node));
    let instant_rate = embedding.instants_in_a_row() * rates().fold(0.0, f64::max);
    // A policy on the way may have several classes. Restarts keep its equations solvable.
    let slowest = rates().fold(f64::INFINITY, f64::min);
    let mut restart = if graph.choices == 0 { 0.0 } else { 1e-4 * slowest };
    let mut effort = Effort::new(&options.control);
    let mut values = match graph.choices == 0 || embedding.states() <= SMALL {
        true => vec![0.0; embedding.states()],
        false => relax(&embedding, precision, &options.control)?,
    };
    let mut shares = graph.shares();
    graph.choice_nodes().for_each(|node| shares.take(graph, node, 0));
    let mut best = Best {
        gain: Estimate::between(f64::NEG_INFINITY, f64::INFINITY),
        shares: shares.clone(),
        converged: false,
    };
    let (mut scale, mut idle) = (graph.largest_earning(), 0);
    loop {
        let round = improve(&embedding, &values, instant_rate, &mut shares);
        let width_before = best.gain.upper - best.gain.lower;
        if round.lower > best.gain.lower {
            best.shares.clone_from(&shares);
        }
        let (lower, upper) = (round.lower.max(best.gain.lower), round.upper.min(best.gain.upper));
        best.gain = Estimate::between(lower, upper);
        let ends = [lower, upper].into_iter().filter(|end| end.is_finite());
        scale = ends.fold(scale, |scale, end| scale.max(end.abs()));
        tracing::trace!(lower, upper, round.changed, restart, effort.work, "policy iteration");
        options.control.report("solving", format_args!("bounds {:.1e} apart", upper - lower));
        idle = if upper - lower < 0.9 * width_before { 0 } else { idle + 1 };
        let floor = if idle > 1 { SMALLEST_GAIN * scale } else { 0.0 };
        best.converged = upper - lower <= precision * best.gain.value.abs().max(floor);
        if best.converged {
            return Ok(best);
        }
        if idle > if round.changed { HOPELESS_AFTER } else { SETTLED_AFTER } {
            if graph.choices == 0 {
                let widest = (0..graph.timed).map(|node| graph.arcs(node).len()).max();
                let rounded = 4 * (embedding.longest_way as usize + widest.unwrap_or(0) + 1);
                let chain = Chain::new(&embedding, &shares, 0.0);
                if let Some(own) = chain.bound_by_elimination(rounded as f64, &mut effort)? {
                    best.gain = Estimate::between(lower.max(own.lower), upper.min(own.upper));
                    let width = best.gain.upper - best.gain.lower;
                    best.converged = width <= precision * best.gain.value.abs().max(floor);
                }
            }
            return Ok(best);
        }
        if idle >= CAREFUL_AFTER && !round.changed {
            effort.prefer_elimination();
        }

        let (least, most) =
            values.iter().fold((f64::MAX, f64::MIN), |(a, b), &x| (a.min(x), b.max(x)));
        restart = restart.min(0.01 * (round.upper - round.lower) / (most - least));
        let needed = 0.3 * precision * best.gain.value.abs() / (round.upper - round.lower);
        let reduction = match (idle >= CAREFUL_AFTER, round.changed) {
            (true, _) => 1e-8,
            (false, true) => 0.1,
            (false, false) => needed.clamp(if graph.choices == 0 { 1e-10 } else { 1e-2 }, 0.1),
        };
        let goal = Goal { reduction, tolerance: 0.0 };
        if !Chain::new(&embedding, &shares, restart).values(&mut values, goal, &mut effort)? {
            // Another long solve that fails would be of no more use.
            idle += HOPELESS_AFTER / 2;
        }
    }
}

struct Round {
    lower: f64,
    upper: f64,
    changed: bool,
}

/// Makes `shares` greedy for the values of the states. No policy passes instant states at a
/// higher rate than `instant_rate`.
fn improve(
    embedding: &Embedding,
    of_states: &[f64],
    instant_rate: f64,
    shares: &mut Shares,
) -> Round {
    let graph = &*embedding.graph;
    let mut changed = false;
    let mut greedy = |node: usize, values: &[f64]| {
        let action_values = embedding.action_values(node, values);
        if !graph.is_choice(node) {
            return action_values
                .zip(shares.of(graph, node))
                .map(|(value, share)| value * share)
                .sum();
        }
        let taken = shares.taken(graph, node);
        let mut best = (taken, f64::NEG_INFINITY);
        for (position, value) in action_values.enumerate() {
            if value > best.1 || value == best.1 && position == taken {
                best = (position, value);
            }
        }
        if best.0 != taken {
            changed = true;
            shares.take(graph, node, best.0);
        }
        best.1
    };
    let values = embedding.values_by(of_states, &mut greedy);
    let largest = || values.iter().fold(0.0, |largest: f64, value| largest.max(value.abs()));
    let branch_error = match graph.only_selects() {
        true => 0.0,
        false => 2.0 * f64::EPSILON * f64::from(embedding.longest_way) * largest(),
    };
    let misfits =
        embedding.instants.iter().map(|&n| greedy(n as usize, &values) - values[n as usize]);
    let misfit = misfits.fold(0.0, |worst: f64, misfit| worst.max(misfit.abs())) + branch_error;
    let slack = if misfit > 0.0 && instant_rate > 0.0 { misfit * instant_rate } else { 0.0 };

    let (mut lower, mut upper) = (f64::INFINITY, f64::NEG_INFINITY);
    for (node, &earning) in graph.earnings.iter().enumerate() {
        let (mut drift, mut size, mut rate) = (earning, earning.abs(), 0.0);
        for arc in graph.arcs(node) {
            let change = graph.weights[arc] * (values[graph.target(arc)] - values[node]);
            (drift, size, rate) = (drift + change, size + change.abs(), rate + graph.weights[arc]);
        }
        let terms = graph.arcs(node).len() as f64;
        let rounding = 2.0 * terms * f64::EPSILON * size + rate * branch_error;
        if !(drift + rounding).is_finite() {
            return Round { lower: f64::NEG_INFINITY, upper: f64::INFINITY, changed };
        }
        (lower, upper) = (lower.min(drift - rounding), upper.max(drift + rounding));
    }
    Round { lower: lower - slack, upper: upper + slack, changed }
}
