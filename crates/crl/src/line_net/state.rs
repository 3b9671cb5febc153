//! Between markings and the state of the floor.

use parsched_net::{Marking, PlaceId};

use super::LineNet;

/// The jobs at one step.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Jobs {
    /// In a slot, waiting for a server.
    pub waiting: u32,
    /// Being worked on.
    pub in_service: u32,
    /// Finished, and still in their slot.
    pub done: u32,
}

impl Jobs {
    /// This many jobs waiting, in service and done.
    pub fn new(waiting: u32, in_service: u32, done: u32) -> Self {
        Self { waiting, in_service, done }
    }

    fn total(self) -> u64 {
        u64::from(self.waiting) + u64::from(self.in_service) + u64::from(self.done)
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
}

impl LineState {
    /// A state at the first turn of the mix.
    pub fn new(jobs: Vec<Jobs>) -> Self {
        Self { jobs, turn: 0 }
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
    /// The state exceeds slots, servers, the supervisor or the cap, or has jobs where none can be.
    pub fn marking_of(&self, state: &LineState) -> Result<Marking, ImpossibleState> {
        let mut marking = self.net().initial_marking();
        self.place_jobs(state, &mut marking).map_err(ImpossibleState)?;
        self.take_resources(&state.jobs, &mut marking).map_err(ImpossibleState)?;
        Ok(marking)
    }

    /// The state at a marking of this net.
    pub fn jobs_at(&self, marking: &Marking) -> LineState {
        let tokens = |place: Option<PlaceId>| place.map_or(0, |place| marking[place]);
        let jobs = self.steps().iter().map(|step| {
            let phases = step.in_service.iter().map(|&place| marking[place]);
            Jobs::new(tokens(step.waiting), phases.fold(0, u32::saturating_add), tokens(step.done))
        });
        let turn = self.turns().iter().position(|&place| marking[place] > 0);
        LineState { jobs: jobs.collect(), turn: turn.unwrap_or(0) }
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
        for ((step, nodes), jobs) in self.line().steps().iter().zip(self.steps()).zip(&state.jobs) {
            marking[nodes.in_service[0]] = jobs.in_service;
            for (place, count, status, reason) in [
                (nodes.waiting, jobs.waiting, "waiting for", "a job starts it when it is loaded"),
                (nodes.done, jobs.done, "done with", "a job leaves the line when it finishes"),
            ] {
                match place {
                    Some(place) => marking[place] = count,
                    None if count == 0 => {}
                    None => return Err(format!("no job can be {status} {}: {reason}", step.name)),
                }
            }
        }
        Ok(())
    }

    fn take_resources(&self, jobs: &[Jobs], marking: &mut Marking) -> Result<(), String> {
        let line = self.line();
        let mut take = |place: PlaceId, used: u64| {
            let left = u64::from(marking[place]).checked_sub(used)?;
            marking[place] = left as u32;
            Some(())
        };
        let mut loads = vec![(0, 0); line.stations().len()];
        for (step, jobs) in line.steps().iter().zip(jobs) {
            loads[step.station].0 += jobs.total();
            loads[step.station].1 += u64::from(jobs.in_service);
        }
        for ((station, nodes), &(held, served)) in
            line.stations().iter().zip(self.stations()).zip(&loads)
        {
            let (name, slots, servers) = (&station.name, station.slots, station.servers);
            take(nodes.slots, held)
                .ok_or_else(|| format!("{held} jobs are at {name}, which has slots for {slots}"))?;
            take(nodes.servers, served).ok_or_else(|| {
                format!("{served} jobs are in service at {name}, which has servers for {servers}")
            })?;
        }
        for (inequality, &place) in self.supervisor().inequalities().iter().zip(self.monitors()) {
            let sum =
                inequality.terms().map(|(step, weight)| jobs[step].total() * u64::from(weight));
            take(place, sum.sum()).ok_or_else(|| {
                format!(
                    "the supervisor forbids this state: it requires {}",
                    inequality.describe(line)
                )
            })?;
        }
        if let Some(cap) = self.cap() {
            let total = loads.iter().map(|&(held, _)| held).sum();
            take(PlaceId::new(self.net().places().len() - 1), total)
                .ok_or_else(|| format!("{total} jobs are in the line, but its cap is {cap}"))?;
        }
        Ok(())
    }
}
