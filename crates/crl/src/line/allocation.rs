//! The line as its supervisor sees it: a gripper is one more place that a job can hold.
//!
//! Each robot becomes a station with a slot for each gripper, and each way on it a step there. So every
//! method of synthesis counts the grippers without knowing of robots. Operators and fixtures need no
//! such place: they are taken all at once, and only for a time that is sure to end.

use std::sync::{Arc, OnceLock};

use super::equipment::Equipment;
use super::findings::{FieldRef, Findings, Owner};
use super::model::{Line, Outcome, Parts, Station, Step};
use super::routing::{flow_order, reached, reversed};
use super::time::Time;

impl Line {
    /// Fills in all that follows from the stations, the resources and the steps.
    pub(super) fn from_parts(mut parts: Parts) -> Self {
        parts.visits = vec![Vec::new(); parts.stations.len()];
        for (index, step) in parts.steps.iter().enumerate() {
            parts.visits[step.station].push(index);
        }
        parts.before = reversed(&successors(&parts.steps));
        parts.bottleneck = OnceLock::new();
        parts.allocation = None;
        let has_robots = parts.steps.iter().any(|step| step.equipment.moved_by.is_some());
        parts.allocation = has_robots.then(|| with_transfers(&parts));
        Self(Arc::new(parts))
    }

    /// The same line with each resource as a further station, and each transfer by a robot as a further
    /// step. Only its stations and steps mean anything.
    pub(crate) fn allocation(&self) -> &Self {
        self.0.allocation.as_ref().unwrap_or(self)
    }

    /// The same stations and routes without equipment.
    pub(crate) fn bare_allocation(&self) -> Self {
        let mut parts = Parts::clone(&self.allocation().0);
        for step in &mut parts.steps {
            step.equipment = Equipment::default();
        }
        for station in &mut parts.stations {
            station.families.clear();
        }
        (parts.resources, parts.turns) = Default::default();
        Self::from_parts(parts)
    }
}

fn successors(steps: &[Step]) -> Vec<Vec<usize>> {
    steps.iter().map(|step| step.next.clone()).collect()
}

fn with_transfers(given: &Parts) -> Line {
    let mut parts = given.clone();
    parts.stations.extend(given.resources.iter().map(|resource| Station {
        name: resource.name.clone(),
        slots: resource.count,
        servers: resource.count,
        buffer: None,
        breakdowns: None,
        position: 0.0,
        families: Vec::new(),
        changeovers: Default::default(),
        preempts: false,
    }));
    let mut way_in: Vec<_> = (0..given.steps.len()).collect();
    let mut way_out = vec![None; given.steps.len()];
    for (index, step) in given.steps.iter().enumerate() {
        let Some(robot) = step.equipment.moved_by else { continue };
        let mut transfer = |name: String, next: Vec<usize>| {
            let may_end = next.is_empty();
            parts.steps.push(Step {
                name,
                product: step.product,
                station: given.stations.len() + robot,
                rate: 1.0,
                scv: 1.0,
                first: step.first && !may_end,
                takes_arrivals: false,
                next: next.clone(),
                time: Time::Exponential { mean: 1.0 },
                outcomes: vec![Outcome {
                    share: 1.0,
                    next,
                    may_end,
                    is_scrap: false,
                    is_rework: false,
                }],
                equipment: Equipment::default(),
            });
            parts.steps.len() - 1
        };
        way_in[index] = transfer(format!("transfer to {}", step.name), vec![index]);
        let ends_here = step.outcomes.iter().any(|outcome| outcome.may_end);
        way_out[index] =
            ends_here.then(|| transfer(format!("transfer out of {}", step.name), Vec::new()));
    }
    for (step, way_out) in parts.steps.iter_mut().zip(way_out) {
        step.first &= step.equipment.moved_by.take().is_none();
        for next in step.outcomes.iter_mut().flat_map(|way| &mut way.next).chain(&mut step.next) {
            *next = way_in[*next];
        }
        for outcome in step.outcomes.iter_mut().filter(|way| way.may_end && way_out.is_some()) {
            outcome.next.extend(way_out);
            outcome.may_end = false;
        }
        step.next.extend(way_out);
    }
    let firsts: Vec<_> = (0..parts.steps.len()).filter(|&step| parts.steps[step].first).collect();
    parts.flow_order = flow_order(&successors(&parts.steps), &firsts);
    Line::from_parts(parts)
}

/// The stations, with `slots` for the `buffer` of each whose jobs must be able to stand off a server.
///
/// With a buffer of 0 and no batch, that is the same station: it holds a job for each server. A
/// batch in a loop differs, and is warned of. The supervisor cannot count a server that several jobs
/// block together.
pub(super) fn stations_with_room(
    line: &Line,
    owners: &[Owner],
    findings: &mut Findings,
) -> Vec<Station> {
    let (plant, mut stations) = (line.allocation(), line.stations().to_vec());
    let mut feeds = vec![Vec::new(); plant.stations().len()];
    for step in plant.steps() {
        let targets = step.next.iter().map(|&next| plant.steps()[next].station);
        feeds[step.station]
            .extend(targets.filter(|&to| plant.stations()[to].slots != Station::UNLIMITED));
    }
    for (index, station) in stations.iter_mut().enumerate() {
        let equipment = |step: usize| &line.steps()[step].equipment;
        let largest = line.steps_at(index).max_by_key(|&step| equipment(step).batch);
        let (Some(buffer), Some(largest)) = (station.buffer, largest) else { continue };
        let batch = equipment(largest).batch;
        let is_tended = line
            .steps_at(index)
            .any(|step| !equipment(step).is_one_run() || equipment(step).moved_by.is_some());
        let is_emptied_by_robot = feeds[index].iter().any(|&to| to >= line.stations().len());
        let is_in_loop = reached(&feeds, &feeds[index])[index];
        let has_slots = match batch {
            1 => buffer == 0 && is_tended,
            _ => batch > buffer || is_in_loop || is_emptied_by_robot,
        };
        station.slots = buffer.saturating_add(station.servers * batch);
        if has_slots {
            station.buffer = None;
        }
        if has_slots && batch > 1 {
            let slots = match station.slots {
                Station::UNLIMITED => "unlimited".to_owned(),
                slots => slots.to_string(),
            };
            let message = format!(
                "`{}` is taken to have {slots} slots, for its buffer and its batches \
                 together, so a finished batch does not block its server; give `slots` to say \
                 so",
                station.name
            );
            findings.assume(FieldRef(owners[largest], "batch"), message);
        }
    }
    stations
}
