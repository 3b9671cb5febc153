//! What the caller may ask of a command.

use std::time::{Duration, Instant};

use parsched_engine::{Method, OptimizeOptions, Wait, Wip};
use parsched_net::{Control, MAX_TOKENS};

use crate::error::Error;
use crate::policy::Policy;

/// The flags of the commands, with their defaults. A command ignores those that it does not take.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// For `optimize`, `evaluate`, `sweep` and `size`. `None` is exact while the model fits, and else simulates.
    pub method: Option<Method>,
    /// The cap on jobs in a line. With [`Wip::Auto`], `optimize` chooses it, `evaluate` takes that
    /// of a saved policy, and otherwise there is none.
    pub wip: Wip,
    /// For `optimize`, and `evaluate` of the optimum: whether a policy may wait although it could
    /// act. `None` allows it when a line is optimised, and nowhere else.
    pub wait: Option<Wait>,
    /// For `optimize`, `sweep` and `size`: the most rules, holds among them.
    pub rules: usize,
    /// For `optimize`: a policy to go on from.
    pub from: Option<Policy>,
    /// For `states`, `explain` and `convert`: the most jobs that have arrived and not left. Further arrivals
    /// are turned away, so that the markings have an end.
    pub cut: Option<u32>,
    /// For `size`: the stations whose room stays as it is.
    pub keep: Vec<String>,
    /// For `check`: whether to count a line's reachable, safe and admitted states.
    pub count: bool,
    /// For `convert`: whether a `.ron` file gets a line's net in place of the line.
    pub net: bool,
    /// Without a limit on time, the same seed gives the same result.
    pub seed: u64,
    /// The most timed firings to simulate; by default a number that suits the model.
    pub events: Option<u64>,
    /// About how long one call may take. It then returns its best result so far.
    pub seconds: Option<Duration>,
    /// The most markings to build: by default 30 million, or 6 million before simulating.
    pub max_states: Option<usize>,
    /// Progress, cancelling, and a deadline that several calls may share.
    pub control: Control,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: None,
            wip: Wip::Auto,
            wait: None,
            rules: OptimizeOptions::default().rules,
            from: None,
            cut: None,
            keep: Vec::new(),
            count: false,
            net: false,
            seed: 1,
            events: None,
            seconds: None,
            max_states: None,
            control: Control::default(),
        }
    }
}

impl Options {
    /// The most that [`rules`](Self::rules) may be.
    pub const MAX_RULES: usize = 1000;

    /// Checks the options, and starts the clock of one call.
    pub(crate) fn start(&self, method: Option<Method>) -> Result<parsched_engine::Options, Error> {
        if self.cap().is_some_and(|cap| !(1..=MAX_TOKENS).contains(&cap)) {
            return Err(Error::usage(format!("--wip must be from 1 to {MAX_TOKENS}")));
        }
        if self.cut.is_some_and(|cut| !(1..=MAX_TOKENS).contains(&cut)) {
            return Err(Error::usage(format!("--cut must be from 1 to {MAX_TOKENS}")));
        }
        if self.rules > Self::MAX_RULES {
            return Err(Error::usage(format!("--rules must be at most {}", Self::MAX_RULES)));
        }
        if self.events == Some(0) || self.max_states == Some(0) {
            return Err(Error::usage("--events and --max-states must be at least 1"));
        }
        let end_of_call = self.seconds.and_then(|seconds| Instant::now().checked_add(seconds));
        let deadline = [end_of_call, self.control.deadline()].into_iter().flatten().min();
        let mut run = parsched_engine::Options::default();
        run.method = method;
        run.wait = self.wait;
        run.seed = self.seed;
        run.events = self.events;
        run.max_states = self.max_states;
        run.control = self.control.clone().until(deadline);
        Ok(run)
    }

    /// The same for a search, which has no policy to start from.
    pub(crate) fn start_search(&self) -> Result<OptimizeOptions, Error> {
        let mut search = OptimizeOptions::default();
        (search.run, search.rules, search.wip) = (self.start(self.method)?, self.rules, self.wip);
        Ok(search)
    }

    /// The cap on jobs, if the caller has set one.
    pub(crate) fn cap(&self) -> Option<u32> {
        if let Wip::Cap(cap) = self.wip { Some(cap) } else { None }
    }
}
