//! Any ranking: each action has points that are linear in some counts, or that an exception sets,
//! and of those that are not held, the most points win.

use std::hint::select_unpredictable;
use std::ops::Range;

use parsched_crl::LineNet;
use parsched_policy::{Exception, Ranking, Term};

use super::Decide;
use super::exceptions::Exceptions;
use crate::FloorError;
use crate::compiled::{CompiledLine, Sum, sum_of};
use crate::sampler::Stream;
use crate::state::State;

/// For each action, the terms that concern it, each with the sum that it reads.
#[derive(Debug)]
pub(crate) struct Readings(pub Vec<Vec<(usize, usize)>>);

#[derive(Clone, Debug)]
pub(crate) struct Points {
    /// For each action, its fixed points and its part of `terms`.
    actions: Vec<(f64, Range<usize>)>,
    /// A sum, and the points for each unit of it.
    terms: Vec<(usize, f64)>,
    exceptions: Exceptions,
    /// An action is held below this score.
    least: f64,
    may_wait: bool,
}

impl Readings {
    pub(crate) fn compile(line: &LineNet, terms: &[Term]) -> (CompiledLine, Self) {
        let (compiled, positions) = CompiledLine::new(line, &Self::sums(terms));
        let readings = Self::new(&compiled, terms, &positions);
        (compiled, readings)
    }

    fn sums(terms: &[Term]) -> Vec<Sum> {
        terms.iter().flat_map(|term| &term.counts).map(|(_, count)| sum_of(count)).collect()
    }

    /// `positions` are those of [`sums`](Self::sums).
    fn new(compiled: &CompiledLine, terms: &[Term], positions: &[usize]) -> Self {
        let (mut readings, mut positions) = (vec![Vec::new(); compiled.actions], positions.iter());
        for (index, term) in terms.iter().enumerate() {
            for ((transition, _), &sum) in term.counts.iter().zip(&mut positions) {
                readings[compiled.action(*transition)].push((index, sum));
            }
        }
        Self(readings)
    }

    /// From the points of each action, and those for each unit of each term.
    pub(crate) fn points(&self, fixed: &[f64], each: &[f64]) -> Points {
        let (mut actions, mut terms) = (Vec::new(), Vec::new());
        for (readings, &fixed) in self.0.iter().zip(fixed) {
            let start = terms.len();
            let all = readings.iter().map(|&(term, sum)| (sum, each[term]));
            terms.extend(all.filter(|&(_, points)| points != 0.0));
            actions.push((fixed, start..terms.len()));
        }
        let (exceptions, least) = (Exceptions::default(), f64::NEG_INFINITY);
        Points { actions, terms, exceptions, least, may_wait: false }
    }
}

impl Points {
    pub(crate) fn compile(line: &LineNet, ranking: &Ranking) -> (CompiledLine, Self) {
        let mut sums = Readings::sums(&ranking.terms);
        let read_by_terms = sums.len();
        sums.extend(Exceptions::sums(&ranking.exceptions));
        let (compiled, positions) = CompiledLine::new(line, &sums);
        let (of_terms, of_tests) = positions.split_at(read_by_terms);

        let actions = compiled.firings[..compiled.actions].iter();
        let fixed: Vec<_> = actions.map(|a| ranking.points[a.transition.index()]).collect();
        let each: Vec<_> = ranking.terms.iter().map(|term| term.points).collect();
        let mut points = Readings::new(&compiled, &ranking.terms, of_terms).points(&fixed, &each);
        if ranking.waits_below_zero {
            points = points.waiting_below(0.0);
        }
        points.exceptions = Exceptions::new(&compiled, &ranking.exceptions, of_tests);
        points.may_wait = ranking.may_wait();
        (compiled, points)
    }

    /// `holds` have no conditions.
    pub(crate) fn holding(self, compiled: &CompiledLine, holds: &[Exception]) -> Self {
        Self {
            exceptions: Exceptions::new(compiled, holds, &[]),
            may_wait: self.may_wait || !holds.is_empty(),
            ..self
        }
    }

    pub(crate) fn waiting_below(self, least: f64) -> Self {
        Self { least, may_wait: true, ..self }
    }

    /// The action to take of those whose gates are open. `list` is room to work in.
    #[inline(always)]
    pub(crate) fn best(
        &self,
        state: &State,
        is_idle: bool,
        list: &mut Vec<usize>,
    ) -> Option<usize> {
        state.list_actions(list);
        if list.is_empty() || (list.len() == 1 && !self.may_wait) {
            return list.first().copied();
        }
        let (best, is_held) = self.best_of(state, list, |_| false);
        (is_idle || !is_held).then_some(best)
    }

    /// The best of `actions`, and whether it is held, as it is only if all are. Those for which
    /// `also_holds` are held too.
    #[inline(always)]
    pub(crate) fn best_of(
        &self,
        state: &State,
        actions: &[usize],
        also_holds: impl Fn(usize) -> bool,
    ) -> (usize, bool) {
        let mut best = (actions[0], true, f64::NEG_INFINITY);
        for &action in actions {
            let (is_held, score) = self.standing(action, state);
            let is_held = is_held | also_holds(action);
            let is_better = (best.1 & !is_held) | ((best.1 == is_held) & (score > best.2));
            best = select_unpredictable(is_better, (action, is_held, score), best);
        }
        (best.0, best.1)
    }

    /// Whether `action` is held, and its score. It adds in the order that
    /// [`parsched_policy::Chooser`] does, so that the two round alike.
    #[inline(always)]
    pub(crate) fn standing(&self, action: usize, state: &State) -> (bool, f64) {
        let (fixed, terms) = &self.actions[action];
        let mut added = 0.0;
        for &(sum, points) in &self.terms[terms.clone()] {
            added += points * f64::from(state.sum(sum));
        }
        let (is_held, instead) = self.exceptions.apply(action, state);
        let score = instead.unwrap_or(*fixed) + added;
        (is_held | (score < self.least), score)
    }
}

impl Decide for Points {
    #[inline(always)]
    fn decide(
        &mut self,
        _: &CompiledLine,
        state: &State,
        is_idle: bool,
        list: &mut Vec<usize>,
        _: &mut Stream,
    ) -> Result<Option<usize>, FloorError> {
        Ok(self.best(state, is_idle, list))
    }
}
