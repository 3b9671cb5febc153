//! Independent replications with deletion, for a model whose runs end up apart for good: in
//! different absorbing states, or in different recurrent classes.
//!
//! There a run's length tells nothing of the other classes, and each class counts by the chance of
//! entering it. So each run gives one value, its mean after the first quarter, and the estimate is
//! the plain mean of those. To show that the runs have settled, each one's second quarter (`early`)
//! is compared with its second half (`late`).

use crate::interval::{Moments, ROUNDING, critical_value};
use crate::output::figures;
use crate::{Doubt, Mean, Output, Role, Run};

/// The fewest replications that give an interval. With fewer, an outcome of one chance in ten
/// would be missed more than 3% of the time.
pub(crate) const FEWEST: u64 = 32;
/// Runs are apart if the variance between them is this many times the mean square of their
/// changes. The ratio is 1/3 where they mix well, and 8/3 for random walks, which do not mix yet.
/// Between classes it grows with the length of the runs, so a high limit only delays the finding,
/// while a low one is passed by chance among hundreds of slow figures.
const APART: f64 = 100.0;
/// A drift matters only if it exceeds this share of the estimate's standard error.
const HARMLESS_DRIFT: f64 = 0.25;

pub(crate) struct Replications<'a> {
    roles: &'a [Role],
    figures: Vec<Figure>,
    pub(crate) count: u64,
    pub(crate) absorbed: u64,
    /// Those that were absorbed in the second half of the length allowed.
    absorbed_late: u64,
}

#[derive(Clone, Copy)]
struct Figure {
    values: Moments,
    /// Of `late − early`.
    changes: Moments,
    largest_change: f64,
    range: (f64, f64),
}

impl<'a> Replications<'a> {
    pub(crate) fn new(roles: &'a [Role]) -> Self {
        let (values, changes) = Default::default();
        let range = (f64::INFINITY, f64::NEG_INFINITY);
        let figures = vec![Figure { values, changes, largest_change: 0.0, range }; roles.len()];
        Self { roles, figures, count: 0, absorbed: 0, absorbed_late: 0 }
    }

    /// Adds a run that was allowed `length` events, and has a batch or is absorbed.
    pub(crate) fn add<S>(&mut self, run: &Run<S>, length: u64) {
        self.count += 1;
        if let Some(values) = &run.absorbed {
            self.absorbed += 1;
            self.absorbed_late += u64::from(run.events > length / 2);
            for (figure, &value) in self.figures.iter_mut().zip(values) {
                figure.add(value, 0.0);
            }
            return;
        }
        let (measured, early, late) = (run.quarters(1, 4), run.quarters(1, 2), run.quarters(2, 4));
        for (index, figure) in self.figures.iter_mut().enumerate() {
            figure.add(measured.mean(index), late.mean(index) - early.mean(index));
        }
    }

    /// Whether the runs differ from each other far more than from their past.
    pub(crate) fn are_apart(&self) -> bool {
        self.absorbed > 0 || self.most_telling().is_some()
    }

    /// Whether every run seems to be where it will stay, so that longer ones would say the same.
    pub(crate) fn have_settled(&self) -> bool {
        if self.absorbed == self.count {
            return true;
        }
        // A run that crosses from one group to another shows that these are no recurrent classes.
        let has_crossed = |f: &Figure| f.largest_change > (f.range.1 - f.range.0) / 2.0;
        let critical = critical_value(self.watched().count(), self.count as f64 - 1.0);
        let drifts = |f: &Figure| {
            let noise = (critical * f.changes.error()).max(HARMLESS_DRIFT * f.values.error());
            f.changes.mean.abs() > noise.max(ROUNDING * f.values.mean.abs())
        };
        self.absorbed_late == 0
            && !self.most_telling().is_some_and(has_crossed)
            && !self.watched().any(drifts)
    }

    /// `events` is left at 0.
    pub(crate) fn output(&self) -> Output {
        let mut doubt = None;
        if self.count < FEWEST || !self.are_apart() || !self.have_settled() {
            doubt = Some(Doubt::Replications);
        }
        let mut means = Vec::new();
        for (index, (Figure { values, .. }, role)) in
            self.figures.iter().zip(self.roles).enumerate()
        {
            let interval =
                if role.has_interval() { Some(values.interval(values.mean, 1.0)) } else { None };
            means.push(Mean { value: values.mean, interval });
            if *role == Role::Objective && values.is_too_skewed(values.mean) {
                doubt = doubt.or(Some(Doubt::Skewness(index)));
            }
        }
        let absorbed = self.absorbed as f64 / self.count as f64;
        Output { means, doubt, growing: Vec::new(), runs: self.count, absorbed, events: 0 }
    }

    fn watched(&self) -> impl Iterator<Item = &Figure> {
        figures(self.roles, |role| role != Role::Tally).map(|index| &self.figures[index])
    }

    /// The figure that sets the runs apart most clearly, if any does.
    fn most_telling(&self) -> Option<&Figure> {
        let apart = self.watched().filter(|figure| figure.separation() > APART);
        apart.max_by(|a, b| a.separation().total_cmp(&b.separation()))
    }
}

impl Figure {
    fn add(&mut self, value: f64, change: f64) {
        self.values.add(value);
        self.changes.add(change);
        self.largest_change = self.largest_change.max(change.abs());
        self.range = (self.range.0.min(value), self.range.1.max(value));
    }

    /// The variance between the runs over the mean square of their changes.
    fn separation(&self) -> f64 {
        let within = self.changes.variance() + self.changes.mean.powi(2);
        let rounding = (ROUNDING * self.values.mean).powi(2) + f64::MIN_POSITIVE;
        self.values.variance() / (within + rounding)
    }
}
