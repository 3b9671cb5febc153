//! What deviations from an order have been worth so far, by the counts at which they were made.

use indexmap::IndexMap;
use parsched_crl::{LineNet, Role};
use parsched_floor::{Deviation, Deviations, alike, contested};
use parsched_net::{Count, TransitionId};
use parsched_policy::{Condition, Effect, Exception, Ranking};

use super::fit::{Row, Sum, Test, passes};
use crate::EngineError;
use crate::simulated::budget::Budget;
use crate::simulated::line::race::Comparer;

/// The runs of one batch of rollouts. They can keep this many cores busy, and each needs a warm-up.
const RUNS: u64 = 4;
/// A rollout lasts this many passages. Longer ones see more of a choice's effects, and more noise.
const HORIZON: f64 = 1.0;
/// The most counts kept, over all states. More would slow the fit of the tests.
const MOST_COUNTS: usize = 8_000_000;
/// The weight that advantages keep when the order changes elsewhere. They are then out of date, but
/// new ones take long to gather.
const MEMORY: f64 = 0.8;

type Table<T> = IndexMap<(T, Deviation), Sum, rustc_hash::FxBuildHasher>;

pub(super) struct Advantages {
    /// What a test may read.
    pub counts: Vec<Count>,
    /// The sets of actions that a hold may concern.
    pub groups: Vec<Vec<TransitionId>>,
    /// The oldest first. A count above 255 is taken for 255.
    table: Table<Box<[u8]>>,
}

impl Advantages {
    pub(super) fn new(line: &LineNet, may_wait: bool) -> Self {
        let groups = if may_wait { groups(line) } else { Vec::new() };
        Self { counts: line.counts(), groups, table: Table::default() }
    }

    /// Adds those of about `events` more, unless it is stopped.
    pub(super) fn gather(
        &mut self,
        comparer: &mut Comparer<'_>,
        ranking: &Ranking,
        wip: Option<u32>,
        events: u64,
        budget: &Budget,
    ) -> Result<(), EngineError> {
        let deviations = Deviations::new(&comparer.line.with_cap(wip), ranking, &self.groups)?;
        let horizon = (HORIZON * comparer.passage as f64) as usize;
        let run = |(seed, found): &mut (u64, Vec<_>)| {
            let mut table = Table::default();
            let made =
                deviations.try_along_run(*seed, horizon, events / RUNS, &budget.control, |at| {
                    let sum = Sum { gain: at.value, squares: at.value * at.value };
                    table.entry((at.tokens, at.deviation)).or_default().add(sum);
                })?;
            for ((tokens, deviation), sum) in table {
                let value =
                    |count: &Count| count.evaluate(|place| tokens[place.index()]).min(255) as u8;
                found.push(((self.counts.iter().map(value).collect(), deviation), sum));
            }
            Ok(made)
        };
        let mut runs: Vec<_> = (0..RUNS).map(|_| (comparer.fresh_seed(), Vec::new())).collect();
        comparer.run(&mut runs, run, budget)?;
        for (key, sum) in runs.into_iter().flat_map(|(_, found)| found) {
            self.table.entry(key).or_default().add(sum);
        }
        self.table.drain(..self.table.len().saturating_sub(MOST_COUNTS / self.counts.len()));
        Ok(())
    }

    /// The states at which each deviation was tried.
    pub(super) fn rows(&self) -> IndexMap<Deviation, Vec<Row<'_>>> {
        let mut rows = IndexMap::<_, Vec<_>>::new();
        for ((state, deviation), sum) in &self.table {
            rows.entry(*deviation).or_default().push((&state[..], *sum));
        }
        rows
    }

    /// Forgets the deviations that `changed`, which have come or gone, have a part in. The rest fade.
    pub(super) fn forget(&mut self, changed: &[Exception]) {
        let tests: Vec<_> = changed.iter().map(|rule| self.tests(&rule.conditions)).collect();
        let groups = &self.groups;
        self.table.retain(|(state, deviation), sum| {
            *sum = Sum { gain: MEMORY * sum.gain, squares: MEMORY * MEMORY * sum.squares };
            !changed.iter().zip(&tests).any(|(rule, tests)| {
                let concerns = |action: &TransitionId| rule.actions.contains(action);
                let has_part = match deviation {
                    Deviation::Hold(group) => {
                        (rule.effect == Effect::Hold || !tests.is_empty())
                            && groups[*group].iter().any(concerns)
                    }
                    Deviation::Before(action, rival) => concerns(action) || concerns(rival),
                    Deviation::Release(action) => concerns(action),
                    _ => true,
                };
                has_part && passes(state, tests)
            })
        });
    }

    /// Leaves out any condition whose count is not the line's own, as a user's may be.
    pub(super) fn tests(&self, conditions: &[Condition]) -> Vec<Test> {
        let test = |condition: &Condition| {
            let count = self.counts.iter().position(|count| count.places == condition.count.places);
            Some((count?, condition.threshold))
        };
        conditions.iter().filter_map(test).collect()
    }

    pub(super) fn conditions(&self, tests: &[Test]) -> Vec<Condition> {
        tests
            .iter()
            .map(|&(count, threshold)| Condition::new(self.counts[count].clone(), threshold))
            .collect()
    }
}

/// Each contested action; and at each station, all that takes a server and all
/// that enters. A server rests, or a slot stays free, only if all that could take it is held.
fn groups(line: &LineNet) -> Vec<Vec<TransitionId>> {
    let mut groups = IndexMap::<_, Vec<_>>::new();
    for action in contested(line) {
        let station = line.group_of(action).actor;
        let (serves, enters) = (("serves", station), ("enters", station));
        let alone = ("alone", action.index());
        let keys = match line.role(action) {
            Role::Load { .. } => vec![alone, serves, enters],
            Role::Start { .. } => vec![alone, serves],
            Role::Move { to, .. } if line.steps()[to].waiting.is_none() => {
                vec![alone, serves, enters]
            }
            Role::Move { .. } => vec![alone, enters],
            Role::Fetch { .. } => vec![alone, serves],
            _ => vec![alone],
        };
        for key in keys {
            groups.entry(key).or_default().extend(alike(line, action));
        }
    }
    groups.into_values().collect::<indexmap::IndexSet<_>>().into_iter().collect()
}
