//! The edits of one rule that look best to first order.

use rand::Rng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::rule::Rule;
use super::site::{LEVELS, Site, Test};
use super::table::Table;

/// A new rule for one site.
#[derive(Clone, Debug)]
pub(super) struct Edit {
    pub(super) site: usize,
    pub(super) rule: Rule,
    /// The change in the number of splits.
    pub(super) growth: isize,
    /// The first-order gain, as a share of the reward.
    pub(super) promise: f64,
}

pub(super) struct Editor<'a> {
    pub(super) index: usize,
    pub(super) site: &'a Site,
    pub(super) table: &'a Table,
    pub(super) root: &'a Rule,
    /// The share by which tests are misjudged at random, so that searches differ.
    pub(super) noise: f32,
    pub(super) random: &'a mut Xoshiro256PlusPlus,
    pub(super) edits: &'a mut Vec<Edit>,
    /// Counts the histogram cells touched.
    pub(super) work: &'a mut u64,
}

/// A test, and the branch that is singled out.
type Side = (Test, usize);

/// What one rule wins and loses against another, for each feature and level.
struct Contrast {
    cells: Vec<[[f32; 2]; LEVELS]>,
    total: [f32; 2],
}

impl Editor<'_> {
    pub(super) fn propose(&mut self) {
        let entries: Vec<_> = (0..self.table.rows.len()).collect();
        self.visit(self.root, &mut Vec::new(), &entries);
    }

    fn visit(&mut self, rule: &Rule, path: &mut Vec<usize>, entries: &[usize]) {
        for other in (0..self.site.switch.len()).map(Rule::Take).filter(|other| other != rule) {
            let contrast = self.contrast(entries, &other, rule);
            self.offer(path, other.clone(), contrast.net());
            if let Some((side, promise)) = self.best(&contrast, |own, _| own[0] - own[1]) {
                self.offer(path, except(side, &other, rule), promise);
            }
            if matches!(rule, Rule::Take(_)) {
                self.offer_corner(rule, &other, &contrast, path, entries);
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
        self.offer(path, branches[0].clone(), wins[1]);
        self.offer(path, branches[1].clone(), -wins[0]);
        let contrast = self.contrast(entries, &branches[0], &branches[1]);
        let rival = |editor: &mut Self, skipped| {
            editor.best_of(&contrast, |side| Some(side) != skipped, |own, _| own[0] - own[1])
        };
        // The runner-up counts too, since second-order effects often decide between close tests.
        for skipped in [None, Some((*test, 0))] {
            if let Some((side, worth)) = rival(self, skipped) {
                self.offer(path, except(side, &branches[0], &branches[1]), worth - wins[0]);
            }
        }
        for (branch, part) in parts.iter().enumerate() {
            path.push(branch);
            self.visit(&branches[branch], path, part);
            path.pop();
        }
    }

    /// Two tests at once, for where `other` pays only if both hold.
    fn offer_corner(
        &mut self,
        rule: &Rule,
        other: &Rule,
        contrast: &Contrast,
        path: &[usize],
        entries: &[usize],
    ) {
        let purity = |[won, lost]: [f32; 2]| won * won / (won + lost).max(f32::MIN_POSITIVE);
        let gini = |own: [f32; 2], rest: [f32; 2]| match own[0] * rest[1] > rest[0] * own[1] {
            true => purity(own) + purity(rest) - purity(contrast.total),
            false => 0.0,
        };
        let Some((outer, _)) = self.best(contrast, gini) else { return };
        let inside = self.contrast(&self.within(entries, outer), other, rule);
        if let Some((inner, promise)) = self.best(&inside, |own, _| own[0] - own[1]) {
            self.offer(path, except(outer, &except(inner, other, rule), rule), promise);
        }
    }

    fn offer(&mut self, path: &[usize], part: Rule, promise: f32) {
        let rule = self.root.with(path, part);
        if rule != *self.root {
            let growth = rule.size() as isize - self.root.size() as isize;
            self.edits.push(Edit { site: self.index, rule, growth, promise: promise.into() });
        }
    }

    fn levels(&self, entry: usize) -> &[u8] {
        self.site.levels(self.table.rows[entry])
    }

    fn within(&self, entries: &[usize], (test, branch): Side) -> Vec<usize> {
        let is_within = |&entry: &usize| test.holds(self.levels(entry)) == (branch == 0);
        entries.iter().copied().filter(is_within).collect()
    }

    #[inline]
    fn difference(&self, entry: usize, new: &Rule, old: &Rule) -> f32 {
        let worth = |rule: &Rule| self.table.worth(entry, rule.option(self.levels(entry)));
        worth(new) - worth(old)
    }

    fn contrast(&mut self, entries: &[usize], new: &Rule, old: &Rule) -> Contrast {
        let mut cells = vec![[[0.0; 2]; LEVELS]; self.site.features.len()];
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
        Contrast { cells, total }
    }

    fn best(
        &mut self,
        contrast: &Contrast,
        merit: impl Fn([f32; 2], [f32; 2]) -> f32,
    ) -> Option<(Side, f32)> {
        self.best_of(contrast, |_| true, merit)
    }

    /// The side with the highest merit above 0, given its wins and losses and those of the rest.
    fn best_of(
        &mut self,
        contrast: &Contrast,
        is_allowed: impl Fn(Side) -> bool,
        merit: impl Fn([f32; 2], [f32; 2]) -> f32,
    ) -> Option<(Side, f32)> {
        let (mut best, mut bar) = (None, 0.0);
        let features = self.site.features.iter().zip(&contrast.cells).zip(0..=u8::MAX);
        for ((own, cells), feature) in features {
            let luck = 1.0 - self.noise * self.random.random::<f32>();
            let mut below = [0.0; 2];
            for (cell, level) in cells[..own.thresholds.len()].iter().zip(0..) {
                below = [below[0] + cell[0], below[1] + cell[1]];
                let above = [0, 1].map(|sign| (contrast.total[sign] - below[sign]).max(0.0));
                for (branch, merit) in
                    [merit(below, above), merit(above, below)].into_iter().enumerate()
                {
                    let side = (Test { feature, level }, branch);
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

impl Contrast {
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
