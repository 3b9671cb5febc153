//! The paper's policy space: the same shares at every marking of a switch, by exact gradient.

use parsched_net::Stop;

use super::problem::Problem;
use super::rule::largest;
use crate::chain::Effort;
use crate::trial::Trial;

/// The paper's δ. It keeps every switch visited, so that each has a gradient.
const FLOOR: f64 = 0.005;
const LONGEST_STEP: f64 = 0.5;
/// An ascent ends when a step promises less than this share of the reward.
const FLAT: f64 = 2e-7;

/// The shares of each site.
pub(super) type Mixture = Vec<Vec<f64>>;

pub(super) struct Summit {
    pub(super) mixture: Mixture,
    pub(super) trial: Trial,
}

/// A site's step length, and the options that its last step moved a share from and to.
#[derive(Clone, Copy)]
struct Stride {
    length: f64,
    last: Option<(usize, usize)>,
}

/// Climbs from `mixture` for at most `steps` steps with the floor, and as many without it.
pub(super) fn ascend(
    problem: &Problem,
    mut mixture: Mixture,
    steps: usize,
    effort: &mut Effort,
) -> Result<Summit, Stop> {
    let graph = problem.graph();
    let mut shares = graph.shares();
    let mut near = problem.ideal.0.clone();
    let mut best: Option<Summit> = None;
    let mut strides = vec![Stride { length: 0.25, last: None }; mixture.len()];
    for floor in [FLOOR, 0.0] {
        mixture.iter_mut().for_each(|own| parsched_policy::project(own, floor));
        for _ in 0..steps {
            for (site, own) in problem.sites.iter().zip(&mixture) {
                for &node in &site.nodes {
                    shares.of_mut(graph, node as usize).copy_from_slice(own);
                }
            }
            let (trial, slopes) = problem.solve(&shares, &near, effort)?;
            if best.as_ref().is_none_or(|best| trial.gain > best.trial.gain) {
                best = Some(Summit { mixture: mixture.clone(), trial: trial.clone() });
            }
            near = trial;
            let sites = problem.sites.iter().zip(&mut mixture).zip(&mut strides);
            let promises = sites.map(|((site, own), stride)| {
                stride.step(own, &problem.gradient(site, &slopes), floor)
            });
            if promises.sum::<f64>() <= FLAT * problem.scale {
                break;
            }
        }
    }
    Ok(best.expect("there is at least one step"))
}

impl Stride {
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
