//! Recognising a reservation whose larger stations are kept from deadlock exactly.

use std::collections::{BTreeMap, BTreeSet};

use parsched_net::Control;

use super::{Form, GeneralRule, Loop, Recogniser};
use crate::supervisor::budget::Budget;
use crate::supervisor::cautious::{booked_ahead, ways_to_reserve, with_one_way_out};
use crate::supervisor::deadlock_sets;
use crate::supervisor::design::{MAX_INEQUALITIES, Method};
use crate::supervisor::routes::{Cut, Routes};

/// How a reservation sees a loop.
#[derive(Default)]
pub(crate) struct Bookings {
    pub small_stations: BTreeSet<usize>,
    /// For each larger station, the steps at small ones whose jobs have a slot reserved there.
    pub steps_of: BTreeMap<usize, BTreeSet<usize>>,
    /// For each such step with a choice of route, the next step that is planned for.
    pub planned: BTreeMap<usize, usize>,
}

impl Recogniser<'_> {
    /// With buffers or chance, stations are split and pooled in ways that have no short wording.
    pub(crate) fn no_deadlock_as_booked(&self, of: &Loop) -> Option<GeneralRule> {
        let routes = &of.routes;
        let mut positions = routes.nodes.iter().flat_map(|node| &node.positions);
        if !self.supervisor.methods.contains(&Method::Reservation)
            || !positions.all(|&position| self.positions.is_whole_step(position))
        {
            return None;
        }
        ways_to_reserve(routes).iter().find_map(|is_small| {
            let booked = booked_ahead(&with_one_way_out(routes, is_small), is_small);
            let is_large: Vec<_> = is_small.iter().map(|small| !small).collect();
            for pool in (0..is_large.len()).filter(|&resource| is_large[resource]) {
                if booked.nodes_at(pool).count() > routes.nodes_at(pool).count() {
                    let cut = Cut::unweighted(booked.nodes_at(pool), routes.capacities[pool]);
                    self.find(routes, &cut)?;
                }
            }
            let mut inequalities = BTreeSet::new();
            for part in booked.within(&is_large).loops() {
                inequalities.extend(self.every_deadlock_set(&part, &of.inequalities)?);
            }
            let form = Form::NoDeadlockAsBooked(self.bookings(routes, &booked, is_small)?);
            Some(GeneralRule { form, inequalities })
        })
    }

    /// The inequalities of all sets that can deadlock within a limit on jobs, if none is missing.
    fn every_deadlock_set(&self, routes: &Routes, among: &[usize]) -> Option<Vec<usize>> {
        let limit = self.job_limit(routes, among).map_or(u32::MAX, |(limit, _)| limit);
        let budget = Budget::new(&Control::default(), false);
        let mut found = Vec::new();
        for cut in deadlock_sets::cuts(routes, limit, MAX_INEQUALITIES, &budget)? {
            found.extend(self.find(routes, &cut)?);
        }
        Some(found)
    }

    fn bookings(&self, routes: &Routes, booked: &Routes, is_small: &[bool]) -> Option<Bookings> {
        let steps =
            |node: usize| routes.nodes[node].positions.iter().map(|&at| self.positions.step(at));
        let mut bookings = Bookings::default();
        for (at, (node, as_booked)) in routes.nodes.iter().zip(&booked.nodes).enumerate() {
            if is_small[node.resource] {
                bookings.small_stations.insert(self.station(routes, at));
            }
            if as_booked.resource == node.resource {
                continue;
            }
            let station = self.station(routes, routes.nodes_at(as_booked.resource).next()?);
            bookings.steps_of.entry(station).or_default().extend(steps(at));
            if node.next.len() > 1 {
                let step = steps(at).next()?;
                let choices = &self.line.steps()[step].next;
                let planned = steps(as_booked.next[0][0]).find(|to| choices.contains(to))?;
                bookings.planned.insert(step, planned);
            }
        }
        Some(bookings)
    }
}
