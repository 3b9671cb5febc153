//! Between markings and the state of the floor.

use std::collections::BTreeMap;

use parsched_net::{MAX_TOKENS, Marking, PlaceId};

use super::LineNet;
use crate::{Outcome, Spot, Station, Step};

/// The jobs at one step.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Jobs {
    /// Waiting for a server.
    pub waiting: u32,
    /// Being worked on, or on a server that is down.
    pub in_service: u32,
    /// Finished, and still at the station.
    pub done: u32,
    /// Of those in service, the ones whose server is down.
    pub down: u32,
}

impl Jobs {
    /// This many jobs waiting, in service and done.
    pub fn new(waiting: u32, in_service: u32, done: u32) -> Self {
        Self { waiting, in_service, done, down: 0 }
    }

    /// The same jobs, with the servers of `down` of those in service broken down.
    #[must_use]
    pub fn with_down(self, down: u32) -> Self {
        Self { down, ..self }
    }
}

/// All that can be observed of a line.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LineState {
    /// The jobs at each of [`Line::steps`](crate::Line::steps).
    pub jobs: Vec<Jobs>,
    /// The position in [`Line::turns`](crate::Line::turns) of the next release; 0 without a mix.
    pub turn: usize,
    /// How many of the done jobs have drawn each outcome, by step and position in
    /// [`Step::outcomes`]. It is needed, and [`LineNet::jobs_at`] fills it, only for the steps at
    /// which done jobs [can differ](Step::done_jobs_differ).
    pub outcomes: BTreeMap<(usize, usize), u32>,
    /// How many of each of [`LineNet::operations`] are under way, by its position and by whether its server
    /// is down. A step whose service is one run of one job has none here. Those of another may be left out
    /// where its jobs allow only one reading, and are then runs.
    pub operations: BTreeMap<(usize, bool), u32>,
    /// The idle servers by station and family. It may be left out for an empty line.
    pub set_up: BTreeMap<(usize, usize), u32>,
    /// The free robots by resource and spot. It may be left out for an empty line.
    pub robots: BTreeMap<(usize, Spot), u32>,
    /// The jobs that [wait outside](crate::Line::waits_outside), by product.
    pub outside: BTreeMap<usize, u32>,
}

impl LineState {
    /// A state at the first turn of the mix.
    pub fn new(jobs: Vec<Jobs>) -> Self {
        let (outcomes, operations, set_up, robots, outside) = Default::default();
        Self { jobs, turn: 0, outcomes, operations, set_up, robots, outside }
    }
}

impl Step {
    /// Whether chance binds its done jobs for different steps, so that a [`LineState`] must say
    /// which are bound where.
    pub fn done_jobs_differ(&self) -> bool {
        self.outcomes.iter().filter(|outcome| self.keeps(outcome)).count() > 1
    }

    /// Whether a job with this outcome stays here, done, until it is moved on or taken out.
    pub fn keeps(&self, outcome: &Outcome) -> bool {
        !outcome.next.is_empty() || (outcome.may_end && self.equipment.moved_by.is_some())
    }

    /// The outcome of a job that is done here and bound for the step `next`: the one that lists
    /// only that step, or else one that lists it.
    pub fn outcome_bound_for(&self, next: usize) -> Option<usize> {
        let listing = self.outcomes.iter().enumerate().filter(|(_, way)| way.next.contains(&next));
        listing.min_by_key(|(_, way)| (way.next.len(), way.may_end)).map(|(outcome, _)| outcome)
    }
}

/// Why the supervised line cannot be in a state.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ImpossibleState(String);

impl LineNet {
    /// The marking of a state, with every job in service in its first phase.
    ///
    /// # Errors
    /// The state exceeds slots, buffers, servers, the supervisor or the cap, has jobs where none
    /// can be, or leaves open where a done job is bound.
    pub fn marking_of(&self, state: &LineState) -> Result<Marking, ImpossibleState> {
        let mut marking = self.net().initial_marking();
        self.place_jobs(state, &mut marking).map_err(ImpossibleState)?;
        self.place_operations(state, &mut marking).map_err(ImpossibleState)?;
        self.take_resources(&mut marking).map_err(ImpossibleState)?;
        self.place_idle_equipment(state, &mut marking).map_err(ImpossibleState)?;
        Ok(marking)
    }

    /// The state at a marking of this net.
    pub fn jobs_at(&self, marking: &Marking) -> LineState {
        let mut state = LineState::new(Vec::new());
        for (step, nodes) in self.steps().iter().enumerate() {
            state.jobs.push(Jobs {
                waiting: tokens(marking, nodes.waiting),
                in_service: tokens(marking, nodes.on_servers()),
                done: tokens(marking, nodes.finished()),
                down: tokens(marking, nodes.down.iter().copied()),
            });
            if self.line().steps()[step].done_jobs_differ() {
                for (outcome, &place) in nodes.done_by_outcome.iter().enumerate() {
                    let count = tokens(marking, place);
                    state.outcomes.extend((count > 0).then_some(((step, outcome), count)));
                }
            }
        }
        for product in 0..self.line().products().len() {
            let count = tokens(marking, self.outside(product));
            state.outside.extend((count > 0).then_some((product, count)));
        }
        self.read_equipment(marking, &mut state);
        state.turn = self.turns().iter().position(|&place| marking[place] > 0).unwrap_or(0);
        state
    }

    fn place_jobs(&self, state: &LineState, marking: &mut Marking) -> Result<(), String> {
        let (given, steps, turns) = (state.jobs.len(), self.steps().len(), self.turns().len());
        if given != steps {
            return Err(format!("the state has {given} steps, but the line has {steps}"));
        }
        match turns {
            0 if state.turn > 0 => return Err("the line has no mix, and so no turns".to_owned()),
            1.. if state.turn >= turns => return Err(format!("the mix has only {turns} turns")),
            _ => {}
        }
        for (turn, &place) in self.turns().iter().enumerate() {
            marking[place] = u32::from(turn == state.turn);
        }
        for (&product, &count) in state.outside.iter().filter(|(_, count)| **count > 0) {
            let line = self.line();
            let described = line.products().get(product).ok_or("the line has no such product")?;
            let cause = || match described.arrivals {
                Some(_) => format!(
                    "it is waiting for {} as soon as it arrives",
                    line.steps()[described.steps.start].name
                ),
                None => "it has no arrivals".to_owned(),
            };
            let place = self.outside(product).ok_or_else(|| {
                format!("no job of `{}` waits outside: {}", described.name, cause())
            })?;
            marking[place] = count;
        }
        for (&(step, outcome), &count) in &state.outcomes {
            let nodes = self.steps().get(step).ok_or(format!("the line has only {steps} steps"))?;
            match nodes.done_by_outcome.get(outcome) {
                Some(&Some(place)) => marking[place] = count,
                _ if count == 0 => {}
                _ => {
                    let name = &self.line().steps()[step].name;
                    return Err(format!("no job stays at {name} with the outcome {outcome}"));
                }
            }
        }
        for (step, &jobs) in state.jobs.iter().enumerate() {
            self.place_unfinished(step, jobs, marking)?;
            self.place_done(step, jobs.done, marking)?;
        }
        Ok(())
    }

    fn place_unfinished(
        &self,
        step: usize,
        jobs: Jobs,
        marking: &mut Marking,
    ) -> Result<(), String> {
        let (name, nodes) = (&self.line().steps()[step].name, &self.steps()[step]);
        let Jobs { waiting, in_service, down, .. } = jobs;
        marking[nodes.in_service[0]] = in_service.checked_sub(down).ok_or_else(|| {
            format!(
                "{down} servers are down at {name}, but only {in_service} jobs are in service \
                 there; a server fails while it works, and its job stays in service"
            )
        })?;
        match nodes.down.first() {
            Some(&place) => marking[place] = down,
            None if down == 0 => {}
            None => {
                return Err(format!("no server can be down at {name}: its station has no mtbf"));
            }
        }
        match nodes.waiting {
            Some(place) => marking[place] = waiting,
            None if waiting == 0 => {}
            None => {
                let event = if nodes.moves.is_empty() { "is loaded" } else { "comes there" };
                return Err(format!(
                    "no job can be waiting for {name}: a job starts it when it {event}"
                ));
            }
        }
        Ok(())
    }

    /// The jobs whose outcome is given are already in their places.
    fn place_done(&self, step: usize, done: u32, marking: &mut Marking) -> Result<(), String> {
        let (described, nodes) = (&self.line().steps()[step], &self.steps()[step]);
        let (name, placed) = (&described.name, tokens(marking, nodes.finished()));
        match nodes.done {
            _ if placed == done => Ok(()),
            None => Err(format!(
                "no job can be done with {name}: a job leaves the line when it finishes"
            )),
            Some(place) if placed < done && !described.done_jobs_differ() => {
                marking[place] = done;
                Ok(())
            }
            Some(_) => {
                let next = described.next.iter().map(|&next| &*self.line().steps()[next].name);
                Err(format!(
                    "{done} jobs are done with {name}, but the state says of {placed} where they \
                     are bound: for {}",
                    next.collect::<Vec<_>>().join(" or ")
                ))
            }
        }
    }

    fn take_resources(&self, marking: &mut Marking) -> Result<(), String> {
        let line = self.line();
        let (mut used, mut total) = (vec![0_i64; self.net().places().len()], 0);
        for place in self.net().place_ids().filter(|&place| marking[place] > 0) {
            for &(resource, each) in self.holdings(place) {
                let used = &mut used[resource.index()];
                *used = used.saturating_add(i64::from(marking[place]) * each);
            }
        }
        self.place_counts(&used, marking)?;
        for place in self.capped_places() {
            total += i64::from(marking[place]);
        }
        let products = 0..line.products().len();
        let all: i64 = products
            .flat_map(|product| self.jobs_of(product))
            .map(|place| i64::from(marking[place]))
            .sum();
        let mut take = |place: PlaceId, used: i64| {
            marking[place] = (i64::from(marking[place]) - used).try_into().ok()?;
            Some(())
        };
        for (station, nodes) in line.stations().iter().zip(self.stations()) {
            let Station { name, slots, servers, buffer, .. } = station;
            let (held, served) = (used[nodes.slots.index()], used[nodes.servers.index()]);
            take(nodes.slots, held).ok_or_else(|| match buffer {
                Some(buffer) => {
                    format!("{held} jobs wait at {name}, which has a buffer for {buffer}")
                }
                None => format!("{held} jobs are at {name}, which has slots for {slots}"),
            })?;
            take(nodes.servers, served).ok_or_else(|| {
                let status = if buffer.is_some() { "in service or done" } else { "in service" };
                format!("{served} jobs are {status} at {name}, which has servers for {servers}")
            })?;
        }
        for (resource, nodes) in line.resources().iter().zip(self.resources()) {
            let (name, count, used) = (&resource.name, resource.count, used[nodes.free.index()]);
            take(nodes.free, used)
                .ok_or_else(|| format!("{used} of {name} are in use, but the line has {count}"))?;
        }
        for (inequality, &place) in self.supervisor().inequalities().iter().zip(self.monitors()) {
            take(place, used[place.index()]).ok_or_else(|| {
                format!(
                    "the supervisor forbids this state: it requires {}",
                    inequality.describe(line)
                )
            })?;
        }
        if let Some(cap) = self.cap() {
            take(PlaceId::new(self.shared.net.places().len()), total)
                .ok_or_else(|| format!("{total} jobs are in the line, but its cap is {cap}"))?;
        }
        if all > MAX_TOKENS.into() {
            return Err(format!("{all} jobs are in the line; the limit is {MAX_TOKENS}"));
        }
        Ok(())
    }
}

fn tokens(marking: &Marking, places: impl IntoIterator<Item = PlaceId>) -> u32 {
    places.into_iter().map(|place| marking[place]).fold(0, u32::saturating_add)
}
