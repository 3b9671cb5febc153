//! Supervisors for loops too large for an exact method. Each comes with the reason why the loop
//! can always be emptied under it.

use super::design::{Design, MAX_INEQUALITIES, Method};
use super::routes::{Cut, Routes};
use super::{deadlock_sets, doomed_sets, trial};

/// This many inequalities halve a design's merit, as they slow every simulation.
const BURDEN: f64 = 8000.0;
/// Several designs supervise parts of the loop, and only one of them is kept.
const EFFORT_OF_A_PART: f64 = 0.05;

/// Supervises a part of a loop, with a share of the effort, by the best method that it affords.
type SupervisePart = fn(&Routes, f64) -> Design;

/// The design under which the loop gets most work done in a trial run.
pub(super) fn supervise(routes: &Routes, effort: f64, supervise_part: SupervisePart) -> Design {
    if routes.slots.iter().all(|&slots| slots == 1) {
        return doomed_sets::supervise(routes, MAX_INEQUALITIES);
    }
    let merit = |design: &Design| {
        let cuts = routes.cuts_of(&design.inequalities);
        trial::work_done(routes, &cuts) / (1.0 + cuts.len() as f64 / BURDEN)
    };
    let judged = designs(routes, effort * EFFORT_OF_A_PART, supervise_part)
        .into_iter()
        .map(|design| (merit(&design), design));
    judged.max_by(|a, b| a.0.total_cmp(&b.0)).expect("a larger station allows a design").1
}

fn designs(routes: &Routes, effort: f64, supervise_part: SupervisePart) -> Vec<Design> {
    let stations_with = |slots| routes.slots.iter().filter(|&&count| count == slots).count();
    let mut designs = Vec::new();
    if stations_with(1) == 0 {
        designs.push(one_full_station(routes));
    }
    if 2 * stations_with(1) > routes.slots.len() {
        designs.push(one_slot_each(routes));
    }
    if deadlock_sets::suffice(routes) {
        let budgets = [MAX_INEQUALITIES, MAX_INEQUALITIES / 4];
        designs.extend(budgets.map(|budget| small_deadlocks(routes, budget)));
    }
    let up_to = |most| routes.slots.iter().map(|&slots| slots <= most).collect();
    let mut choices: Vec<Vec<bool>> = vec![deadlock_sets::junctions(routes), up_to(1), up_to(2)];
    choices.dedup();
    choices.retain(|is_small| is_small.contains(&true) && is_small.contains(&false));
    designs.extend(
        choices.iter().map(|is_small| reservation(routes, is_small, effort, supervise_part)),
    );
    designs
}

/// Forbids each deadlock of up to so many jobs, and admits no more jobs than that. Within the
/// limit, which is the largest affordable, exactly the safe states are admitted.
fn small_deadlocks(routes: &Routes, max_cuts: usize) -> Design {
    let (mut limit, mut cuts) = (1, Vec::new());
    let mut too_many: u32 = routes.slots.iter().sum();
    while limit + 1 < too_many {
        let tried = limit.midpoint(too_many).min(2 * limit);
        match deadlock_sets::cuts(routes, tried, max_cuts) {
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
fn one_slot_each(routes: &Routes) -> Design {
    let larger = (0..routes.slots.len()).filter(|&station| routes.slots[station] > 1);
    let cuts: Vec<_> = larger.map(|station| Cut::unweighted(routes.nodes_at(station), 1)).collect();
    let narrowed = Routes { slots: vec![1; routes.slots.len()], nodes: routes.nodes.clone() };
    let narrow = doomed_sets::supervise(&narrowed, MAX_INEQUALITIES);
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
    effort: f64,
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
        .and(supervise_part(&planned.within(is_small), effort))
        .and(supervise_part(&booked.within(&is_large), effort))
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
