//! Passing small resources only with a unit reserved at a larger one further on.

use super::SupervisePart;
use crate::supervisor::budget::Budget;
use crate::supervisor::deadlock_sets::junctions;
use crate::supervisor::design::{Design, Method};
use crate::supervisor::graph::connected_groups;
use crate::supervisor::routes::{Cut, Routes, sort_and_dedup};

/// A job at a small resource counts as being already at the next larger one on its way. Where
/// chance decides which that is, they are pooled: together they hold no more jobs than the smallest
/// of them, so each has room for any job of the pool.
///
/// The small resources, supervised as a line of their own, can then always be emptied, since
/// each job finds its unit waiting. With them empty, any move that the supervisor of the larger
/// resources allows can be made, and they are emptied again.
pub(super) fn reservation(
    routes: &Routes,
    is_small: &[bool],
    budget: &Budget,
    supervise_part: SupervisePart,
) -> Design {
    let is_large: Vec<_> = is_small.iter().map(|small| !small).collect();
    let planned = with_one_way_out(routes, is_small);
    let booked = booked_ahead(&planned, is_small);
    let has_more_nodes =
        |&resource: &usize| booked.nodes_at(resource).count() > routes.nodes_at(resource).count();
    let pools = (0..is_large.len()).filter(|&resource| is_large[resource]).filter(has_more_nodes);
    let cuts: Vec<_> =
        pools.map(|pool| Cut::unweighted(booked.nodes_at(pool), booked.capacities[pool])).collect();
    Design::new(routes, &cuts, Method::Reservation)
        .and(supervise_part(&planned.within(is_small), budget))
        .and(supervise_part(&booked.within(&is_large), budget))
}

/// The sets of resources that are worth trying as the small ones.
pub(in crate::supervisor) fn ways_to_reserve(routes: &Routes) -> Vec<Vec<bool>> {
    let up_to = |most| routes.capacities.iter().map(|&slots| slots <= most).collect();
    let mut choices: Vec<Vec<bool>> = vec![junctions(routes), up_to(1), up_to(2)];
    choices.dedup();
    choices.retain(|is_small| is_small.contains(&true) && is_small.contains(&false));
    choices
}

/// Plans one way on from each node at a small resource. A job may still take another: that is
/// like leaving, and entering again where the supervisor allows it.
pub(in crate::supervisor) fn with_one_way_out(routes: &Routes, is_small: &[bool]) -> Routes {
    let mut planned = routes.clone();
    for node in planned.nodes.iter_mut().filter(|node| is_small[node.resource]) {
        planned.entries.extend(node.next.split_off(usize::from(!node.exit)));
    }
    sort_and_dedup(&mut planned.entries);
    planned
}

/// Puts each node at the first resource of the pool that it is bound for, if there is one. All
/// outcomes of a move go to the same pool, even those with which the job never gets there.
pub(in crate::supervisor) fn booked_ahead(planned: &Routes, is_small: &[bool]) -> Routes {
    // The vertices are the resources, and then the nodes.
    let resources = planned.capacities.len();
    let mut links = Vec::new();
    for (at, node) in planned.nodes.iter().enumerate() {
        if is_small[node.resource] {
            links.extend(node.next.iter().map(|next| (resources + at, resources + next[0])));
        } else {
            links.push((resources + at, node.resource));
        }
    }
    for arrival in planned.moves().map(|(_, arrival)| arrival).chain(&planned.entries) {
        links.extend(arrival.iter().map(|&outcome| (resources + arrival[0], resources + outcome)));
    }
    let pools = connected_groups(resources + planned.nodes.len(), links);
    let mut booked = planned.clone();
    for (&pool, &units) in pools.iter().zip(&planned.capacities) {
        booked.capacities[pool] = booked.capacities[pool].min(units);
    }
    for (node, &pool) in booked.nodes.iter_mut().zip(&pools[resources..]) {
        if pool < resources {
            node.resource = pool;
        }
    }
    booked
}
