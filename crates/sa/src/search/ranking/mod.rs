//! The search over rankings, by natural policy gradient (Kakade, 2001).
//!
//! While it is searched a ranking chooses by softmax, so that its points are logarithms of odds.
//! All the terms offered take part at first; then those that are missed least are dropped.
//!
//! With θ the `points`, g the gradient and F the Fisher matrix of a round's [`Sums`], the step is
//! θ += α F⁻¹g. Its length α is that of a trust region: ½ α² gᵀF⁻¹g, the Kullback–Leibler
//! divergence summed over the round's choices, is set to a target. `signal` is gᵀF⁻¹g, and `noise`
//! is what that would be on average if the advantages had nothing to do with the options taken.

mod actor;

use actor::{RankingActor, Sums};
use parsched_net::packed::PackedNet;
use parsched_net::{Net, PlaceId};
use parsched_policy::matrix::{Matrix, dot};
use parsched_policy::{Policy, Ranking, Term};

use super::{Learner, StepStats};
use crate::SaError;
use crate::learn::Round;
use crate::statistics::Sample;

/// Delivered points are whole numbers, this many to a unit of the softmax. More lose less to
/// rounding, and are harder to read.
const POINTS_PER_UNIT: f64 = 10.0;
/// The standard deviation of the fixed points at the start: that of a plain order, and the most
/// for a ranking with terms. A wider one would seldom try anything else.
const SPREADS: (f64, f64) = (1.0, 4.0);
/// The Kullback–Leibler divergence of a sure step, per choice, at the start and at the end. Long
/// steps travel far; short ones end close to the optimum.
const DIVERGENCES: (f64, f64) = (0.06, 0.005);
/// A step that may be all noise still has this share of that divergence: noise cancels over the
/// rounds, and the gradient does not.
const LEAST_SIGNAL_SHARE: f64 = 0.2;
/// A step is clear if its signal is this many times what noise alone would give. A higher bar
/// lengthens the rounds sooner: surer steps, but fewer.
const CLEAR: f64 = 3.0;
/// The ridge on the Fisher matrix, for each choice and parameter. It keeps points that seldom
/// matter from leaping, and slows them.
const RIDGE: f64 = 0.03;
/// Terms are dropped between these shares of the search: late enough to know their worth, and
/// early enough for the rest to adjust.
const PRUNING: (f64, f64) = (0.3, 0.6);
/// The gain that remains is put at this many steps like the last. More makes the search stop later.
const STEPS_AHEAD: f64 = 10.0;
/// With more decisions than this, only the terms are learned: a step takes cubic time.
const MAX_FIXED_POINTS: usize = 800;

#[derive(Clone, Debug)]
pub(super) struct RankingLearner {
    terms: Vec<Term>,
    /// What is learned: the points of each term, then what each decision adds to its `fixed`.
    points: Vec<f64>,
    /// For each transition, its points at the start.
    fixed: Vec<f64>,
    /// For each decision, its position in the second part of `points`.
    slots: Vec<Option<usize>>,
    /// For each transition, the places that count for it, each with its term.
    counted_places: Vec<Vec<(usize, PlaceId)>>,
    rules: usize,
    offered: usize,
    /// The inverse Fisher matrix of the last round.
    inverse: Option<Matrix>,
}

impl Learner for RankingLearner {
    type Actor<'a> = RankingActor<'a>;
    /// With the time simulated.
    type GradientEstimate = (Sums, f64);

    fn actor(&self, packed: &PackedNet) -> Result<RankingActor<'_>, SaError> {
        Ok(RankingActor::new(self, packed))
    }

    fn gather(round: Round<RankingActor<'_>>) -> Self::GradientEstimate {
        let mut sums = Sums::zero(round.workers[0].0.sums.gradient.len());
        for (actor, _) in &round.workers {
            sums.add(&actor.sums);
        }
        (sums, round.time())
    }

    fn step(&mut self, (sums, time): Self::GradientEstimate, progress: f64) -> StepStats {
        let nothing = StepStats { is_clear: false, remaining_gain: 0.0 };
        if sums.squares == 0.0 {
            return nothing;
        }
        let size = self.points.len();
        let inverse = sums.fisher.inverse(RIDGE * sums.choices / size as f64);
        let direction = inverse.times(&sums.gradient);
        let signal = dot(&direction, &sums.gradient);
        if !signal.is_normal() || signal < 0.0 {
            return nothing;
        }
        // The trace of (F + ridge)⁻¹ F: the effective number of parameters.
        let freedom: f64 = (0..size).map(|i| dot(inverse.row(i), sums.fisher.row(i))).sum();
        let noise = freedom * sums.squares / sums.choices;
        let divergence = DIVERGENCES.0 + (DIVERGENCES.1 - DIVERGENCES.0) * progress;
        let signal_share = (1.0 - noise / signal).max(LEAST_SIGNAL_SHARE);
        let length = (2.0 * divergence * signal_share * sums.choices / signal).sqrt();
        for (points, slope) in self.points.iter_mut().zip(&direction) {
            *points += length * slope;
        }
        self.inverse = Some(inverse);
        let spare = self.offered.saturating_sub(self.rules) as f64;
        let unpruned = ((PRUNING.1 - progress) / (PRUNING.1 - PRUNING.0)).clamp(0.0, 1.0);
        self.prune(self.rules.saturating_add((spare * unpruned.powi(2)) as usize));
        StepStats {
            is_clear: signal > CLEAR * noise,
            remaining_gain: STEPS_AHEAD * length * signal / time,
        }
    }

    fn forms(&self) -> Vec<Policy> {
        let mut last = self.clone();
        last.prune(self.rules);
        let whole = |points: f64| (points * POINTS_PER_UNIT).round() + 0.0;
        let added =
            |slot: &Option<usize>| slot.map_or(0.0, |at| last.points[last.terms.len() + at]);
        let fixed = last.fixed.iter().zip(&last.slots);
        let fixed = fixed.map(|(fixed, slot)| whole(fixed + added(slot))).collect();
        for (term, &points) in last.terms.iter_mut().zip(&last.points) {
            term.points = whole(points);
        }
        last.terms.retain(|term| term.points != 0.0);
        vec![Policy::ranked(Ranking::new(fixed, last.terms))]
    }
}

impl RankingLearner {
    pub(super) fn new(net: &Net, start: &Policy, offered: &[Term], rules: usize) -> Self {
        let blank = Ranking::new(vec![0.0; net.transitions().len()], Vec::new());
        let start = start.ranking.as_ref().unwrap_or(&blank);
        let mut terms = start.terms.clone();
        for term in offered {
            if terms.iter().all(|known| known.counts != term.counts) {
                terms.push(Term::new(&term.subject, &term.unit, 0.0, term.counts.clone()));
            }
        }
        if rules == 0 {
            terms.clear();
        }
        let mut decisions: Vec<_> =
            net.transition_ids().filter(|&t| net[t].is_decision()).collect();
        let fixed = decisions.iter().map(|decision| start.points[decision.index()]);
        let spread = fixed.collect::<Sample>().variance().sqrt();
        let scale = if start.terms.is_empty() && spread > 0.0 {
            SPREADS.0 / spread
        } else {
            (SPREADS.1 / spread).min(1.0 / POINTS_PER_UNIT)
        };
        if decisions.len() > MAX_FIXED_POINTS {
            decisions.clear();
        }
        let points = terms.iter().map(|term| term.points * scale);
        let mut learner = Self {
            points: points.chain(decisions.iter().map(|_| 0.0)).collect(),
            fixed: start.points.iter().map(|points| points * scale).collect(),
            slots: net.transition_ids().map(|t| decisions.binary_search(&t).ok()).collect(),
            counted_places: Vec::new(),
            rules,
            offered: terms.len(),
            terms,
            inverse: None,
        };
        learner.index_terms();
        learner
    }

    fn index_terms(&mut self) {
        self.counted_places = vec![Vec::new(); self.slots.len()];
        for (index, term) in self.terms.iter().enumerate() {
            for (transition, count) in &term.counts {
                self.counted_places[transition.index()]
                    .extend(count.places.iter().map(|&p| (index, p)));
            }
        }
    }

    /// Drops terms until `keep` are left: each time the one whose loss changes the choices least,
    /// once the other points have made up for it (optimal brain surgeon; Hassibi and Stork, 1993).
    fn prune(&mut self, keep: usize) {
        if self.terms.len() <= keep {
            return;
        }
        let size = self.points.len();
        let mut inverse = self.inverse.take().unwrap_or_else(|| Matrix::zero(size).inverse(1.0));
        let mut kept: Vec<_> = (0..self.terms.len()).collect();
        while kept.len() > keep {
            let loss = |term: usize| self.points[term].powi(2) / inverse.row(term)[term];
            let least = (0..kept.len()).min_by(|&a, &b| loss(kept[a]).total_cmp(&loss(kept[b])));
            let term = kept.remove(least.expect("a term is left"));
            let factor = self.points[term] / inverse.row(term)[term];
            for (points, x) in self.points.iter_mut().zip(inverse.row(term)) {
                *points -= factor * x;
            }
            inverse.eliminate(term);
        }
        let fixed = self.points.split_off(self.terms.len());
        self.points = kept.iter().map(|&term| self.points[term]).chain(fixed).collect();
        self.terms = kept.iter().map(|&term| self.terms[term].clone()).collect();
        self.index_terms();
    }
}
