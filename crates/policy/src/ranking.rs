//! Priority orders that span switches.

use parsched_net::{Count, Net, PlaceId, TransitionId};

use crate::Action;

/// Gives each transition a score, and takes the option with the highest; of equals, the first.
/// Leaving it to chance scores 0.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Ranking {
    /// The fixed part of the score, for each transition of the net.
    pub points: Vec<f64>,
    /// The parts that depend on the marking. Each is one rule.
    pub terms: Vec<Term>,
}

/// One rule that spans switches, such as "2 points less for each job at its next station".
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Term {
    /// Whom it concerns, to go before "gets 2 points": "a start", "a move into WS2".
    pub subject: String,
    /// What it counts, to go after "for each": "job at its next station".
    pub unit: String,
    /// The points for each unit counted.
    pub points: f64,
    /// The transitions that it concerns, each with what is counted for it.
    pub counts: Vec<(TransitionId, Count)>,
}

impl Term {
    /// A term from its parts.
    pub fn new(
        subject: impl Into<String>,
        unit: impl Into<String>,
        points: f64,
        counts: Vec<(TransitionId, Count)>,
    ) -> Self {
        Self { subject: subject.into(), unit: unit.into(), points, counts }
    }
}

impl Ranking {
    /// A ranking from its parts.
    pub fn new(points: Vec<f64>, terms: Vec<Term>) -> Self {
        Self { points, terms }
    }

    /// A fixed order, most preferred first. Transitions that it leaves out come last.
    pub fn from_order(net: &Net, order: &[TransitionId]) -> Self {
        let mut points = vec![0.0; net.transitions().len()];
        for (below, transition) in order.iter().rev().enumerate() {
            points[transition.index()] = (below + 1) as f64;
        }
        Self { points, terms: Vec::new() }
    }
}

/// A ranking sorted by transition, for speed.
#[derive(Debug)]
pub(crate) struct Scores {
    points: Vec<f64>,
    terms: Vec<Vec<(f64, Count)>>,
}

impl Scores {
    pub(crate) fn new(ranking: &Ranking) -> Self {
        let mut terms = vec![Vec::new(); ranking.points.len()];
        for term in &ranking.terms {
            for (transition, count) in &term.counts {
                terms[transition.index()].push((term.points, count.clone()));
            }
        }
        Self { points: ranking.points.clone(), terms }
    }

    /// The position of the best of `options`.
    pub(crate) fn best(&self, options: &[Action], tokens: impl Fn(PlaceId) -> u32) -> usize {
        let score = |transition: TransitionId| {
            let terms = self.terms[transition.index()].iter();
            let parts = terms.map(|(points, count)| points * count.evaluate(&tokens) as f64);
            self.points[transition.index()] + parts.sum::<f64>()
        };
        let mut best = (0, f64::NEG_INFINITY);
        for (position, action) in options.iter().enumerate() {
            let score = action.transition().map_or(0.0, score);
            if score > best.1 {
                best = (position, score);
            }
        }
        best.0
    }
}
