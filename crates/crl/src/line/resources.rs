//! Telling resources from stations, and resolving the names under `needs` and `moved_by`.

use indexmap::IndexMap;

use super::equipment::{Resource, Robot};
use super::file::{StationEntry, StepEntry};
use super::findings::{FieldRef, Findings, Owner};
use super::names;

const MAX_RESOURCES: usize = 200;
const MAX_COUNT: u32 = 10_000;
/// The most ways to meet one step's `needs`. Each is an action of its own.
const MAX_CREWS: usize = 16;

/// The resources by name, and the entries that are left as stations, each with its position.
pub(super) struct Roster<'a> {
    pub stations: Vec<(usize, &'a StationEntry)>,
    pub resources: IndexMap<String, Resource>,
    /// How many of the resources have an entry.
    described: usize,
}

impl<'a> Roster<'a> {
    /// An entry is a resource if some step uses it as one, and none is done there.
    pub(super) fn new(
        entries: &'a [StationEntry],
        steps: &[&StepEntry],
        findings: &mut Findings,
    ) -> Self {
        let names = entries.iter().map(|entry| entry.name.as_str());
        names::check_distinct("station", names, Owner::Station, findings);
        let (mut stations, mut resources) = (Vec::new(), IndexMap::new());
        for (index, entry) in entries.iter().enumerate() {
            let (name, owner) = (&entry.name, Owner::Station(index));
            let is_visited = steps.iter().any(|step| step.station == *name);
            let moves = steps.iter().any(|step| step.moved_by.as_ref() == Some(name));
            if !is_visited && steps.iter().any(|step| step.uses(name)) {
                resources.insert(name.clone(), resource(entry, moves, owner, findings));
            } else {
                stations.push((index, entry));
            }
            if let Some(field) = robot_field(entry).filter(|_| is_visited || !moves) {
                let cause =
                    if is_visited { "is a station" } else { "is under no step's `moved_by`" };
                let message = format!("`{field}` is a robot's time, but `{name}` {cause}");
                findings.fault(FieldRef(owner, field), message);
            }
        }
        Self { stations, described: resources.len(), resources }
    }

    pub(super) fn robot(
        &self,
        step: &StepEntry,
        owner: Owner,
        findings: &mut Findings,
    ) -> Option<usize> {
        let name = step.moved_by.as_ref()?;
        let found =
            self.resources.get_index_of(name).filter(|&at| self.resources[at].robot.is_some());
        if found.is_none() {
            let cause = if self.is_station(name) {
                "which is a station; a robot has no steps of its own".to_owned()
            } else {
                let hint = names::hint(name, self.resources.keys().map(String::as_str));
                let advice = "; describe it, with its `travel` and `handling` and no time";
                format!("an unknown robot{}", if hint.is_empty() { advice } else { &hint })
            };
            findings
                .fault(FieldRef(owner, "moved_by"), format!("`moved_by` names `{name}`, {cause}"));
        }
        found
    }

    /// A name without an entry is one new resource, unless it looks like a slip.
    pub(super) fn needs(
        &mut self,
        step: &StepEntry,
        owner: Owner,
        findings: &mut Findings,
    ) -> Vec<Vec<usize>> {
        let (field, needed) = (FieldRef(owner, "needs"), step.needed());
        let crews = needed.iter().fold(1_usize, |ways, names| ways.saturating_mul(names.len()));
        if crews > MAX_CREWS || needed.len() > MAX_CREWS {
            let message = format!(
                "`needs` is too long; the limit is {MAX_CREWS} resources at once, and \
                 {MAX_CREWS} ways to choose them"
            );
            findings.fault(field, message);
            return Vec::new();
        }
        let all = needed.concat();
        if let Some(twice) = (1..all.len()).find(|&at| all[..at].contains(&all[at])) {
            findings.fault(field, format!("`needs` lists `{}` twice", all[twice]));
            return Vec::new();
        }
        let mut find = |name: &&str| self.find_or_add(name, field, findings);
        needed.iter().map(|names| names.iter().filter_map(&mut find).collect()).collect()
    }

    fn find_or_add(
        &mut self,
        name: &str,
        field: FieldRef,
        findings: &mut Findings,
    ) -> Option<usize> {
        let cause = match self.resources.get_full(name) {
            Some((index, _, Resource { robot: None, .. })) => return Some(index),
            Some(_) => "which is a robot; a robot only moves jobs".to_owned(),
            None if self.is_station(name) => "which is a station, not a resource".to_owned(),
            None if name.parse::<f64>().is_ok_and(f64::is_finite) => {
                "but takes names, as in `Operator`, and no number".to_owned()
            }
            None if self.resources.len() >= MAX_RESOURCES => {
                format!("but the limit is {MAX_RESOURCES} resources")
            }
            None => match self.resources.keys().find(|known| names::is_slip(name, known)) {
                Some(known) => format!(
                    "an unknown resource; did you mean `{known}`? If not, describe it, with its \
                     `servers` and no time"
                ),
                None => return Some(self.add(name, field, findings)),
            },
        };
        findings.fault(field, format!("`needs` names `{name}`, {cause}"));
        None
    }

    fn add(&mut self, name: &str, field: FieldRef, findings: &mut Findings) -> usize {
        names::check("resource", name, field, findings);
        if self.resources.values().take(self.described).any(|known| known.robot.is_none()) {
            findings.assume(
                field,
                format!("the resource `{name}` is not described, so there is one of it"),
            );
        }
        let resource = Resource { name: name.into(), count: 1, robot: None };
        self.resources.insert_full(name.into(), resource).0
    }

    fn is_station(&self, name: &str) -> bool {
        self.stations.iter().any(|(_, entry)| entry.name == name)
    }
}

fn robot_field(entry: &StationEntry) -> Option<&'static str> {
    entry.travel.and(Some("travel")).or(entry.handling.and(Some("handling")))
}

fn resource(
    entry: &StationEntry,
    is_robot: bool,
    owner: Owner,
    findings: &mut Findings,
) -> Resource {
    let (name, count) = (entry.name.clone(), entry.servers.unwrap_or(1));
    if !(1..=MAX_COUNT).contains(&count) {
        let message = format!("there are {count} of `{name}`; there must be 1 to {MAX_COUNT}");
        findings.fault(FieldRef(owner, "servers"), message);
    }
    for (field, is_given) in [
        ("slots", entry.slots.is_some()),
        ("buffer", entry.buffer.is_some()),
        ("mtbf", entry.mtbf.is_some()),
        ("mttr", entry.mttr.is_some()),
        ("position", entry.position.is_some()),
        ("changeovers", !entry.changeovers.is_empty()),
        ("preempt", entry.preempt),
    ] {
        if is_given {
            let message = format!(
                "`{name}` is a resource, and only a station has `{field}`; `servers` says \
                 how many there are"
            );
            findings.fault(FieldRef(owner, field), message);
        }
    }
    for (field, _) in [("travel", entry.travel), ("handling", entry.handling)]
        .into_iter()
        .filter(|(_, time)| is_robot && time.is_none())
    {
        findings.assume(
            FieldRef(owner, "name"),
            format!("the robot `{name}` has no `{field}`, so that takes no time"),
        );
    }
    let robot = is_robot.then(|| Robot {
        travel: findings.duration(FieldRef(owner, "travel"), entry.travel),
        handling: findings.duration(FieldRef(owner, "handling"), entry.handling),
    });
    Resource { name, count, robot }
}
