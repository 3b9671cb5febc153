//! A plain, slow solver on plain markings: no refinement, no iteration, only matrix squaring.

use parsched_net::{Net, TransitionId};
use parsched_testkit::reachable;

/// What one option of a marking does in one step.
struct Step {
    next: Vec<f64>,
    time: f64,
    reward: f64,
}

pub(crate) struct Twin(Vec<Vec<Step>>);

impl Twin {
    pub(crate) fn new(net: &Net) -> Self {
        let (markings, impulses) = (reachable(net), net.impulses());
        let options = markings.iter().enumerate().map(|(index, marking)| {
            let enabled = net.enabled(marking).unwrap();
            let is_tangible = enabled.iter().all(|&t| net[t].is_timed());
            let step = |race: &[TransitionId]| {
                let weights: Vec<_> =
                    race.iter().map(|&t| net.intensity(marking, t).unwrap()).collect();
                // Staying put for a while keeps the chain aperiodic, and covers dead markings.
                let total = weights.iter().sum::<f64>() + 1.0;
                let time = if is_tangible { 1.0 / total } else { 0.0 };
                let rate =
                    if is_tangible { net.reward_rate(&|p| marking[p]).unwrap() } else { 0.0 };
                let mut step = Step { next: vec![0.0; markings.len()], time, reward: rate * time };
                step.next[index] = 1.0 / total;
                for (&transition, weight) in race.iter().zip(weights) {
                    let next = markings.get_index_of(&net.fire(marking, transition).unwrap());
                    step.next[next.unwrap()] += weight / total;
                    step.reward += weight / total * impulses[transition.index()];
                }
                step
            };
            let (decisions, others): (Vec<_>, Vec<_>) =
                enabled.iter().partition(|&&t| net[t].is_decision());
            let race = (is_tangible || !others.is_empty()).then(|| step(&others));
            decisions.iter().map(|&decision| step(&[decision])).chain(race).collect()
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
    pub(crate) fn reward(&self, mut policy: usize) -> f64 {
        let mut pick = |steps: &'_ Vec<Step>| {
            let option = policy % steps.len();
            policy /= steps.len();
            option
        };
        let steps: Vec<_> = self.0.iter().map(|steps| &steps[pick(steps)]).collect();
        let mut limit: Vec<_> = steps.iter().map(|step| step.next.clone()).collect();
        for _ in 0..36 {
            limit = limit.iter().map(|row| square(row, &limit)).collect();
        }
        let gain = |row: &Vec<f64>| {
            let mean =
                |of: fn(&Step) -> f64| row.iter().zip(&steps).map(|(p, s)| p * of(s)).sum::<f64>();
            mean(|step| step.reward) / mean(|step| step.time)
        };
        limit[0].iter().zip(&limit).map(|(chance, row)| chance * gain(row)).sum()
    }
}

fn square(row: &[f64], matrix: &[Vec<f64>]) -> Vec<f64> {
    let mut product = vec![0.0; row.len()];
    for (weight, other) in row.iter().zip(matrix).filter(|&(&weight, _)| weight > 1e-30) {
        product.iter_mut().zip(other).for_each(|(sum, entry)| *sum += weight * entry);
    }
    let total: f64 = product.iter().sum();
    product.into_iter().map(|entry| entry / total).collect()
}
