//! Local search over drafts, with ruin and recreate. First-order gains propose edits; solving the
//! chain judges them.

use std::sync::Arc;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rustc_hash::FxHashSet;

use super::draft::{Draft, Rule};
use super::edits::{Edit, Gist, Proposer};
use super::policy_chain::PolicyChain;
use super::problem::Problem;
use super::sample::Sample;
use crate::archive::Archive;
use crate::solver::Effort;
use crate::{ExactError, work};

/// An edit must gain this share of the gap, or a tenth of a rule's price. Less spends solves on
/// trifles, and more ends a climb early.
const WORTHWHILE: f64 = 0.003;
/// A new rule's gain counts this share less for each of its tests. More gives shorter rules.
const DISCOUNT_PER_TEST: f64 = 0.05;
/// The tests of a rule that gains under this share of its promise are fitted anew: so many times, for
/// each of so many edits of a step. More of these saves more good rules, at a solve and a sample each.
const FAR_SHORT: f64 = 0.3;
const REFITS: usize = 2;
const REFITTED: usize = 2;
/// The edits that are solved before the best is made, and before a step gives up. More of either
/// forgives a poor first-order ranking, at a solve an edit.
const BATCH: usize = 2;
const TRIES: usize = 4;
/// An edit is made at once if it gains this share of what the next one promises.
const ENOUGH: f64 = 0.8;
/// A rebuild makes up to this many random changes, and misjudges tests by up to this share. More
/// of either reaches farther optima, and keeps less of what was good.
const MOST_RUINS: usize = 4;
const MOST_NOISE: f32 = 0.5;
/// The share of the rebuilds that begin with a hold without tests instead.
const BLANKET_HOLDS: f64 = 0.2;
/// The share of the gap by which a rebuilt draft may be worse, and still be gone on from. More
/// wanders farther, and less stays stuck.
const SLACK: f64 = 0.1;

pub(super) struct LocalSearch<'a> {
    problem: &'a Problem<'a>,
    /// The most rules in a result.
    limit: usize,
    pub(super) effort: Effort,
    /// Its gains are less the price of the tests.
    pub(super) archive: Archive<(Draft, f64)>,
    random: Xoshiro256PlusPlus,
    noise: f32,
    /// The subject of the last blanket hold.
    last_held: usize,
    /// Edits that were solved and did not pay.
    refuted: FxHashSet<Gist>,
}

/// A solved draft.
#[derive(Clone)]
pub(super) struct Solved {
    chain: Arc<PolicyChain>,
    sample: Arc<Sample>,
}

#[derive(Clone, Copy, PartialEq)]
enum Change {
    Add,
    Revise,
    RetestFirst,
    Drop,
}

impl Solved {
    pub(super) fn draft(&self) -> &Draft {
        &self.chain.draft
    }

    pub(super) fn gain(&self) -> f64 {
        self.chain.solution.gain
    }
}

impl<'a> LocalSearch<'a> {
    pub(super) fn new(problem: &'a Problem, limit: usize, seed: u64, effort: Effort) -> Self {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let last_held = random.random_range(0..problem.subjects.len().max(1));
        let (archive, refuted) = Default::default();
        Self { problem, limit, effort, archive, random, noise: 0.0, last_held, refuted }
    }

    pub(super) fn solve(
        &mut self,
        draft: Draft,
        near: Option<&Solved>,
    ) -> Result<Solved, ExactError> {
        let near = near.map(|near| &*near.chain);
        let chain = PolicyChain::rough(self.problem, draft, near, &mut self.effort)?;
        self.complete(chain)
    }

    /// Adds rules while they pay, up to `spare` past the limit, and then drops the weakest.
    pub(super) fn build(&mut self, mut at: Solved, spare: usize) -> Result<Solved, ExactError> {
        self.refuted.clear();
        at = self.improve(at)?;
        while at.draft().rules.len() < self.limit.saturating_add(spare) {
            let Some(grown) = self.step(&at, Change::Add)? else { break };
            at = self.improve(grown)?;
        }
        self.shrink(at, self.limit)
    }

    /// Drops the weakest rules until at most `rules` are left.
    pub(super) fn shrink(&mut self, mut at: Solved, rules: usize) -> Result<Solved, ExactError> {
        while at.draft().rules.len() > rules {
            let Some(shrunk) = self.step(&at, Change::Drop)? else { break };
            at = self.improve(shrunk)?;
        }
        Ok(at)
    }

    /// Takes a random part of the draft down and builds it anew. Returns the better of the two or,
    /// so that the search can leave a local optimum, a new one that is not much worse.
    pub(super) fn rebuild(&mut self, at: Solved) -> Result<Solved, ExactError> {
        self.noise = self.random.random::<f32>() * MOST_NOISE;
        self.refuted.clear();
        let ruined = if self.problem.may_wait && self.random.random_bool(BLANKET_HOLDS) {
            self.with_blanket_hold(&at)?
        } else {
            let mut draft = at.draft().clone();
            for _ in 0..self.random.random_range(1..=MOST_RUINS) {
                draft = self.ruined(draft);
            }
            self.solve(draft, Some(&at))?
        };
        let spare = self.random.random_range(0..=2).min(self.limit);
        let built = self.build(ruined, spare)?;
        let slack = SLACK * self.problem.gap(at.gain()) * self.random.random::<f64>();
        let score = |at: &Solved| self.score(at.draft(), at.gain());
        Ok(if score(&built) > score(&at) - slack { built } else { at })
    }

    /// Holds the next subject in turn always, and then narrows that down to where it pays.
    ///
    /// A first-order gain is that of waiting once, and then acting as before. So it misses a hold that
    /// pays only if it lasts, as one that keeps a poor product out of the line does.
    fn with_blanket_hold(&mut self, at: &Solved) -> Result<Solved, ExactError> {
        self.last_held = (self.last_held + 1) % self.problem.subjects.len();
        let mut draft = at.draft().clone();
        draft.rules.insert(0, Rule { subject: self.last_held, points: None, tests: Vec::new() });
        let mut held = self.solve(draft, Some(at))?;
        while let Some(narrowed) = self.step(&held, Change::RetestFirst)? {
            held = narrowed;
        }
        Ok(held)
    }

    /// Drops a rule, or gives an action another place.
    fn ruined(&mut self, mut draft: Draft) -> Draft {
        if draft.rules.is_empty() || self.random.random_range(0..8) == 0 {
            let places = (draft.points.len() + draft.rules.len()) as i32;
            let action = self.random.random_range(0..draft.points.len());
            draft.points[action] = 2 * self.random.random_range(0..=places) + 1;
        } else {
            draft.rules.remove(self.random.random_range(0..draft.rules.len()));
        }
        draft.renumbered()
    }

    fn score(&self, draft: &Draft, gain: f64) -> f64 {
        gain - self.problem.price() * draft.length() as f64
    }

    /// Makes edits that add no rule, while they pay.
    fn improve(&mut self, mut at: Solved) -> Result<Solved, ExactError> {
        while let Some(better) = self.step(&at, Change::Revise)? {
            at = better;
        }
        Ok(at)
    }

    /// Solves the most promising edits of one kind, and makes the best. Unless it drops a rule, it
    /// must pay.
    fn step(&mut self, at: &Solved, change: Change) -> Result<Option<Solved>, ExactError> {
        let least = match change {
            Change::Drop => f64::NEG_INFINITY,
            _ => (0.1 * self.problem.price()).max(WORTHWHILE * self.problem.gap(at.gain())),
        };
        let edits = self.propose(at, &at.sample, |proposer| match change {
            Change::Add => proposer.additions(),
            Change::Revise => [proposer.removals(), proposer.revisions()].concat(),
            Change::RetestFirst => proposer.refits(at.draft(), 0),
            Change::Drop => proposer.removals(),
        })?;
        let mut best: Option<(f64, PolicyChain)> = None;
        let edits = self.ranked(at, edits, least);
        for (tried, (promised, edit)) in edits.into_iter().take(TRIES).enumerate() {
            let is_enough = |merit: f64| merit >= promised.min(ENOUGH * promised) || tried >= BATCH;
            if best.as_ref().is_some_and(|(merit, _)| is_enough(*merit)) {
                break;
            }
            let refits = if tried < REFITTED { REFITS } else { 0 };
            let (merit, trial) = self.attempt(at, promised, edit, refits, least)?;
            if merit > best.as_ref().map_or(least, |(merit, _)| *merit) {
                best = Some((merit, trial));
            }
        }
        let Some((_, trial)) = best else { return Ok(None) };
        let next = self.complete(trial)?;
        Ok((self.merit(at, next.draft(), next.gain()) > least).then_some(next))
    }

    /// What going from `at` to `draft` is worth.
    fn merit(&self, at: &Solved, draft: &Draft, gain: f64) -> f64 {
        let merit = self.score(draft, gain) - self.score(at.draft(), at.gain());
        let longer = draft.length() as f64 - at.draft().length() as f64;
        let is_added = draft.rules.len() > at.draft().rules.len();
        if is_added { merit * (1.0 - DISCOUNT_PER_TEST * longer) } else { merit }
    }

    /// The edits that promise more than `least`, each with that merit, the best first. Of several for
    /// one rule, the best stands for all.
    fn ranked(&self, at: &Solved, edits: Vec<Edit>, least: f64) -> Vec<(f64, Edit)> {
        let is_forced = least == f64::NEG_INFINITY;
        let mut edits: Vec<_> = (edits.into_iter())
            .map(|edit| (self.merit(at, &edit.draft, at.gain() + edit.promise), edit))
            .filter(|(merit, edit)| {
                is_forced || (*merit > least && !self.refuted.contains(&edit.gist))
            })
            .collect();
        edits.sort_by(|a, b| b.0.total_cmp(&a.0));
        // Edits that promise just the same do the same.
        edits.dedup_by(|a, b| a.1.promise == b.1.promise);
        let mut seen = FxHashSet::default();
        edits.retain(|(_, Edit { draft, rule, .. })| {
            rule.is_none_or(|at| {
                seen.insert((at, draft.rules[at].subject, draft.rules[at].points.is_some()))
            })
        });
        edits
    }

    /// Solves an edit roughly, and returns its merit.
    ///
    /// A rule that falls far short of its promise has led to markings that the sample did not have,
    /// and does harm there. So its tests are fitted anew, on the markings of its own chain too.
    fn attempt(
        &mut self,
        at: &Solved,
        mut promised: f64,
        mut edit: Edit,
        refits: usize,
        least: f64,
    ) -> Result<(f64, PolicyChain), ExactError> {
        let (mut merits, mut trials) = (Vec::new(), Vec::new());
        loop {
            let trial = PolicyChain::rough(
                self.problem,
                edit.draft.clone(),
                Some(&at.chain),
                &mut self.effort,
            )?;
            let merit = self.merit(at, &trial.draft, trial.solution.gain);
            if merit <= least {
                self.refuted.insert(edit.gist);
            }
            merits.push(merit);
            trials.push(trial);
            let is_short = merit < FAR_SHORT * promised && trials.len() <= refits;
            let Some(rule) = edit.rule.filter(|_| is_short) else { break };
            let (random, effort) = (&mut self.random, &mut self.effort);
            let wider = Sample::new(self.problem, &at.chain, &trials, random, effort)?;
            let edits = self.propose(at, &wider, |proposer| proposer.refits(&edit.draft, rule))?;
            let Some(next) = self.ranked(at, edits, least.max(merit)).into_iter().next() else {
                break;
            };
            (promised, edit) = next;
        }
        let best = merits.into_iter().zip(trials).max_by(|a, b| a.0.total_cmp(&b.0));
        Ok(best.expect("the edit itself was solved"))
    }

    fn propose(
        &mut self,
        at: &Solved,
        sample: &Sample,
        edits: impl FnOnce(&mut Proposer<'_, Xoshiro256PlusPlus>) -> Vec<Edit>,
    ) -> Result<Vec<Edit>, ExactError> {
        if sample.moments.is_empty() {
            return Ok(Vec::new());
        }
        let mut proposer =
            Proposer::new(self.problem, sample, at.draft(), self.noise, &mut self.random);
        let edits = edits(&mut proposer);
        let (choices, bins) = proposer.work();
        self.effort.spend_time(work::PER_CHOICE * choices + work::PER_BIN * bins);
        self.effort.control.check()?;
        Ok(edits)
    }

    /// Solves a chain in full, and records it.
    fn complete(&mut self, mut chain: PolicyChain) -> Result<Solved, ExactError> {
        chain.solve(&mut self.effort)?;
        let (problem, rules, gain) = (self.problem, chain.draft.rules.len(), chain.solution.gain);
        let for_tests = problem.price() * (chain.draft.length() - rules) as f64;
        self.archive.record(rules, gain - for_tests, &(chain.draft.clone(), gain));
        let reward = problem.packed.net().reward_sign() * gain;
        let detail = format_args!("{rules} rules, about {reward:.5}");
        self.effort.control.report_work("searching", self.effort.work, None, detail);
        let (random, effort) = (&mut self.random, &mut self.effort);
        let sample = Sample::new(problem, &chain, &[], random, effort)?;
        Ok(Solved { chain: chain.into(), sample: sample.into() })
    }
}
