//! The search over rankings, by natural policy gradient (Kakade, 2001).
//!
//! While it is searched a ranking chooses by softmax, so that its points are logarithms of odds.
//! All the terms offered take part at first; then those that are missed least are dropped.

mod actor;
mod matrix;

use actor::{RankingActor, Sums};
use matrix::{Matrix, dot};
use parsched_net::packed::PackedNet;
use parsched_net::{Net, PlaceId};
use parsched_policy::{Policy, Ranking, Term};

use super::{Learner, Verdict};
use crate::SaError;
use crate::learn::{Round, knob};
use crate::statistics::Sample;

/// Delivered points are whole numbers, this many to a unit of the softmax.
const POINTS_PER_UNIT: f64 = 10.0;

#[derive(Clone, Debug)]
pub(crate) struct RankingLearner {
    terms: Vec<Term>,
    /// The points of each term, then the fixed points of each untimed transition.
    points: Vec<f64>,
    /// For each untimed transition, its position among the fixed points.
    slots: Vec<Option<usize>>,
    /// For each transition, the places that count for it, each with its term.
    readings: Vec<Vec<(usize, PlaceId)>>,
    rules: usize,
    offered: usize,
    /// The inverse Fisher matrix of the last round.
    inverse: Option<Matrix>,
}

impl Learner for RankingLearner {
    type Actor<'a> = RankingActor<'a>;
    /// With the time simulated.
    type Evidence = (Sums, f64);
    const HAS_FORMS: bool = false;

    fn actor(&self, packed: &PackedNet) -> Result<RankingActor<'_>, SaError> {
        Ok(RankingActor::new(self, packed))
    }

    fn gather(round: Round<RankingActor<'_>>) -> Self::Evidence {
        let mut sums = Sums::zero(round.lanes[0].0.sums.gradient.len());
        round.lanes.iter().for_each(|(actor, _)| sums.add(&actor.sums));
        (sums, round.time())
    }

    fn step(&mut self, (sums, time): Self::Evidence, progress: f64) -> Verdict {
        if sums.squares == 0.0 {
            return Verdict { is_clear: false, promise: 0.0 };
        }
        let size = self.points.len();
        let inverse = sums.fisher.inverse(knob("RI", 0.01) * sums.choices / size as f64);
        let direction = inverse.times(&sums.gradient);
        let signal = dot(&direction, &sums.gradient);
        let freedom: f64 = (0..size).map(|i| dot(inverse.row(i), sums.fisher.row(i))).sum();
        let noise = freedom * sums.squares / sums.choices;
        let divergence = knob("KL", 0.02) * (1.0 - knob("KD", 0.9) * progress);
        let sureness = (1.0 - noise / signal).max(0.2);
        let length = (2.0 * divergence * sureness * sums.choices / signal).sqrt();
        let keep = 1.0 - knob("WD", 0.0) * (1.0 - progress);
        self.points
            .iter_mut()
            .zip(&direction)
            .for_each(|(points, d)| *points = *points * keep + length * d);
        if knob("V", 0.0) > 0.0 {
            eprint!(
                "terms {} var {:.4} s/n {:.1} dof {freedom:.0} len {length:.1} |p| {:.1} ",
                self.terms.len(),
                sums.squares / sums.choices,
                signal / noise,
                dot(&self.points, &self.points).sqrt()
            );
        }
        self.inverse = Some(inverse);
        let (from, to) = (knob("P0", 0.3), knob("P1", 0.6));
        let spare = self.offered.saturating_sub(self.rules) as f64;
        self.prune(
            self.rules + (spare * ((to - progress) / (to - from)).clamp(0.0, 1.0).powi(2)) as usize,
        );
        Verdict {
            is_clear: signal > knob("SN", 3.0) * noise,
            promise: 10.0 * length * signal / time,
        }
    }

    fn forms(&self) -> Vec<Policy> {
        let mut last = self.clone();
        last.prune(self.rules);
        let whole = |points: f64| (points * POINTS_PER_UNIT).round() + 0.0;
        let fixed = &last.points[last.terms.len()..];
        let fixed = last.slots.iter().map(|slot| slot.map_or(0.0, |slot| whole(fixed[slot])));
        let fixed = fixed.collect();
        last.terms.iter_mut().zip(&last.points).for_each(|(term, &p)| term.points = whole(p));
        last.terms.retain(|term| term.points != 0.0);
        vec![Policy::ranked(Ranking::new(fixed, last.terms))]
    }
}

impl RankingLearner {
    pub(crate) fn new(net: &Net, start: &Policy, offered: &[Term], rules: usize) -> Self {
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
        let untimed: Vec<_> = net.transition_ids().filter(|&t| !net[t].is_timed()).collect();
        let fixed = untimed.iter().map(|transition| start.points[transition.index()]);
        let spread = fixed.clone().collect::<Sample>().variance().sqrt();
        let scale = if start.terms.is_empty() {
            knob("SP", 2.0) / spread.max(1e-9)
        } else {
            knob("RS", 1.0) / POINTS_PER_UNIT
        };
        let points = terms.iter().map(|term| term.points).chain(fixed).map(|points| points * scale);
        let mut learner = Self {
            points: points.collect(),
            slots: net.transition_ids().map(|t| untimed.binary_search(&t).ok()).collect(),
            readings: Vec::new(),
            rules,
            offered: terms.len(),
            terms,
            inverse: None,
        };
        learner.index_terms();
        learner
    }

    fn index_terms(&mut self) {
        self.readings = vec![Vec::new(); self.slots.len()];
        for (index, term) in self.terms.iter().enumerate() {
            for (transition, count) in &term.counts {
                self.readings[transition.index()].extend(count.places.iter().map(|&p| (index, p)));
            }
        }
    }

    /// Drops terms until `keep` are left: each time the one whose loss changes the choices least,
    /// once the other points have made up for it (Hassibi and Stork, 1993).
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
            self.points.iter_mut().zip(inverse.row(term)).for_each(|(p, x)| *p -= factor * x);
            inverse.eliminate(term);
        }
        let fixed = self.points.split_off(self.terms.len());
        self.points = kept.iter().map(|&term| self.points[term]).chain(fixed).collect();
        self.terms = kept.iter().map(|&term| self.terms[term].clone()).collect();
        self.index_terms();
    }
}
