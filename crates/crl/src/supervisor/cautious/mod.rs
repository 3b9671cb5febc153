//! Supervisors for loops too large for an exact method. Each comes with the reason why the loop
//! can always be emptied under it.

use parsched_net::Control;

use super::budget::Budget;
use super::design::{Design, MAX_INEQUALITIES, Method};
use super::routes::{Cut, Routes};
use super::{deadlock_sets, doomed_sets, trial};

/// This many inequalities halve a design's merit, as they slow every simulation.
const BURDEN: f64 = 8000.0;
/// Several designs supervise parts of the loop, and only one of them is kept.
const SHARE_OF_A_PART: f64 = 0.05;

/// Supervises a part of a loop, by the best method that it affords.
type SupervisePart = fn(&Routes, &Budget) -> Design;

/// A design that applies to a loop, before the work of making it.
enum Candidate {
    OneFullStation,
    OneSlotEach,
    SmallDeadlocks { max_cuts: usize },
    Reservation { is_small: Vec<bool> },
}

/// The design under which the loop gets most work done in a trial run, of those that the budget
/// leaves time to try.
pub(super) fn supervise(routes: &Routes, budget: &Budget, supervise_part: SupervisePart) -> Design {
    let control = &budget.search;
    if routes.slots.iter().all(|&slots| slots == 1) {
        return doomed_sets::supervise(routes, MAX_INEQUALITIES, control);
    }
    let budget = budget.with_share(budget.share * SHARE_OF_A_PART);
    let mut candidates: Vec<_> = candidates(routes).into_iter().enumerate().collect();
    candidates.sort_by_key(|(_, candidate)| candidate.expense());
    let total = candidates.len() as u64;
    let mut best: Option<((f64, usize), Design)> = None;
    for (done, (position, candidate)) in (0..).zip(candidates) {
        let detail = format_args!("design {} of {total}", done + 1);
        control.report_work("comparing supervisors", done, Some(total), detail);
        if control.check().is_err() {
            break;
        }
        let design = candidate.design(routes, &budget, supervise_part);
        let cuts = routes.cuts_of(&design.inequalities);
        let Ok(work_done) = trial::work_done(routes, &cuts, control) else {
            // A reservation keeps its merit when its parts fall back, so it is taken untried.
            if best.is_none() && matches!(candidate, Candidate::Reservation { .. }) {
                return design;
            }
            break;
        };
        let merit = (work_done / (1.0 + cuts.len() as f64 / BURDEN), position);
        if best.as_ref().is_none_or(|(highest, _)| merit > *highest) {
            best = Some((merit, design));
        }
    }
    best.map_or_else(|| fewer_than_a_deadlock(routes), |(_, design)| design)
}

/// Of equally good designs, the later is taken.
fn candidates(routes: &Routes) -> Vec<Candidate> {
    let stations_with = |slots| routes.slots.iter().filter(|&&count| count == slots).count();
    let mut candidates = Vec::new();
    if stations_with(1) == 0 {
        candidates.push(Candidate::OneFullStation);
    }
    if 2 * stations_with(1) > routes.slots.len() {
        candidates.push(Candidate::OneSlotEach);
    }
    if deadlock_sets::suffice(routes) {
        for max_cuts in [MAX_INEQUALITIES, MAX_INEQUALITIES / 4] {
            candidates.push(Candidate::SmallDeadlocks { max_cuts });
        }
    }
    let up_to = |most| routes.slots.iter().map(|&slots| slots <= most).collect();
    let mut choices: Vec<Vec<bool>> = vec![deadlock_sets::junctions(routes), up_to(1), up_to(2)];
    choices.dedup();
    choices.retain(|is_small| is_small.contains(&true) && is_small.contains(&false));
    candidates.extend(choices.into_iter().map(|is_small| Candidate::Reservation { is_small }));
    candidates
}

impl Candidate {
    /// Ranks the time that it takes to make and to try, so that a deadline finds the cheap ones done.
    fn expense(&self) -> (u8, usize) {
        match self {
            Self::SmallDeadlocks { max_cuts } => (0, *max_cuts),
            Self::OneSlotEach => (1, 0),
            Self::Reservation { .. } => (2, 0),
            Self::OneFullStation => (3, 0),
        }
    }

    fn design(&self, routes: &Routes, budget: &Budget, supervise_part: SupervisePart) -> Design {
        match self {
            Self::OneFullStation => one_full_station(routes),
            Self::OneSlotEach => one_slot_each(routes, &budget.search),
            Self::SmallDeadlocks { max_cuts } => small_deadlocks(routes, *max_cuts, &budget.search),
            Self::Reservation { is_small } => reservation(routes, is_small, budget, supervise_part),
        }
    }
}

/// The last resort, which takes no search. A deadlock fills a cycle of stations, so fewer jobs
/// than the slots of the lightest cycle (Floyd and Warshall) can always move on.
fn fewer_than_a_deadlock(routes: &Routes) -> Design {
    let stations = routes.slots.len();
    // The slots on the lightest path from one station to another, without those of the first.
    let mut lightest = vec![vec![u32::MAX; stations]; stations];
    for (from, to) in routes.transfers() {
        lightest[from][to] = routes.slots[to];
    }
    for via in 0..stations {
        let onward = lightest[via].clone();
        for row in &mut lightest {
            let so_far = row[via];
            for (slots, &further) in row.iter_mut().zip(&onward) {
                *slots = (*slots).min(so_far.saturating_add(further));
            }
        }
    }
    let cycle = (0..stations).map(|station| lightest[station][station]).min();
    let limit = cycle.expect("a loop has stations") - 1;
    Design::new(routes, &[routes.job_limit(limit)], Method::FewerThanADeadlock)
}

/// Forbids each deadlock of up to so many jobs, and admits no more jobs than that. Within the
/// limit, which is the largest affordable, exactly the safe states are admitted.
fn small_deadlocks(routes: &Routes, max_cuts: usize, control: &Control) -> Design {
    let (mut limit, mut cuts) = (1, Vec::new());
    let mut too_many: u32 = routes.slots.iter().sum();
    while limit + 1 < too_many && control.check().is_ok() {
        let tried = limit.midpoint(too_many).min(2 * limit);
        match deadlock_sets::cuts(routes, tried, max_cuts, control) {
            Some(found) => (limit, cuts) = (tried, found),
            None => too_many = tried,
        }
    }
    cuts.push(routes.job_limit(limit));
    Design::new(routes, &cuts, Method::JobLimit)
}

/// No two stations are full at once; jobs at a last step do not count.
///
/// If a station is full, any of its jobs can move: the target has room, and afterwards only the
/// target can be full. If none is full, any job can move.
fn one_full_station(routes: &Routes) -> Design {
    let staying =
        |station| routes.nodes_at(station).filter(|&n| !routes.nodes[n].is_last()).collect();
    let staying: Vec<Vec<usize>> = (0..routes.slots.len()).map(staying).collect();
    let mut cuts = Vec::new();
    for one in 0..staying.len() {
        for other in 0..one {
            let slots = routes.slots[one] + routes.slots[other];
            cuts.push(Cut::unweighted([&staying[one][..], &staying[other]].concat(), slots - 1));
        }
    }
    Design::new(routes, &cuts, Method::OneFullStation)
}

/// The larger stations hold one job at a time, like the others.
fn one_slot_each(routes: &Routes, control: &Control) -> Design {
    let larger = (0..routes.slots.len()).filter(|&station| routes.slots[station] > 1);
    let cuts: Vec<_> = larger.map(|station| Cut::unweighted(routes.nodes_at(station), 1)).collect();
    let narrowed = Routes { slots: vec![1; routes.slots.len()], nodes: routes.nodes.clone() };
    let narrow = doomed_sets::supervise(&narrowed, MAX_INEQUALITIES, control);
    Design::new(routes, &cuts, Method::OneSlotEach).and(narrow)
}

/// A job at a small station counts as being already at the next larger station on its way.
///
/// The small stations, supervised as a line of their own, can then always be emptied, since
/// each job finds its slot waiting. With them empty, any move that the supervisor of the larger
/// stations allows can be made, and they are emptied again.
fn reservation(
    routes: &Routes,
    is_small: &[bool],
    budget: &Budget,
    supervise_part: SupervisePart,
) -> Design {
    let is_large: Vec<_> = is_small.iter().map(|small| !small).collect();
    let planned = with_one_way_out(routes, is_small);
    let mut booked = planned.clone();
    for index in (0..booked.nodes.len()).rev() {
        if let (true, &[next]) =
            (is_small[booked.nodes[index].station], &booked.nodes[index].next[..])
        {
            booked.nodes[index].station = booked.nodes[next].station;
        }
    }
    let is_booked_ahead =
        |&station: &usize| booked.nodes_at(station).count() > routes.nodes_at(station).count();
    let destinations = (0..routes.slots.len()).filter(|&s| is_large[s]).filter(is_booked_ahead);
    let cuts: Vec<_> =
        destinations.map(|s| Cut::unweighted(booked.nodes_at(s), routes.slots[s])).collect();
    Design::new(routes, &cuts, Method::Reservation)
        .and(supervise_part(&planned.within(is_small), budget))
        .and(supervise_part(&booked.within(&is_large), budget))
}

/// Plans one way on from each node at a small station. A job may still take another: that is
/// like leaving, and entering again where the supervisor allows it.
fn with_one_way_out(routes: &Routes, is_small: &[bool]) -> Routes {
    let mut planned = routes.clone();
    for (index, node) in routes.nodes.iter().enumerate().filter(|(_, node)| is_small[node.station])
    {
        let kept = usize::from(!node.exit);
        for other in planned.nodes[index].next.split_off(kept) {
            planned.nodes[other].entry = true;
        }
    }
    planned
}

#[cfg(test)]
mod tests;
