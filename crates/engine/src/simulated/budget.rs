//! Sharing the events and the time among the parts of a search.

use std::time::Instant;

use parsched_net::{Control, Net, Stop};

use crate::Options;

/// The default budget of a small net.
const MOST_EVENTS: f64 = 60e6;
/// That of a large one, times the cost of an event.
const WORK: f64 = 2.5e10;
/// The same for a fraction of a second.
const GRACE_WORK: f64 = 2e8;

/// What is left of a budget.
#[derive(Clone, Debug)]
pub(super) struct Budget {
    /// `None` if only the deadline counts.
    pub(super) events: Option<u64>,
    pub(super) control: Control,
}

impl Budget {
    pub(super) fn new(net: &Net, options: &Options) -> Self {
        let default = (WORK / cost_of_event(net)).min(MOST_EVENTS) as u64;
        let default = options.control.deadline().is_none().then_some(default);
        Self { events: options.events.or(default), control: options.control.clone() }
    }

    /// Takes out this share of what is left. Time that the part does not use comes back.
    pub(super) fn take(&mut self, share: f64) -> Self {
        let events = self.events.as_mut().map(|left| {
            let part = ((*left as f64 * share) as u64).min(*left);
            *left -= part;
            part
        });
        Self { events, control: self.control.for_share_of_time(share) }
    }

    /// Takes out an equal share for the first of `parts` that remain.
    pub(super) fn take_one_of(&mut self, parts: usize) -> Self {
        self.take(1.0 / parts as f64)
    }

    /// Reports all the progress made with it under this name.
    pub(super) fn named(self, stage: &'static str) -> Self {
        let outer = self.control.clone();
        let control = self.control.observe(move |progress| outer.report(stage, progress.detail));
        Self { control, ..self }
    }

    /// A moment's work that nothing stops, for when the rest has been cancelled.
    pub(super) fn grace(&self, net: &Net) -> Self {
        let events = Some((GRACE_WORK / cost_of_event(net)) as u64);
        Self { events, control: self.control.unstoppable() }
    }

    pub(super) fn seconds(&self) -> Option<f64> {
        Some(self.control.deadline()?.saturating_duration_since(Instant::now()).as_secs_f64())
    }

    pub(super) fn is_cancelled(&self) -> bool {
        self.control.check() == Err(Stop::Cancelled)
    }
}

/// Roughly in proportion to the time that an event takes when its marking is new.
pub(super) fn cost_of_event(net: &Net) -> f64 {
    (100 + net.places().len() + net.transitions().len()) as f64
}
