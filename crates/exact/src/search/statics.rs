//! The paper's policy space: the same shares at every marking of a switch, by projected
//! gradient ascent with a step size for each switch that follows the gradient's sign (Rprop).

use parsched_net::Stop;

use super::problem::Problem;
use super::rule::largest;
use crate::policy_evaluator::PolicySolution;
use crate::solver::Effort;

/// The paper's δ. It keeps every switch visited, so that each has a gradient.
const FLOOR: f64 = 0.005;
/// The largest share that one step moves. More crosses the simplex sooner, and overshoots more.
const LONGEST_STEP: f64 = 0.5;
/// An ascent ends when a step promises less than this share of the reward. Less buys digits that
/// the search cannot tell apart, at a solve a step.
const FLAT: f64 = 2e-7;

/// The shares of each switch.
pub(super) type Mixture = Vec<Vec<f64>>;

pub(super) struct LocalOptimum {
    pub(super) mixture: Mixture,
    pub(super) solution: PolicySolution,
}

/// A switch's step length, and the options that its last step moved a share from and to.
#[derive(Clone, Copy)]
struct StepSize {
    length: f64,
    last: Option<(usize, usize)>,
}

/// Climbs from `mixture` for at most `steps` steps with the floor, and as many without it.
pub(super) fn ascend(
    problem: &Problem,
    mut mixture: Mixture,
    steps: usize,
    effort: &mut Effort,
) -> Result<LocalOptimum, Stop> {
    let graph = problem.graph();
    let mut shares = graph.shares();
    let mut near = problem.optimal.0.clone();
    let mut best: Option<LocalOptimum> = None;
    let mut step_sizes = vec![StepSize { length: 0.25, last: None }; mixture.len()];
    for floor in [FLOOR, 0.0] {
        for of_switch in &mut mixture {
            parsched_policy::project(of_switch, floor);
        }
        for _ in 0..steps {
            for (switch, of_switch) in problem.switches.iter().zip(&mixture) {
                switch.share(of_switch, graph, &mut shares);
            }
            let (solution, sensitivities) = problem.solve(&shares, &near, effort)?;
            if best.as_ref().is_none_or(|best| solution.gain > best.solution.gain) {
                best = Some(LocalOptimum { mixture: mixture.clone(), solution: solution.clone() });
            }
            near = solution;
            let mut promise = 0.0;
            for (index, switch) in problem.switches.iter().enumerate() {
                let gradient = problem.gradient(switch, &sensitivities);
                promise += step_sizes[index].step(&mut mixture[index], &gradient, floor);
            }
            if promise <= FLAT * problem.scale {
                break;
            }
        }
    }
    Ok(best.expect("there is at least one step"))
}

impl StepSize {
    /// Moves a share from the worst option to the best, and returns the first-order gain. Only
    /// the gradient's order counts, since rare switches have tiny slopes but need full steps.
    fn step(&mut self, shares: &mut [f64], gradient: &[f64], floor: f64) -> f64 {
        if let Some((from, to)) = self.last.take() {
            let factor = if gradient[to] < gradient[from] { 0.4 } else { 1.3 };
            self.length = (self.length * factor).min(LONGEST_STEP);
        }
        let to = largest(gradient);
        let donors = (0..shares.len()).filter(|&option| shares[option] > floor + 1e-12);
        let from = donors.min_by(|&a, &b| gradient[a].total_cmp(&gradient[b]));
        let Some(from) = from.filter(|&from| gradient[from] < gradient[to]) else { return 0.0 };
        let amount = self.length.min(shares[from] - floor);
        shares[from] -= amount;
        shares[to] += amount;
        self.last = Some((from, to));
        amount * (gradient[to] - gradient[from])
    }
}
