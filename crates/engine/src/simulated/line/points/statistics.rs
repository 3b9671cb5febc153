//! What the terms of a ranking count in the conflicts that a run meets.
//!
//! The search works on *parameters*: for each action its mean points in those conflicts, and for
//! each term its points. So changing or dropping a term leaves each action's usual points alone.
//! Only differences between the actions of one conflict matter, so a term's spread is that of such
//! differences.

use parsched_floor::{Path, Trials};
use parsched_net::Control;
use parsched_policy::Scale;
use parsched_policy::matrix::{Matrix, dot};

use crate::EngineError;

/// Each of the two passes ends after this many actions in conflict, or this many events. More are
/// slow to sum, and the statistics need only be roughly right.
const ACTIONS_SEEN: usize = 10_000;
const MOST_EVENTS: u64 = 4000;
/// The events between two looks at those limits.
const STRIDE: u64 = 100;
/// A term's perturbation moves a difference of points by this much. More learns the terms sooner,
/// and drowns the fixed points.
const TERM_SCALE: f64 = 0.6;
/// A term that varies less than this is perturbed as if it varied so much.
const LEAST_DEVIATION: f64 = 0.3;
/// The usual deviation of a level: a queue varies by about a factor of 2, whatever its length.
const DEVIATION_OF_LEVEL: f64 = 4.0;
/// The ridge on the covariance of the terms, as a share of each variance. It keeps terms that are
/// nearly the same from making up for each other with huge points.
const RIDGE: f64 = 0.02;
/// Points are delivered as whole numbers, the smallest that rounding moves by less than this. Less
/// gives longer numbers.
const ROUNDING: f64 = 0.2;
/// The ratio between the scales that are tried for that.
const SCALE_STEP: f64 = 1.1;

/// Sees the actions of one conflict, and what each term counts for each.
type Visit<'a> = &'a mut dyn FnMut(&[usize], &[Vec<f64>]);

pub(super) struct Statistics {
    /// The position of waiting among the options, if it is one.
    waiting: Option<usize>,
    /// For each action, the mean count of each term.
    means: Vec<Vec<f64>>,
    /// For each action, the conflicts that it was in.
    conflicts: Vec<f64>,
    /// Of the differences between two actions' counts, each taken from its mean.
    covariance: Matrix,
    /// For each term.
    is_level: Vec<bool>,
    /// The events that they took.
    pub events: u64,
}

impl Statistics {
    pub(super) fn gather(
        trials: &Trials,
        path: &mut Path,
        points: &[f64],
        control: &Control,
    ) -> Result<Self, EngineError> {
        let mut events = 0;
        let mut pass = |visit: Visit<'_>| {
            let (mut seen, end) = (0, events + MOST_EVENTS);
            while seen < ACTIONS_SEEN && events < end {
                control.check()?;
                trials.conflicts(path, points, STRIDE, |actions, counts| {
                    seen += actions.len();
                    visit(actions, counts);
                })?;
                events += STRIDE;
            }
            Ok::<_, EngineError>(())
        };
        let actions = trials.options();
        let terms = points.len() - actions;
        let (mut means, mut conflicts) = (vec![vec![0.0; terms]; actions], vec![0.0; actions]);
        pass(&mut |actions, counts| {
            for (&action, counts) in actions.iter().zip(counts) {
                conflicts[action] += 1.0;
                for (mean, count) in means[action].iter_mut().zip(counts) {
                    *mean += (count - *mean) / conflicts[action];
                }
            }
        })?;
        let (mut covariance, mut pairs) = (Matrix::zero(terms), 0);
        pass(&mut |actions, counts| {
            // One pair of neighbours from each conflict, in turn.
            let first = pairs % (actions.len() - 1);
            let centred = |at: usize, term: usize| counts[at][term] - means[actions[at]][term];
            let gap = |term| centred(first, term) - centred(first + 1, term);
            let gaps: Vec<_> = (0..terms).map(gap).collect();
            pairs += 1;
            for (term, gap) in gaps.iter().enumerate().filter(|(_, gap)| **gap != 0.0) {
                for (sum, other) in covariance.row_mut(term).iter_mut().zip(&gaps) {
                    *sum += gap * other;
                }
            }
        })?;
        for term in 0..terms {
            for sum in covariance.row_mut(term) {
                *sum /= pairs.max(1) as f64;
            }
        }
        // Waiting is in every conflict, and says nothing of how far the actions' points are apart.
        let waiting = (trials.actions().len() < actions).then(|| actions - 1);
        conflicts[trials.actions().len()..].fill(0.0);
        let is_level = trials.terms().iter().map(|term| term.scale == Scale::Level).collect();
        Ok(Self { waiting, means, conflicts, covariance, is_level, events })
    }

    pub(super) fn terms(&self) -> usize {
        self.means.first().map_or(0, Vec::len)
    }

    /// The terms that have not been dropped.
    pub(super) fn kept(&self, scales: &[f64]) -> usize {
        scales[self.means.len()..].iter().filter(|&&scale| scale > 0.0).count()
    }

    /// Whole points that choose next to alike, unless that takes one above `largest`.
    pub(super) fn rounded(&self, parameters: &[f64], largest: f64) -> Vec<f64> {
        let (mut factor, mut fitting) = (0.1, None);
        loop {
            let exact: Vec<_> = parameters.iter().map(|parameter| parameter * factor).collect();
            let points = self.whole(&exact);
            if points.iter().any(|points| points.abs() > largest) {
                return fitting.unwrap_or(points);
            }
            let errors = self.parameters(&points).into_iter().zip(&exact).map(|(a, b)| a - b);
            if factor > 1e6 || self.spread(&errors.collect::<Vec<_>>()) < ROUNDING * factor {
                return points;
            }
            (factor, fitting) = (SCALE_STEP * factor, Some(points));
        }
    }

    /// The points of `parameters`, rounded, and counted from those of waiting or else from the lowest.
    fn whole(&self, parameters: &[f64]) -> Vec<f64> {
        // The terms are rounded first, so that the fixed points make up for it.
        let (fixed, each) = parameters.split_at(self.means.len());
        let each: Vec<_> = each.iter().map(|points| points.round() + 0.0).collect();
        let mut points = self.points(&[fixed, &each].concat());
        let fixed = &mut points[..self.means.len()];
        let lowest = fixed.iter().copied().fold(f64::INFINITY, f64::min);
        let zero = self.waiting.map_or(lowest, |waiting| fixed[waiting]);
        for points in fixed {
            *points = (*points - zero).round() + 0.0;
        }
        points
    }

    pub(super) fn parameters(&self, points: &[f64]) -> Vec<f64> {
        self.shifted(points, 1.0)
    }

    pub(super) fn points(&self, parameters: &[f64]) -> Vec<f64> {
        self.shifted(parameters, -1.0)
    }

    fn shifted(&self, values: &[f64], sign: f64) -> Vec<f64> {
        let (fixed, each) = values.split_at(self.means.len());
        let fixed =
            fixed.iter().zip(&self.means).map(|(value, means)| value + sign * dot(each, means));
        fixed.chain(each.iter().copied()).collect()
    }

    /// The mean of an action's points in a conflict.
    pub(super) fn mean(&self, parameters: &[f64]) -> f64 {
        dot(&parameters[..self.means.len()], &self.conflicts)
            / self.conflicts.iter().sum::<f64>().max(1.0)
    }

    /// The standard deviation of an action's points in a conflict.
    pub(super) fn spread(&self, parameters: &[f64]) -> f64 {
        let (fixed, each) = parameters.split_at(self.means.len());
        let (total, mean) = (self.conflicts.iter().sum::<f64>().max(1.0), self.mean(parameters));
        let squares: Vec<_> = fixed.iter().map(|points| (points - mean).powi(2)).collect();
        let of_terms = dot(each, &self.covariance.times(each)) / 2.0;
        (dot(&squares, &self.conflicts) / total + of_terms).max(0.0).sqrt()
    }

    /// How far each parameter is perturbed.
    pub(super) fn scales(&self) -> Vec<f64> {
        let deviation = |term: usize| match self.is_level[term] {
            true => DEVIATION_OF_LEVEL,
            false => self.covariance.row(term)[term].sqrt().max(LEAST_DEVIATION),
        };
        let of_terms = (0..self.terms()).map(|term| TERM_SCALE / deviation(term));
        self.means.iter().map(|_| 1.0).chain(of_terms).collect()
    }

    /// Drops terms until `keep` are left: each time the one whose loss changes the points least,
    /// once the others have made up for it (optimal brain surgeon; Hassibi and Stork, 1993). A
    /// dropped term has no points and no scale.
    pub(super) fn prune(&self, parameters: &mut [f64], scales: &mut [f64], keep: usize) {
        let (each, scales) = (&mut parameters[self.means.len()..], &mut scales[self.means.len()..]);
        let mut kept: Vec<_> = (0..each.len()).filter(|&term| scales[term] > 0.0).collect();
        if kept.len() <= keep {
            return;
        }
        let mut covariance = self.covariance.clone();
        for term in 0..each.len() {
            covariance.row_mut(term)[term] *= 1.0 + RIDGE;
        }
        let mut inverse = covariance.inverse(1e-6);
        for term in (0..each.len()).filter(|&term| scales[term] == 0.0) {
            inverse.eliminate(term);
        }
        while kept.len() > keep {
            let loss = |term: usize| each[term].powi(2) / inverse.row(term)[term];
            let least = (0..kept.len()).min_by(|&a, &b| loss(kept[a]).total_cmp(&loss(kept[b])));
            let term = kept.remove(least.expect("a term is left"));
            let factor = each[term] / inverse.row(term)[term];
            for (points, x) in each.iter_mut().zip(inverse.row(term)) {
                *points -= factor * x;
            }
            (each[term], scales[term]) = (0.0, 0.0);
            inverse.eliminate(term);
        }
    }
}
