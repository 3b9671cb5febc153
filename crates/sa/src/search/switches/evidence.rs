//! What a round says of each choice marking.

use indexmap::IndexSet;
use parsched_net::packed::{MarkingTable, PackedNet, Word};
use parsched_policy::{Action, Switch};
use rustc_hash::FxBuildHasher;

use crate::learn::Trials;

/// Once a table holds this many markings, a new one is lumped with another of its switch.
const MAX_MARKINGS: usize = 100_000;

/// One option's part in the gradient, summed over visits.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Worth {
    /// The advantage of always taking it: each trial counts for all the visits that it stands for.
    pub(crate) gain: f64,
    pub(super) variance: f64,
    /// The times that it was taken.
    pub(super) taken: f64,
}

#[derive(Clone, Copy, Debug)]
struct Row {
    switch: usize,
    first_worth: usize,
}

#[derive(Debug)]
pub(crate) struct Evidence {
    pub(super) packed: PackedNet,
    pub(crate) switches: IndexSet<Switch, FxBuildHasher>,
    markings: MarkingTable,
    rows: Vec<Row>,
    worths: Vec<Worth>,
    /// The rows of each switch.
    members: Vec<Vec<usize>>,
}

impl Worth {
    pub(super) fn of(trials: Trials, share: f64) -> Self {
        let variance = trials.squares / (share * share);
        Self { gain: trials.sum / share, variance, taken: trials.count }
    }

    pub(super) fn without(&self, part: &Self) -> Self {
        let variance = (self.variance - part.variance).max(0.0);
        Self { gain: self.gain - part.gain, variance, taken: self.taken - part.taken }
    }

    pub(super) fn add_all(sums: &mut [Self], worths: impl IntoIterator<Item = Self>) {
        for (sum, worth) in sums.iter_mut().zip(worths) {
            sum.gain += worth.gain;
            sum.variance += worth.variance;
            sum.taken += worth.taken;
        }
    }
}

impl Evidence {
    pub(super) fn new(packed: &PackedNet) -> Self {
        Self {
            packed: packed.clone(),
            switches: IndexSet::default(),
            markings: MarkingTable::new(packed.words()),
            rows: Vec::new(),
            worths: Vec::new(),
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
        self.rows.push(Row { switch, first_worth: self.worths.len() });
        self.worths.resize(self.worths.len() + options.len(), Worth::default());
        Some(self.rows.len() - 1)
    }

    pub(super) fn add(&mut self, row: usize, worths: impl IntoIterator<Item = Worth>) {
        Worth::add_all(&mut self.worths[self.rows[row].first_worth..], worths);
    }

    pub(super) fn merge(&mut self, other: &Self) {
        for (from, row) in other.rows.iter().enumerate() {
            if let Some(into) = self.row(other.marking(from), &other.switches[row.switch]) {
                self.add(into, other.worths(from).iter().copied());
            }
        }
    }

    pub(crate) fn rows_of(&self, switch: usize) -> &[usize] {
        &self.members[switch]
    }

    pub(super) fn marking(&self, row: usize) -> &[Word] {
        self.markings.get(row as u32)
    }

    pub(super) fn worths(&self, row: usize) -> &[Worth] {
        let Row { switch, first_worth } = self.rows[row];
        &self.worths[first_worth..][..self.switches[switch].len()]
    }

    /// The sums over some rows of a switch with this many options.
    pub(crate) fn total(&self, rows: &[usize], options: usize) -> Vec<Worth> {
        let mut sums = vec![Worth::default(); options];
        rows.iter().for_each(|&row| Worth::add_all(&mut sums, self.worths(row).iter().copied()));
        sums
    }
}
