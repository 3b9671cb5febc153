//! The least time that one visit to a step takes of its station, its resources and its robot.
//!
//! Each figure is a lower bound under every policy, so that the bottleneck bound holds.

use super::equipment::{Robot, Spot};
use super::model::{Line, Station, Step};

/// A time, and who may spend it: positions among the stations and then the resources.
pub(super) type Demand = (f64, Vec<usize>);

impl Line {
    /// The time that each station and then each resource has in a unit of time.
    pub(super) fn capacities(&self) -> Vec<f64> {
        let servers = |at: &Station| f64::from(at.servers.min(at.slots)) * at.availability();
        let counts = self.resources().iter().map(|resource| f64::from(resource.count));
        self.stations().iter().map(servers).chain(counts).collect()
    }

    /// For each job at `index`, in full batches and the longest runs of a family.
    pub(super) fn demands(&self, index: usize) -> Vec<Demand> {
        let (step, first_resource) = (&self.steps()[index], self.stations().len());
        let (equipment, availability) =
            (&step.equipment, self.stations()[step.station].availability());
        let batch = f64::from(equipment.batch);
        let tending = (equipment.load + equipment.unload) / batch + self.least_setup(index);
        let run = step.rate.recip() / batch;
        // A server fails only during a run, and its capacity is already cut by its repairs.
        let of_server = run + (tending + self.least_exchange(index)) * availability;
        let mut demands = vec![(of_server, vec![step.station])];
        let held = tending + if equipment.is_attended() { run / availability } else { 0.0 };
        for alternatives in &equipment.needs {
            demands.push((held, alternatives.iter().map(|at| first_resource + at).collect()));
        }
        if let Some(robot) = equipment.moved_by {
            demands.push((self.least_transfers(index, robot), vec![first_resource + robot]));
        }
        demands
    }

    /// Where a job at `step` can have come from.
    fn origins(&self, step: usize) -> impl Iterator<Item = Spot> {
        let before = self.steps_before(step).map(|before| self.spot_of(before));
        before.chain(self.steps()[step].first.then_some(Spot::Entry))
    }

    /// A robot travels as far back as forward, so each loaded way forward counts twice.
    fn least_transfers(&self, step: usize, robot: usize) -> f64 {
        let Robot { travel, handling } = self.robot(robot);
        let transfer = |from, to| {
            2.0 * (handling + travel * (self.position(to) - self.position(from)).max(0.0))
        };
        let here = self.spot_of(step);
        let way_in = self.origins(step).map(|from| transfer(from, here)).reduce(f64::min);
        let leaving =
            self.steps()[step].outcomes.iter().filter(|way| way.may_end && way.next.is_empty());
        way_in.unwrap_or(0.0)
            + leaving.map(|way| way.share).sum::<f64>() * transfer(here, Spot::Exit)
    }

    /// The time for which a station of one slot stands without work between two jobs, if a single robot
    /// takes each away and brings the next.
    fn least_exchange(&self, step: usize) -> f64 {
        let (steps, here) = (self.steps(), self.spot_of(step));
        let (station, robot) = (steps[step].station, steps[step].equipment.moved_by);
        let Some(robot) = robot.filter(|&robot| self.resources()[robot].count == 1) else {
            return 0.0;
        };
        let is_brought = |step: usize| steps[step].equipment.moved_by == Some(robot);
        let Step { next, outcomes, .. } = &steps[step];
        if self.stations()[station].slots > 1
            || outcomes.iter().any(|way| way.is_scrap)
            || !next.iter().copied().chain(self.steps_at(station)).all(is_brought)
        {
            return 0.0;
        }
        let exit = outcomes.iter().any(|way| way.may_end).then_some(Spot::Exit);
        let time = |from, to| self.travel_time(robot, from, to);
        let mut least = f64::INFINITY;
        for to in next.iter().map(|&next| self.spot_of(next)).chain(exit) {
            for from in self.steps_at(station).flat_map(|step| self.origins(step)) {
                // A job that comes back to the same station is itself the next.
                let handlings = if to == here { 2.0 } else { 4.0 };
                let way = if to == here {
                    0.0
                } else {
                    time(here, to) + time(to, from) + time(from, here)
                };
                least = least.min(way + handlings * self.robot(robot).handling);
            }
        }
        if least.is_finite() { least } else { 0.0 }
    }

    fn least_setup(&self, step: usize) -> f64 {
        let Step { station, equipment, .. } = &self.steps()[step];
        let Some(run) = equipment.family.and_then(|family| self.longest_run(*station, family))
        else {
            return 0.0;
        };
        let alike = self
            .steps_at(*station)
            .filter(|&at| self.steps()[at].equipment.family == equipment.family);
        let others = (0..self.stations()[*station].families.len())
            .filter(|&from| Some(from) != equipment.family);
        let times = alike.flat_map(|to| others.clone().map(move |from| self.setup_time(from, to)));
        // The set-up may fall to another step of the family, which may need other resources.
        let needs_differ =
            self.steps_at(*station).any(|at| self.steps()[at].equipment.needs != equipment.needs);
        if needs_differ { 0.0 } else { times.fold(f64::INFINITY, f64::min) / run }
    }

    /// Whether every job at `station` is loaded straight onto a server.
    pub(super) fn serves_in_order_of_release(&self, station: usize) -> bool {
        let plant = self.allocation();
        plant
            .steps_at(station)
            .all(|step| plant.steps_before(step).next().is_none() && !plant.has_queue(step))
    }

    /// The most jobs of `family` that the only server of `station` can do in a row, if that is known. Jobs
    /// that need another family there cannot leave meanwhile, so they fill the room up to their last visit.
    fn longest_run(&self, station: usize, family: usize) -> Option<f64> {
        let (steps, plant) = (self.steps(), self.allocation());
        let turns = if self.products().len() == 1 { &[0] } else { self.turns() };
        let is_fixed = |(index, step): (usize, &Step)| {
            let route = &self.products()[step.product].steps;
            step.first == (index == route.start)
                && step.outcomes.len() == 1
                && step.outcomes[0].may_end == (index + 1 == route.end)
                && step.next.iter().all(|&next| next == index + 1)
        };
        if turns.is_empty()
            || (self.has_arrivals() && self.products().len() > 1)
            || self.stations()[station].servers > 1
            || !steps.iter().enumerate().all(is_fixed)
        {
            return None;
        }
        // For each product, its visits in the family and whether it has another.
        let mut visits = vec![(0_u32, false); self.products().len()];
        let mut holders = std::collections::BTreeSet::new();
        for step in self.steps_at(station) {
            let (own, has_other) = &mut visits[steps[step].product];
            let is_own = steps[step].equipment.family == Some(family);
            (*own, *has_other) = (*own + u32::from(is_own), *has_other || !is_own);
            for earlier in &steps[self.products()[steps[step].product].steps.start..=step] {
                holders.insert(earlier.station);
                holders
                    .extend(earlier.equipment.moved_by.map(|robot| self.stations().len() + robot));
            }
        }
        let room = holders
            .iter()
            .try_fold(0_u32, |room, &at| room.checked_add(plant.stations()[at].slots));
        let room = if self.serves_in_order_of_release(station) {
            1
        } else {
            room.filter(|&room| room < Station::UNLIMITED)?
        };
        let stuck_in_a_round = turns.iter().filter(|&&turn| visits[turn].1).count() as u32;
        let own_in_a_round: u32 = turns.iter().map(|&turn| visits[turn].0).sum();
        let rounds = (room - 1).checked_div(stuck_in_a_round)?;
        let in_last_round = |start: usize| {
            let (mut own, mut stuck) = (0, rounds * stuck_in_a_round);
            for &turn in turns.iter().cycle().skip(start) {
                (own, stuck) = (own + visits[turn].0, stuck + u32::from(visits[turn].1));
                if stuck == room {
                    break;
                }
            }
            own
        };
        let released = f64::from(rounds) * f64::from(own_in_a_round)
            + f64::from((0..turns.len()).map(in_last_round).max()?);
        // The job that ended the last run may stay, with visits of this family ahead of it.
        let present =
            room - u32::from(visits.iter().all(|&(own, has_other)| own == 0 || !has_other));
        Some(released + f64::from(present) * f64::from(visits.iter().map(|visit| visit.0).max()?))
    }
}
