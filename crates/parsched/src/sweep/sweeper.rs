//! Which designs are done, and which can be searched next.

use std::collections::{HashMap, HashSet};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::time::Instant;

use parsched_net::Stop;
use parsched_policy::Estimate;

use super::design::Design;
use super::task::{Outcome, Record, Solved, Task, VERSION};
use super::vary::Vary;
use crate::error::Error;
use crate::load::Cells;
use crate::model::Model;
use crate::options::Options;

/// The position of the design that all are compared with, and that of the first of the others.
pub(crate) const BASE: usize = 0;
pub(crate) const OTHERS: usize = 1;

/// The least share of any time allowed that the base gets, since all the others start from its policy.
const TIME_FOR_BASE: f64 = 0.2;

/// In percent. Two policies that differ by less are as good as each other.
const LEAST_LUCK: f64 = 0.01;
const LUCKY_SEARCH: &str = "Its policy also beats the one found for the design that it is compared \
                            with, so its gain is over that better figure. A longer search may \
                            raise the other figures.";

/// A sweep under way, for a caller that saves each design as it ends, or has other machines search them.
///
/// Either [`run`](Self::run) it, or hand out what is [`ready`](Self::ready) and [`record`](Self::record)
/// what comes back, until nothing is ready or outstanding. Without a limit on time, the result does not
/// depend on where or in what order the designs ran.
#[derive(Debug)]
pub struct Sweeper {
    pub(crate) model: Model,
    pub(crate) options: Options,
    pub(super) varied: Vec<Vary>,
    entries: Vec<Entry>,
    by_key: HashMap<String, Vec<usize>>,
}

/// A design to search.
#[derive(Clone, Debug)]
pub(crate) struct Planned {
    pub title: String,
    pub cells: Cells,
    /// The position among the others of the one whose policy it starts from, which itself has none. By
    /// default that is the base.
    pub anchor: Option<usize>,
}

#[derive(Debug)]
struct Entry {
    title: String,
    cells: Cells,
    neighbour: Option<usize>,
    keeps_policy: bool,
    /// It stands for all that the outcome depends on.
    key: String,
    is_out: bool,
    outcome: Option<Outcome>,
}

impl Sweeper {
    pub(crate) fn of(
        model: &Model,
        options: &Options,
        base: Planned,
        others: Vec<Planned>,
    ) -> Result<Self, Error> {
        let mut options = options.clone();
        options.control = options.start_search()?.run.control;
        options.seconds = None;
        let planned = [base].into_iter().chain(others).enumerate();
        let entry = |(at, Planned { title, cells, anchor })| {
            let neighbour = (at != BASE).then_some(anchor.map_or(BASE, |anchor| OTHERS + anchor));
            let (keeps_policy, key, is_out, outcome) = Default::default();
            Entry { title, cells, neighbour, keeps_policy, key, is_out, outcome }
        };
        let mut entries: Vec<_> = planned.map(entry).collect();
        for at in 0..entries.len() {
            if let Some(neighbour) = entries[at].neighbour {
                entries[neighbour].keeps_policy = true;
            }
        }

        let mut common = DefaultHasher::new();
        model.hash_source(&mut common);
        let Options { method, wip, wait, rules, seed, events, max_states, .. } = options;
        let is_timed = options.control.deadline().is_some();
        let flags = format!("{:?}", (method, wip, wait, rules, seed, events, max_states, is_timed));
        (VERSION, flags, &entries[BASE].cells).hash(&mut common);
        let mut by_key = HashMap::<_, Vec<_>>::new();
        for at in 0..entries.len() {
            let (entry, mut hasher) = (&entries[at], common.clone());
            let neighbour = entry.neighbour.map(|neighbour| &entries[neighbour].cells);
            (at.min(OTHERS), &entry.cells, neighbour, entry.keeps_policy).hash(&mut hasher);
            entries[at].key = format!("{:016x}", hasher.finish());
            by_key.entry(entries[at].key.clone()).or_default().push(at);
        }
        Ok(Self { model: model.clone(), options, varied: Vec::new(), entries, by_key })
    }

    /// The designs that have ended, and all of them, with the one that they are compared with.
    pub fn progress(&self) -> (usize, usize) {
        (self.entries.iter().filter(|entry| entry.outcome.is_some()).count(), self.entries.len())
    }

    /// Whether every design has its figures, so that there is nothing to resume.
    pub fn is_complete(&self) -> bool {
        self.entries
            .iter()
            .all(|entry| matches!(entry.outcome, Some(Outcome::Solved(_) | Outcome::AsBase)))
    }

    /// Whether a table of the designs so far is worth writing anew: after each of the first 500, and then
    /// whenever they have grown by about 1%. Otherwise writing could take longer than searching.
    pub fn is_table_due(&self) -> bool {
        let done = self.progress().0;
        done <= 500 || done.is_multiple_of(1 << (done / 100).ilog2())
    }

    /// The tasks that can run now; each is given once. Any time allowed is shared as if `workers` of them
    /// ran at once.
    pub fn ready(&mut self, workers: usize) -> Vec<Task> {
        let is_ready = |entry: &Entry| {
            let may_start = entry.neighbour.is_none_or(|at| self.entries[at].outcome.is_some());
            may_start && !entry.is_out && entry.outcome.is_none()
        };
        let ready: Vec<_> =
            (0..self.entries.len()).filter(|&at| is_ready(&self.entries[at])).collect();
        let (done, all) = self.progress();
        let share = workers.clamp(1, ready.len().max(1)) as f64 / (all - done).max(1) as f64;
        let left = self
            .options
            .control
            .deadline()
            .map(|end| end.saturating_duration_since(Instant::now()));
        let task = |at: usize| {
            self.entries[at].is_out = true;
            let entry = &self.entries[at];
            let policy = |at: usize| match &self.entries[at].outcome {
                Some(Outcome::Solved(solved)) => solved.policy.clone(),
                _ => None,
            };
            Task {
                version: VERSION.into(),
                key: entry.key.clone(),
                cells: entry.cells.clone(),
                base: (at >= OTHERS).then(|| self.entries[BASE].cells.clone()),
                neighbour: entry.neighbour.and_then(|at| policy(at).or_else(|| policy(BASE))),
                keeps_policy: entry.keeps_policy,
                seconds: left.map(|left| {
                    left.mul_f64(if at == BASE { share.max(TIME_FOR_BASE) } else { share })
                }),
            }
        };
        ready.into_iter().map(task).collect()
    }

    /// Takes in what became of a task. Returns false if it is none of this sweep's.
    pub fn record(&mut self, record: &Record) -> bool {
        let Some(positions) = self.by_key.get(&record.key) else { return false };
        for &at in positions {
            self.entries[at].outcome = Some(record.outcome.clone());
        }
        true
    }

    /// Takes in the [lines](Record::to_line) that an earlier run has saved, and returns those that it can use.
    /// It passes over those of another model or other options, and one that a kill has cut short.
    pub fn resume(&mut self, saved: &[u8]) -> String {
        let lines = saved.split(|&byte| byte == b'\n');
        let mut records: Vec<Record> =
            lines.filter_map(|line| serde_json::from_slice(line).ok()).collect();
        records.retain(|record| !record.is_failure());
        // A design whose anchor had failed did not start from it, and the anchor may succeed now.
        let keys: HashSet<_> = records.iter().map(|record| record.key.clone()).collect();
        records.retain(|record| {
            let entry = self.by_key.get(&record.key).map(|positions| &self.entries[positions[0]]);
            let anchor = entry.and_then(|entry| entry.neighbour).filter(|&at| at != BASE);
            anchor.is_none_or(|at| keys.contains(&self.entries[at].key)) && self.record(record)
        });
        records.iter().map(Record::to_line).collect()
    }

    pub(crate) fn len(&self) -> usize {
        self.entries.len()
    }

    /// Why some designs have not been searched, if they have not.
    pub(crate) fn stopped(&self) -> Option<Stop> {
        let is_open = self.entries.iter().any(|entry| entry.outcome.is_none());
        self.options.control.check().err().filter(|&stop| stop == Stop::Cancelled && is_open)
    }

    /// The design at `at`, with its gain over that at `base`; `None` until it has ended.
    pub(crate) fn design(&self, at: usize, base: usize) -> Option<Design> {
        let design = match self.solved(at)? {
            Err(cause) => Design::failed(cause),
            Ok(ours) => match self.solved(base) {
                Some(Ok(theirs)) => compared(ours, theirs, base == BASE),
                _ => ours.design.clone(),
            },
        };
        Some(design.named(&self.entries[at].title, &self.entries[at].cells))
    }

    pub(crate) fn cells(&self, at: usize) -> &Cells {
        &self.entries[at].cells
    }

    fn solved(&self, at: usize) -> Option<Result<&Solved, &str>> {
        match self.entries[at].outcome.as_ref()? {
            Outcome::Solved(solved) => Some(Ok(solved)),
            Outcome::Failed(cause) => Some(Err(cause)),
            Outcome::AsBase => (at != BASE).then(|| self.solved(BASE))?,
        }
    }
}

/// Our design, with its gain over theirs if the two can be compared.
fn compared(ours: &Solved, theirs: &Solved, is_base: bool) -> Design {
    let mut design = ours.design.clone();
    if design.inconclusive
        || theirs.design.inconclusive
        || design.share_of_demand() != theirs.design.share_of_demand()
    {
        return design;
    } else if std::ptr::eq(ours, theirs) {
        return Design { gain_percent: Some(Estimate::between(0.0, 0.0)), ..design };
    }
    let mut reference = &theirs.merit;
    if let Some(under_our_policy) = ours.merit_of_base.as_ref().filter(|_| is_base)
        && under_our_policy.gain_over(reference).is_some_and(|luck| luck.lower > LEAST_LUCK)
    {
        reference = under_our_policy;
        design.assumptions.push(LUCKY_SEARCH.into());
    }
    Design { gain_percent: ours.merit.gain_over(reference), ..design }
}
