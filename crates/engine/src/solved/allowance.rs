//! How much work `auto` lets the exact method do on a line.
//!
//! Work is counted, not timed, so the choice of method and the result are the same on every machine
//! and any number of threads. A unit is about a nanosecond of one core.

use std::time::{Duration, Instant};

use parsched_net::Control;

use crate::{Model, Options};

/// The work of a whole search, which two cores do in under 20 s. More narrows the gap on the
/// largest lines, and keeps their users waiting.
const SEARCH: f64 = 28e9;
/// Shares of that. An evaluation has no search after it, and runs mostly on one core.
const EVALUATION: f64 = 0.75;
/// The optimum, and then the baselines. If either fails the line is simulated, so more solves larger
/// lines, and wastes more time on those that are larger still.
const OPTIMUM: f64 = 0.15;
const BASELINES: f64 = 0.25;
/// The optimum that may wait, on top of the whole. Past it, the gap is to the one that does not.
const WAITING: f64 = 0.6;
/// If the optimum takes more than this, too few solves are left for rules to beat a simulated search.
const OPTIMUM_BEFORE_RULES: f64 = 0.05;
/// About the least that building and solving a marking takes. It turns work into a limit on
/// markings, by which most lines that are too large are refused unseen.
const PER_MARKING: u64 = 3500;
/// A line of more steps than this is slow to simulate too, and gets this many times the work.
const SMALL_PLANT: usize = 12;
const LARGE_PLANT_FACTOR: f64 = 10.0;
/// But one search for its cards gets only this many times, since it would use all that it is given.
const LARGE_CARDS_FACTOR: f64 = 4.0;
/// The clock ends the work only if a unit takes this long, as on a much slower or busy machine.
const BACKSTOP_NANOSECONDS: f64 = 2.5;

/// The work for one search or evaluation. Its limits are all `None` for a net, and where the caller
/// has chosen the method, the time or the number of markings.
#[derive(Clone, Copy)]
pub(super) struct Allowance(Option<(f64, Instant)>);

impl Allowance {
    pub(super) fn new(model: &Model, options: &Options) -> Self {
        let is_free = options.method.is_none() && options.max_states.is_none();
        let is_left_to_us =
            (is_free || options.share_of_work.is_some()) && options.control.deadline().is_none();
        let Some(line) = model.line().filter(|_| is_left_to_us) else { return Self(None) };
        let is_large = line.line().steps().len() > SMALL_PLANT;
        let usual = SEARCH * if is_large { LARGE_PLANT_FACTOR } else { 1.0 };
        let backstop =
            Instant::now() + Duration::from_secs_f64(1e-9 * BACKSTOP_NANOSECONDS * usual);
        let work = options.control.work_left().map_or(usual, |left| left as f64);
        Self(Some((work * options.share_of_work.unwrap_or(1.0), backstop)))
    }

    fn share(self, share: f64) -> Option<u64> {
        self.0.map(|(work, _)| (share * work) as u64)
    }

    pub(super) fn for_evaluation(self) -> Option<u64> {
        self.share(EVALUATION)
    }

    pub(super) fn for_optimum(self) -> Option<u64> {
        self.share(OPTIMUM)
    }

    pub(super) fn for_waiting(self) -> Option<u64> {
        self.share(WAITING)
    }

    pub(super) fn for_cards(self) -> Option<u64> {
        self.0.map(|_| (LARGE_CARDS_FACTOR * SEARCH) as u64)
    }

    pub(super) fn for_baselines(self) -> Option<u64> {
        self.share(BASELINES)
    }

    /// Whether `control`, with which only the optimum has been solved, has enough left for rules.
    pub(super) fn suffices_for_rules(self, control: &Control) -> bool {
        self.0.is_none() || control.work_left() >= self.share(1.0 - OPTIMUM_BEFORE_RULES)
    }

    /// `control`, limited to all of the work.
    pub(super) fn limit(self, control: &Control) -> Control {
        match self.0 {
            Some((work, backstop)) => control.clone().limit_work(work as u64, Some(backstop)),
            None => control.clone(),
        }
    }

    /// Whether a stop for lack of time came from the count, so that it is the same in every run.
    pub(super) fn explains_stop(self) -> bool {
        self.0.is_some_and(|(_, backstop)| Instant::now() < backstop)
    }
}

/// `options`, with no more markings than `work` could solve.
pub(super) fn affordable(options: &Options, work: Option<u64>) -> Options {
    let Some(work) = work else { return options.clone() };
    let most = options.max_states.unwrap_or(Options::AUTO_MAX_STATES);
    Options { max_states: Some(most.min((work / PER_MARKING) as usize)), ..options.clone() }
}

/// This share of the work that `control` has left.
pub(super) fn share_of_work(control: &Control, share: f64) -> Option<u64> {
    control.work_left().map(|left| (share * left as f64) as u64)
}
