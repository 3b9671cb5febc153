//! A ranking that chooses by softmax, and the sums that its natural gradient needs.

use parsched_net::packed::{PackedNet, Word};
use parsched_policy::Action;
use parsched_policy::matrix::{Matrix, dot};

use super::RankingLearner;

use crate::SaError;
use crate::learn::{Actor, OptionSamples};

/// A choice that was visited once enters the Fisher matrix one time in this many. The matrix
/// only shapes the step, so it can be rougher than the gradient, and it costs far more.
const FISHER_GAP: f64 = 8.0;

/// Sums over choices. A *score* is the gradient of the logarithm of the share of the option taken.
#[derive(Clone, Debug)]
pub(in crate::search) struct Sums {
    /// Of score times advantage.
    pub(super) gradient: Vec<f64>,
    /// Of the expected outer product of the score with itself.
    pub(super) fisher: Matrix,
    pub(super) choices: f64,
    /// Of the squared advantage.
    pub(super) squares: f64,
}

pub(in crate::search) struct RankingActor<'a> {
    learner: &'a RankingLearner,
    packed: PackedNet,
    /// The number of options of each choice that awaits its trials.
    sizes: Vec<usize>,
    /// For each of their options: the position of its fixed points, and what each term counts.
    slots: Vec<Option<usize>>,
    counted: Vec<f64>,
    /// Visits that the Fisher matrix has yet to account for.
    unrecorded_visits: f64,
    pub(super) sums: Sums,
}

impl Actor for RankingActor<'_> {
    fn action_probabilities(
        &mut self,
        marking: &[Word],
        options: &[Action],
        shares: &mut Vec<f64>,
    ) -> Result<(), SaError> {
        let (learner, first) = (self.learner, shares.len());
        let terms = learner.terms.len();
        for option in options {
            let start = self.counted.len();
            self.counted.resize(start + terms, 0.0);
            let counted = &mut self.counted[start..];
            let transition = option.transition().map(|transition| transition.index());
            for &(term, place) in transition.map_or(&[][..], |index| &learner.counted_places[index])
            {
                counted[term] += f64::from(self.packed.tokens(marking, place));
            }
            let slot = transition.and_then(|index| learner.slots[index]).map(|slot| terms + slot);
            let fixed = transition.map_or(0.0, |index| learner.fixed[index]);
            let added = slot.map_or(0.0, |at| learner.points[at]);
            shares.push(fixed + added + dot(counted, &learner.points));
            self.slots.push(slot);
        }
        self.sizes.push(options.len());
        softmax(&mut shares[first..]);
        Ok(())
    }

    fn accumulate_gradient(&mut self, shares: &[f64], samples: &[OptionSamples]) {
        let mut first = 0;
        for size in std::mem::take(&mut self.sizes) {
            self.add(first, &shares[first..][..size], &samples[first..][..size]);
            first += size;
        }
        // All the actors of a round outlive it, so they give their memory back.
        (self.slots, self.counted) = Default::default();
    }
}

impl<'a> RankingActor<'a> {
    pub(super) fn new(learner: &'a RankingLearner, packed: &PackedNet) -> Self {
        let (sizes, slots, counted) = Default::default();
        let sums = Sums::zero(learner.points.len());
        Self {
            learner,
            packed: packed.clone(),
            sizes,
            slots,
            counted,
            unrecorded_visits: 0.0,
            sums,
        }
    }

    fn add(&mut self, first: usize, shares: &[f64], samples: &[OptionSamples]) {
        let terms = self.learner.terms.len();
        let visits: f64 = samples.iter().map(|samples| samples.count).sum();
        let total: f64 = samples.iter().map(|samples| samples.sum).sum();
        let (slots, counted) = (&self.slots[first..], &self.counted[first * terms..]);
        let counted = |option: usize| &counted[option * terms..][..terms];
        let Sums { gradient, fisher, choices, squares } = &mut self.sums;
        *choices += visits;
        for (option, (share, samples)) in shares.iter().zip(samples).enumerate() {
            // Under softmax, the score is the option's features less their mean over the options.
            let weight = samples.sum - share * total;
            for (sum, x) in gradient.iter_mut().zip(counted(option)) {
                *sum += weight * x;
            }
            if let Some(slot) = slots[option] {
                gradient[slot] += weight;
            }
            *squares += samples.squares;
        }
        self.unrecorded_visits += visits;
        if self.unrecorded_visits < FISHER_GAP {
            return;
        }
        // The covariance of the features is E[d dᵀ] − E[d] E[d]ᵀ, for their differences d from
        // those of any one option. Taking the likeliest keeps d sparse, and the subtraction
        // accurate.
        let visits = std::mem::take(&mut self.unrecorded_visits);
        let base = (0..shares.len()).max_by(|&a, &b| shares[a].total_cmp(&shares[b])).unwrap_or(0);
        let (mut gaps, mut mean) = (Vec::with_capacity(terms + 2), vec![0.0; gradient.len()]);
        for option in (0..shares.len()).filter(|&option| option != base) {
            let differences = counted(option).iter().zip(counted(base)).map(|(a, b)| a - b);
            gaps.clear();
            gaps.extend(differences.enumerate().filter(|&(_, gap)| gap != 0.0));
            gaps.extend(slots[option].map(|slot| (slot, 1.0)));
            gaps.extend(slots[base].map(|slot| (slot, -1.0)));
            add_outer_product(fisher, &gaps, visits * shares[option]);
            for &(index, gap) in &gaps {
                mean[index] += shares[option] * gap;
            }
        }
        gaps.clear();
        gaps.extend(mean.into_iter().enumerate().filter(|&(_, gap)| gap != 0.0));
        add_outer_product(fisher, &gaps, -visits);
    }
}

/// Adds `weight` times v vᵀ, for the sparse vector v with these entries.
fn add_outer_product(matrix: &mut Matrix, entries: &[(usize, f64)], weight: f64) {
    for &(index, value) in entries {
        let row = matrix.row_mut(index);
        for &(column, other) in entries {
            row[column] += weight * value * other;
        }
    }
}

impl Sums {
    pub(super) fn zero(size: usize) -> Self {
        Self { gradient: vec![0.0; size], fisher: Matrix::zero(size), choices: 0.0, squares: 0.0 }
    }

    pub(super) fn add(&mut self, other: &Self) {
        for (sum, x) in self.gradient.iter_mut().zip(&other.gradient) {
            *sum += x;
        }
        self.fisher.add(&other.fisher);
        self.choices += other.choices;
        self.squares += other.squares;
    }
}

fn softmax(scores: &mut [f64]) {
    let highest = scores.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    for score in scores.iter_mut() {
        *score = (*score - highest).max(-40.0).exp();
    }
    let sum: f64 = scores.iter().sum();
    for score in scores {
        *score /= sum;
    }
}
