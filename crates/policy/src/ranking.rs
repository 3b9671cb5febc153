//! Priority orders that span switches.

use parsched_net::{Count, Net, PlaceId, TransitionId};
use serde::{Deserialize, Serialize};

use crate::{Action, Effect, Exception};

/// Gives each transition a score, and takes the option with the highest; of equals, the first.
/// Leaving it to chance scores 0.
///
/// An option that is *held* is passed over, and if all are, time passes. But where no timed
/// transition is enabled, holds are void for that one choice. So a ranking never stalls a net.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Ranking {
    /// The fixed part of the score, for each transition of the net.
    pub points: Vec<f64>,
    /// The parts that depend on the marking. Each is one rule, but [`Scale::Level`] terms with the same
    /// `unit` are one together.
    pub terms: Vec<Term>,
    /// Holds, and other fixed points for some markings. Of several points for one transition, the
    /// first that apply count. Each is one rule.
    pub exceptions: Vec<Exception>,
    /// Whether a transition is held while its score is below 0. That is one rule.
    pub waits_below_zero: bool,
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
    /// What its points are multiplied by.
    pub scale: Scale,
}

/// How a term reads a count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Scale {
    /// As it is.
    #[default]
    Linear,
    /// As its *level*, the whole number nearest to 4 log₂(1 + count). The first few jobs of a queue matter
    /// most, as they keep a server from running dry.
    Level,
}

impl Scale {
    /// The units that `count` comes to.
    pub fn of(self, count: u64) -> f64 {
        match self {
            Self::Linear => count as f64,
            Self::Level => (4.0 * (count as f64 + 1.0).log2()).round(),
        }
    }

    pub(crate) fn is_linear(&self) -> bool {
        *self == Self::Linear
    }
}

impl Term {
    /// A term from its parts.
    pub fn new(
        subject: impl Into<String>,
        unit: impl Into<String>,
        points: f64,
        counts: Vec<(TransitionId, Count)>,
    ) -> Self {
        Self { subject: subject.into(), unit: unit.into(), points, counts, scale: Scale::Linear }
    }

    /// Whether the two are parts of one rule, which has a weight for each action.
    pub fn shares_rule_with(&self, other: &Self) -> bool {
        (self.scale, other.scale) == (Scale::Level, Scale::Level) && self.unit == other.unit
    }
}

impl Ranking {
    /// A ranking from its parts.
    pub fn new(points: Vec<f64>, terms: Vec<Term>) -> Self {
        Self { points, terms, exceptions: Vec::new(), waits_below_zero: false }
    }

    /// A fixed order, most preferred first. Transitions that it leaves out come last.
    pub fn from_order(net: &Net, order: &[TransitionId]) -> Self {
        let mut points = vec![0.0; net.transitions().len()];
        for (below, transition) in order.iter().rev().enumerate() {
            points[transition.index()] = (below + 1) as f64;
        }
        Self::new(points, Vec::new())
    }

    /// The number of its rules that can hold an action.
    pub fn holds(&self) -> usize {
        let holds = self.exceptions.iter().filter(|exception| exception.effect == Effect::Hold);
        holds.count() + usize::from(self.waits_below_zero)
    }

    /// Whether it has any hold.
    pub fn may_wait(&self) -> bool {
        self.holds() > 0
    }

    /// For each term, the position of its rule among those of the terms.
    pub fn rule_of_terms(&self) -> Vec<usize> {
        let mut firsts = Vec::<&Term>::new();
        let mut rule_of = |term| {
            let known = firsts.iter().position(|first| first.shares_rule_with(term));
            firsts.extend(known.is_none().then_some(term));
            known.unwrap_or(firsts.len() - 1)
        };
        self.terms.iter().map(&mut rule_of).collect()
    }

    pub(crate) fn rules(&self) -> usize {
        self.rule_of_terms().into_iter().max().map_or(0, |last| last + 1)
            + self.exceptions.len()
            + usize::from(self.waits_below_zero)
    }
}

/// A ranking sorted by transition, for speed.
#[derive(Debug)]
pub(crate) struct Scores {
    ranking: Ranking,
    terms: Vec<Vec<(f64, Scale, Count)>>,
    /// Positions among the ranking's.
    exceptions: Vec<Vec<usize>>,
}

impl Scores {
    pub(crate) fn new(ranking: &Ranking) -> Self {
        let mut terms = vec![Vec::new(); ranking.points.len()];
        for term in &ranking.terms {
            for (transition, count) in &term.counts {
                terms[transition.index()].push((term.points, term.scale, count.clone()));
            }
        }
        let mut exceptions = vec![Vec::new(); ranking.points.len()];
        for (position, exception) in ranking.exceptions.iter().enumerate() {
            for action in &exception.actions {
                exceptions[action.index()].push(position);
            }
        }
        let mut rest = Ranking::new(ranking.points.clone(), Vec::new());
        rest.exceptions.clone_from(&ranking.exceptions);
        rest.waits_below_zero = ranking.waits_below_zero;
        Self { ranking: rest, terms, exceptions }
    }

    /// The position of the best of `options`, and whether it is held, as it is only if all are.
    pub(crate) fn best(
        &self,
        options: &[Action],
        tokens: impl Fn(PlaceId) -> u32,
    ) -> (usize, bool) {
        let mut best = (0, (false, f64::NEG_INFINITY));
        for (position, action) in options.iter().enumerate() {
            let standing = action.transition().map_or((true, 0.0), |t| self.standing(t, &tokens));
            if standing > best.1 {
                best = (position, standing);
            }
        }
        (best.0, !best.1.0)
    }

    /// Whether a transition is free of holds, and its score.
    fn standing(&self, transition: TransitionId, tokens: impl Fn(PlaceId) -> u32) -> (bool, f64) {
        let (mut is_held, mut fixed) = (false, None);
        for &position in &self.exceptions[transition.index()] {
            let exception = &self.ranking.exceptions[position];
            match exception.effect {
                Effect::Hold => is_held = is_held || exception.applies(&tokens),
                Effect::Points(points) => {
                    fixed = fixed.or_else(|| exception.applies(&tokens).then_some(points));
                }
            }
        }
        let terms = self.terms[transition.index()].iter();
        let parts = terms.map(|(points, scale, count)| points * scale.of(count.evaluate(&tokens)));
        let score = fixed.unwrap_or(self.ranking.points[transition.index()]) + parts.sum::<f64>();
        (!(is_held || (self.ranking.waits_below_zero && score < 0.0)), score)
    }
}
