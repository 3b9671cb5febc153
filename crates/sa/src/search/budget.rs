//! How much of a search is left, in events and in time.

use std::time::Instant;

use parsched_net::Control;

#[derive(Debug)]
pub(super) struct Budget {
    events: u64,
    pub(super) spent: u64,
    started: Instant,
    deadline: Option<Instant>,
}

impl Budget {
    pub(super) fn new(events: u64, control: &Control) -> Self {
        Self { events, spent: 0, started: Instant::now(), deadline: control.deadline() }
    }

    /// The events that the whole search will have, going by its speed so far.
    pub(super) fn total(&self) -> u64 {
        let in_time = self.deadline.filter(|_| self.spent > 0).map(|deadline| {
            let allowed = deadline.saturating_duration_since(self.started);
            (self.spent as f64 * allowed.div_duration_f64(self.started.elapsed())) as u64
        });
        self.events.min(in_time.unwrap_or(u64::MAX))
    }

    pub(super) fn left(&self) -> u64 {
        self.total().saturating_sub(self.spent)
    }

    /// From 0 at the start to 1 at the end.
    pub(super) fn progress(&self) -> f64 {
        (self.spent as f64 / self.total().max(1) as f64).min(1.0)
    }

    /// `control`, with a deadline that leaves out this share of the time that remains.
    pub(super) fn keeping(control: &Control, share: f64) -> Control {
        let now = Instant::now();
        let earlier = |end: Instant| now + end.saturating_duration_since(now).mul_f64(1.0 - share);
        control.clone().until(control.deadline().map(earlier))
    }
}
