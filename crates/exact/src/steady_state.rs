//! The steady state of one recurrent class, with a proven error for every state.
//!
//! A small residual proves nothing by itself: a chain that changes its mode once in 1e13 jumps
//! balances to 13 digits whatever share each mode is given. There are two proofs.
//!
//! Elimination is accurate in every state from the start; see [`Factors::error_of_visits`].
//!
//! Any other result y is checked afterwards. Fix one state, the *anchor*, at which y is right by
//! definition. On the other states, I - P has an inverse without negative entries (the
//! fundamental matrix), so a larger source makes a larger solution. The error e solves
//! `e - eP = r`, where r is the residual of y. So if a second solve finds z with `z - zP ≥ w` for
//! some weights w > 0, and `|r| ≤ αw`, then `|e| ≤ αz`. The weights are close to y, and z/w is
//! about the number of jumps that the chain takes to mix.

use std::sync::Arc;

use parsched_net::{Control, Stop};

use crate::chain::Chain;
use crate::double_double::DoubleDouble;
use crate::embedding::Embedding;
use crate::graph::{DecisionGraph, Shares};
use crate::progress::{poll, report_digits};
#[cfg(doc)]
use crate::solver::Factors;
use crate::solver::{Effort, Goal, Method, Solver, dot};

/// The residual of the first solve, which gives the weights. Less makes them truer in rare states.
const ROUGH: f64 = 1e-5;
/// No weight is below this share of the mean visits. Less proves more of rare states at once, but
/// trusts the first solve further.
const FIRST_FLOOR: f64 = 1e-3;
/// Each further pass lowers that floor by this factor, which the pass before must have earned.
/// More passes reach rarer states, at two solves each.
const DEEPER: f64 = 1e-7;
const MOST_PASSES: usize = 8;
/// The share of w by which `z - zP` may miss it. More stops sooner, and widens the bounds.
const SHORTFALL: f64 = 0.25;
/// The most that one solve is asked for, and the most solves that refine one vector.
const THOROUGH: f64 = 1e-11;
const MOST_REFINEMENTS: usize = 8;

/// The share of time in each timed node, and the rate of visits to each other node.
pub(crate) struct Occupancy {
    pub(crate) amounts: Vec<f64>,
    /// A bound on the error of each amount; `None` if nothing is proven.
    pub(crate) errors: Option<Vec<f64>>,
}

pub(crate) struct SteadyState {
    solver: Solver,
    shares: Shares,
    effort: Effort,
    visits: Visits,
    /// Passes that may still narrow the errors.
    passes_left: usize,
}

struct Visits {
    /// Empty before the first solve. Their scale is arbitrary.
    values: Vec<DoubleDouble>,
    errors: Option<Vec<f64>>,
    /// The sum of the errors that is aimed at, as a share of the visits and of their time.
    goal: f64,
    floor: f64,
    /// Whether every state is as accurate as it can be.
    is_final: bool,
}

impl SteadyState {
    /// Solves a graph without choices, with errors that add up to about `goal`.
    pub(crate) fn new(
        graph: Arc<DecisionGraph>,
        goal: f64,
        control: &Control,
    ) -> Result<Self, Stop> {
        let (shares, embedding) = (graph.shares(), Arc::new(Embedding::new(graph, control)?));
        let solver = Solver::new(&embedding, &shares, 0.0, control)?;
        let visits =
            Visits { values: Vec::new(), errors: None, goal, floor: FIRST_FLOOR, is_final: false };
        let effort = Effort::new(control);
        let mut steady = Self { solver, shares, effort, visits, passes_left: MOST_PASSES };
        steady.pass()?;
        Ok(steady)
    }

    /// Narrows the errors, above all those of rare states. Says whether there was anything to try.
    pub(crate) fn refine(&mut self) -> Result<bool, Stop> {
        if self.passes_left == 0 {
            return Ok(false);
        }
        self.visits.floor *= DEEPER;
        self.visits.goal = (0.1 * self.visits.goal).max(f64::EPSILON);
        if self.passes_left + 1 < MOST_PASSES {
            // What two passes have not reached is very rare, and elimination reaches all at once.
            self.effort.prefer_elimination();
        }
        self.pass()?;
        Ok(true)
    }

    fn pass(&mut self) -> Result<(), Stop> {
        let visits = &mut self.visits;
        let is_solved =
            self.solver.solve(&mut self.effort, |m, effort| visits.improve(m, effort))?;
        self.passes_left = if is_solved && !visits.is_final { self.passes_left - 1 } else { 0 };
        self.solver.forget_factors();
        Ok(())
    }

    pub(crate) fn occupancy(&self) -> Result<Occupancy, Stop> {
        let (chain, embedding) = (&self.solver.chain, &self.solver.embedding);
        let mut visits: Vec<_> = self.visits.values.iter().map(|y| y.rounded().max(0.0)).collect();
        if !dot(&visits, &chain.times).is_normal() || visits.is_empty() {
            visits = vec![1.0; chain.len()];
        }
        let time = dot(&visits, &chain.times);
        for visits in &mut visits {
            *visits /= time;
        }
        // The chain's rows were rounded as it was built, which counts as it does in elimination.
        // The same allowance covers the sums of positive terms from here to the figures.
        let graph = &embedding.graph;
        let of_rows = 2.0 * embedding.sum_of_ways + 3.0 * chain.len() as f64;
        let roundings = of_rows + f64::from(2 * embedding.longest_way) + 2.0 * graph.len() as f64;
        let errors = self.visits.errors.as_ref().and_then(|errors| {
            let rounding = roundings * f64::EPSILON / 2.0;
            let mut errors: Vec<_> = errors.iter().map(|error| error / time).collect();
            for (error, visits) in errors.iter_mut().zip(&visits) {
                *error += rounding * (visits + *error);
            }
            // Each amount is divided by the total time, which has an error too.
            let of_time = dot(&errors, &chain.times);
            for (error, visits) in errors.iter_mut().zip(&visits) {
                *error = (*error + visits * of_time) / (1.0 - of_time);
            }
            if of_time < 0.5 { Some(errors) } else { None }
        });
        let spread = |of_states: &[f64]| {
            embedding.occupancy(&chain.occupancy(of_states), &self.shares, &self.effort.control)
        };
        let (amounts, errors) = rayon::join(|| spread(&visits), || errors.as_deref().map(spread));
        Ok(Occupancy { amounts: amounts?, errors: errors.transpose()? })
    }
}

impl Visits {
    /// Says whether `method` has reached the goal.
    fn improve(&mut self, method: Method, effort: &mut Effort) -> Result<bool, Stop> {
        report_digits(&effort.control, "steady state", 1.0, self.goal);
        if let Some(factors) = method.factors() {
            let visits = factors.visits();
            let (total, (relative, absolute)) =
                (visits.iter().sum::<f64>(), factors.error_of_visits());
            if !total.is_finite() {
                return Ok(false);
            }
            self.errors = Some(visits.iter().map(|y| relative * y + absolute * total).collect());
            self.values = visits.into_iter().map(Into::into).collect();
            (self.floor, self.is_final) = (f64::MIN_POSITIVE.powf(0.8), true);
            // That bound grows with the factors, and then the other proof may show more.
            if relative > self.goal && relative > 1e-10 {
                self.prove(method, Some(factors.last), effort)?;
            }
            return Ok(true);
        }
        if self.errors.is_none() {
            let mut visits = vec![0.0; method.chain.len()];
            let is_met =
                method.visits(&mut visits, Goal { tolerance: ROUGH, ..Goal::default() }, effort)?;
            self.values = visits.into_iter().map(Into::into).collect();
            if !is_met {
                return Ok(false);
            }
        }
        self.prove(method, None, effort)
    }

    /// Refines the visits and finds z, side by side. Keeps the result if it has a proof, and says
    /// whether it meets the goal.
    fn prove(
        &mut self,
        method: Method,
        anchor: Option<usize>,
        effort: &mut Effort,
    ) -> Result<bool, Stop> {
        let mut weights: Vec<_> = self.values.iter().map(|y| y.rounded().max(0.0)).collect();
        let total: f64 = weights.iter().sum();
        let floor = self.floor * total / weights.len() as f64;
        for weight in &mut weights {
            *weight += floor;
        }
        let heaviest = (0..weights.len()).max_by(|&a, &b| weights[a].total_cmp(&weights[b]));
        let anchor = anchor.or(heaviest).expect("a class has a state");
        let balance = Balance { method, weights: &weights, anchor };

        let (mut y, mut z) = (self.values.clone(), vec![DoubleDouble::default(); weights.len()]);
        // Mixing takes at least about as long as a return to the anchor.
        let first_goal = 0.2 * self.goal * weights[anchor] / total;
        let (mut residual, shortfall) = effort.both(
            |effort| balance.refine(&mut y, 0.0, first_goal, effort),
            |effort| balance.refine(&mut z, 1.0, SHORTFALL, effort),
        )?;
        if shortfall > SHORTFALL {
            return Ok(false);
        }
        // z must be 0 at the anchor. Taking off a multiple of y changes its residual by little.
        let multiple = |y: &[DoubleDouble]| (z[anchor] / y[anchor]).rounded();
        let anchored = |y: &[DoubleDouble]| -> Vec<f64> {
            let multiple = multiple(y);
            let size = |(z, y): (&DoubleDouble, &DoubleDouble)| {
                let (z, shift) = (z.rounded(), multiple * y.rounded());
                (z - shift).abs() + 4.0 * f64::EPSILON * (z.abs() + shift.abs())
            };
            z.iter().zip(y).map(size).collect()
        };
        let (unit_errors, times) = (anchored(&y), &method.chain.times);
        let mixing = (unit_errors.iter().sum::<f64>() / total)
            .max(dot(&unit_errors, times) / dot(&weights, times));
        report_digits(&effort.control, "steady state", residual * mixing, self.goal);
        let needed = (0.5 * self.goal / mixing).min(0.1 / multiple(&y).abs());
        if residual > needed {
            residual = balance.refine(&mut y, 0.0, needed, effort)?;
        }
        let margin = 1.0 - shortfall - multiple(&y).abs() * residual;
        tracing::trace!(first_goal, residual, mixing, margin, effort.work, "steady state");
        let is_proven = margin > 0.5 && y[anchor].rounded() > 0.0;
        if is_proven && (residual <= needed || self.errors.is_none()) {
            let errors = anchored(&y).into_iter().map(|z| z * residual / margin);
            (self.errors, self.values) = (Some(errors.collect()), y);
        }
        Ok(is_proven && residual <= needed)
    }
}

/// The equations `z - zP = source · weights`, at every state but the anchor.
struct Balance<'a> {
    method: Method<'a>,
    weights: &'a [f64],
    anchor: usize,
}

impl Balance<'_> {
    /// Iterative refinement, until no residual is more than `goal` times its weight. Returns a
    /// bound on that ratio, which is above the goal if the method fails.
    fn refine(
        &self,
        flows: &mut [DoubleDouble],
        source: f64,
        goal: f64,
        effort: &mut Effort,
    ) -> Result<f64, Stop> {
        let (mut residuals, mut worst) = self.residuals(flows, source, &effort.control)?;
        for _ in 0..MOST_REFINEMENTS {
            if worst <= goal {
                break;
            }
            let inner = Goal { reduction: THOROUGH, largest: 0.8 * goal, ..Goal::default() };
            let (correction, is_met) =
                self.method.flows(&residuals, self.weights, inner, effort)?;
            if !is_met {
                break;
            }
            for (flow, correction) in flows.iter_mut().zip(correction) {
                *flow += correction;
            }
            let before = worst;
            (residuals, worst) = self.residuals(flows, source, &effort.control)?;
            if worst >= 0.5 * before {
                break;
            }
        }
        Ok(worst)
    }

    /// The residuals, of which the anchor's makes their sum 0; and a bound on the largest of the
    /// others, as a share of its weight.
    fn residuals(
        &self,
        flows: &[DoubleDouble],
        source: f64,
        control: &Control,
    ) -> Result<(Vec<f64>, f64), Stop> {
        let chain: &Chain = self.method.chain;
        let mut sums: Vec<_> =
            self.weights.iter().map(|w| DoubleDouble::from(source * w)).collect();
        // Each sum's error is a share of the sizes of the partial sums on the way.
        let mut sizes = vec![0.0; chain.len()];
        for state in chain.sweep() {
            let flow = flows[state];
            poll(control, state)?;
            if flow == DoubleDouble::default() {
                continue;
            }
            // What leaves is what arrives elsewhere, though the rounded row may not add up to 1.
            let mut leaving = DoubleDouble::default();
            for (next, p) in chain.row(state) {
                let moved = flow * p;
                sums[next] += moved;
                leaving += moved;
                sizes[next] += sums[next].rounded().abs() + moved.rounded().abs();
                sizes[state] += leaving.rounded().abs();
            }
            sums[state] += -leaving;
            sizes[state] += sums[state].rounded().abs();
        }
        let mut residuals: Vec<_> = sums.into_iter().map(DoubleDouble::rounded).collect();
        residuals[self.anchor] = 0.0;
        let mut worst = 0.0f64;
        for ((residual, size), weight) in residuals.iter().zip(sizes).zip(self.weights) {
            let ratio = (residual.abs() + 4.0 * DoubleDouble::ROUNDOFF * size) / weight;
            worst = if ratio.is_nan() { f64::INFINITY } else { worst.max(ratio) };
        }
        residuals[self.anchor] = -residuals.iter().sum::<f64>();
        Ok((residuals, worst))
    }
}
