//! The places of jobs, and those of what they hold.

use parsched_net::{Place, PlaceId};

use super::Builder;
use crate::line::Status;
use crate::line_net::nodes::Holdings;
use crate::line_net::{ResourceNodes, StationNodes, StepNodes, labels};
use crate::{Spot, Station};

impl Builder<'_> {
    /// All but those of the operations, which come with the actions that begin them.
    pub(super) fn places(&mut self) {
        let steps = 0..self.line.steps().len();
        for step in steps.clone() {
            self.step_places(step);
        }
        self.pools();
        self.equipment_pools();
        for (index, product) in self.line.products().iter().enumerate() {
            let label =
                || format!("jobs{} waiting outside", labels::of_product(self.line, product));
            let outside = self
                .line
                .waits_outside(index)
                .then(label)
                .map(|label| self.place(label, 0, Station::UNLIMITED));
            if let Some(place) = outside {
                self.nodes.holdings[place.index()] = self.held_up().collect();
            }
            self.nodes.outside.push(outside);
        }
        for step in steps {
            self.robot_places(step);
            let nodes = self.nodes.steps[step].clone();
            if let Some(waiting) = nodes.waiting {
                self.nodes.holdings[waiting.index()] = self.held_at(step, Status::Waiting);
            }
            for (outcome, done) in nodes.done_by_outcome.iter().enumerate() {
                let mut held = self.held_at(step, Status::Done(outcome));
                held.extend(nodes.unclaimed[outcome].map(|place| (place, -1)));
                held.extend(self.held_up());
                if let Some(done) = done {
                    self.nodes.holdings[done.index()] = held;
                }
            }
        }
    }

    pub(super) fn place(&mut self, label: String, tokens: u32, most: u32) -> PlaceId {
        let name = format!("p{}", self.net.places_mut().len());
        let mut place = Place::new(name).label(label).tokens(tokens);
        place.bound_hint = (most != Station::UNLIMITED).then_some(most);
        self.nodes.holdings.push(Holdings::new());
        self.net.place(place)
    }

    /// What a job that waits for room adds to the count of those.
    pub(super) fn held_up(&self) -> impl Iterator<Item = (PlaceId, i64)> + use<> {
        self.nodes.held_up.map(|place| (place, -1)).into_iter()
    }

    /// What one job holds of its station and of the supervisor.
    pub(super) fn held_at(&self, step: usize, status: Status) -> Holdings {
        [self.room_held(step, status), self.monitors_held(step, status)].concat()
    }

    /// A batch's server is held by its operation, and not by its jobs.
    pub(super) fn room_held(&self, step: usize, status: Status) -> Holdings {
        let (station, described) = (self.station(step), &self.line.steps()[step]);
        let (has_server, has_slot) = match station.buffer {
            Some(_) => (status != Status::Waiting, status == Status::Waiting),
            None => (status == Status::InService, true),
        };
        let mut held = Holdings::new();
        if has_server && described.equipment.batch == 1 {
            held = self.server_held(step);
        }
        if has_slot && station.slots != Station::UNLIMITED {
            held.push((self.nodes.stations[described.station].slots, 1));
        }
        held
    }

    /// A server, which comes back set up for the family of `step`.
    pub(super) fn server_held(&self, step: usize) -> Holdings {
        let step = &self.line.steps()[step];
        let family = step.equipment.family.map(|family| self.nodes.set_up[step.station][family]);
        [self.nodes.stations[step.station].servers]
            .into_iter()
            .chain(family)
            .map(|place| (place, 1))
            .collect()
    }

    /// `step` is one of the line's allocation.
    pub(super) fn monitors_held(&self, step: usize, status: Status) -> Holdings {
        let weight = |at: usize| self.supervisor.inequalities()[at].weight(step, status).into();
        self.nodes.inequalities[step]
            .iter()
            .map(|&at| (self.nodes.monitors[at], weight(at)))
            .collect()
    }

    /// A place for the jobs of one status at a step.
    fn job_place(&mut self, label: String, step: usize, status: Status) -> PlaceId {
        let (station, equipment) = (self.station(step), &self.line.steps()[step].equipment);
        let mut most = match (status, station.buffer) {
            (Status::Waiting, Some(buffer)) => buffer,
            (Status::InService, _) | (_, Some(_)) => {
                (station.servers * equipment.batch).min(station.slots)
            }
            (_, None) => station.slots,
        };
        // The supervisor no longer counts a job here once a robot has been sent for it.
        let is_counted = status == Status::Waiting
            || self.line.allocation().steps()[step].next == self.line.steps()[step].next;
        for &at in self.nodes.inequalities[step].iter().filter(|_| is_counted) {
            let inequality = &self.supervisor.inequalities()[at];
            let limit = inequality.bound().checked_div(inequality.weight(step, status));
            most = most.min(limit.unwrap_or(most));
        }
        self.place(label, 0, most)
    }

    fn step_places(&mut self, step: usize) {
        let (line, plant) = (self.line, self.line.allocation());
        let described = &line.steps()[step];
        let (name, phases) = (
            &described.name,
            if described.equipment.is_one_run() { described.phases().len() } else { 1 },
        );
        let mut nodes = StepNodes::default();
        if plant.has_queue(step) {
            let label = format!("jobs waiting for {name}");
            nodes.waiting = Some(self.job_place(label, step, Status::Waiting));
        }
        for phase in 0..phases {
            let label = format!("jobs in service at {name}{}", labels::phase(phase, phases));
            nodes.in_service.push(self.job_place(label, step, Status::InService));
        }
        if self.station(step).breakdowns.is_some() {
            for phase in 0..phases {
                let label =
                    format!("jobs held up by a repair at {name}{}", labels::phase(phase, phases));
                nodes.down.push(self.job_place(label, step, Status::InService));
            }
        }
        for (index, outcome) in plant.steps()[step].outcomes.iter().enumerate() {
            let place =
                || self.job_place(labels::done(line, step, index), step, Status::Done(index));
            nodes.done_by_outcome.push((!outcome.next.is_empty()).then(place));
        }
        let done = nodes.finished().next();
        self.nodes.steps.push(StepNodes { done, ..nodes });
    }

    fn pools(&mut self) {
        let line = self.line;
        for station in line.stations() {
            let mut pool =
                |what, count| self.place(format!("{what} at {}", station.name), count, count);
            let servers = pool("idle servers", station.servers);
            let slots = match (station.buffer, station.slots) {
                (_, Station::UNLIMITED) => pool("unlimited room, not counted,", 0),
                (Some(buffer), _) => pool("free buffer places", buffer),
                (None, slots) => pool("free slots", slots),
            };
            self.nodes.stations.push(StationNodes { servers, slots });
        }
        for (turn, &product) in line.turns().iter().enumerate() {
            let label = format!("turn {} of the mix: {}", turn + 1, line.products()[product].name);
            let place = self.place(label, u32::from(turn == 0), 1);
            self.nodes.turns.push(place);
        }
        for (number, inequality) in (1..).zip(self.supervisor.inequalities()) {
            let label = format!("room under inequality {number} of the supervisor");
            let place = self.place(label, inequality.bound(), inequality.bound());
            self.nodes.monitors.push(place);
        }
    }

    /// Servers begin set up for their first family, and robots at their first spot.
    fn equipment_pools(&mut self) {
        let line = self.line;
        for Station { name, servers, families, .. } in line.stations() {
            let place = |(index, family)| {
                let label = format!("servers idle at {name} and set up for {family}");
                self.place(label, if index == 0 { *servers } else { 0 }, *servers)
            };
            let places = families.iter().enumerate().map(place).collect();
            self.nodes.set_up.push(places);
        }
        for (index, resource) in line.resources().iter().enumerate() {
            let (name, count) = (&resource.name, resource.count);
            let free = self.place(format!("units of {name} free"), count, count);
            let mut spots = std::collections::BTreeSet::new();
            for step in line.steps().iter().filter(|step| step.equipment.moved_by == Some(index)) {
                spots.insert(Spot::Station(step.station));
                spots.extend(step.first.then_some(Spot::Entry));
                spots.extend(step.outcomes.iter().any(|way| way.may_end).then_some(Spot::Exit));
            }
            let place = |(index, spot)| {
                let label = format!("units of {name} free at {}", line.spot_name(spot));
                (spot, self.place(label, if index == 0 { count } else { 0 }, count))
            };
            let spots = spots.into_iter().enumerate().map(place).collect();
            self.nodes.resources.push(ResourceNodes { free, spots });
        }
        if line.steps().iter().any(|step| step.equipment.min_batch > 1) {
            let servers = line.stations().iter().map(|station| station.servers);
            let most = servers.chain(line.resources().iter().map(|resource| resource.count)).sum();
            self.nodes.under_way =
                Some(self.place("operations whose time is running".into(), 0, most));
            self.nodes.held_up = line
                .has_arrivals()
                .then(|| self.place("jobs that wait for room".into(), 0, Station::UNLIMITED));
        }
    }

    fn robot_places(&mut self, step: usize) {
        let (line, plant) = (self.line, self.line.allocation());
        let described = &line.steps()[step];
        let (name, most) = (&described.name, self.station(step).slots);
        let mut unclaimed = Vec::new();
        for (index, outcome) in plant.steps()[step].outcomes.iter().enumerate() {
            let is_fetched = outcome.next.iter().any(|&next| next >= line.steps().len());
            let label = || {
                format!(
                    "jobs at {name}{} that no robot is sent for",
                    labels::outcome(line, step, index)
                )
            };
            unclaimed.push(is_fetched.then(|| self.place(label(), 0, most)));
        }
        self.nodes.steps[step].unclaimed = unclaimed;
        let Some(robot) = described.equipment.moved_by.map(|robot| &line.resources()[robot]) else {
            return;
        };
        let mut carried = |way| {
            self.place(format!("jobs with {} on the way {way} {name}", robot.name), 0, robot.count)
        };
        let brought = Some(carried("to"));
        let taken_out = described.outcomes.iter().any(|way| way.may_end).then(|| carried("out of"));
        let nodes = &mut self.nodes.steps[step];
        (nodes.brought, nodes.taken_out) = (brought, taken_out);
    }
}
