//! What a step takes beside a server: a set-up, a batch, operators, and a robot.

use super::model::{Line, Step};
use super::time::Time;

/// What a step takes beside its server and its processing time.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Equipment {
    /// Its position in [`Station::families`](crate::Station::families), if the station has any.
    pub family: Option<usize>,
    /// The time that a server needs first, if its last job was of another family.
    pub setup: f64,
    /// The most jobs that one server does at once.
    pub batch: u32,
    /// The fewest, unless the line would otherwise lock up.
    pub min_batch: u32,
    /// One resource of each list is held. Entries are positions in [`Line::resources`].
    pub needs: Vec<Vec<usize>>,
    /// The time before the run. With this or `unload`, `needs` is not held during the run.
    pub load: f64,
    /// The time after the run.
    pub unload: f64,
    /// The robot that brings jobs here, and takes out the good ones that end here.
    pub moved_by: Option<usize>,
}

/// Operators, fixtures or robots of one kind.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Resource {
    /// Unique among resources and stations.
    pub name: String,
    /// How many there are.
    pub count: u32,
    /// Its times, if it is a robot.
    pub robot: Option<Robot>,
}

/// A robot carries one job.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Robot {
    /// Its time for a unit of distance, full or empty.
    pub travel: f64,
    /// Its time to pick a job up, and again to set it down.
    pub handling: f64,
}

/// Where a robot can stand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Spot {
    /// Where new jobs are at hand.
    Entry,
    /// At this one of [`Line::stations`].
    Station(usize),
    /// Where good jobs leave.
    Exit,
}

impl Default for Equipment {
    fn default() -> Self {
        Self {
            family: None,
            setup: 0.0,
            batch: 1,
            min_batch: 1,
            needs: Vec::new(),
            load: 0.0,
            unload: 0.0,
            moved_by: None,
        }
    }
}

impl Equipment {
    /// Whether `needs` is held during the run too.
    pub fn is_attended(&self) -> bool {
        self.load == 0.0 && self.unload == 0.0
    }

    /// Whether a service is one run of one job, which needs only a server.
    pub(crate) fn is_one_run(&self) -> bool {
        self.family.is_none() && self.batch == 1 && self.needs.is_empty() && self.is_attended()
    }

    /// Each way to meet `needs`, those listed first coming first.
    pub(crate) fn crews(&self) -> Vec<Vec<usize>> {
        let mut crews = vec![Vec::new()];
        for alternatives in &self.needs {
            let extended = crews.iter().flat_map(|crew: &Vec<usize>| {
                alternatives.iter().map(move |&resource| [&crew[..], &[resource]].concat())
            });
            crews = extended.collect();
        }
        crews
    }
}

impl Line {
    /// The operators, fixtures and robots.
    pub fn resources(&self) -> &[Resource] {
        &self.0.resources
    }

    /// Whether some step has a set-up, a batch, a time to load or unload, a resource or a robot.
    pub fn has_equipment(&self) -> bool {
        let has_some =
            |step: &Step| !step.equipment.is_one_run() || step.equipment.moved_by.is_some();
        self.steps().iter().any(has_some)
    }

    /// The time to set up for `step` a server of its station that is set up for the family `from`.
    pub fn setup_time(&self, from: usize, step: usize) -> f64 {
        let Step { station, equipment, .. } = &self.steps()[step];
        let Some(to) = equipment.family.filter(|&to| to != from) else { return 0.0 };
        self.stations()[*station].changeovers.get(&(from, to)).copied().unwrap_or(equipment.setup)
    }

    /// The distribution of a set-up, a loading, an unloading or a robot's move of this mean.
    pub fn handling_time(&self, mean: f64) -> Time {
        match &self.0.file.handling_times {
            Some(word) if word.as_str() == "exponential" => Time::Exponential { mean },
            _ => Time::Constant { value: mean },
        }
    }

    /// Whether `step` has any [handling time](Self::handling_time).
    pub fn has_handling_times(&self, step: usize) -> bool {
        let Step { station, equipment, .. } = &self.steps()[step];
        let robot = equipment.moved_by.and_then(|robot| self.resources()[robot].robot);
        let families = self.stations()[*station].families.len();
        !equipment.is_attended()
            || robot.is_some_and(|robot| robot.travel + robot.handling > 0.0)
            || (0..families).any(|from| self.setup_time(from, step) > 0.0)
    }

    /// The entry is at 0, and the exit is 1 beyond the furthest station.
    pub fn position(&self, spot: Spot) -> f64 {
        match spot {
            Spot::Entry => 0.0,
            Spot::Station(station) => self.stations()[station].position,
            Spot::Exit => 1.0 + self.stations().iter().map(|at| at.position).fold(0.0, f64::max),
        }
    }

    /// The station's name, `the entry` or `the exit`.
    pub fn spot_name(&self, spot: Spot) -> &str {
        match spot {
            Spot::Entry => "the entry",
            Spot::Station(station) => &self.stations()[station].name,
            Spot::Exit => "the exit",
        }
    }

    pub(crate) fn spot_of(&self, step: usize) -> Spot {
        Spot::Station(self.steps()[step].station)
    }

    pub(crate) fn robot(&self, resource: usize) -> Robot {
        self.resources()[resource].robot.expect("only a robot moves jobs")
    }

    pub(crate) fn travel_time(&self, robot: usize, from: Spot, to: Spot) -> f64 {
        self.robot(robot).travel * (self.position(from) - self.position(to)).abs()
    }
}
