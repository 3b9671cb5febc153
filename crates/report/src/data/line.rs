//! A line.

/// Stations, and the products that visit them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Line {
    /// The stations, in the order in which they are shown.
    pub stations: Vec<Station>,
    /// The products.
    pub products: Vec<Product>,
    /// Operators, fixtures and robots. The `servers` of each say how many there are.
    pub resources: Vec<Station>,
}

impl Line {
    /// A line of these stations and products.
    pub fn new(stations: Vec<Station>, products: Vec<Product>) -> Self {
        Self { stations, products, resources: Vec::new() }
    }
}

/// A station.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Station {
    /// Its name.
    pub name: String,
    /// How many jobs it can hold, or [`UNLIMITED`](Self::UNLIMITED).
    pub slots: u32,
    /// Its waiting places, if a finished job stays on its server. They are shown in place of the
    /// slots, and may be unlimited too.
    pub buffer: Option<u32>,
    /// How its servers fail, in words; empty if they never do.
    pub breakdowns: String,
    /// Anything else about it, in words.
    pub remarks: String,
    /// How many jobs it can work on at once.
    pub servers: u32,
}

impl Station {
    /// Stands for slots or a buffer without limit.
    pub const UNLIMITED: u32 = u32::MAX;

    /// A named station.
    pub fn new(name: impl Into<String>, slots: u32, servers: u32) -> Self {
        Self {
            name: name.into(),
            slots,
            buffer: None,
            breakdowns: String::new(),
            remarks: String::new(),
            servers,
        }
    }

    /// Sets its remarks.
    #[must_use]
    pub fn remarks(self, remarks: impl Into<String>) -> Self {
        Self { remarks: remarks.into(), ..self }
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
    /// Sentences on its arrivals and costs; may be empty.
    pub remarks: String,
}

impl Product {
    /// A product with these steps.
    pub fn new(name: impl Into<String>, steps: Vec<Step>) -> Self {
        Self { name: name.into(), steps, remarks: String::new() }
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
    /// The distribution of the processing time and all else that the step takes, in words; may be empty.
    pub distribution: String,
    /// What chance can draw when the service ends. If there are any, they stand in place of `next`.
    pub outcomes: Vec<Outcome>,
}

/// One way in which a service can end.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// Its probability.
    pub share: f64,
    /// The steps among which the policy then chooses, as indices into the product's steps.
    pub next: Vec<usize>,
    /// Whether the job may leave as a good one. With neither this nor a next step, it is scrap.
    pub may_end: bool,
    /// Whether the job has failed, and goes to be reworked.
    pub is_rework: bool,
}

impl Outcome {
    /// An outcome that is no rework.
    pub fn new(share: f64, next: Vec<usize>, may_end: bool) -> Self {
        Self { share, next, may_end, is_rework: false }
    }

    pub(crate) fn is_scrap(&self) -> bool {
        self.next.is_empty() && !self.may_end
    }
}

impl Step {
    /// A step that leads to the next in order.
    pub fn new(name: impl Into<String>, station: impl Into<String>, mean_time: f64) -> Self {
        let (distribution, outcomes) = Default::default();
        Self {
            name: name.into(),
            station: station.into(),
            mean_time,
            next: None,
            distribution,
            outcomes,
        }
    }

    /// Sets the steps that may follow.
    #[must_use]
    pub fn next(self, next: Vec<usize>) -> Self {
        Self { next: Some(next), ..self }
    }
}
