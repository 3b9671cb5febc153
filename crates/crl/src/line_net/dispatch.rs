//! The classic dispatching rules, as orders of the decisions.

use std::collections::VecDeque;

use parsched_net::TransitionId;

use super::{ActionGroup, Fill, LineNet, Role};
use crate::line::routing::{reached, reversed};

/// A dispatching rule. All make every possible move, exit and unloading before any start or load.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dispatch {
    /// First buffer first served: the step with the fewest steps before it; loads lead the starts.
    Fbfs,
    /// Last buffer first served: the step with the fewest steps after it; loads come last.
    Lbfs,
    /// As `Lbfs`, but a server changes its family only when no job of that family waits for it.
    Exhaustive,
    /// As `Exhaustive`, and only full batches start.
    FullBatches,
    /// A robot's backward cycle: it sets out for the earliest job of the route that can move on, and
    /// so works from the exit back to the entry. Servers are used as under `Exhaustive`.
    Backward,
    /// The cμ rule: the step with the highest holding cost over its mean time. Ties go as under `Lbfs`.
    CMu,
}

impl LineNet {
    /// All untimed transitions, the most preferred first.
    ///
    /// Steps before and after are counted along the longest route that takes no detour through a
    /// cycle. An exit is a move to beyond the last step. Ties go to the step listed first.
    /// The load of a job that has arrived ranks as a start, and other loads then come last.
    pub fn order(&self, rule: Dispatch) -> Vec<TransitionId> {
        let steps = self.line().steps();
        let next: Vec<_> = steps.iter().map(|step| step.next.clone()).collect();
        let before = reversed(&next);
        let from_start = depths(&next, &before, |step| steps[step].first);
        let mut rank = match rule {
            Dispatch::Fbfs => from_start.clone(),
            _ => depths(&before, &next, |step| {
                steps[step].outcomes.iter().any(|outcome| outcome.may_end)
            }),
        };
        if rule == Dispatch::CMu {
            let index = |step: usize| self.line().weight_of(steps[step].product) * steps[step].rate;
            let mut sorted: Vec<_> = (0..steps.len()).collect();
            sorted.sort_by(|&a, &b| index(b).total_cmp(&index(a)).then(rank[a].cmp(&rank[b])));
            for (position, step) in sorted.into_iter().enumerate() {
                rank[step] = position;
            }
        }
        let loads_lead = rule == Dispatch::Fbfs && !self.line().has_arrivals();
        // Under equipment few actions are free of contest, and they can all go at once.
        let at_once = if self.line().has_equipment() { self.uncontested() } else { Vec::new() };
        let keeps_family = !matches!(rule, Dispatch::Fbfs | Dispatch::Lbfs | Dispatch::CMu);
        let key = |group: &ActionGroup| {
            let is_robots = group.actor >= self.stations().len();
            let of_move = |from: usize, to: Option<usize>| match to {
                Some(to) => (1, rank[to] + 1, rank[from]),
                None => (1, if rule == Dispatch::Fbfs { usize::MAX } else { 0 }, rank[from]),
            };
            let (class, first, second) = match group.role {
                _ if at_once.binary_search(&group.first()).is_ok() => (0, 0, 0),
                Role::Load { .. } if is_robots && rule == Dispatch::Backward => (1, 0, 0),
                Role::Fetch { from, .. } if rule == Dispatch::Backward => {
                    (1, from_start[from] + 1, 0)
                }
                Role::Fetch { from, .. } if group.is_early => (6, rank[from], 0),
                Role::Fetch { from, to } => of_move(from, to),
                Role::Move { from, to } => of_move(from, Some(to)),
                Role::Exit { step } => of_move(step, None),
                Role::Unload { step } => (2, rank[step], 0),
                Role::Load { step } if self.line().waits_outside(steps[step].product) => {
                    (4, rank[step], 1)
                }
                Role::Load { step } => (if loads_lead { 3 } else { 5 }, rank[step], 0),
                Role::Start { step } => (4, rank[step], 0),
                _ => (0, 0, 0),
            };
            (
                keeps_family && group.is_changeover && class > 0,
                class,
                first,
                second,
                group.is_changeover,
                group.first(),
            )
        };
        let mut groups: Vec<_> = self.action_groups().iter().collect();
        groups.sort_by_cached_key(|group| key(group));
        groups.into_iter().flat_map(ActionGroup::transitions).collect()
    }

    /// The decisions that `rule` always holds, in the net's order. Only the backward cycle sends a robot
    /// for a job before it is done.
    pub fn held_by(&self, rule: Dispatch) -> Vec<TransitionId> {
        let is_held = |group: &&ActionGroup| {
            (group.is_early && rule != Dispatch::Backward)
                || (group.fill == Some(Fill::Part) && rule == Dispatch::FullBatches)
        };
        self.action_groups().iter().filter(is_held).flat_map(ActionGroup::transitions).collect()
    }
}

/// The length of the longest path to each step in a graph, given with its reverse. An arc on a
/// cycle counts only if it leads further from the nearest root, which leaves no cycle.
fn depths(
    ahead: &[Vec<usize>],
    behind: &[Vec<usize>],
    is_root: impl Fn(usize) -> bool,
) -> Vec<usize> {
    let steps = 0..ahead.len();
    let mut distance = vec![usize::MAX; steps.len()];
    let mut open: VecDeque<_> = steps.clone().filter(|&at| is_root(at)).map(|at| (at, 0)).collect();
    while let Some((step, length)) = open.pop_front() {
        if distance[step] == usize::MAX {
            distance[step] = length;
            open.extend(ahead[step].iter().map(|&next| (next, length + 1)));
        }
    }
    let mut counted = ahead.to_vec();
    let mut arrivals = vec![0; steps.len()];
    for step in steps.clone() {
        if ahead[step].iter().any(|&next| distance[next] <= distance[step]) {
            let leads_here = reached(behind, &[step]);
            counted[step].retain(|&next| distance[next] > distance[step] || !leads_here[next]);
        }
        for &next in &counted[step] {
            arrivals[next] += 1;
        }
    }
    let mut depths = vec![0; steps.len()];
    let mut ready: Vec<_> = steps.filter(|&step| arrivals[step] == 0).collect();
    while let Some(step) = ready.pop() {
        for &next in &counted[step] {
            depths[next] = depths[next].max(depths[step] + 1);
            arrivals[next] -= 1;
            if arrivals[next] == 0 {
                ready.push(next);
            }
        }
    }
    depths
}
