//! A plain, slow solver on plain markings: no refinement, no iteration, only a dense elimination
//! that never subtracts, and so is accurate however stiff the net is.

use parsched_net::{Net, TransitionId};
use parsched_testkit::reachable;

/// What one option of a marking does in one step.
#[derive(Clone)]
struct Step {
    next: Vec<f64>,
    /// The time, the reward, each place's tokens times the time, and each transition's firings.
    amounts: Vec<f64>,
}

pub(crate) struct Twin(Vec<Vec<Step>>);

impl Twin {
    pub(crate) fn new(net: &Net) -> Self {
        let (markings, impulses) = (reachable(net), net.impulses());
        let options = markings.iter().map(|marking| {
            let enabled = net.enabled(marking).unwrap();
            let is_tangible = enabled.iter().all(|&t| net[t].is_timed());
            let step = |race: &[TransitionId]| {
                let mut amounts = vec![0.0; 2 + marking.len()];
                if is_tangible {
                    amounts = vec![1.0, net.reward_rate(&|p| marking[p]).unwrap()];
                    amounts.extend(marking.iter().map(|&tokens| f64::from(tokens)));
                }
                // Rates serve as they are, since only ratios within a row count.
                let (mut next, mut firings) =
                    (vec![0.0; markings.len()], vec![0.0; impulses.len()]);
                for &transition in race {
                    let weight = net.intensity(marking, transition).unwrap();
                    let target = markings.get_index_of(&net.fire(marking, transition).unwrap());
                    next[target.unwrap()] += weight;
                    firings[transition.index()] = weight;
                    amounts[1] += weight * impulses[transition.index()];
                }
                Step { next, amounts: [amounts, firings].concat() }
            };
            let (decisions, others): (Vec<_>, Vec<_>) =
                enabled.iter().partition(|&&t| net[t].is_decision());
            let mut steps: Vec<_> = decisions.iter().map(|&decision| step(&[decision])).collect();
            if is_tangible || !others.is_empty() {
                steps.push(step(&others));
            }
            steps
        });
        Self(options.collect())
    }

    /// The number of deterministic policies, and of markings.
    pub(crate) fn size(&self) -> (usize, usize) {
        (
            self.0.iter().fold(1, |count: usize, steps| count.saturating_mul(steps.len())),
            self.0.len(),
        )
    }

    /// The long-run reward of the policy with this number.
    pub(crate) fn reward(&self, policy: usize) -> f64 {
        self.figures(policy)[0]
    }

    /// Its reward, then the mean tokens, then the firing rates.
    pub(crate) fn figures(&self, mut policy: usize) -> Vec<f64> {
        let mut rows = Vec::new();
        for steps in &self.0 {
            rows.push(steps[policy % steps.len()].clone());
            policy /= steps.len();
        }
        let count = rows.len();
        let mut start = Step { next: vec![0.0; count], ..rows[0].clone() };
        start.next[0] = 1.0;
        rows.push(start);
        // Each marking that can be left is bypassed. One of each recurrent class cannot.
        for marking in 0..count {
            let mut pivot = rows[marking].clone();
            pivot.next[marking] = 0.0;
            let exit: f64 = pivot.next.iter().sum();
            for row in rows.iter_mut().filter(|row| exit > 0.0 && row.next[marking] > 0.0) {
                let share = std::mem::take(&mut row.next[marking]) / exit;
                let sums = row.next.iter_mut().chain(&mut row.amounts);
                for (sum, added) in sums.zip(pivot.next.iter().chain(&pivot.amounts)) {
                    *sum += share * added;
                }
            }
            if exit > 0.0 {
                rows[marking].next.fill(0.0);
            }
        }
        let mut figures = vec![0.0; rows[0].amounts.len() - 1];
        for (class, chance) in rows.iter().zip(&rows[count].next).filter(|(_, p)| **p > 0.0) {
            for (figure, amount) in figures.iter_mut().zip(&class.amounts[1..]) {
                *figure += chance * amount / class.amounts[0];
            }
        }
        figures
    }
}
