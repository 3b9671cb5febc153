//! What the caller may ask for.

use parsched_net::Control;
use serde::{Deserialize, Serialize};

use crate::{EngineError, Model, Plan};

/// A line's estimated size must be this many times the limit for it to be refused unseen.
const ESTIMATE_MARGIN: f64 = 3.0;

/// How figures are found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Method {
    /// By solving the whole state space. An estimate has proven bounds.
    Exact,
    /// By simulation. An estimate has a 95% interval.
    Simulate,
}

/// The cap on jobs in a line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wip {
    /// The optimiser chooses. A net has none.
    #[default]
    Auto,
    /// A job is loaded whenever it may be, as in the paper.
    None,
    /// At most this many jobs.
    Cap(u32),
}

/// Whether a policy may let time pass although an action is possible.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Wait {
    /// It may.
    Allowed,
    /// It acts whenever it can, as in the paper. A cap on jobs is still allowed.
    Never,
}

/// The method and its budgets.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// `None`, the default, is exact while the model fits, and otherwise simulates. Without
    /// `max_states` or a deadline, a line must also fit a fixed amount of work.
    pub method: Option<Method>,
    /// Without a deadline, the same seed gives the same result on any number of threads.
    pub seed: u64,
    /// The most timed firings to simulate; by default a number that suits the model.
    pub events: Option<u64>,
    /// The most markings to build: by default 30 million, or 6 million without a `method`.
    pub max_states: Option<usize>,
    /// Which policies an optimum or a search ranges over. `None`, the default, allows waiting when
    /// a line is optimised, and nowhere else.
    pub wait: Option<Wait>,
    /// Progress, cancelling and the deadline.
    pub control: Control,
    /// The part of that fixed amount which one stage of a longer job may use; all by default. If
    /// it is set, it holds whatever `method` and `max_states` are.
    pub(crate) share_of_work: Option<f64>,
    /// The part of the default events that a simulated search may use.
    pub(crate) share_of_events: Option<f64>,
    /// Whether it is one of many designs. It then goes without the percentiles and, beside exact figures,
    /// without FIFO; and only a simulated search takes its start.
    pub(crate) is_design: bool,
}

/// What to search for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct OptimizeOptions {
    /// The method and its budgets.
    pub run: Options,
    /// The most rules, holds among them; 16 by default.
    pub rules: usize,
    /// The cap on jobs.
    pub wip: Wip,
    /// An earlier result to go on from.
    pub start: Option<Plan>,
}

impl Default for OptimizeOptions {
    fn default() -> Self {
        Self { run: Options::default(), rules: 16, wip: Wip::Auto, start: None }
    }
}

impl OptimizeOptions {
    /// Which policies the result is compared with.
    pub(crate) fn wait(&self, model: &Model) -> Wait {
        self.run.wait.unwrap_or(if model.line().is_some() { Wait::Allowed } else { Wait::Never })
    }

    /// Whether the policy may have holds.
    pub(crate) fn may_wait(&self, model: &Model) -> bool {
        self.wait(model) == Wait::Allowed && self.rules > 0 && model.line().is_some()
    }

    /// Whether `plan` has no more rules and holds than are allowed.
    pub(crate) fn allows(&self, plan: &Plan, model: &Model) -> bool {
        plan.policy.rules() <= self.rules && (self.may_wait(model) || !plan.policy.may_wait())
    }

    /// Whether the policy is to be the paper's refined switches, and not a ranking for cards.
    pub(crate) fn wants_switches(&self, model: &Model) -> bool {
        model.line().is_none()
            || (self.rules == 0 && self.wip == Wip::None && model.open_line().is_none())
    }
}

impl Wip {
    /// The cap, if the caller has set one.
    pub(crate) fn fixed(self) -> Option<u32> {
        if let Self::Cap(cap) = self { Some(cap) } else { None }
    }
}

impl Options {
    /// Without a method or a limit, a model is solved exactly up to this many markings.
    pub(crate) const AUTO_MAX_STATES: usize = 6_000_000;

    /// The options of the exact solver, unless the model is plainly too large for it.
    pub(crate) fn for_exact(&self, model: &Model) -> Result<parsched_exact::Options, EngineError> {
        let mut options = parsched_exact::Options::default();
        let default =
            if self.method.is_some() { options.max_states } else { Self::AUTO_MAX_STATES };
        let limit = self.max_states.unwrap_or(default);
        let estimate = model.line().map_or(0.0, |line| line.size_estimate());
        if estimate > ESTIMATE_MARGIN * limit.max(100_000) as f64 {
            return Err(EngineError::LineTooLarge { estimate, limit });
        }
        options.max_states = limit;
        options.probes = model.probes();
        options.control = self.control.clone();
        Ok(options)
    }

    /// The limits for building the state space of `model`.
    ///
    /// # Errors
    /// It is a line that is plainly past them.
    pub fn for_reach(&self, model: &Model) -> Result<parsched_reach::Options, EngineError> {
        let mut limits = parsched_reach::Options::default();
        limits.max_states = self.for_exact(model)?.max_states;
        limits.control = self.control.clone();
        Ok(limits)
    }

    pub(crate) fn for_simulation(&self) -> parsched_floor::Options {
        let mut options = parsched_floor::Options::default();
        options.seed = self.seed;
        options.events = self.events;
        options.control = self.control.clone();
        options
    }

    /// Says that there could be no exact figures, and `why`: louder if they were asked for.
    pub(crate) fn explain_simulation(
        &self,
        why: &str,
        notes: &mut Vec<String>,
        warnings: &mut Vec<String>,
    ) {
        match self.method {
            Some(Method::Exact) => {
                warnings.insert(0, format!("These figures are simulated, not exact: {why}."));
            }
            None => notes.insert(0, format!("Simulated, because {why}.")),
            Some(Method::Simulate) => {}
        }
    }
}
