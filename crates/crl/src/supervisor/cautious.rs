//! Supervisors for loops too large for an exact method. Each comes with the reason why the loop
//! can always be emptied under it.

use super::doomed_sets;
use super::routes::{Cut, Routes};
use super::synthesis::{Design, Method, supervise};

/// A loop whose larger stations let fewer jobs in than this does better without reservations.
const FEW_JOBS: u32 = 4;

/// No two stations are full at once; jobs at a last step do not count.
///
/// If a station is full, any of its jobs can move: the target has room, and afterwards only the
/// target can be full. If none is full, any job can move.
pub(super) fn one_full_station(routes: &Routes) -> Design {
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

/// For a loop with both one-slot and larger stations.
pub(super) fn around_one_slot_stations(routes: &Routes) -> Design {
    if routes.slots.iter().map(|slots| slots - 1).sum::<u32>() + 1 >= FEW_JOBS {
        return reservation(routes);
    }
    let larger = (0..routes.slots.len()).filter(|&station| routes.slots[station] > 1);
    let cuts: Vec<_> = larger.map(|station| Cut::unweighted(routes.nodes_at(station), 1)).collect();
    let narrowed = Routes { slots: vec![1; routes.slots.len()], nodes: routes.nodes.clone() };
    Design::new(routes, &cuts, Method::OneSlotEach).and(doomed_sets::supervise(&narrowed))
}

/// A job at a one-slot station counts as being already at the next larger station on its way.
///
/// The one-slot stations, supervised as a line of their own, can then always be emptied, since
/// each job finds its slot waiting. With them empty, any move that the supervisor of the larger
/// stations allows can be made, and they are emptied again.
fn reservation(routes: &Routes) -> Design {
    let is_small: Vec<_> = routes.slots.iter().map(|&slots| slots == 1).collect();
    let is_large: Vec<_> = is_small.iter().map(|small| !small).collect();
    let planned = with_one_way_out(routes, &is_small);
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
        .and(supervise(&planned.within(&is_small)))
        .and(supervise(&booked.within(&is_large)))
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
