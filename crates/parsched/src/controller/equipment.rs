//! The part of a state that is about equipment: operations, set-ups and robots.

use indexmap::IndexMap;
pub use parsched_crl::OperationKind as Doing;
use parsched_crl::{Line, LineNet, LineState, Spot};
use serde::{Deserialize, Serialize};

use super::queues::{name_of, outcome_named};

/// The most entries that an answer lists.
const MAX_LISTED: usize = 100_000;

/// What a line's equipment is doing. What is empty is left out of the JSON.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct EquipmentState {
    /// One for each busy robot, and for each server whose job has a set-up, a batch, a resource, a load
    /// or an unload.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub operations: Vec<Operation>,
    /// By station, the family of each idle server.
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    pub set_up_for: IndexMap<String, Vec<String>>,
    /// By robot, where each free one stands: a station, `entry` or `exit`.
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    pub robots: IndexMap<String, Vec<String>>,
}

/// What one server or one robot is doing.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with `doing`")]
#[non_exhaustive]
pub struct Operation {
    /// How far it has come.
    pub doing: Doing,
    /// For a robot, the step that its job leaves; `None` for the entry. It may be left out once the job has
    /// arrived at a station.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from: Option<String>,
    /// For a robot that has yet to pick, the outcome of its job, where [that](crate::Job::bound_for) can differ.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bound_for: Option<String>,
    /// The step of the service, or the one that a robot's job goes to; `None` for the exit.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub step: Option<String>,
    /// For a batch, its jobs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub jobs: Option<u32>,
    /// The resources that a server holds. They may be left out where there is no choice.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub with: Vec<String>,
    /// Whether its server is down.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub down: bool,
}

impl Operation {
    /// One job of `step`, or a robot's job for it. Set the other fields as needed.
    pub fn new(doing: Doing, step: Option<&str>) -> Self {
        Self {
            doing,
            from: None,
            bound_for: None,
            step: step.map(Into::into),
            jobs: None,
            with: Vec::new(),
            down: false,
        }
    }

    fn of(model: &LineNet, operation: &parsched_crl::Operation, down: bool) -> Self {
        let (line, doing) = (model.line(), operation.kind);
        let step = |step: usize| &line.steps()[step];
        let Some(transfer) = operation.transfer else {
            let with =
                operation.resources.iter().map(|&at| line.resources()[at].name.clone()).collect();
            let jobs = (step(operation.step).equipment.batch > 1).then_some(operation.jobs);
            return Self { jobs, with, down, ..Self::new(doing, Some(&step(operation.step).name)) };
        };
        let drawn = transfer
            .from
            .map(step)
            .zip(transfer.outcome)
            .filter(|(from, _)| from.done_jobs_differ());
        Self {
            from: transfer.from.map(|from| step(from).name.clone()),
            bound_for: drawn.map(|(from, outcome)| name_of(model, from, outcome).to_owned()),
            ..Self::new(doing, transfer.to.map(|to| &*step(to).name))
        }
    }

    /// Its position among the net's operations. Those that differ only in their length are alike.
    fn find(&self, model: &LineNet) -> Result<usize, String> {
        let line = model.line();
        let find_step = |name: &String| {
            line.find_step(name).ok_or_else(|| format!("there is no step `{name}`"))
        };
        let (from, step) = (
            self.from.as_ref().map(find_step).transpose()?,
            self.step.as_ref().map(find_step).transpose()?,
        );
        let outcome = from
            .zip(self.bound_for.as_ref())
            .map(|(from, name)| outcome_named(model, &line.steps()[from], name));
        let fits = |operation: &parsched_crl::Operation| {
            let crew = operation.resources.iter().map(|&at| &line.resources()[at].name);
            let has_crew = self.with.is_empty()
                || (self.with.len() == crew.len()
                    && crew.into_iter().all(|name| self.with.contains(name)));
            let has_arrived =
                step.is_some() && matches!(self.doing, Doing::AwaitRoom | Doing::Place);
            let is_there = match operation.transfer {
                Some(transfer) => {
                    transfer.to == step
                        && (transfer.from == from || has_arrived)
                        && (outcome.is_none()
                            || transfer.outcome.is_none()
                            || outcome == Some(transfer.outcome))
                }
                None => {
                    step == Some(operation.step)
                        && from.is_none()
                        && self.jobs.unwrap_or(1) == operation.jobs
                }
            };
            operation.kind == self.doing && is_there && has_crew
        };
        let mut fitting =
            model.operations().iter().enumerate().filter(|(_, operation)| fits(operation));
        let quoted = || serde_json::to_string(self).unwrap_or_default();
        let (index, first) = fitting
            .next()
            .ok_or_else(|| format!("the line has no such operation as {}", quoted()))?;
        match fitting.find(|(_, other)| {
            (&other.resources, other.transfer) != (&first.resources, first.transfer)
        }) {
            Some((_, other)) if other.transfer.is_some() => {
                Err(format!("{} needs `bound_for`", quoted()))
            }
            Some(_) => Err(format!("{} needs `with`, the resources that it holds", quoted())),
            None => Ok(index),
        }
    }
}

impl EquipmentState {
    pub(super) fn of(model: &LineNet, state: &LineState) -> Self {
        let (line, mut all) = (model.line(), Self::default());
        let times = |count: u32| (count as usize).min(MAX_LISTED);
        for (&(index, down), &count) in &state.operations {
            let operation = Operation::of(model, &model.operations()[index], down);
            all.operations.extend(std::iter::repeat_n(operation, times(count)));
        }
        for (&(station, family), &count) in &state.set_up {
            let station = &line.stations()[station];
            let families = std::iter::repeat_n(station.families[family].clone(), times(count));
            all.set_up_for.entry(station.name.clone()).or_default().extend(families);
        }
        for (&(robot, spot), &count) in &state.robots {
            let spots = std::iter::repeat_n(spot_name(line, spot).to_owned(), times(count));
            all.robots.entry(line.resources()[robot].name.clone()).or_default().extend(spots);
        }
        all
    }

    pub(super) fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub(super) fn enter(&self, model: &LineNet, state: &mut LineState) -> Result<(), String> {
        let line = model.line();
        for operation in &self.operations {
            let index = operation.find(model)?;
            // The counts of jobs already tell a run that is all of its service.
            if !model.is_told_by_jobs(&model.operations()[index]) {
                *state.operations.entry((index, operation.down)).or_default() += 1;
            }
        }
        for (name, families) in &self.set_up_for {
            let station = line.stations().iter().position(|station| station.name == *name);
            let station = station.ok_or_else(|| format!("there is no station `{name}`"))?;
            for given in families {
                let known = &line.stations()[station].families;
                let family = known.iter().position(|family| family == given).ok_or_else(|| {
                    match known.is_empty() {
                        true => format!("`{name}` has no set-ups"),
                        false => format!(
                            "`{name}` has no family `{given}`; it has `{}`",
                            known.join("`, `")
                        ),
                    }
                })?;
                *state.set_up.entry((station, family)).or_default() += 1;
            }
        }
        for (name, spots) in &self.robots {
            let robot = line
                .resources()
                .iter()
                .position(|robot| robot.name == *name && robot.robot.is_some());
            let robot = robot.ok_or_else(|| format!("there is no robot `{name}`"))?;
            for given in spots {
                let mut known =
                    (0..line.stations().len()).map(Spot::Station).chain([Spot::Entry, Spot::Exit]);
                let spot = known.find(|&spot| spot_name(line, spot) == given);
                let spot = spot
                    .ok_or_else(|| format!("`{given}` is no station, and not `entry` or `exit`"))?;
                *state.robots.entry((robot, spot)).or_default() += 1;
            }
        }
        Ok(())
    }
}

/// The words `entry` and `exit` give way to a station of that name, and then take a `the`.
pub(super) fn spot_name(line: &Line, spot: Spot) -> &str {
    let name = line.spot_name(spot);
    let short = name.strip_prefix("the ").filter(|_| !matches!(spot, Spot::Station(_)));
    short
        .filter(|short| line.stations().iter().all(|station| station.name != *short))
        .unwrap_or(name)
}

/// The resources that an action takes. It serialises as a list of their names.
#[derive(Clone, Copy, Debug)]
pub struct Crew<'a> {
    pub(super) line: &'a Line,
    pub(super) resources: &'a [usize],
}

impl<'a> Crew<'a> {
    /// Their names.
    pub fn names(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        let line = self.line;
        self.resources.iter().map(move |&at| &*line.resources()[at].name)
    }

    /// Whether it takes none.
    pub fn is_empty(&self) -> bool {
        self.resources.is_empty()
    }
}

impl PartialEq for Crew<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.names().eq(other.names())
    }
}

impl Eq for Crew<'_> {}

impl Serialize for Crew<'_> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.names())
    }
}
