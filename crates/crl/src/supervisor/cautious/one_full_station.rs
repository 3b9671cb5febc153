//! No two stations are full at once; jobs at a last step do not count.
//!
//! Once all jobs that can start have started, each station that is not full has room for a job.
//! So if a station is full, a job there can move, and afterwards only its target can be full. If
//! none is full, any job can move.
//!
//! Small stations, which would nearly always be full, can be passed by reservation: a job there
//! counts at each larger station that it may reach next. They are supervised as a line of their
//! own, and can always be emptied first.

use std::collections::BTreeSet;

use super::SupervisePart;
use super::reservation::with_one_way_out;
use crate::supervisor::budget::Budget;
use crate::supervisor::design::{Design, Method};
use crate::supervisor::routes::{Cut, Routes, sort_and_dedup};

/// A buffer with its servers, or one resource.
struct Station {
    resources: Vec<usize>,
    units: u32,
}

/// A station that is full when it has `units` jobs at `nodes`.
pub(in crate::supervisor) struct Fillable {
    /// One of its resources.
    pub resource: usize,
    pub nodes: Vec<usize>,
    pub units: u32,
}

/// The distinct numbers of units, ascending.
pub(in crate::supervisor) fn station_sizes(routes: &Routes) -> Vec<u32> {
    let mut sizes = stations(routes).iter().map(|station| station.units).collect();
    sort_and_dedup(&mut sizes);
    sizes
}

fn stations(routes: &Routes) -> Vec<Station> {
    let alone = |(resource, &units)| Station { resources: vec![resource], units };
    let mut stations: Vec<_> = routes.capacities.iter().enumerate().map(alone).collect();
    for (buffer, servers) in routes.buffered_stations() {
        stations[buffer].resources.clear();
        stations[servers].resources.push(buffer);
        stations[servers].units += routes.capacities[buffer];
    }
    stations.retain(|station| !station.resources.is_empty());
    stations
}

/// Stations of up to `small` units are passed by reservation.
pub(super) fn one_full_station(
    routes: &Routes,
    small: u32,
    budget: &Budget,
    supervise_part: SupervisePart,
) -> Design {
    let (stations, reservations) = fillable_stations(routes, small);
    let design = Design::new(routes, &pairs(&stations).collect::<Vec<_>>(), Method::OneFullStation);
    let is_small = small_resources(routes, small);
    if !is_small.contains(&true) {
        return design;
    }
    design
        .and(Design::new(routes, &reservations, Method::Reservation))
        .and(supervise_part(&with_one_way_out(routes, &is_small).within(&is_small), budget))
}

/// For each two stations, the cut that keeps one of them from being full.
pub(in crate::supervisor) fn pairs(stations: &[Fillable]) -> impl Iterator<Item = Cut> {
    stations.iter().enumerate().flat_map(|(at, one)| {
        stations[..at].iter().map(|other| {
            let mut nodes = [&one.nodes[..], &other.nodes].concat();
            sort_and_dedup(&mut nodes);
            Cut::unweighted(nodes, one.units + other.units - 1)
        })
    })
}

fn small_resources(routes: &Routes, small: u32) -> Vec<bool> {
    let mut is_small = vec![true; routes.capacities.len()];
    for station in stations(routes).into_iter().filter(|station| station.units > small) {
        for resource in station.resources {
            is_small[resource] = false;
        }
    }
    is_small
}

/// The stations of more than `small` units, and the cuts that reserve room at them.
pub(in crate::supervisor) fn fillable_stations(
    routes: &Routes,
    small: u32,
) -> (Vec<Fillable>, Vec<Cut>) {
    let mut stations = stations(routes);
    stations.retain(|station| station.units > small);
    let is_small = small_resources(routes, small);
    let planned = with_one_way_out(routes, &is_small);
    let bound_for = larger_resources_ahead(&planned, &is_small);
    let counted_at = |resources: &[usize]| -> Vec<usize> {
        let is_counted = |&node: &usize| resources.iter().any(|at| bound_for[node].contains(at));
        (0..routes.nodes.len()).filter(is_counted).collect()
    };

    let (mut fillable, mut reservations) = (Vec::new(), Vec::new());
    for Station { resources, mut units } in stations {
        for &resource in &resources {
            let nodes = counted_at(&[resource]);
            if nodes.len() > routes.nodes_at(resource).count() {
                reservations.push(Cut::unweighted(nodes, routes.capacities[resource]));
            }
        }
        let mut staying = counted_at(&resources);
        staying.retain(|&node| !routes.nodes[node].is_last());
        // A job that may come back needs a place in its own station's buffer, so one is kept free.
        if let [servers, buffer] = resources[..] {
            let mut moves = routes.moves().filter(|&(from, _)| from == servers);
            if moves.any(|(_, arrival)| arrival.iter().any(|&to| bound_for[to].contains(&buffer))) {
                units -= 1;
                reservations.push(Cut::unweighted(staying.clone(), units));
            }
        }
        fillable.push(Fillable { resource: resources[0], nodes: staying, units });
    }
    (fillable, reservations)
}

/// For each node, its own resource, or if that is small, the first larger ones that it can reach.
fn larger_resources_ahead(planned: &Routes, is_small: &[bool]) -> Vec<BTreeSet<usize>> {
    let mut ahead = vec![BTreeSet::new(); planned.nodes.len()];
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for (at, node) in planned.nodes.iter().enumerate().rev() {
            let found: BTreeSet<_> = if is_small[node.resource] {
                node.next.iter().flatten().flat_map(|&to| ahead[to].iter().copied()).collect()
            } else {
                BTreeSet::from([node.resource])
            };
            has_grown |= found.len() > ahead[at].len();
            ahead[at] = found;
        }
    }
    ahead
}
