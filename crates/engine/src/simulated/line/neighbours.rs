//! Local search with random restarts, over the order of priority, the cap, and the actions that are
//! always held.
//!
//! Under equipment the reward jumps from one cycle of a robot, or one sequence of changeovers, to the
//! next, and a gradient sees little of that. Where runs are periodic, each trial is also exact and cheap.

use parsched_crl::{ActionGroup, Fill, LineNet};
use parsched_floor::{alike, contested};
use parsched_net::TransitionId;
use parsched_policy::Ranking;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::order::{always_held, hold_on, renumbered};
use super::race::Comparer;
use super::{plan_of, ranking_of};
use crate::simulated::budget::Budget;
use crate::simulated::search::{Trace, record};
use crate::{EngineError, Plan};

/// The trials of a race; and where runs are periodic.
const ENTRANTS: (usize, usize) = (16, 64);
/// The search ends after so many races in a row without a gain.
const PATIENCE: (usize, usize) = (4, 24);
/// The races that a budget is cut into, unless they are periodic and so use little of it.
const RACES: u64 = 12;
/// The share of the trials that are drawn afresh, and not near the best so far.
const RESTARTS: (f64, f64) = (0.1, 0.4);
/// See [`Comparer::race`].
const CAUTION: f64 = 0.5;

/// What the search may change beside the order.
#[derive(Clone, Copy)]
pub(super) struct Freedom {
    pub cap: bool,
    pub holds: bool,
}

#[derive(Clone)]
struct Trial {
    /// The contested actions, the most preferred first.
    order: Vec<TransitionId>,
    held: Vec<TransitionId>,
    wip: Option<u32>,
}

/// `start` has no terms. Returns the best plan, and whether that reaches the bottleneck bound.
pub(super) fn search(
    comparer: &mut Comparer<'_>,
    start: &Plan,
    freedom: Freedom,
    trace: &mut Trace,
    budget: &Budget,
) -> Result<(Plan, bool), EngineError> {
    let (line, ranking) = (comparer.line, ranking_of(start));
    let mut order = contested(line);
    let held = always_held(ranking).into_iter().filter(|action| order.contains(action)).collect();
    order.sort_by(|a, b| ranking.points[b.index()].total_cmp(&ranking.points[a.index()]));
    let mut best = Trial { order, held, wip: start.wip };
    let mut random = Xoshiro256PlusPlus::seed_from_u64(comparer.fresh_seed());
    let (events, before, bound) =
        (comparer.events_in(budget), comparer.events, line.line().bottleneck().bound);
    let (mut failures, mut is_periodic) = (0, false);
    while !best.order.is_empty()
        && budget.control.check().is_ok()
        && comparer.events - before < events
    {
        let (entrants, patience, restarts) = match is_periodic {
            true => (ENTRANTS.1, PATIENCE.1, RESTARTS.1),
            false => (ENTRANTS.0, PATIENCE.0, RESTARTS.0),
        };
        let mut trials = vec![best.clone()];
        trials.resize_with(1 + entrants, || {
            best.varied(line, freedom, random.random_bool(restarts), &mut random)
        });
        let mut part = budget.clone();
        part.events = Some(if is_periodic { events } else { events / RACES });
        let plans: Vec<_> = trials.iter().map(|trial| trial.plan(line)).collect();
        let Some(outcome) = comparer.race(&plans, CAUTION, &part)? else { break };
        record(trace, comparer.events, outcome.reward);
        (best, is_periodic) = (trials.swap_remove(outcome.winner), outcome.is_exact);
        if is_periodic && outcome.reward.value >= (1.0 - 1e-9) * bound {
            return Ok((best.plan(line), true));
        }
        failures = if outcome.winner == 0 { failures + 1 } else { 0 };
        if failures >= patience {
            break;
        }
    }
    Ok((best.plan(line), false))
}

impl Trial {
    fn plan(&self, line: &LineNet) -> Plan {
        let mut ranking = Ranking::from_order(line.net(), &self.order);
        let mut held: Vec<_> = self.held.iter().flat_map(|&action| alike(line, action)).collect();
        held.sort_unstable();
        ranking.exceptions.extend(hold_on(held));
        plan_of(renumbered(line, ranking), self.wip)
    }

    fn varied(
        &self,
        line: &LineNet,
        freedom: Freedom,
        is_afresh: bool,
        random: &mut impl Rng,
    ) -> Self {
        let mut trial = self.clone();
        let may_be_held = |action: &TransitionId| {
            let group = line.group_of(*action);
            freedom.holds && (group.is_early || group.fill == Some(Fill::Part))
        };
        let optional: Vec<_> = self.order.iter().copied().filter(may_be_held).collect();
        let (least, most) = (line.line().least_cap(), line.max_jobs());
        let as_wip = |cap: u32| (cap < most).then_some(cap.max(least));
        if is_afresh {
            trial.order.shuffle(random);
            // A robot's cycle does not ask whether a job is done yet, and a server keeps its family.
            trial.order.sort_by_key(|&action| line.group_of(action).is_changeover);
            for pair in line.early_pairs() {
                trial.join(pair);
            }
            let share = *[0.0, 0.0, 0.5, 1.0].choose(random).expect("there are shares");
            trial.held = optional.into_iter().filter(|_| random.random_bool(share)).collect();
            if freedom.cap {
                trial.wip = as_wip(random.random_range(least.min(most)..=most));
            }
            return trial;
        }
        for _ in 0..random.random_range(1..=2) {
            match (random.random_range(0..6), optional.choose(random)) {
                (0, _) if freedom.cap => {
                    let cap = trial.wip.unwrap_or(most);
                    trial.wip =
                        as_wip(if random.random() { cap.saturating_add(1) } else { cap - 1 });
                }
                (1, Some(action)) if trial.held.contains(action) => {
                    trial.held.retain(|other| other != action)
                }
                (1, Some(&action)) => trial.held.push(action),
                _ => {
                    let action = trial.order.remove(random.random_range(0..self.order.len()));
                    trial.order.insert(random.random_range(0..self.order.len()), action);
                    let pair =
                        line.early_pairs().find(|[usual, _]| usual.role == line.role(action));
                    if let Some(pair) = pair.filter(|_| random.random()) {
                        trial.join(pair);
                    }
                }
            }
        }
        trial
    }

    /// Puts `early` just after the action that sends the robot for the same job once it is done.
    fn join(&mut self, [usual, early]: [&ActionGroup; 2]) {
        self.order.retain(|&action| action != early.first());
        let position = self.order.iter().position(|&action| action == usual.first());
        self.order.insert(position.map_or(0, |position| position + 1), early.first());
    }
}
