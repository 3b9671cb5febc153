//! Any ranking: each action has points that are linear in some counts or their levels, or that an exception sets,
//! and of those that are not held, the most points win.

use std::hint::select_unpredictable;
use std::ops::Range;
use std::sync::LazyLock;

use parsched_crl::LineNet;
use parsched_policy::{Effect, Exception, Ranking, Scale, Term};

use super::exceptions::Exceptions;
use super::{Decide, Preemption};
use crate::compiled::{CompiledLine, Sum, sum_of};
use crate::sampler::Stream;
use crate::state::State;
use crate::{FloorError, MAX_JOBS};

/// The levels of the usual counts, which a logarithm would take too long to give.
static LEVELS: LazyLock<[f64; 256]> =
    LazyLock::new(|| std::array::from_fn(|count| Scale::Level.of(count as u64)));

/// For each action, the terms that concern it, each with what it reads.
#[derive(Debug)]
pub(crate) struct Readings(pub Vec<Vec<(usize, Reading)>>);

/// A sum on a scale.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reading {
    sum: u32,
    scale: Scale,
}

impl Reading {
    #[inline(always)]
    pub(crate) fn units(self, state: &State) -> f64 {
        let count = state.sum(self.sum as usize);
        match self.scale {
            Scale::Linear => f64::from(count),
            scale => LEVELS.get(count as usize).copied().unwrap_or_else(|| scale.of(count as u64)),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Points {
    /// For each action, its fixed points and its part of `terms`.
    actions: Vec<(f64, Range<usize>)>,
    /// What is read, and the points for each unit of it.
    terms: Vec<(Reading, f64)>,
    exceptions: Exceptions,
    /// An action is held below this score.
    least: f64,
    may_wait: bool,
    /// See [`CompiledLine::is_separable`].
    is_separable: bool,
    /// If so, the actions that are no plain starts, as a bit set. They all go before any start.
    first: Vec<u64>,
}

impl Readings {
    pub(crate) fn compile(line: &LineNet, terms: &[Term]) -> (CompiledLine, Self) {
        let (mut compiled, positions) = CompiledLine::new(line, &Self::sums(terms));
        let readings = Self::new(&compiled, terms, &positions);
        compiled.watch(|action| {
            readings.0[action].iter().map(|(_, reading)| reading.sum as usize).collect()
        });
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
                readings[compiled.action(*transition)]
                    .push((index, Reading { sum: sum as u32, scale: term.scale }));
            }
        }
        Self(readings)
    }

    /// From the points of each action, and those for each unit of each term.
    pub(crate) fn points(&self, fixed: &[f64], each: &[f64]) -> Points {
        let (mut actions, mut terms) = (Vec::new(), Vec::new());
        for (readings, &fixed) in self.0.iter().zip(fixed) {
            let start = terms.len();
            let all = readings.iter().map(|&(term, reading)| (reading, each[term]));
            terms.extend(all.filter(|&(_, points)| points != 0.0));
            actions.push((fixed, start..terms.len()));
        }
        let (exceptions, least) = (Exceptions::default(), f64::NEG_INFINITY);
        Points {
            actions,
            terms,
            exceptions,
            least,
            may_wait: false,
            is_separable: false,
            first: Vec::new(),
        }
    }
}

impl Points {
    pub(crate) fn compile(line: &LineNet, ranking: &Ranking) -> (CompiledLine, Self) {
        let mut sums = Readings::sums(&ranking.terms);
        let read_by_terms = sums.len();
        sums.extend(Exceptions::sums(&ranking.exceptions));
        let (mut compiled, positions) = CompiledLine::new(line, &sums);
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
        compiled.watch(|action| {
            let tested = points.exceptions.of(action).flat_map(|(_, sums)| sums);
            points
                .terms_of(action)
                .iter()
                .map(|(reading, _)| reading.sum as usize)
                .chain(tested)
                .collect()
        });
        let points = points.for_preemption(&compiled);
        (compiled, points)
    }

    /// Finds out whether the stations that preempt can each be reviewed alone.
    pub(crate) fn for_preemption(self, compiled: &CompiledLine) -> Self {
        if compiled.preempting.is_empty() {
            return self;
        }
        let is_fixed = |action| {
            self.terms_of(action).is_empty() && self.exceptions.of(action).next().is_none()
        };
        let most = |action: usize| {
            let others = self.exceptions.of(action).filter_map(|(effect, _)| {
                if let Effect::Points(points) = effect { Some(points) } else { None }
            });
            let added = self
                .terms_of(action)
                .iter()
                .map(|(reading, points)| points.max(0.0) * reading.scale.of(MAX_JOBS.into()));
            others.fold(self.actions[action].0, f64::max) + added.sum::<f64>()
        };
        // A start with no rival and no rule is the same choice whenever it is made.
        let rivals = |action: usize| {
            let station = |at: usize| compiled.line.station_of(compiled.firings[at].transition);
            (0..compiled.actions).filter(move |&other| {
                compiled.is_plain_start(other) && station(other) == station(action)
            })
        };
        let choosing = (0..compiled.actions).filter(|&action| {
            compiled.is_plain_start(action)
                && (!is_fixed(action) || rivals(action).nth(1).is_some())
        });
        let highest = choosing.map(most).fold(f64::NEG_INFINITY, f64::max);
        let goes_first = |action| {
            is_fixed(action)
                && self.actions[action].0 > highest
                && self.actions[action].0 >= self.least
        };
        let is_separable = compiled.is_separable(goes_first);
        let mut first = vec![0; if is_separable { compiled.actions.div_ceil(64) } else { 0 }];
        for action in
            (0..compiled.actions).filter(|&action| is_separable && !compiled.is_plain_start(action))
        {
            first[action / 64] |= 1 << (action % 64);
        }
        Self { is_separable, first, ..self }
    }

    /// Whether some action may be held.
    #[inline(always)]
    pub(crate) fn may_wait(&self) -> bool {
        self.may_wait
    }

    #[inline(always)]
    fn terms_of(&self, action: usize) -> &[(Reading, f64)] {
        &self.terms[self.actions[action].1.clone()]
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
        list.clear();
        for (word, first) in self.first.iter().enumerate() {
            let mut open = state.open_actions(word) & first;
            while open != 0 {
                list.push(64 * word + open.trailing_zeros() as usize);
                open &= open - 1;
            }
        }
        match list[..] {
            [only] => return Some(only),
            _ => state.list_actions(list),
        }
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
        let mut added = 0.0;
        for &(reading, points) in self.terms_of(action) {
            added += points * reading.units(state);
        }
        let (is_held, instead) = self.exceptions.apply(action, state);
        let score = instead.unwrap_or(self.actions[action].0) + added;
        (is_held | (score < self.least), score)
    }
}

impl Decide for Points {
    #[inline(always)]
    fn preemption(&self) -> Preemption<'_> {
        if self.is_separable { Preemption::ByStation(self) } else { Preemption::Afresh }
    }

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
