//! The validated, immutable line.

use std::sync::{Arc, OnceLock};

use super::file::LineFile;

/// Stations with finite buffers, and the routes of products through them. Cloning is cheap.
#[derive(Clone, Debug, PartialEq)]
pub struct Line(pub(super) Arc<Parts>);

#[derive(Debug)]
pub(super) struct Parts {
    pub file: LineFile,
    pub stations: Vec<Station>,
    pub products: Vec<Product>,
    pub steps: Vec<Step>,
    pub turns: Vec<usize>,
    pub flow_order: Vec<usize>,
    /// The steps done at each station.
    pub visits: Vec<Vec<usize>>,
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

/// An upper bound on the reward of every policy.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bottleneck {
    /// The bound on throughput, weighted by the products' values.
    pub bound: f64,
    /// Stations whose servers together enforce it.
    pub stations: Vec<usize>,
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

    /// The steps, each before all that can follow it.
    pub(crate) fn flow_order(&self) -> &[usize] {
        &self.0.flow_order
    }

    /// The steps done at `station`.
    pub(crate) fn steps_at(&self, station: usize) -> impl Iterator<Item = usize> + Clone {
        self.0.visits[station].iter().copied()
    }

    /// The steps that `step` can directly follow.
    pub(crate) fn steps_before(&self, step: usize) -> impl Iterator<Item = usize> + Clone {
        let siblings = self.products()[self.steps()[step].product].steps.clone();
        siblings.filter(move |&other| self.steps()[other].next.contains(&step))
    }
}
