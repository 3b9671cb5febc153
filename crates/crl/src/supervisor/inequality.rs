//! One inequality of a supervisor.

use std::collections::BTreeMap;

use parsched_net::MAX_TOKENS;
use serde::{Deserialize, Serialize};

use crate::line::{Line, Status};

/// A weighted sum of the jobs at some steps may not exceed a bound.
///
/// Where a station has a `buffer`, or chance decides where a job goes, the jobs at one step may
/// differ in weight. The end of a service never raises the sum.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Inequality {
    /// Ascending.
    steps: Vec<usize>,
    /// One for each step, or none if all are 1.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    weights: Vec<u32>,
    /// The jobs that weigh less than their step, with their weight. Ascending.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    except: Vec<(usize, Status, u32)>,
    at_most: u32,
}

impl Inequality {
    pub(super) fn new(
        terms: BTreeMap<usize, u32>,
        except: Vec<(usize, Status, u32)>,
        at_most: u32,
    ) -> Self {
        let (steps, mut weights): (Vec<_>, Vec<_>) = terms.into_iter().unzip();
        if weights.iter().all(|&weight| weight == 1) {
            weights.clear();
        }
        Self { steps, weights, except, at_most }
    }

    /// Each step that counts, with its weight: the largest, if its jobs differ in weight.
    /// [`describe`](Self::describe) and the arcs of the monitor place then tell them apart.
    /// A position beyond [`Line::steps`] is a transfer by a robot.
    pub fn terms(&self) -> impl Iterator<Item = (usize, u32)> + Clone {
        self.steps().zip(self.weights.iter().copied().chain(std::iter::repeat(1)))
    }

    /// The most that the sum may be.
    pub fn bound(&self) -> u32 {
        self.at_most
    }

    /// The steps at which some job counts, ascending.
    pub(crate) fn steps(&self) -> impl Iterator<Item = usize> + Clone {
        self.steps.iter().copied()
    }

    /// The weight of a job at `step`, given a status that it can have there.
    pub(crate) fn weight(&self, step: usize, status: Status) -> u32 {
        let Ok(at) = self.steps.binary_search(&step) else { return 0 };
        match self.except.binary_search_by_key(&(step, status), |&(step, status, _)| (step, status))
        {
            Ok(exception) => self.except[exception].2,
            Err(_) => self.weights.get(at).copied().unwrap_or(1),
        }
    }

    pub(super) fn exceptions(&self) -> &[(usize, Status, u32)] {
        &self.except
    }

    /// The inequality in the names of its line's steps, each standing for the jobs there:
    /// `stage 1 + 2 × stage 4 ≤ 3`. Where only some jobs of a step count, it says which:
    /// `on the machine at turn + waiting for test + test (failed) ≤ 3`.
    pub fn describe(&self, line: &Line) -> String {
        let (line, mut terms) = (line.allocation(), Vec::new());
        for (step, weight) in self.terms() {
            match line.steps().get(step) {
                None => terms.push(("?".to_owned(), weight)),
                Some(_) if self.except.iter().any(|&(other, ..)| other == step) => {
                    terms.extend(self.parts(line, step));
                }
                Some(described) => terms.push((described.name.clone(), weight)),
            }
        }
        let terms = terms.into_iter().filter_map(|(name, weight)| match weight {
            0 => None,
            1 => Some(name),
            _ => Some(format!("{weight} × {name}")),
        });
        format!("{} ≤ {}", terms.collect::<Vec<_>>().join(" + "), self.at_most)
    }

    /// The kinds of job at `step` in words, each with its weight.
    fn parts(&self, line: &Line, step: usize) -> Vec<(String, u32)> {
        let name = &line.steps()[step].name;
        let in_service = self.weight(step, Status::InService);
        let done = held_outcomes(line, step).map(|outcome| {
            let words = format!("{name} ({})", outcome_words(line, step, outcome));
            (words, self.weight(step, Status::Done(outcome)))
        });
        let done: Vec<_> = done.collect();
        if line.stations()[line.steps()[step].station].buffer.is_none() {
            return [vec![(format!("{name} (not done)"), in_service)], done].concat();
        }
        let mut parts = Vec::new();
        if line.has_queue(step) {
            parts.push((format!("waiting for {name}"), self.weight(step, Status::Waiting)));
        }
        if done.iter().all(|&(_, weight)| weight == in_service) {
            parts.push((format!("on the machine at {name}"), in_service));
        } else {
            parts.push((format!("in service at {name}"), in_service));
            parts.extend(done);
        }
        parts
    }

    pub(super) fn is_well_formed(&self, line: &Line) -> bool {
        let is_in_range =
            |(step, weight)| step < line.steps().len() && (1..=self.at_most).contains(&weight);
        let is_lighter = |&(step, _, weight): &(usize, Status, u32)| {
            let at = self.steps.binary_search(&step);
            at.is_ok_and(|at| weight < self.weights.get(at).copied().unwrap_or(1))
        };
        let no_finish_raises_it = |step| {
            let in_service = self.weight(step, Status::InService);
            held_outcomes(line, step).all(|at| self.weight(step, Status::Done(at)) <= in_service)
        };
        self.at_most <= MAX_TOKENS
            && (self.weights.is_empty() || self.weights.len() == self.steps.len())
            && self.steps.is_sorted_by(|a, b| a < b)
            && self.except.is_sorted_by(|a, b| (a.0, a.1) < (b.0, b.1))
            && self.terms().all(is_in_range)
            && self.except.iter().all(is_lighter)
            && self.steps().all(no_finish_raises_it)
    }
}

/// The outcomes of `step` with which a job stays in the line.
fn held_outcomes(line: &Line, step: usize) -> impl Iterator<Item = usize> + Clone {
    let outcomes = &line.steps()[step].outcomes;
    (0..outcomes.len()).filter(|&outcome| !outcomes[outcome].next.is_empty())
}

/// `failed` or `passed` where that tells the outcome from the others, and else where it leads.
fn outcome_words(line: &Line, step: usize, outcome: usize) -> String {
    let outcomes = &line.steps()[step].outcomes;
    let described = &outcomes[outcome];
    let alike =
        held_outcomes(line, step).filter(|&at| outcomes[at].is_rework == described.is_rework);
    if alike.count() == 1 && outcomes.iter().any(|other| other.is_rework) {
        return if described.is_rework { "failed" } else { "passed" }.to_owned();
    }
    let mut ways: Vec<_> =
        described.next.iter().map(|&to| line.steps()[to].name.as_str()).collect();
    ways.extend(described.may_end.then_some("the exit"));
    format!("bound for {}", ways.join(" or "))
}
