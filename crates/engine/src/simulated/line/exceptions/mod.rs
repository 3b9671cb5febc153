//! The search for holds and exceptions to an order: approximate policy iteration by rollouts, with
//! rules as the classifier (Lagoudakis and Parr, 2003).
//!
//! Each round gathers the advantages of deviations, fits edits to them, and races the most promising
//! against the order as it is. The advantages see all rules at once, but roughly; the race sees a few,
//! and sharply.

mod advantages;
mod edits;
mod fit;

use advantages::Advantages;
use edits::Edit;
use parsched_policy::{Estimate, Ranking};

use super::order::renumbered;
use super::plan_of;
use super::race::{Comparer, reward_of};
use crate::simulated::budget::Budget;
use crate::simulated::search::{Trace, record};
use crate::{EngineError, Plan};

/// The events of the first round, in passages. Large gains show in short rounds.
const FIRST_ROUND: f64 = 6000.0;
/// After a round without a gain, the next is this many times as long.
const GROWTH: f64 = 1.6;
/// The search ends after this many such rounds in a row.
const PATIENCE: usize = 6;
/// The share of a round for the advantages. The rest is for the race.
const FOR_ADVANTAGES: f64 = 0.5;
/// The edits in a race; and where runs are periodic, and so cost next to nothing.
const ENTRANTS: (usize, usize) = (16, 64);
/// The best losers that race again. More leave less room for new edits.
const SECOND_CHANCES: usize = 4;
/// See [`Comparer::race`]. More keeps out useless rules, and small gains too.
const CAUTION: f64 = 0.7;

/// A search under way.
pub(super) struct Growth {
    ranking: Ranking,
    wip: Option<u32>,
    rules: usize,
    advantages: Advantages,
    /// The events of the next round.
    round: f64,
    /// Rounds since the last gain, and the edits that have lost in them.
    failures: usize,
    beaten: Vec<Edit>,
    second_chances: Vec<Edit>,
    is_periodic: bool,
    /// Each plan that it has had.
    pub history: Vec<Plan>,
}

impl Growth {
    /// `ranking` is [renumbered], and has at most `rules`.
    pub(super) fn new(
        comparer: &Comparer<'_>,
        ranking: Ranking,
        wip: Option<u32>,
        rules: usize,
        may_wait: bool,
    ) -> Self {
        Self {
            ranking,
            wip,
            rules,
            advantages: Advantages::new(comparer.line, may_wait),
            round: FIRST_ROUND * comparer.passage as f64,
            failures: 0,
            beaten: Vec::new(),
            second_chances: Vec::new(),
            is_periodic: false,
            history: Vec::new(),
        }
    }

    pub(super) fn plan(&self) -> Plan {
        plan_of(self.ranking.clone(), self.wip)
    }

    /// Adds the plan to the history, after the forms of it that keep only the rules that are missed most.
    pub(super) fn add_shorter_forms(
        &mut self,
        comparer: &mut Comparer<'_>,
        budget: &Budget,
    ) -> Result<(), EngineError> {
        let (line, rules) = (comparer.line, self.ranking.exceptions.len());
        let keeping = |kept: &[usize]| {
            let mut ranking = self.ranking.clone();
            let positions = (0..rules).filter(|position| kept.contains(position));
            ranking.exceptions = positions.map(|at| self.ranking.exceptions[at].clone()).collect();
            plan_of(renumbered(line, ranking), self.wip)
        };
        let mut positions: Vec<_> = (0..rules).collect();
        let without =
            |&gone: &usize| keeping(&[&positions[..gone], &positions[gone + 1..]].concat());
        let (plans, events) =
            (positions.iter().map(without).collect::<Vec<_>>(), comparer.events_in(budget));
        if rules > 1
            && comparer.room_in(events) >= rules
            && let Some(runs) = comparer.measure(&plans, events, budget)?
        {
            let reward = |position: &usize| reward_of(&runs[*position]).value;
            positions.sort_by(|a, b| reward(a).total_cmp(&reward(b)));
        }
        let forms: Vec<_> = (1..=rules).map(|kept| keeping(&positions[..kept])).collect();
        self.history.extend(forms);
        self.history.push(self.plan());
        Ok(())
    }

    /// Goes on until `budget` is spent, or nothing more is found.
    pub(super) fn go_on(
        &mut self,
        comparer: &mut Comparer<'_>,
        trace: &mut Trace,
        mut budget: Budget,
    ) -> Result<(), EngineError> {
        while self.failures < PATIENCE && budget.control.check().is_ok() {
            let left = comparer.events_in(&budget) as f64;
            if comparer.room_in(left as u64) < 2 * ENTRANTS.0 {
                break;
            }
            // A remainder that is too short for a round goes to the one before it.
            let is_last = left < 1.7 * self.round;
            let mut part = budget.take(if is_last { 1.0 } else { self.round / left });
            let gathering = part.take(FOR_ADVANTAGES);
            let events = comparer.events_in(&gathering);
            self.advantages.gather(comparer, &self.ranking, self.wip, events, &part)?;
            if let Some(reward) = self.race(comparer, &part)? {
                record(trace, comparer.events, reward);
            }
            if is_last {
                break;
            }
        }
        Ok(())
    }

    /// Takes the best of the promising edits, if it proves itself. Returns the reward, if it was measured.
    fn race(
        &mut self,
        comparer: &mut Comparer<'_>,
        budget: &Budget,
    ) -> Result<Option<Estimate>, EngineError> {
        if budget.control.check().is_err() {
            return Ok(None);
        }
        let may_add = self.ranking.exceptions.len() < self.rules;
        let mut promising = edits::promising(&self.advantages, &self.ranking, may_add);
        promising.retain(|edit| !self.beaten.contains(edit));
        let (mut plans, mut entrants) = (vec![self.plan()], Vec::new());
        for edit in self.second_chances.drain(..).chain(promising) {
            let Some((ranking, changed)) = edit.apply(comparer.line, &self.ranking) else {
                continue;
            };
            let plan = plan_of(ranking.clone(), self.wip);
            if plan.policy.rules() <= self.rules && !plans.contains(&plan) {
                plans.push(plan);
                entrants.push((edit, ranking, changed));
            }
            if entrants.len() == if self.is_periodic { ENTRANTS.1 } else { ENTRANTS.0 } {
                break;
            }
        }
        let outcome = comparer.race(&plans, CAUTION, budget)?;
        for loser in outcome.iter().flat_map(|outcome| &outcome.losers) {
            let edit = entrants[loser.entrant - 1].0.clone();
            if loser.gain.value > 0.0 && self.second_chances.len() < SECOND_CHANCES {
                self.second_chances.push(edit);
            } else if loser.gain.upper <= 0.0 {
                self.beaten.push(edit);
            }
        }
        self.is_periodic = outcome.as_ref().is_some_and(|outcome| outcome.is_exact);
        match outcome.as_ref().and_then(|outcome| outcome.winner.checked_sub(1)) {
            Some(winner) => {
                let (_, ranking, changed) = entrants.swap_remove(winner);
                self.advantages.forget(&changed);
                (self.ranking, self.failures) = (ranking, 0);
                self.beaten.clear();
                self.history.push(self.plan());
            }
            None => {
                self.failures += 1;
                self.round *= if self.is_periodic { 1.0 } else { GROWTH };
            }
        }
        Ok(outcome.map(|outcome| outcome.reward))
    }
}
