//! The edits of one rule that look best to first order.
//!
//! Tests are chosen as in a decision tree learner (CART), from histograms of the advantages that
//! are won and lost at each level of each feature.

use rand::Rng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::advantages::AdvantageTable;
use super::rule::Rule;
use super::switch_nodes::{LEVELS, SwitchNodes, ThresholdTest};

/// A new rule for one switch.
#[derive(Clone, Debug)]
pub(super) struct Edit {
    pub(super) switch: usize,
    pub(super) rule: Rule,
    /// The change in the number of splits.
    pub(super) growth: isize,
    /// The first-order gain, as a share of the reward.
    pub(super) promise: f64,
}

pub(super) struct EditProposer<'a> {
    pub(super) index: usize,
    pub(super) switch: &'a SwitchNodes,
    pub(super) table: &'a AdvantageTable,
    pub(super) root: &'a Rule,
    /// The share by which tests are misjudged at random, so that searches differ.
    pub(super) noise: f32,
    pub(super) random: &'a mut Xoshiro256PlusPlus,
    pub(super) edits: &'a mut Vec<Edit>,
    /// Counts the histogram cells touched.
    pub(super) work: &'a mut u64,
}

/// A test, and the branch that is singled out.
type Side = (ThresholdTest, usize);

/// What one rule wins and loses against another, for each feature and level.
struct Histogram {
    cells: Vec<[[f32; 2]; LEVELS]>,
    total: [f32; 2],
}

impl EditProposer<'_> {
    pub(super) fn propose(&mut self) {
        let entries: Vec<_> = (0..self.table.rows.len()).collect();
        self.visit(self.root, &mut Vec::new(), &entries);
    }

    fn visit(&mut self, rule: &Rule, path: &mut Vec<usize>, entries: &[usize]) {
        for other in (0..self.switch.options.len()).map(Rule::Take).filter(|other| other != rule) {
            let histogram = self.histogram(entries, &other, rule);
            self.add_edit(path, other.clone(), histogram.net());
            if let Some((side, promise)) = self.best(&histogram, |[won, lost], _| won - lost) {
                self.add_edit(path, except(side, &other, rule), promise);
            }
            if matches!(rule, Rule::Take(_)) {
                self.propose_conjunction(rule, &other, &histogram, path, entries);
            }
        }
        let Rule::Split(test, branches) = rule else { return };
        let parts = [0, 1].map(|branch| self.within(entries, (*test, branch)));
        // What the first branch's rule wins over the second's, on each side of the test.
        let wins = parts.each_ref().map(|part| {
            part.iter()
                .map(|&entry| self.difference(entry, &branches[0], &branches[1]))
                .sum::<f32>()
        });
        self.add_edit(path, branches[0].clone(), wins[1]);
        self.add_edit(path, branches[1].clone(), -wins[0]);
        let histogram = self.histogram(entries, &branches[0], &branches[1]);
        // The runner-up counts too, since second-order effects often decide between close tests.
        for skipped in [None, Some((*test, 0))] {
            let is_allowed = |side| Some(side) != skipped;
            if let Some((side, won)) =
                self.best_of(&histogram, is_allowed, |[won, lost], _| won - lost)
            {
                self.add_edit(path, except(side, &branches[0], &branches[1]), won - wins[0]);
            }
        }
        for (branch, part) in parts.iter().enumerate() {
            path.push(branch);
            self.visit(&branches[branch], path, part);
            path.pop();
        }
    }

    /// Two tests at once, for where `other` pays only if both hold.
    fn propose_conjunction(
        &mut self,
        rule: &Rule,
        other: &Rule,
        histogram: &Histogram,
        path: &[usize],
        entries: &[usize],
    ) {
        let purity = |[won, lost]: [f32; 2]| won * won / (won + lost).max(f32::MIN_POSITIVE);
        let gini = |side: [f32; 2], rest: [f32; 2]| match side[0] * rest[1] > rest[0] * side[1] {
            true => purity(side) + purity(rest) - purity(histogram.total),
            false => 0.0,
        };
        let Some((outer, _)) = self.best(histogram, gini) else { return };
        let inside = self.histogram(&self.within(entries, outer), other, rule);
        if let Some((inner, promise)) = self.best(&inside, |[won, lost], _| won - lost) {
            self.add_edit(path, except(outer, &except(inner, other, rule), rule), promise);
        }
    }

    fn add_edit(&mut self, path: &[usize], part: Rule, promise: f32) {
        let rule = self.root.with(path, part);
        if rule != *self.root {
            let growth = rule.size() as isize - self.root.size() as isize;
            self.edits.push(Edit { switch: self.index, rule, growth, promise: promise.into() });
        }
    }

    fn levels(&self, entry: usize) -> &[u8] {
        self.switch.levels(self.table.rows[entry])
    }

    fn within(&self, entries: &[usize], (test, branch): Side) -> Vec<usize> {
        let is_within = |&entry: &usize| test.holds(self.levels(entry)) == (branch == 0);
        entries.iter().copied().filter(is_within).collect()
    }

    #[inline]
    fn difference(&self, entry: usize, new: &Rule, old: &Rule) -> f32 {
        let advantage = |rule: &Rule| self.table.advantage(entry, rule.option(self.levels(entry)));
        advantage(new) - advantage(old)
    }

    fn histogram(&mut self, entries: &[usize], new: &Rule, old: &Rule) -> Histogram {
        let mut cells = vec![[[0.0; 2]; LEVELS]; self.switch.features.len()];
        let mut total = [0.0; 2];
        for &entry in entries {
            let difference = self.difference(entry, new, old);
            if difference != 0.0 {
                let (sign, amount) = (usize::from(difference < 0.0), difference.abs());
                total[sign] += amount;
                for (cells, &level) in cells.iter_mut().zip(self.levels(entry)) {
                    cells[usize::from(level) % LEVELS][sign] += amount;
                }
            }
        }
        *self.work += ((entries.len() + LEVELS) * cells.len()) as u64 / 3;
        Histogram { cells, total }
    }

    fn best(
        &mut self,
        histogram: &Histogram,
        merit: impl Fn([f32; 2], [f32; 2]) -> f32,
    ) -> Option<(Side, f32)> {
        self.best_of(histogram, |_| true, merit)
    }

    /// The side with the highest merit above 0, given its wins and losses and those of the rest.
    fn best_of(
        &mut self,
        histogram: &Histogram,
        is_allowed: impl Fn(Side) -> bool,
        merit: impl Fn([f32; 2], [f32; 2]) -> f32,
    ) -> Option<(Side, f32)> {
        let (mut best, mut bar) = (None, 0.0);
        let features = self.switch.features.iter().zip(&histogram.cells).zip(0..=u8::MAX);
        for ((tested, cells), feature) in features {
            let luck = 1.0 - self.noise * self.random.random::<f32>();
            let mut below = [0.0; 2];
            for (cell, level) in cells[..tested.thresholds.len()].iter().zip(0..) {
                below = [below[0] + cell[0], below[1] + cell[1]];
                let above = [0, 1].map(|sign| (histogram.total[sign] - below[sign]).max(0.0));
                for (branch, merit) in
                    [merit(below, above), merit(above, below)].into_iter().enumerate()
                {
                    let side = (ThresholdTest { feature, level }, branch);
                    if merit * luck > bar && is_allowed(side) {
                        // A later test is harder to read, so it must be better beyond rounding.
                        (best, bar) = (Some((side, merit)), merit * luck * 1.0001);
                    }
                }
            }
        }
        best
    }
}

impl Histogram {
    fn net(&self) -> f32 {
        self.total[0] - self.total[1]
    }
}

/// `special` on one side of a test, and `usual` on the other.
fn except((test, branch): Side, special: &Rule, usual: &Rule) -> Rule {
    let mut branches = [usual.clone(), usual.clone()];
    branches[branch] = special.clone();
    Rule::split(test, branches)
}
