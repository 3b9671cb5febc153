//! Local search over forests, with ruin and recreate. First-order gains propose edits; solving the
//! chain judges them.

use std::ops::RangeInclusive;

use parsched_net::Stop;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::advantages::AdvantageTable;
use super::edits::{Edit, EditProposer};
use super::problem::Problem;
use super::rule::{Forest, Rule, size};
use crate::archive::Archive;
use crate::graph::Shares;
use crate::policy_evaluator::PolicySolution;
use crate::solver::{Effort, Goal};
use crate::work;

/// An edit must gain this share of a rule's price, or of a twentieth of the gap. Less spends
/// solves on trifles, and more ends a climb early.
const WORTHWHILE: f64 = 0.02;
/// The edits that are solved together, and the batches tried before a step gives up. More of
/// either forgives a poor first-order ranking, at a solve an edit.
const BATCH: usize = 3;
const BATCHES: usize = 2;
/// The residual that is left when an edit is solved roughly, as a share of what it caused. Less
/// ranks a batch more surely, and more slowly.
const ROUGH: f64 = 0.1;
/// A rebuild makes up to this many random changes, and misjudges tests by up to this share. More
/// of either reaches farther optima, and keeps less of what was good.
const MOST_RUINS: usize = 4;
const MOST_NOISE: f32 = 0.5;
/// The share of the gap by which a rebuilt forest may be worse, and still be gone on from. More
/// wanders farther, and less stays stuck.
const SLACK: f64 = 0.1;

pub(super) struct LocalSearch<'a> {
    problem: &'a Problem,
    /// The most rules in a result.
    limit: usize,
    pub(super) effort: Effort,
    pub(super) archive: Archive<Forest>,
    /// The best score within the limit, and the solution of its forest.
    pub(super) leader: Option<(f64, PolicySolution)>,
    random: Xoshiro256PlusPlus,
    /// See [`AdvantageTable::sample`] and [`EditProposer`].
    pub(super) optimism: f64,
    noise: f32,
    /// Edits that were solved and did not pay.
    refuted: FxHashSet<(usize, Rule)>,
}

/// A solved forest, and its edits.
#[derive(Clone)]
pub(super) struct SolvedForest {
    pub(super) forest: Forest,
    pub(super) solution: PolicySolution,
    shares: Shares,
    edits: Vec<Edit>,
}

impl<'a> LocalSearch<'a> {
    pub(super) fn new(problem: &'a Problem, limit: usize, seed: u64, effort: Effort) -> Self {
        let random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let (archive, leader, refuted) = Default::default();
        Self { problem, limit, effort, archive, leader, random, optimism: 0.0, noise: 0.0, refuted }
    }

    /// Adds rules while they pay, up to `spare` past the limit, and then drops the weakest.
    pub(super) fn build(
        &mut self,
        mut at: SolvedForest,
        spare: usize,
    ) -> Result<SolvedForest, Stop> {
        self.refuted.clear();
        at = self.improve(at)?;
        while let Some(room @ 1..) = self.limit.saturating_add(spare).checked_sub(size(&at.forest))
        {
            let Some(grown) = self.step(&at, 1..=room.min(2) as isize, false)? else { break };
            at = self.improve(grown)?;
        }
        self.shrink(at, self.limit)
    }

    /// Drops the weakest rules until at most `rules` are left.
    pub(super) fn shrink(
        &mut self,
        mut at: SolvedForest,
        rules: usize,
    ) -> Result<SolvedForest, Stop> {
        while size(&at.forest) > rules {
            let Some(shrunk) = self.step(&at, isize::MIN..=-1, true)? else { break };
            at = self.improve(shrunk)?;
        }
        Ok(at)
    }

    /// Takes a random part of the forest down and builds it anew. Returns the better of the two
    /// or, so that the search can leave a local optimum, a new one that is not much worse.
    pub(super) fn rebuild(&mut self, at: SolvedForest) -> Result<SolvedForest, Stop> {
        let mut forest = at.forest.clone();
        for _ in 0..self.random.random_range(1..=MOST_RUINS) {
            self.ruin(&mut forest);
        }
        self.optimism = [0.0, 0.0, 0.3, 1.0][self.random.random_range(0..4)];
        self.noise = self.random.random::<f32>() * MOST_NOISE;
        let ruined = self.solve(forest, &at.solution)?;
        let spare = self.random.random_range(0..=2).min(self.limit);
        let built = self.build(ruined, spare)?;
        (self.optimism, self.noise) = (0.0, 0.0);
        self.refuted.clear();
        let built = self.solve(built.forest, &built.solution)?;
        let built = self.improve(built)?;
        let slack = SLACK * self.problem.gap(at.solution.gain) * self.random.random::<f64>();
        Ok(if self.score(&built) > self.score(&at) - slack { built } else { at })
    }

    /// Drops a rule, or all those of its switch, or changes a switch that has none.
    fn ruin(&mut self, forest: &mut Forest) {
        let splits = forest.iter().enumerate();
        let splits: Vec<_> =
            splits.flat_map(|(switch, rule)| (0..rule.size()).map(move |n| (switch, n))).collect();
        let kind = self.random.random_range(0..8);
        let (switch, split) = match splits.is_empty() || kind == 0 {
            true => (self.random.random_range(0..forest.len()), None),
            false => {
                let (switch, split) = splits[self.random.random_range(0..splits.len())];
                (switch, if kind > 1 { Some(split) } else { None })
            }
        };
        forest[switch] = match split {
            Some(split) => forest[switch].without(split, self.random.random_range(0..2)),
            None => {
                Rule::Take(self.random.random_range(0..self.problem.switches[switch].options.len()))
            }
        };
    }

    fn score(&self, at: &SolvedForest) -> f64 {
        at.solution.gain - self.problem.price() * size(&at.forest) as f64
    }

    /// Makes edits that add no rule, while they pay.
    fn improve(&mut self, mut at: SolvedForest) -> Result<SolvedForest, Stop> {
        while let Some(better) = self.step(&at, isize::MIN..=0, false)? {
            at = better;
        }
        Ok(at)
    }

    /// Solves the most promising edits of this growth, and makes the best. Unless `is_forced`,
    /// it must pay.
    fn step(
        &mut self,
        at: &SolvedForest,
        growth: RangeInclusive<isize>,
        is_forced: bool,
    ) -> Result<Option<SolvedForest>, Stop> {
        let (scale, price) = (self.problem.scale, self.problem.price());
        // What an edit gains beyond the price of its rules, for each rule that it adds or drops.
        let merit = |edit: &Edit, gain: f64| {
            (gain - price * edit.growth as f64) / edit.growth.abs().max(1) as f64
        };
        let least = WORTHWHILE * price.max(self.problem.gap(at.solution.gain) / 20.0);
        let least = if is_forced { f64::NEG_INFINITY } else { least };
        let is_fresh = |edit: &Edit| !self.refuted.contains(&(edit.switch, edit.rule.clone()));
        let mut edits: Vec<_> = (at.edits.iter())
            .filter(|edit| growth.contains(&edit.growth) && (is_forced || is_fresh(edit)))
            .map(|edit| (merit(edit, edit.promise * scale), edit))
            .filter(|&(merit, _)| merit > least)
            .collect();
        edits.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut seen = FxHashSet::default();
        edits.retain(|(_, edit)| seen.insert((edit.switch, &edit.rule)));

        for batch in edits.chunks(BATCH).take(BATCHES) {
            let solutions = self.try_all(at, batch)?;
            let mut judged: Vec<_> = (batch.iter().zip(solutions))
                .map(|(&(_, edit), solution)| {
                    (merit(edit, solution.gain - at.solution.gain), edit, solution)
                })
                .collect();
            judged.sort_by(|a, b| b.0.total_cmp(&a.0));
            for (rank, (promised, edit, solution)) in judged.into_iter().enumerate() {
                if promised > least && rank == 0 {
                    let mut forest = at.forest.clone();
                    forest[edit.switch] = edit.rule.clone();
                    let next = self.solve(forest, &solution)?;
                    if merit(edit, next.solution.gain - at.solution.gain) > least {
                        return Ok(Some(next));
                    }
                }
                self.refuted.insert((edit.switch, edit.rule.clone()));
            }
        }
        Ok(None)
    }

    /// A rough solution for each edit.
    fn try_all(
        &mut self,
        at: &SolvedForest,
        batch: &[(f64, &Edit)],
    ) -> Result<Vec<PolicySolution>, Stop> {
        let (problem, goal) = (self.problem, Goal { reduction: ROUGH, ..Goal::default() });
        let attempts = batch.par_iter().map(|(_, edit)| {
            let (mut shares, mut effort) = (at.shares.clone(), self.effort.fork());
            edit.rule.apply(&problem.switches[edit.switch], problem.graph(), &mut shares);
            Ok((problem.evaluator.gain(&shares, &at.solution, goal, &mut effort)?, effort))
        });
        let attempts: Vec<_> = attempts.collect::<Result<_, Stop>>()?;
        let (solutions, efforts): (Vec<_>, Vec<_>) = attempts.into_iter().unzip();
        for effort in efforts {
            self.effort.join(effort);
        }
        Ok(solutions)
    }

    pub(super) fn solve(
        &mut self,
        forest: Forest,
        near: &PolicySolution,
    ) -> Result<SolvedForest, Stop> {
        let (problem, graph) = (self.problem, self.problem.graph());
        let mut shares = graph.shares();
        for (rule, switch) in forest.iter().zip(&problem.switches) {
            rule.apply(switch, graph, &mut shares);
        }
        let (solution, sensitivities) = problem.solve(&shares, near, &mut self.effort)?;
        // Whether the work was enough must not depend on how the solve was split among threads.
        self.effort.control.check()?;
        self.archive.record(size(&forest), solution.gain, &forest);
        let score = solution.gain - problem.price() * size(&forest) as f64;
        if size(&forest) <= self.limit && self.leader.as_ref().is_none_or(|best| score > best.0) {
            self.leader = Some((score, solution.clone()));
        }
        let gap = 100.0 * problem.gap(solution.gain) / problem.scale;
        let detail = format_args!("{} rules, {gap:.3}% below the optimum", size(&forest));
        self.effort.control.report_work("searching", self.effort.work, None, detail);

        let (mut edits, work_before) = (Vec::new(), self.effort.work);
        for (index, table) in
            AdvantageTable::sample(problem, &sensitivities, self.optimism).iter().enumerate()
        {
            self.effort.control.check()?;
            let mut proposer = EditProposer {
                index,
                switch: &problem.switches[index],
                table,
                root: &forest[index],
                noise: self.noise,
                random: &mut self.random,
                edits: &mut edits,
                work: &mut self.effort.work,
            };
            proposer.propose();
        }
        self.effort.control.spend(work::PER_ENTRY * (self.effort.work - work_before));
        Ok(SolvedForest { forest, solution, shares, edits })
    }
}
