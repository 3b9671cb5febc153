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

    /// The events that the whole search will have, going by its speed so far. Under a deadline
    /// that is unknown until some are spent.
    pub(super) fn total(&self) -> Option<u64> {
        let Some(deadline) = self.deadline else { return Some(self.events) };
        let allowed = deadline.saturating_duration_since(self.started);
        let in_time = self.spent as f64 * allowed.div_duration_f64(self.started.elapsed());
        if self.spent > 0 { Some(self.events.min(in_time as u64)) } else { None }
    }

    pub(super) fn left(&self) -> u64 {
        self.total().unwrap_or(self.events).saturating_sub(self.spent)
    }
}
