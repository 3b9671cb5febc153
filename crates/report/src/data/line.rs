//! A line, and how it runs.

/// Stations, and the products that visit them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Line {
    /// The stations, in the order in which they are shown.
    pub stations: Vec<Station>,
    /// The products.
    pub products: Vec<Product>,
}

impl Line {
    /// A line of these stations and products.
    pub fn new(stations: Vec<Station>, products: Vec<Product>) -> Self {
        Self { stations, products }
    }
}

/// A station.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Station {
    /// Its name.
    pub name: String,
    /// How many jobs it can hold.
    pub slots: u32,
    /// How many jobs it can work on at once.
    pub servers: u32,
}

impl Station {
    /// A named station.
    pub fn new(name: impl Into<String>, slots: u32, servers: u32) -> Self {
        Self { name: name.into(), slots, servers }
    }
}

/// A product and its route.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Product {
    /// Its name; may be empty for the only product.
    pub name: String,
    /// Its steps, which the page numbers from 1.
    pub steps: Vec<Step>,
}

impl Product {
    /// A product with these steps.
    pub fn new(name: impl Into<String>, steps: Vec<Step>) -> Self {
        Self { name: name.into(), steps }
    }
}

/// One visit to a station.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// Its name; may be empty, and then its number stands alone.
    pub name: String,
    /// The name of its station.
    pub station: String,
    /// The mean processing time.
    pub mean_time: f64,
    /// The steps that may follow, as indices into the product's steps; an empty list ends the
    /// route. `None` stands for the next step in order.
    pub next: Option<Vec<usize>>,
}

impl Step {
    /// A step that leads to the next in order.
    pub fn new(name: impl Into<String>, station: impl Into<String>, mean_time: f64) -> Self {
        Self { name: name.into(), station: station.into(), mean_time, next: None }
    }

    /// Sets the steps that may follow.
    #[must_use]
    pub fn next(self, next: Vec<usize>) -> Self {
        Self { next: Some(next), ..self }
    }
}

/// How a station's servers spend their time, as shares that add up to 1.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StationTime {
    /// The station's name.
    pub name: String,
    /// Working on a job.
    pub busy: f64,
    /// Idle, while finished jobs cannot leave.
    pub blocked: f64,
    /// Idle for want of work.
    pub starved: f64,
}

impl StationTime {
    /// A station's three shares.
    pub fn new(name: impl Into<String>, busy: f64, blocked: f64, starved: f64) -> Self {
        Self { name: name.into(), busy, blocked, starved }
    }
}

/// The long-run flow of one product.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ProductResult {
    /// The product's name; may be empty for the only product.
    pub name: String,
    /// Jobs finished per unit of time.
    pub throughput: f64,
    /// The mean number of its jobs in the line.
    pub jobs: f64,
    /// The mean time that a job spends in the line, if any job finishes.
    pub cycle_time: Option<f64>,
    /// The throughput that the busiest station would allow.
    pub bottleneck_bound: Option<f64>,
}

impl ProductResult {
    /// A product's flow, with the cycle time from Little's law and no bound.
    pub fn new(name: impl Into<String>, throughput: f64, jobs: f64) -> Self {
        let cycle_time = (throughput > 0.0).then(|| jobs / throughput);
        Self { name: name.into(), throughput, jobs, cycle_time, bottleneck_bound: None }
    }

    /// Sets the bottleneck bound.
    #[must_use]
    pub fn bottleneck_bound(self, bound: f64) -> Self {
        Self { bottleneck_bound: Some(bound), ..self }
    }
}
