//! The figures of a search.

/// How the figures were found, and so what the ends of an [`Estimate`] mean.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// By solving the whole model: the ends are proven bounds.
    #[default]
    Exact,
    /// By simulation: the ends are those of a 95% confidence interval.
    Simulate,
}

/// A value with bounds or an interval.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The best guess.
    pub value: f64,
    /// The lower end.
    pub lower: f64,
    /// The upper end.
    pub upper: f64,
}

impl Estimate {
    /// A value between two ends.
    pub fn new(value: f64, lower: f64, upper: f64) -> Self {
        Self { value, lower, upper }
    }

    pub(crate) fn is_point(self) -> bool {
        self.lower == self.upper
    }
}

/// A policy to compare with, such as a dispatching rule.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Baseline {
    /// Its name.
    pub name: String,
    /// Its long-run reward.
    pub reward: Estimate,
    /// Whether its simulation was too short to tell.
    pub inconclusive: bool,
    /// How its reward was found; `None` stands for the report's method. A simulated reward whose
    /// ends are equal is that of a periodic run.
    pub method: Option<Method>,
    /// Whether plants commonly run it, so that the page leads with the gain over it.
    pub is_common: bool,
}

impl Baseline {
    /// A named policy's reward.
    pub fn new(name: impl Into<String>, reward: Estimate) -> Self {
        Self { name: name.into(), reward, inconclusive: false, method: None, is_common: false }
    }
}

/// The reward reached with some number of rules.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TradeOff {
    /// The number of threshold rules.
    pub rules: usize,
    /// The long-run reward.
    pub reward: f64,
}

impl TradeOff {
    /// One point of the trade-off.
    pub fn new(rules: usize, reward: f64) -> Self {
        Self { rules, reward }
    }
}

/// The best policy found of one size.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct SizePoint {
    /// Its rules.
    pub rules: usize,
    /// Those of them that are holds.
    pub holds: usize,
    /// The counts that a person must make.
    pub tests: usize,
    /// The thresholds and points to apply.
    pub numbers: usize,
    /// The most of those at one station.
    pub most_numbers: usize,
    /// Its cap on jobs.
    pub wip: Option<u32>,
    /// Its long-run reward, found by the report's method.
    pub reward: Estimate,
    /// Whether its simulation was too short to tell.
    pub inconclusive: bool,
    /// Whether it is the report's policy.
    pub is_delivered: bool,
}

/// How a line does under one cap on jobs.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CapPoint {
    /// The cap.
    pub wip: u32,
    /// How the figures were found.
    pub method: Method,
    /// The long-run reward.
    pub reward: Estimate,
    /// Whether its simulation was too short to tell.
    pub inconclusive: bool,
    /// The mean time that a job spends in the line, if any job leaves.
    pub cycle_time: Option<f64>,
}

impl CapPoint {
    /// One point of the curve.
    pub fn new(wip: u32, method: Method, reward: Estimate, cycle_time: Option<f64>) -> Self {
        Self { wip, method, reward, inconclusive: false, cycle_time }
    }
}

/// The state of a simulated search at one moment.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Checkpoint {
    /// The events simulated so far.
    pub events: u64,
    /// The reward of the policy at that moment.
    pub reward: Estimate,
}

impl Checkpoint {
    /// One point of the search.
    pub fn new(events: u64, reward: Estimate) -> Self {
        Self { events, reward }
    }
}

/// A count before and after refinement.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reduction {
    /// What is counted, such as "Switches".
    pub name: String,
    /// The count in the unrefined model, if known.
    pub before: Option<u64>,
    /// The count in the refined model, if known.
    pub after: Option<u64>,
}

impl Reduction {
    /// A named pair of counts.
    pub fn new(name: impl Into<String>, before: Option<u64>, after: Option<u64>) -> Self {
        Self { name: name.into(), before, after }
    }
}
