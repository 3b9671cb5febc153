//! Local search over forests. First-order worths propose edits; solving the chain judges them.

use std::ops::RangeInclusive;

use parsched_net::Stop;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::archive::Archive;
use super::edits::{Edit, Editor};
use super::problem::Problem;
use super::rule::{Forest, Rule, size};
use super::table::Table;
use crate::chain::{Effort, Goal};
use crate::graph::Shares;
use crate::trial::Trial;

/// An edit must gain this share of a rule's price, or of a twentieth of the gap.
const WORTHWHILE: f64 = 0.02;
/// The edits that are solved together, and the batches tried before a step gives up.
const BATCH: usize = 3;
const BATCHES: usize = 2;
/// The residual that is left when an edit is solved roughly, as a share of what it caused.
const ROUGH: f64 = 0.1;
/// A rebuild makes up to this many random changes, and misjudges tests by up to this share.
const MOST_RUINS: usize = 4;
const MOST_NOISE: f32 = 0.5;
/// The share of the gap by which a rebuilt forest may be worse, and still be gone on from.
const SLACK: f64 = 0.1;

pub(super) struct Climber<'a> {
    problem: &'a Problem,
    /// The most rules in a result.
    limit: usize,
    pub(super) effort: Effort,
    pub(super) archive: Archive,
    random: Xoshiro256PlusPlus,
    /// See [`Table::sample`] and [`Editor`].
    pub(super) optimism: f64,
    noise: f32,
    /// Edits that were solved and did not pay.
    refuted: FxHashSet<(usize, Rule)>,
}

/// A solved forest, and its edits.
#[derive(Clone)]
pub(super) struct Point {
    pub(super) forest: Forest,
    pub(super) trial: Trial,
    shares: Shares,
    edits: Vec<Edit>,
}

impl<'a> Climber<'a> {
    pub(super) fn new(problem: &'a Problem, limit: usize, seed: u64, effort: Effort) -> Self {
        let random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let (archive, refuted) = Default::default();
        Self { problem, limit, effort, archive, random, optimism: 0.0, noise: 0.0, refuted }
    }

    /// Adds rules while they pay, up to `spare` past the limit, and then drops the weakest.
    pub(super) fn build(&mut self, mut at: Point, spare: usize) -> Result<Point, Stop> {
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
    pub(super) fn shrink(&mut self, mut at: Point, rules: usize) -> Result<Point, Stop> {
        while size(&at.forest) > rules {
            let Some(shrunk) = self.step(&at, isize::MIN..=-1, true)? else { break };
            at = self.improve(shrunk)?;
        }
        Ok(at)
    }

    /// Takes a random part of the forest down and builds it anew. Returns the better of the two
    /// or, so that the search can leave a summit, a new one that is not much worse.
    pub(super) fn rebuild(&mut self, at: Point) -> Result<Point, Stop> {
        let mut forest = at.forest.clone();
        for _ in 0..self.random.random_range(1..=MOST_RUINS) {
            self.ruin(&mut forest);
        }
        self.optimism = [0.0, 0.0, 0.3, 1.0][self.random.random_range(0..4)];
        self.noise = self.random.random::<f32>() * MOST_NOISE;
        let ruined = self.solve(forest, &at.trial)?;
        let spare = self.random.random_range(0..=2).min(self.limit);
        let built = self.build(ruined, spare)?;
        (self.optimism, self.noise) = (0.0, 0.0);
        self.refuted.clear();
        let built = self.solve(built.forest, &built.trial)?;
        let built = self.improve(built)?;
        let slack = SLACK * self.problem.gap(at.trial.gain) * self.random.random::<f64>();
        Ok(if self.score(&built) > self.score(&at) - slack { built } else { at })
    }

    /// Drops a rule, or all those of its switch, or changes a switch that has none.
    fn ruin(&mut self, forest: &mut Forest) {
        let splits = forest.iter().enumerate();
        let splits: Vec<_> =
            splits.flat_map(|(site, rule)| (0..rule.size()).map(move |n| (site, n))).collect();
        let kind = self.random.random_range(0..8);
        let (site, split) = match splits.is_empty() || kind == 0 {
            true => (self.random.random_range(0..forest.len()), None),
            false => {
                let (site, split) = splits[self.random.random_range(0..splits.len())];
                (site, (kind > 1).then_some(split))
            }
        };
        forest[site] = match split {
            Some(split) => forest[site].without(split, self.random.random_range(0..2)),
            None => Rule::Take(self.random.random_range(0..self.problem.sites[site].switch.len())),
        };
    }

    fn score(&self, at: &Point) -> f64 {
        at.trial.gain - self.problem.price() * size(&at.forest) as f64
    }

    /// Makes edits that add no rule, while they pay.
    fn improve(&mut self, mut at: Point) -> Result<Point, Stop> {
        while let Some(better) = self.step(&at, isize::MIN..=0, false)? {
            at = better;
        }
        Ok(at)
    }

    /// Solves the most promising edits of this growth, and makes the best. Unless `is_forced`,
    /// it must pay.
    fn step(
        &mut self,
        at: &Point,
        growth: RangeInclusive<isize>,
        is_forced: bool,
    ) -> Result<Option<Point>, Stop> {
        let (scale, price) = (self.problem.scale, self.problem.price());
        // What an edit gains beyond the price of its rules, for each rule that it adds or drops.
        let merit = |edit: &Edit, gain: f64| {
            (gain - price * edit.growth as f64) / edit.growth.abs().max(1) as f64
        };
        let least = WORTHWHILE * price.max(self.problem.gap(at.trial.gain) / 20.0);
        let least = if is_forced { f64::NEG_INFINITY } else { least };
        let is_fresh = |edit: &Edit| !self.refuted.contains(&(edit.site, edit.rule.clone()));
        let mut edits: Vec<_> = (at.edits.iter())
            .filter(|edit| growth.contains(&edit.growth) && (is_forced || is_fresh(edit)))
            .map(|edit| (merit(edit, edit.promise * scale), edit))
            .filter(|&(merit, _)| merit > least)
            .collect();
        edits.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut seen = FxHashSet::default();
        edits.retain(|(_, edit)| seen.insert((edit.site, &edit.rule)));

        for batch in edits.chunks(BATCH).take(BATCHES) {
            let trials = self.try_all(at, batch)?;
            let mut judged: Vec<_> = (batch.iter().zip(trials))
                .map(|(&(_, edit), trial)| (merit(edit, trial.gain - at.trial.gain), edit, trial))
                .collect();
            judged.sort_by(|a, b| b.0.total_cmp(&a.0));
            for (rank, (promised, edit, trial)) in judged.into_iter().enumerate() {
                if promised > least && rank == 0 {
                    let mut forest = at.forest.clone();
                    forest[edit.site] = edit.rule.clone();
                    let next = self.solve(forest, &trial)?;
                    if merit(edit, next.trial.gain - at.trial.gain) > least {
                        return Ok(Some(next));
                    }
                }
                self.refuted.insert((edit.site, edit.rule.clone()));
            }
        }
        Ok(None)
    }

    /// A rough solution for each edit.
    fn try_all(&mut self, at: &Point, batch: &[(f64, &Edit)]) -> Result<Vec<Trial>, Stop> {
        let (problem, goal) = (self.problem, Goal { reduction: ROUGH, tolerance: 0.0 });
        let attempts = batch.par_iter().map(|(_, edit)| {
            let (mut shares, mut effort) = (at.shares.clone(), self.effort.fork());
            edit.rule.apply(&problem.sites[edit.site], problem.graph(), &mut shares);
            Ok((problem.bench.gain(&shares, &at.trial, goal, &mut effort)?, effort))
        });
        let attempts: Vec<_> = attempts.collect::<Result<_, Stop>>()?;
        let (trials, efforts): (Vec<_>, Vec<_>) = attempts.into_iter().unzip();
        efforts.into_iter().for_each(|effort| self.effort.join(effort));
        Ok(trials)
    }

    pub(super) fn solve(&mut self, forest: Forest, near: &Trial) -> Result<Point, Stop> {
        let (problem, graph) = (self.problem, self.problem.graph());
        let mut shares = graph.shares();
        forest.iter().zip(&problem.sites).for_each(|(r, site)| r.apply(site, graph, &mut shares));
        let (trial, slopes) = problem.solve(&shares, near, &mut self.effort)?;
        self.archive.record(trial.gain, &forest);
        let gap = 100.0 * problem.gap(trial.gain) / problem.scale;
        let detail = format_args!("{} rules, {gap:.3}% below the optimum", size(&forest));
        self.effort.control.report("searching", detail);

        let mut edits = Vec::new();
        for (index, table) in Table::sample(problem, &slopes, self.optimism).iter().enumerate() {
            let mut editor = Editor {
                index,
                site: &problem.sites[index],
                table,
                root: &forest[index],
                noise: self.noise,
                random: &mut self.random,
                edits: &mut edits,
                work: &mut self.effort.work,
            };
            editor.propose();
        }
        Ok(Point { forest, trial, shares, edits })
    }
}
