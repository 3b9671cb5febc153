//! How a line runs in the long run.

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
    /// Under repair.
    pub down: f64,
    /// Changing its family.
    pub setting_up: f64,
    /// Holding a job until a resource unloads it.
    pub waiting: f64,
}

/// How an operator, a fixture or a robot spends its time. All shares but `waited_for` add up to 1.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ResourceTime {
    /// Its name.
    pub name: String,
    /// Working on a job.
    pub working: f64,
    /// Setting up a server.
    pub setting_up: f64,
    /// Travelling, full or empty.
    pub travelling: f64,
    /// Waiting for its job, or for room.
    pub waiting: f64,
    /// Free.
    pub idle: f64,
    /// The share of the time in which a job waits for it.
    pub waited_for: f64,
}

impl ResourceTime {
    /// The shares of a resource that only works.
    pub fn new(name: impl Into<String>, working: f64, idle: f64, waited_for: f64) -> Self {
        Self {
            name: name.into(),
            working,
            setting_up: 0.0,
            travelling: 0.0,
            waiting: 0.0,
            idle,
            waited_for,
        }
    }
}

impl StationTime {
    /// The shares of a station that is never down.
    pub fn new(name: impl Into<String>, busy: f64, blocked: f64, starved: f64) -> Self {
        Self { name: name.into(), busy, blocked, starved, down: 0.0, setting_up: 0.0, waiting: 0.0 }
    }
}

/// The long-run flow of one product.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ProductResult {
    /// The product's name; empty for all the jobs of the line.
    pub name: String,
    /// Good jobs finished per unit of time.
    pub throughput: f64,
    /// Jobs scrapped per unit of time.
    pub scrap: f64,
    /// The mean number of its jobs in the line.
    pub jobs: f64,
    /// The mean time that a job spends in the line, if any job finishes.
    pub cycle_time: Option<f64>,
    /// The 50th, 90th and 95th percentiles of that time, from a simulation.
    pub percentiles: Option<[f64; 3]>,
    /// The throughput that the busiest station would allow.
    pub bottleneck_bound: Option<f64>,
}

impl ProductResult {
    /// A product's flow, with the cycle time from Little's law, no scrap and no bound.
    pub fn new(name: impl Into<String>, throughput: f64, jobs: f64) -> Self {
        let cycle_time = (throughput > 0.0).then(|| jobs / throughput);
        Self {
            name: name.into(),
            throughput,
            scrap: 0.0,
            jobs,
            cycle_time,
            percentiles: None,
            bottleneck_bound: None,
        }
    }

    /// Sets the bottleneck bound.
    #[must_use]
    pub fn bottleneck_bound(self, bound: f64) -> Self {
        Self { bottleneck_bound: Some(bound), ..self }
    }
}
