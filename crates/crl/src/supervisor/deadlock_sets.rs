//! The sets of stations that can deadlock, found from the routes alone.
//!
//! A set deadlocks when it is full of *trapped* jobs: those whose next other station, whichever
//! way they take, is in the set. A smallest such set is strongly connected by those jobs. So one
//! inequality for each strongly connected set, trapped jobs ≤ slots − 1, forbids every deadlock.

use std::cell::Cell;
use std::collections::BTreeSet;

use parsched_net::Control;

use super::routes::{Cut, Routes, strong_component};

/// The search gives up after looking at this many nodes, which takes a fraction of a second.
const MAX_WORK: usize = 10_000_000;
/// The control is first asked after this much work, so a small loop is never cut short.
const WORK_BETWEEN_CHECKS: usize = 50_000;
/// How many fillings are tried before an inequality is kept without proof that it is needed.
const MAX_TRIALS: usize = 500;

/// Whether every state without a deadlock is safe.
///
/// Suppose that a move fills station r and closes a deadlock. If r holds another job, a chain of
/// waiting jobs leads from that one back to r; move the last of them instead, and r waits for a
/// free slot. The same works if r has one slot and feeds only one station, and if only one
/// station feeds r, the move that fills it cannot close a deadlock at all.
pub(super) fn suffice(routes: &Routes) -> bool {
    !junctions(routes).contains(&true)
}

/// Marks the one-slot stations that are fed by several stations and feed several.
pub(super) fn junctions(routes: &Routes) -> Vec<bool> {
    let transfers: BTreeSet<_> = routes.transfers().collect();
    let is_junction = |station| {
        routes.slots[station] == 1
            && transfers.iter().filter(|(from, _)| *from == station).count() > 1
            && transfers.iter().filter(|(_, to)| *to == station).count() > 1
    };
    (0..routes.slots.len()).map(is_junction).collect()
}

struct DeadlockSets<'a> {
    routes: &'a Routes,
    /// For each node, the other stations that a job may go to next; `None` if it may leave.
    wanted: Vec<Option<Vec<usize>>>,
    max_slots: u32,
    max_cuts: usize,
    cuts: Vec<Cut>,
    work: Cell<usize>,
    control: &'a Control,
    checked_at: usize,
}

/// One cut for each set of at most `max_slots` slots that can deadlock while none of its subsets
/// does. `None` if there are more than `max_cuts`, or they take too long to find.
pub(super) fn cuts(
    routes: &Routes,
    max_slots: u32,
    max_cuts: usize,
    control: &Control,
) -> Option<Vec<Cut>> {
    let wanted = wanted_stations(routes);
    let mut search = DeadlockSets {
        routes,
        wanted,
        max_slots,
        max_cuts,
        cuts: Vec::new(),
        work: 0.into(),
        control,
        checked_at: 0,
    };
    let stations = 0..routes.slots.len();
    for root in stations.clone() {
        let kept = stations.clone().map(|station| station == root).collect();
        search.branch(root, kept, stations.clone().map(|station| station >= root).collect())?;
    }
    Some(search.cuts)
}

impl DeadlockSets<'_> {
    /// Visits the strongly connected sets that hold all of `kept` and lie within `allowed`.
    fn branch(&mut self, root: usize, kept: Vec<bool>, mut allowed: Vec<bool>) -> Option<()> {
        let slots: u32 = members(&kept).map(|station| self.routes.slots[station]).sum();
        for (station, &more) in self.routes.slots.iter().enumerate() {
            allowed[station] &= kept[station] || slots + more <= self.max_slots;
        }
        loop {
            if self.must_give_up() {
                return None;
            }
            allowed = self.largest_within(root, allowed);
            if members(&kept).any(|station| !allowed[station]) {
                return Some(());
            }
            let arcs = self.arcs(self.trapped(&allowed));
            let Some(&(_, next)) = arcs.iter().find(|&&(from, to)| kept[from] && !kept[to]) else {
                break;
            };
            let mut larger = kept.clone();
            larger[next] = true;
            self.branch(root, larger, allowed.clone())?;
            allowed[next] = false;
        }
        if members(&kept).count() > 1 && self.can_deadlock_alone(&kept) {
            let cut = Cut::unweighted(self.trapped(&kept).map(|(node, _)| node), slots - 1);
            self.cuts.push(cut);
        }
        (self.cuts.len() <= self.max_cuts).then_some(())
    }

    fn must_give_up(&mut self) -> bool {
        let work = self.work.get();
        if work > self.checked_at + WORK_BETWEEN_CHECKS {
            self.checked_at = work;
            let found = format_args!("{} sets of stations", self.cuts.len());
            self.control.report_work(
                "finding deadlocks",
                work as u64,
                Some(MAX_WORK as u64),
                found,
            );
            if self.control.check().is_err() {
                return true;
            }
        }
        work > MAX_WORK
    }

    fn largest_within(&self, root: usize, mut allowed: Vec<bool>) -> Vec<bool> {
        loop {
            let arcs = self.arcs(self.trapped(&allowed));
            let component = strong_component(root, allowed.len(), &arcs);
            if component == allowed {
                return allowed;
            }
            allowed = component;
        }
    }

    /// The trapped nodes of `set`, each with the stations that it wants.
    fn trapped(&self, set: &[bool]) -> impl Iterator<Item = (usize, &[usize])> {
        let wanted = self.wanted.iter().enumerate();
        wanted.filter_map(|(node, wanted)| Some((node, wanted.as_deref()?))).filter(
            |(node, wanted)| {
                set[self.routes.nodes[*node].station] && wanted.iter().all(|&station| set[station])
            },
        )
    }

    fn arcs<'b>(&self, jobs: impl Iterator<Item = (usize, &'b [usize])>) -> Vec<(usize, usize)> {
        let from = |node: usize| self.routes.nodes[node].station;
        let arcs = jobs.flat_map(|(node, wanted)| wanted.iter().map(move |&to| (from(node), to)));
        let arcs: Vec<_> = arcs.collect();
        self.work.update(|work| work + arcs.len() + self.routes.nodes.len() / 4);
        arcs
    }

    /// Whether the slots of `set` can hold enough kinds of trapped job to connect it strongly.
    fn can_deadlock_alone(&self, set: &[bool]) -> bool {
        let mut kinds: Vec<_> = self.trapped(set).collect();
        let key = |&(node, wanted): &(usize, &[usize])| {
            (self.routes.nodes[node].station, wanted.to_vec())
        };
        kinds.sort_by_key(key);
        kinds.dedup_by_key(|kind| key(kind));
        let mut trials = MAX_TRIALS;
        self.can_thin_out(set, &kinds, 0, &mut trials)
    }

    /// Tries to drop kinds, from position `open` on, until those of each station fit its slots.
    fn can_thin_out(
        &self,
        set: &[bool],
        kinds: &[(usize, &[usize])],
        open: usize,
        trials: &mut usize,
    ) -> bool {
        let station = |at: usize| self.routes.nodes[kinds[at].0].station;
        let overflows = |&at: &usize| {
            let beyond = at + self.routes.slots[station(at)] as usize;
            beyond < kinds.len() && station(beyond) == station(at)
        };
        let Some(start) = (0..kinds.len()).find(overflows) else { return true };
        let last = start + self.routes.slots[station(start)] as usize;
        (start.max(open)..=last).any(|dropped| {
            let Some(left) = trials.checked_sub(1) else { return true };
            *trials = left;
            let rest = [&kinds[..dropped], &kinds[dropped + 1..]].concat();
            strong_component(station(start), set.len(), &self.arcs(rest.iter().copied())) == set
                && self.can_thin_out(set, &rest, dropped, trials)
        })
    }
}

fn members(set: &[bool]) -> impl Iterator<Item = usize> {
    (0..set.len()).filter(|&station| set[station])
}

fn wanted_stations(routes: &Routes) -> Vec<Option<Vec<usize>>> {
    let mut wanted: Vec<Option<Vec<usize>>> = vec![None; routes.nodes.len()];
    for (index, node) in routes.nodes.iter().enumerate().rev().filter(|(_, node)| !node.exit) {
        let ways = node.next.iter().map(|&next| match routes.nodes[next].station {
            same if same == node.station => wanted[next].clone(),
            other => Some(vec![other]),
        });
        let ways: Option<Vec<_>> = ways.collect();
        wanted[index] = ways.map(|ways| BTreeSet::from_iter(ways.concat()).into_iter().collect());
    }
    wanted
}
