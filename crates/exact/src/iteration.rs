//! Howard's policy iteration on one end component, with bounds that hold at every step.
//!
//! Each round takes the greedy policy for the present values, and its [`Drifts`]. They give the
//! bounds, and they are the residual of that policy's equations, which are then solved for a
//! *correction*. Values and residuals are double-doubles, so this is also iterative refinement:
//! every round gains digits, past those that one solve in `f64` can give.

use std::sync::Arc;

use parsched_net::{Control, Stop};
use parsched_policy::Estimate;

use crate::double_double::DoubleDouble;
use crate::drift::{Choices, Drifts};
use crate::embedding::Embedding;
use crate::graph::{DecisionGraph, Shares};
use crate::progress::report_digits;
use crate::relaxation::relax;
use crate::solver::{Effort, Goal, SMALL, Solver, largest_size};

/// While the policy changes, its equations are solved only to this share of their residual. Less
/// makes fewer rounds, and longer ones.
const ROUGH: f64 = 0.1;
/// Rough solves can miss a slow part of the chain for ever. After this many rounds they go to
/// [`CAREFUL`], which a method that does not suit the chain fails to reach.
const ROUGH_ROUNDS: usize = 8;
const CAREFUL: f64 = 1e-6;
/// The most that one solve is asked for. Rounding may keep it from more.
const THOROUGH: f64 = 1e-10;
/// Rounds without progress after which a settled policy gets the next method, and after which a
/// policy that still changes is given up. More waits longer for wide bounds.
const SETTLED_AFTER: usize = 2;
const HOPELESS_AFTER: usize = 300;
/// Further such rounds for a settled policy: enough to try each method, or to remove the restarts.
const LAST_TRIES: usize = 8;
/// A policy on the way may have several recurrent classes. Restarts, at first at this share of
/// the slowest rate, keep its equations solvable. More takes more rounds to remove again.
const FIRST_RESTART: f64 = 1e-4;

/// How narrow bounds must be: the looser of a share of the gain, and a plain width.
#[derive(Clone, Copy)]
pub(crate) struct Precision {
    pub(crate) relative: f64,
    pub(crate) absolute: f64,
}

/// Bounds on the best gain, and a pure policy that attains the lower one.
#[derive(Debug)]
pub(crate) struct Best {
    pub(crate) gain: Estimate,
    pub(crate) shares: Shares,
}

/// Narrows the bounds until they have this precision, or will narrow no further. Every node of
/// `graph` must be able to reach every other, or at least a single end component.
pub(crate) fn iterate(
    graph: Arc<DecisionGraph>,
    precision: Precision,
    control: &Control,
) -> Result<Best, Stop> {
    let embedding = Arc::new(Embedding::new(graph, control)?);
    let instant_rate = instant_rate(&embedding, control)?;
    iterate_with(&embedding, precision, |drifts| drifts.bounds(instant_rate), control)
}

/// A bound on the rate at which any policy passes through instant states.
fn instant_rate(embedding: &Embedding, control: &Control) -> Result<f64, Stop> {
    if let Some(rate) = embedding.instant_rate() {
        return Ok(rate);
    }
    // Round cycles, that rate N is itself a best gain: pay 1 for each vanishing arc. Drifts of at
    // most U and misfits of at most m show that N ≤ U + mN, which bounds N once m is below 1.
    let counting = Arc::new(Embedding::new(embedding.graph.counting_steps().into(), control)?);
    let bounds = |drifts: &Drifts| {
        let upper =
            if drifts.misfit < 0.5 { 2.0 * drifts.bounds(0.0).upper } else { f64::INFINITY };
        Estimate::between(0.0, upper.max(0.0))
    };
    let any = Precision { relative: 0.0, absolute: f64::MAX };
    Ok(iterate_with(&counting, any, bounds, control)?.gain.upper)
}

fn iterate_with(
    embedding: &Arc<Embedding>,
    precision: Precision,
    bounds_from: impl Fn(&Drifts) -> Estimate,
    control: &Control,
) -> Result<Best, Stop> {
    let graph = &*embedding.graph;
    let mut values = vec![DoubleDouble::default(); embedding.states()];
    if graph.choices > 0 && embedding.states() > SMALL && precision.relative > 0.0 {
        values =
            relax(embedding, precision.relative, control)?.into_iter().map(Into::into).collect();
    }
    let mut shares = graph.first_options();
    let mut best =
        Best { gain: Estimate::between(f64::NEG_INFINITY, f64::INFINITY), shares: shares.clone() };
    let (mut effort, mut solver) = (Effort::new(control), None::<Solver>);
    let (mut baseline, mut restart) = (DoubleDouble::default(), f64::INFINITY);
    let (mut least_residual, mut idle) = (f64::INFINITY, 0);
    for round in 0.. {
        let mut drifts =
            Drifts::new(embedding, &values, baseline, Choices::Greedy(&mut shares), control)?;
        let (bounds, width_before) = (bounds_from(&drifts), width(best.gain));
        if bounds.lower >= best.gain.lower {
            best.shares.clone_from(&shares);
        }
        best.gain = intersection(best.gain, bounds);
        tracing::trace!(bounds.lower, bounds.upper, drifts.changed, restart, "policy iteration");
        let error = width(best.gain) / best.gain.value.abs();
        report_digits(control, "bounds", error, precision.relative);
        let size = best.gain.lower.max(-best.gain.upper).max(0.0);
        let goal = (precision.relative * size).max(precision.absolute);
        if width(best.gain) <= goal {
            break;
        }

        // A restart adds its rate times x(root) - x(i) to each drift, which the bounds lack.
        let losses: Vec<_> = (values[..graph.timed].iter())
            .map(|&value| (values[embedding.root] - value).rounded())
            .collect();
        let (old_restart, spread) = (restart, width(drifts.bounds(0.0)));
        let blameless = 0.01 * spread / largest_size(&losses);
        if graph.choices == 0 {
            restart = 0.0;
        } else if round == 0 {
            restart = FIRST_RESTART * graph.slowest_rate();
            restart = if blameless > 0.0 { restart.min(blameless) } else { restart };
        } else if restart > 20.0 * blameless {
            restart *= if drifts.changed { 0.01 } else { (0.01 * goal / spread).clamp(1e-8, 0.01) };
        }
        if drifts.changed || restart != old_restart {
            solver = None;
        }
        let solver = match &mut solver {
            Some(solver) => solver,
            none => none.insert(Solver::new(embedding, &shares, restart, control)?),
        };
        for (residual, loss) in drifts.residuals.iter_mut().zip(losses) {
            *residual += restart * loss;
        }
        let (rewards, gain) = solver.chain.rewards_beyond_gain(&drifts.residuals);
        baseline += gain;

        // The drift of a very short stay comes right last, so the residual counts as progress too.
        let residual = largest_size(&rewards);
        let is_progress = width(best.gain) < 0.9 * width_before || residual < 0.5 * least_residual;
        least_residual = least_residual.min(residual);
        idle = if is_progress { 0 } else { idle + 1 };
        if idle > if drifts.changed { HOPELESS_AFTER } else { SETTLED_AFTER + LAST_TRIES } {
            break;
        } else if idle > SETTLED_AFTER && !drifts.changed {
            if solver.has_factors() && restart == old_restart {
                break;
            }
            solver.give_up_method();
        }
        let needed = (0.1 * goal / width(bounds)).max(THOROUGH);
        let reduction = match (drifts.changed, round < ROUGH_ROUNDS) {
            (true, true) => ROUGH,
            (false, true) if graph.choices > 0 => needed.clamp(ROUGH * ROUGH, ROUGH),
            (false, true) => needed.min(ROUGH),
            (_, false) => CAREFUL,
        };
        let goal = Goal { reduction, ..Goal::default() };
        let mut correction = vec![0.0; values.len()];
        let is_solved = solver.solve(&mut effort, |method, effort| {
            correction.fill(0.0);
            method.values(&rewards, &mut correction, goal, effort)
        })?;
        if !is_solved {
            break;
        }
        for (value, correction) in values.iter_mut().zip(correction) {
            *value += correction;
        }
    }
    Ok(best)
}

pub(crate) fn width(bounds: Estimate) -> f64 {
    bounds.upper - bounds.lower
}

/// What two bounds on one number show together.
pub(crate) fn intersection(a: Estimate, b: Estimate) -> Estimate {
    Estimate::between(a.lower.max(b.lower), a.upper.min(b.upper))
}
