//! The changes that a plant usually weighs, as cells to set.

use crate::Line;
use crate::line::file::{Places, StationEntry};
use crate::line::rounded;

/// A step that is 10% faster does this many times the jobs in an hour.
const FASTER: f64 = 1.1;

/// One change to a line.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// What it is: "A place more at Mill".
    pub title: String,
    /// What [`Line::with_cells`] needs for it.
    pub cells: Vec<(String, String)>,
}

/// The buffer places of one station: its `buffer`, or its `slots` less those of the jobs in service.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Room {
    /// The station's name.
    pub station: String,
    /// Those that it has; `None` if they are unlimited.
    pub places: Option<u32>,
    /// The fewest that it can have, since a batch gathers there.
    pub least: u32,
    /// False if no job can ever wait there, as where jobs are only loaded onto a free server.
    pub is_used: bool,
    /// With `slots`, those of the jobs in service.
    in_service: Option<u32>,
}

impl Room {
    /// The cell that gives the station so many places.
    pub fn cell(&self, places: u32) -> (String, String) {
        let column = if self.in_service.is_some() { "slots" } else { "buffer" };
        cell(&self.station, column, places.saturating_add(self.in_service.unwrap_or(0)))
    }
}

impl Line {
    /// The buffer places of each station.
    pub fn rooms(&self) -> Vec<Room> {
        let entries = self.to_file().stations;
        let has_only_slots = entries.iter().any(|entry| entry.slots.is_some())
            && entries.iter().all(|entry| entry.buffer.is_none());
        let room = |(index, station): (usize, &crate::Station)| {
            let entry = entry_of(&entries, &station.name);
            let steps = || self.steps_at(index).map(|step| (step, &self.steps()[step].equipment));
            let is_fed = |step| self.steps_before(step).next().is_some();
            let largest = steps().map(|(_, equipment)| equipment.batch).max().unwrap_or(1);
            let in_service = (entry.slots.is_some() || has_only_slots)
                .then(|| station.servers.saturating_mul(largest));
            let gathers = steps().filter(|&(step, equipment)| equipment.batch > 1 && is_fed(step));
            let least = gathers.map(|(_, equipment)| equipment.batch).max();
            let holds_jobs = |(step, equipment): (usize, &crate::Equipment)| {
                is_fed(step) || equipment.batch > 1 || equipment.moved_by.is_some()
            };
            Room {
                station: station.name.clone(),
                places: match entry.slots.or(entry.buffer) {
                    Some(Places::Count(count)) => {
                        Some(count.saturating_sub(in_service.unwrap_or(0)))
                    }
                    _ => None,
                },
                least: least.filter(|_| in_service.is_none()).unwrap_or(0),
                is_used: steps().next().is_some()
                    && (in_service.is_some() || station.preempts || steps().any(holds_jobs)),
                in_service,
            }
        };
        self.stations().iter().enumerate().map(room).collect()
    }

    /// A place more, a machine, operator or robot more, a step 10% faster, and repairs twice as quick;
    /// each wherever it applies.
    pub fn usual_changes(&self) -> Vec<Change> {
        let (file, mut changes) = (self.to_file(), Vec::new());
        let mut add = |title: String, cells| changes.push(Change { title, cells });
        let unit = self.time_unit().map(|unit| format!(" {unit}")).unwrap_or_default();
        let time = |time: f64| format!("{}{unit}", rounded(time));
        for (index, (station, room)) in self.stations().iter().zip(self.rooms()).enumerate() {
            let (name, entry) = (&station.name, entry_of(&file.stations, &station.name));
            let Some(batch) = self.steps_at(index).map(|at| self.steps()[at].equipment.batch).max()
            else {
                continue;
            };
            let slots = |more: u32| match entry.slots {
                Some(Places::Count(slots)) => Some(cell(name, "slots", slots + more)),
                _ => None,
            };
            if let Some(places) = room.places.filter(|_| room.is_used) {
                let more = slots(1).unwrap_or_else(|| room.cell(places + 1));
                add(format!("A place more at {name}"), vec![more]);
            }
            // A machine brings the slots for its own jobs.
            let cells =
                [cell(name, "servers", station.servers + 1)].into_iter().chain(slots(batch));
            add(format!("A machine more at {name}"), cells.collect());
            if let Some(breakdowns) = station.breakdowns {
                let cells = vec![cell(name, "mttr", time(breakdowns.mttr / 2.0))];
                add(format!("Repairs twice as quick at {name}"), cells);
            }
        }
        for resource in self.resources() {
            let name = &resource.name;
            add(format!("One more of {name}"), vec![cell(name, "servers", resource.count + 1)]);
        }
        for (step, entry) in self.steps().iter().zip(file.steps()) {
            let mut cells = vec![cell(&step.name, "time", time(step.time.mean() / FASTER))];
            cells.extend(entry.sd.map(|sd| cell(&step.name, "sd", time(sd / FASTER))));
            let station = &self.stations()[step.station].name;
            let place =
                if step.name.contains(station) { String::new() } else { format!(" at {station}") };
            add(format!("10% faster: {}{place}", step.name), cells);
        }
        changes
    }
}

fn entry_of<'a>(entries: &'a [StationEntry], name: &str) -> &'a StationEntry {
    entries.iter().find(|entry| entry.name == name).expect("each station has an entry")
}

fn cell(name: &str, column: &str, value: impl ToString) -> (String, String) {
    (format!("{name}.{column}"), value.to_string())
}
