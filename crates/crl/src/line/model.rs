//! The validated, immutable line.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use super::equipment::{Equipment, Resource};
use super::file::{LineFile, Word};
use super::time::Time;

/// Stations, and the routes of products through them. Cloning is cheap.
#[derive(Clone, Debug, PartialEq)]
pub struct Line(pub(super) Arc<Parts>);

#[derive(Clone, Debug)]
pub(super) struct Parts {
    pub file: LineFile,
    pub stations: Vec<Station>,
    pub products: Vec<Product>,
    pub steps: Vec<Step>,
    pub turns: Vec<usize>,
    pub resources: Vec<Resource>,
    /// See [`Line::least_cap`], with the fault of a lower one.
    pub least_cap: Option<(u32, parsched_text::Fault)>,
    /// See [`Line::allocation`]; `None` if that is the line itself.
    pub allocation: Option<Line>,
    pub flow_order: Vec<usize>,
    /// The steps done at each station.
    pub visits: Vec<Vec<usize>>,
    /// The steps that each step can directly follow.
    pub before: Vec<Vec<usize>>,
    /// It takes a linear program, and every evaluation asks for it.
    pub bottleneck: OnceLock<Bottleneck>,
}

/// All else follows from the file.
impl PartialEq for Parts {
    fn eq(&self, other: &Self) -> bool {
        self.file == other.file
    }
}

/// A buffer with one or more identical servers.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Station {
    /// Unique in the line.
    pub name: String,
    /// The most jobs that it holds, whether waiting, in service or done; or
    /// [`UNLIMITED`](Self::UNLIMITED). With a `buffer`, these are its places and the servers.
    pub slots: u32,
    /// How many jobs it can work on at once.
    pub servers: u32,
    /// The waiting places in front of the servers, which may be [`UNLIMITED`](Self::UNLIMITED). A
    /// finished job then keeps its server until it moves on. `None` if all jobs share the `slots`,
    /// so that a finished job frees its server.
    pub buffer: Option<u32>,
    /// How its servers fail, if they do.
    pub breakdowns: Option<Breakdowns>,
    /// Where it stands along the robots' way. The entry is at 0.
    pub position: f64,
    /// What its servers can be set up for; none unless some change between them takes time.
    pub families: Vec<String>,
    /// Its from-to table, by positions in `families`. A time here replaces a step's own set-up.
    pub changeovers: BTreeMap<(usize, usize), f64>,
    /// Whether it may interrupt a service, which later resumes where it stopped.
    pub preempts: bool,
}

/// A server fails only while it works, and its job resumes after the repair. Both times are
/// exponential, and no repair waits for another.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Breakdowns {
    /// A server's mean working time between failures.
    pub mtbf: f64,
    /// The mean time of a repair.
    pub mttr: f64,
}

impl Station {
    /// The [`slots`](Self::slots) or [`buffer`](Self::buffer) of a station that always has room.
    pub const UNLIMITED: u32 = u32::MAX;

    /// The share of the time that a server works if it is never starved or blocked.
    pub fn availability(&self) -> f64 {
        self.breakdowns.map_or(1.0, |Breakdowns { mtbf, mttr }| mtbf / (mtbf + mttr))
    }
}

/// One kind of job.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Product {
    /// Unique in the line; `job` if the line's only product has no name.
    pub name: String,
    /// The reward for each good job.
    pub value: f64,
    /// Its steps, as positions in [`Line::steps`].
    pub steps: std::ops::Range<usize>,
    /// The jobs that arrive in a unit of time, as a Poisson process; `None` if one is always at hand.
    pub arrivals: Option<f64>,
    /// The cost of one job for a unit of time, from its arrival or else from its load.
    pub holding_cost: f64,
}

/// One visit of a product to a station: a stage, in the paper's words.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// Unique in the line: `stage 3`, `stage 3 of shaft`, or the name that the user gave.
    pub name: String,
    /// Its position in [`Line::products`].
    pub product: usize,
    /// Its position in [`Line::stations`].
    pub station: usize,
    /// One over the mean processing time.
    pub rate: f64,
    /// The squared coefficient of variation of the net's [`phases`](Self::phases): that of
    /// `time`, but at least 0.05. It is 1 for a time that the net only fits, in a line
    /// [with equipment](Line::has_equipment), and at a station that [preempts](Station::preempts).
    pub scv: f64,
    /// Whether a new job may start here.
    pub first: bool,
    /// Whether jobs that arrive join its queue at once, and need no load. They do if it is their only
    /// first step, its station is unlimited, and no robot brings them.
    pub takes_arrivals: bool,
    /// Every step that can follow, whatever the outcome; none if every job leaves the line.
    pub next: Vec<usize>,
    /// The distribution of the processing time.
    pub time: Time,
    /// Chance draws one of these when a service ends. There is at least one.
    pub outcomes: Vec<Outcome>,
    /// Its set-up, batch, operators and robot.
    pub equipment: Equipment,
}

/// One way in which a service can end.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// Its probability. Those of a step are above 0 and add up to 1.
    pub share: f64,
    /// The steps among which the policy chooses; none if the job leaves at once.
    pub next: Vec<usize>,
    /// Whether the job may leave as a good one. With steps under `next`, that is a decision.
    pub may_end: bool,
    /// Whether the job leaves as scrap.
    pub is_scrap: bool,
    /// Whether the job has failed and goes to the step named by `rework_to`.
    pub is_rework: bool,
}

/// How far a job is with its step. One whose server is down is in service.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize,
)]
pub(crate) enum Status {
    Waiting,
    InService,
    /// With the position of its outcome in [`Step::outcomes`].
    Done(usize),
}

/// An upper bound on the reward of every policy.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bottleneck {
    /// The bound on throughput, weighted by the products' values.
    pub bound: f64,
    /// Stations whose servers together enforce it.
    pub stations: Vec<usize>,
    /// And [resources](Line::resources).
    pub resources: Vec<usize>,
}

impl Line {
    /// The description, to embed in another file.
    pub fn to_file(&self) -> LineFile {
        self.0.file.clone()
    }

    /// The form that [`from_ron`](Self::from_ron) reads.
    pub fn to_ron(&self) -> String {
        format!("Line{}", parsched_text::to_ron(&self.0.file))
    }

    /// The stations.
    pub fn stations(&self) -> &[Station] {
        &self.0.stations
    }

    /// The products; at least one.
    pub fn products(&self) -> &[Product] {
        &self.0.products
    }

    /// The steps, product by product, in the order in which they were listed.
    pub fn steps(&self) -> &[Step] {
        &self.0.steps
    }

    /// The products in their repeating order of release; empty if a policy chooses.
    pub fn turns(&self) -> &[usize] {
        &self.0.turns
    }

    /// The step with this [name](Step::name). `stage 3` and `3` also find the third step of the
    /// line, unless another step is so named.
    pub fn find_step(&self, name: &str) -> Option<usize> {
        let steps = self.steps();
        let named = |name: &str| steps.iter().position(|step| step.name == name);
        named(name).or_else(|| named(&format!("step {name}"))).or_else(|| {
            let number: usize = name.strip_prefix("stage ").unwrap_or(name).parse().ok()?;
            (1..=steps.len()).contains(&number).then(|| number - 1)
        })
    }

    /// Whether some station needs time to change between families.
    pub fn has_setups(&self) -> bool {
        self.stations().iter().any(|station| !station.families.is_empty())
    }

    /// The steps, each before all that can follow it, but for the moves that close a cycle.
    pub(crate) fn flow_order(&self) -> &[usize] {
        &self.0.flow_order
    }

    /// Whether a job can come to some step twice.
    pub(crate) fn has_cycles(&self) -> bool {
        let mut is_passed = vec![false; self.steps().len()];
        self.flow_order().iter().any(|&step| {
            is_passed[step] = true;
            self.steps()[step].next.iter().any(|&next| is_passed[next])
        })
    }

    /// The steps done at `station`.
    pub(crate) fn steps_at(&self, station: usize) -> impl Iterator<Item = usize> + Clone {
        self.0.visits[station].iter().copied()
    }

    /// The steps that `step` can directly follow.
    pub(crate) fn steps_before(&self, step: usize) -> impl Iterator<Item = usize> + Clone {
        self.0.before[step].iter().copied()
    }

    /// Whether a job that moves between these steps keeps its server: they are at one station,
    /// which has a finite `buffer`.
    pub(crate) fn stays_on_server(&self, from: usize, to: usize) -> bool {
        let station = self.steps()[to].station;
        self.steps()[from].station == station
            && self.stations()[station].buffer.is_some_and(|buffer| buffer != Station::UNLIMITED)
    }

    /// The status of a job that has just moved between these steps.
    pub(crate) fn status_after_move(&self, from: usize, to: usize) -> Status {
        let has_no_buffer = self.stations()[self.steps()[to].station].buffer == Some(0);
        if has_no_buffer || self.stays_on_server(from, to) {
            Status::InService
        } else {
            Status::Waiting
        }
    }

    /// Whether jobs can wait for `step`: after a move, an arrival or an interruption, or to form a batch.
    pub(crate) fn has_queue(&self, step: usize) -> bool {
        self.steps_before(step).any(|from| self.status_after_move(from, step) == Status::Waiting)
            || self.steps()[step].equipment.batch > 1
            || self.steps()[step].takes_arrivals
            || self.stations()[self.steps()[step].station].preempts
    }

    /// The same line with every time exponential, of the same mean. It has the same supervisor.
    #[must_use]
    pub fn with_exponential_times(&self) -> Self {
        let mut file = self.to_file();
        let mut steps = self.steps().to_vec();
        for (entry, step) in file.steps_mut().zip(&mut steps) {
            (step.time, step.scv) = (Time::Exponential { mean: step.time.mean() }, 1.0);
            let given = (entry.rate, entry.time);
            entry.set_time(step.time);
            if entry.time.map(f64::recip) != Some(step.rate) {
                (entry.rate, entry.time) = given;
            }
        }
        if (0..steps.len()).any(|step| self.has_handling_times(step)) {
            file.handling_times = Some(Word::Text("exponential".into()));
        }
        file.version = file.least_version();
        Self::from_parts(Parts { file, steps, ..Parts::clone(&self.0) })
    }
}
