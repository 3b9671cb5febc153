//! Sharing the events and the time among the stages of a search.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use parsched_net::{Control, Stop};

use super::simulator::Simulator;
use crate::Options;

/// However much time there is, no simulation is longer than this.
pub(super) const LONGEST_RUN: u64 = 200_000_000;
/// The work, and the most time, for checking a result after a cancel. More would give a sharper
/// figure, and keep the user waiting.
const GRACE_WORK: f64 = 2e8;
const GRACE_TIME: Duration = Duration::from_millis(800);

/// What is left of a budget, or of one stage's part of it.
#[derive(Clone, Debug)]
pub(crate) struct Budget {
    /// `None` if only the deadline counts.
    pub(crate) events: Option<u64>,
    pub(crate) control: Control,
    /// Whether the caller has set no limit, so that a run which cannot tell yet may go on.
    pub(crate) is_elastic: bool,
    /// The events made so far with the whole budget, by all its parts.
    spent: Arc<AtomicU64>,
}

impl Budget {
    pub(crate) fn new(simulator: &Simulator<'_>, options: &Options) -> Self {
        let is_elastic = options.events.is_none() && options.control.deadline().is_none();
        let default = || options.share_of_events.unwrap_or(1.0) * simulator.search_events() as f64;
        let events = if is_elastic { Some(default() as u64) } else { options.events };
        Self { events, control: options.control.clone(), is_elastic, spent: Arc::default() }
    }

    /// Takes out this share of what is left. Time that the part does not use comes back.
    pub(crate) fn take(&mut self, share: f64) -> Self {
        let events = self.events.as_mut().map(|left| {
            let part = ((*left as f64 * share) as u64).min(*left);
            *left -= part;
            part
        });
        Self { events, control: self.control.for_share_of_time(share), ..self.clone() }
    }

    /// Takes out an equal share for the first of `parts` that remain.
    pub(crate) fn take_one_of(&mut self, parts: usize) -> Self {
        self.take(1.0 / parts as f64)
    }

    /// Notes the events of a simulation or a search that has ended.
    pub(crate) fn spend(&self, events: u64) {
        self.spent.fetch_add(events, Ordering::Relaxed);
    }

    /// Takes back the events that the parts have left unused, of a budget that began with `whole`.
    pub(crate) fn reclaim(&mut self, whole: Option<u64>) {
        let unused = whole.map(|whole| whole.saturating_sub(self.spent.load(Ordering::Relaxed)));
        self.events = self.events.max(unused);
    }

    /// Reports all the progress made with it as one stage of this name: in milliseconds if only
    /// the deadline counts, and otherwise in events.
    pub(crate) fn named(self, stage: &'static str) -> Self {
        let (outer, events, spent) = (self.control.clone(), self.events, self.spent.clone());
        let (started, before) = (Instant::now(), spent.load(Ordering::Relaxed));
        let milliseconds = move |end: Instant| (end - started).as_millis() as u64;
        let control = self.control.observe(move |progress| {
            let (done, total) = match events {
                Some(_) => (spent.load(Ordering::Relaxed) - before + progress.done, events),
                None => (milliseconds(Instant::now()), outer.deadline().map(milliseconds)),
            };
            outer.report_work(stage, done, total.map(|total| total.max(done)), progress.detail);
        });
        Self { control, ..self }
    }

    /// A moment's work that no flag stops, for when the rest has been cancelled.
    pub(crate) fn grace(&self, simulator: &Simulator<'_>) -> Self {
        let events = Some((GRACE_WORK / simulator.cost_of_event()) as u64);
        let control = self.control.unstoppable().until(Some(Instant::now() + GRACE_TIME));
        Self { events, control, is_elastic: false, ..self.clone() }
    }

    /// The events that one simulation can make of it, at this many a second.
    pub(crate) fn events_at(&self, speed: f64) -> u64 {
        let in_time = self.time_left().map(|time| (time.as_secs_f64() * speed) as u64);
        let in_time = in_time.map(|events| events.min(LONGEST_RUN));
        self.events.into_iter().chain(in_time).min().expect("a budget has a limit")
    }

    /// The same at a cautious guess of the speed.
    pub(crate) fn events_for(&self, simulator: &Simulator<'_>) -> u64 {
        self.events_at(simulator.likely_speed())
    }

    pub(crate) fn time_left(&self) -> Option<Duration> {
        Some(self.control.deadline()?.saturating_duration_since(Instant::now()))
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.control.check() == Err(Stop::Cancelled)
    }
}

/// `control`, with time for a result that must be had even after a stop.
pub(crate) fn for_a_moment(control: &Control) -> Control {
    match control.check() {
        Ok(()) => control.for_at_least(GRACE_TIME),
        Err(_) => control.unstoppable().until(Some(Instant::now() + GRACE_TIME)),
    }
}
