//! How a line's set-ups, batches, resources and robots were understood.

use indexmap::IndexMap;
use parsched_crl::{Line, Resource, Station, Step};
use parsched_report::number::short;
use serde::Serialize;

use crate::words::listed;

/// What a step takes beside its server and its processing time.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct EquipmentCheck {
    /// Its family, if its station has set-ups.
    pub family: Option<String>,
    /// The time to change to that family, unless the station's `changeovers` say otherwise.
    pub setup: f64,
    /// The most jobs that one server does at once.
    pub batch: u32,
    /// The fewest.
    pub min_batch: u32,
    /// One resource of each list is held.
    pub needs: Vec<Vec<String>>,
    /// The time before the run.
    pub load: f64,
    /// The time after it.
    pub unload: f64,
    /// The robot that brings its jobs.
    pub moved_by: Option<String>,
}

/// Operators, fixtures or robots of one kind.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ResourceCheck {
    /// How many there are.
    pub count: u32,
    /// A robot's time for a unit of distance.
    pub travel: Option<f64>,
    /// Its time to pick up, or to set down.
    pub handling: Option<f64>,
}

/// One cell of a station's from-to table.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ChangeoverCheck {
    /// The family before.
    pub from: String,
    /// The family after.
    pub to: String,
    /// The time.
    pub setup: f64,
}

impl EquipmentCheck {
    pub(crate) fn new(line: &Line, step: &Step) -> Self {
        let (equipment, name) = (&step.equipment, |&at: &usize| line.resources()[at].name.clone());
        let family = equipment.family.map(|at| line.stations()[step.station].families[at].clone());
        Self {
            setup: if family.is_some() { equipment.setup } else { 0.0 },
            family,
            batch: equipment.batch,
            min_batch: equipment.min_batch,
            needs: equipment.needs.iter().map(|any| any.iter().map(name).collect()).collect(),
            load: equipment.load,
            unload: equipment.unload,
            moved_by: equipment.moved_by.as_ref().map(name),
        }
    }

    /// "set-up 6, batch of 2 to 4, needs Setter or Operator"; empty if the step takes nothing.
    pub(crate) fn words(&self, step: &str) -> String {
        let time =
            |what: &str, time: f64| (time > 0.0).then(|| format!("{what} {}", short(time, 6)));
        let needs: Vec<_> = self.needs.iter().map(|any| listed(any, "or")).collect();
        let parts = [
            self.family
                .as_ref()
                .filter(|family| *family != step)
                .map(|family| format!("family {family}")),
            time("set-up", self.setup),
            match (self.min_batch, self.batch) {
                (_, 1) => None,
                (least, most) if least == most => Some(format!("batch of {most}")),
                (least, most) => Some(format!("batch of {least} to {most}")),
            },
            time("load", self.load),
            time("unload", self.unload),
            (!needs.is_empty()).then(|| format!("needs {}", needs.join(", and "))),
            self.moved_by.as_ref().map(|robot| format!("moved by {robot}")),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join("; ")
    }
}

impl ResourceCheck {
    pub(crate) fn all(line: &Line) -> IndexMap<String, Self> {
        let check = |Resource { name, count, robot, .. }: &Resource| {
            let (travel, handling) = robot.map(|robot| (robot.travel, robot.handling)).unzip();
            (name.clone(), Self { count: *count, travel, handling })
        };
        line.resources().iter().map(check).collect()
    }

    /// Empty unless it is a robot.
    pub(crate) fn words(&self) -> String {
        let times = self
            .travel
            .zip(self.handling)
            .map(|times| <[f64; 2]>::from(times).map(|time| short(time, 6)));
        times.map_or(String::new(), |[travel, handling]| {
            format!("a robot: travel {travel}, handling {handling}")
        })
    }
}

impl ChangeoverCheck {
    pub(crate) fn all(station: &Station) -> Vec<Self> {
        let cell = |(&(from, to), &setup): (&(usize, usize), &f64)| Self {
            from: station.families[from].clone(),
            to: station.families[to].clone(),
            setup,
        };
        station.changeovers.iter().map(cell).collect()
    }
}

/// Where a station stands, if a robot has to know.
pub(crate) fn position(line: &Line, station: &Station) -> Option<f64> {
    line.resources().iter().any(|resource| resource.robot.is_some()).then_some(station.position)
}
