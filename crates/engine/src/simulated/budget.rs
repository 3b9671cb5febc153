//! Sharing the events and the time among the stages of a search.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use parsched_net::{Control, Net, Stop};

use crate::Options;

/// The default budget of a small net: a few seconds' work, after which a search seldom gains.
const MOST_EVENTS: f64 = 60e6;
/// That of a large one, times the cost of an event: about half a minute's work.
const WORK: f64 = 2.5e10;
/// The work, and the most time, for checking a result after a cancel. More would give a sharper
/// figure, and keep the user waiting.
const GRACE_WORK: f64 = 2e8;
const GRACE_TIME: Duration = Duration::from_millis(800);

/// What is left of a budget, or of one stage's part of it.
#[derive(Clone, Debug)]
pub(super) struct Budget {
    /// `None` if only the deadline counts.
    pub(super) events: Option<u64>,
    pub(super) control: Control,
    /// Whether the caller has set no limit, so that a run which cannot tell yet may go on.
    pub(super) is_elastic: bool,
    /// The events made so far with the whole budget, by all its parts.
    spent: Arc<AtomicU64>,
}

impl Budget {
    pub(super) fn new(net: &Net, options: &Options) -> Self {
        let is_elastic = options.events.is_none() && options.control.deadline().is_none();
        let default = (WORK / cost_of_event(net)).min(MOST_EVENTS) as u64;
        let events = if is_elastic { Some(default) } else { options.events };
        Self { events, control: options.control.clone(), is_elastic, spent: Arc::default() }
    }

    /// Takes out this share of what is left. Time that the part does not use comes back.
    pub(super) fn take(&mut self, share: f64) -> Self {
        let events = self.events.as_mut().map(|left| {
            let part = ((*left as f64 * share) as u64).min(*left);
            *left -= part;
            part
        });
        Self { events, control: self.control.for_share_of_time(share), ..self.clone() }
    }

    /// Takes out an equal share for the first of `parts` that remain.
    pub(super) fn take_one_of(&mut self, parts: usize) -> Self {
        self.take(1.0 / parts as f64)
    }

    /// Notes the events of a simulation or a search that has ended.
    pub(super) fn spend(&self, events: u64) {
        self.spent.fetch_add(events, Ordering::Relaxed);
    }

    /// Takes back the events that the parts have left unused, of a budget that began with `whole`.
    pub(super) fn reclaim(&mut self, whole: Option<u64>) {
        let unused = whole.map(|whole| whole.saturating_sub(self.spent.load(Ordering::Relaxed)));
        self.events = self.events.max(unused);
    }

    /// Reports all the progress made with it as one stage of this name: in milliseconds if only
    /// the deadline counts, and otherwise in events.
    pub(super) fn named(self, stage: &'static str) -> Self {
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
    pub(super) fn grace(&self, net: &Net) -> Self {
        let events = Some((GRACE_WORK / cost_of_event(net)) as u64);
        let control = self.control.unstoppable().until(Some(Instant::now() + GRACE_TIME));
        Self { events, control, is_elastic: false, ..self.clone() }
    }

    pub(super) fn time_left(&self) -> Option<Duration> {
        Some(self.control.deadline()?.saturating_duration_since(Instant::now()))
    }

    pub(super) fn is_cancelled(&self) -> bool {
        self.control.check() == Err(Stop::Cancelled)
    }
}

/// `control`, with any deadline put off until at least `time` from now.
pub(super) fn for_at_least(control: &Control, time: Duration) -> Control {
    control.clone().until(control.deadline().map(|deadline| deadline.max(Instant::now() + time)))
}

/// Roughly in proportion to the time that an event takes when its marking is new.
pub(super) fn cost_of_event(net: &Net) -> f64 {
    (100 + net.places().len() + net.transitions().len()) as f64
}
