//! The likelihood-ratio estimate of the policy gradient, kept apart for each choice marking.
//!
//! The slope of the reward in the probability of an option is the sum of the advantages seen after
//! it, each divided by that probability, over the time simulated. A row holds these sums for one
//! marking, so that those of any leaf, present or proposed, are a sum of rows.

use indexmap::IndexSet;
use parsched_net::packed::{MarkingTable, PackedNet, Word};
use parsched_policy::{Action, Switch};
use rustc_hash::FxBuildHasher;

use crate::learn::OptionSamples;

/// Once a table holds this many markings, a new one is lumped with another of its switch. That
/// bounds the memory, and blurs the choice of thresholds.
const MAX_MARKINGS: usize = 100_000;

/// One option's part in the gradient, summed over visits.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct AdvantageSum {
    /// The advantage of always taking it: each trial counts for all the visits that it stands for.
    pub(crate) gain: f64,
    pub(super) variance: f64,
    /// The times that it was taken.
    pub(super) taken: f64,
}

#[derive(Clone, Copy, Debug)]
struct Row {
    switch: usize,
    first_advantage: usize,
}

#[derive(Debug)]
pub(crate) struct GradientEstimate {
    pub(super) packed: PackedNet,
    pub(crate) switches: IndexSet<Switch, FxBuildHasher>,
    markings: MarkingTable,
    rows: Vec<Row>,
    advantages: Vec<AdvantageSum>,
    /// The rows of each switch.
    members: Vec<Vec<usize>>,
}

impl AdvantageSum {
    pub(super) fn of(samples: OptionSamples, share: f64) -> Self {
        let variance = samples.squares / (share * share);
        Self { gain: samples.sum / share, variance, taken: samples.count }
    }

    pub(super) fn without(&self, part: &Self) -> Self {
        let variance = (self.variance - part.variance).max(0.0);
        Self { gain: self.gain - part.gain, variance, taken: self.taken - part.taken }
    }

    pub(super) fn add_all(sums: &mut [Self], advantages: impl IntoIterator<Item = Self>) {
        for (sum, advantage) in sums.iter_mut().zip(advantages) {
            sum.gain += advantage.gain;
            sum.variance += advantage.variance;
            sum.taken += advantage.taken;
        }
    }
}

impl GradientEstimate {
    pub(super) fn new(packed: &PackedNet) -> Self {
        Self {
            packed: packed.clone(),
            switches: IndexSet::default(),
            markings: MarkingTable::new(packed.words()),
            rows: Vec::new(),
            advantages: Vec::new(),
            members: Vec::new(),
        }
    }

    /// The row for a marking; `None` if the table is full and knows nothing of its switch.
    pub(super) fn row(&mut self, marking: &[Word], options: &[Action]) -> Option<usize> {
        if let Some(row) = self.markings.find(marking) {
            return Some(row as usize);
        }
        let known = self.switches.get_index_of(options);
        if self.rows.len() == MAX_MARKINGS {
            return self.members[known?].last().copied();
        }
        let switch = known.unwrap_or_else(|| {
            self.members.push(Vec::new());
            self.switches.insert_full(options.to_vec()).0
        });
        self.markings.insert(marking);
        self.members[switch].push(self.rows.len());
        self.rows.push(Row { switch, first_advantage: self.advantages.len() });
        self.advantages.resize(self.advantages.len() + options.len(), AdvantageSum::default());
        Some(self.rows.len() - 1)
    }

    pub(super) fn add(&mut self, row: usize, advantages: impl IntoIterator<Item = AdvantageSum>) {
        AdvantageSum::add_all(&mut self.advantages[self.rows[row].first_advantage..], advantages);
    }

    pub(super) fn merge(&mut self, other: &Self) {
        for (from, row) in other.rows.iter().enumerate() {
            if let Some(into) = self.row(other.marking(from), &other.switches[row.switch]) {
                self.add(into, other.advantages(from).iter().copied());
            }
        }
    }

    pub(crate) fn rows_of(&self, switch: usize) -> &[usize] {
        &self.members[switch]
    }

    pub(super) fn marking(&self, row: usize) -> &[Word] {
        self.markings.get(row as u32)
    }

    pub(super) fn advantages(&self, row: usize) -> &[AdvantageSum] {
        let Row { switch, first_advantage } = self.rows[row];
        &self.advantages[first_advantage..][..self.switches[switch].len()]
    }

    /// The sums over some rows of a switch with this many options.
    pub(crate) fn total(&self, rows: &[usize], options: usize) -> Vec<AdvantageSum> {
        let mut sums = vec![AdvantageSum::default(); options];
        for &row in rows {
            AdvantageSum::add_all(&mut sums, self.advantages(row).iter().copied());
        }
        sums
    }
}
