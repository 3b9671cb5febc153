//! The validated description of a line.

mod bottleneck;
pub(crate) mod file;
mod mix;
mod names;
pub(crate) mod phases;
mod ron_positions;
mod routing;
pub(crate) mod validate;

use std::sync::Arc;

pub use bottleneck::Bottleneck;
pub use file::LineFile;
use file::{StationEntry, StepEntry};
use parsched_text::{Fault, Faults};
use ron_positions::RonPositions;

/// Stations with finite buffers, and the routes of products through them. Cloning is cheap.
#[derive(Clone, Debug, PartialEq)]
pub struct Line(Arc<Parts>);

#[derive(Debug, PartialEq)]
struct Parts {
    file: LineFile,
    stations: Vec<Station>,
    products: Vec<Product>,
    steps: Vec<Step>,
    turns: Vec<usize>,
    flow_order: Vec<usize>,
}

/// A buffer with one or more identical servers.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Station {
    /// Unique in the line.
    pub name: String,
    /// The most jobs that it holds, whether waiting, in service or done.
    pub slots: u32,
    /// How many jobs it can work on at once.
    pub servers: u32,
}

/// One kind of job.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Product {
    /// Unique in the line; `job` if the line's only product has no name.
    pub name: String,
    /// The reward for each finished job.
    pub value: f64,
    /// Its steps, as positions in [`Line::steps`].
    pub steps: std::ops::Range<usize>,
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
    /// The squared coefficient of variation of the processing time, as fitted.
    pub scv: f64,
    /// Whether a new job may start here.
    pub first: bool,
    /// The steps of which a job takes one next; none if it leaves the line.
    pub next: Vec<usize>,
}

impl Line {
    /// Reads a table with one row for each step, and returns the line with any warnings.
    ///
    /// # Errors
    /// Every fault found, each with its line.
    pub fn from_table(text: &str) -> Result<(Self, Vec<Fault>), Faults> {
        crate::table::read(text)
    }

    /// Reads the form `Line(version: 1, …)`, and returns the line with any warnings.
    ///
    /// # Errors
    /// The first fault of syntax, or else every fault of meaning, each with its line.
    pub fn from_ron(text: &str) -> Result<(Self, Vec<Fault>), Faults> {
        validate::check_length(text)?;
        let positions = RonPositions::new(text);
        let file = parsched_text::from_ron(text).map_err(|faults| {
            let newer = file::version_fault_in(text);
            newer.map_or(faults, |cause| positions.locate(validate::Site::VERSION, cause).into())
        })?;
        validate::validate(file, &|site, fault| positions.locate(site, fault))
    }

    /// Validates a description that was embedded in another file.
    ///
    /// # Errors
    /// Every fault found.
    pub fn from_file(file: &LineFile) -> Result<Self, Faults> {
        validate::validate(file.clone(), &|_, fault| fault).map(|(line, _)| line)
    }

    /// The paper's line: `route` lists station numbers from 1, `slots` has one entry for each
    /// station and `rates` one for each stage. The stations are named `WS1`, `WS2`, ….
    ///
    /// # Errors
    /// Every fault found.
    pub fn single_route(route: &[usize], slots: &[u32], rates: &[f64]) -> Result<Self, Faults> {
        if route.len() != rates.len() {
            let (stages, rates) = (route.len(), rates.len());
            return Err(Fault::new(format!("there are {stages} stages but {rates} rates")).into());
        }
        let name = |number: usize| format!("WS{number}");
        let stations = (1..).zip(slots);
        let stations =
            stations.map(|(n, &slots)| StationEntry { name: name(n), slots, servers: None });
        let route = route.iter().zip(rates).map(|(&number, &rate)| StepEntry {
            station: name(number),
            rate: Some(rate),
            ..StepEntry::default()
        });
        Self::from_file(&LineFile::new(stations.collect(), route.collect(), Vec::new()))
    }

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

    /// Whether some processing time is not exponential, so that the net has phases which nobody
    /// can observe.
    pub fn has_phases(&self) -> bool {
        self.steps().iter().any(|step| phases::fit(step).len() > 1)
    }

    /// The steps, each before all that can follow it.
    pub(crate) fn flow_order(&self) -> &[usize] {
        &self.0.flow_order
    }

    /// The steps done at `station`.
    pub(crate) fn steps_at(&self, station: usize) -> impl Iterator<Item = usize> + Clone {
        (0..self.steps().len()).filter(move |&step| self.steps()[step].station == station)
    }

    /// The steps that `step` can directly follow.
    pub(crate) fn steps_before(&self, step: usize) -> impl Iterator<Item = usize> + Clone {
        let siblings = self.products()[self.steps()[step].product].steps.clone();
        siblings.filter(move |&other| self.steps()[other].next.contains(&step))
    }
}
