//! How much of a simulation or a search is left, in events and in time.

use std::time::Instant;

use parsched_net::Control;

#[derive(Debug)]
pub(crate) struct Budget {
    events: u64,
    started: Instant,
    deadline: Option<Instant>,
}

impl Budget {
    pub(crate) fn new(events: u64, control: &Control) -> Self {
        Self { events, started: Instant::now(), deadline: control.deadline() }
    }

    /// The events that there is time for in all, going by the `spent` so far; `None` without a
    /// deadline, or before any are spent.
    pub(crate) fn by_deadline(&self, spent: u64) -> Option<u64> {
        let allowed = self.deadline.filter(|_| spent > 0)?.saturating_duration_since(self.started);
        Some((spent as f64 * allowed.div_duration_f64(self.started.elapsed())) as u64)
    }

    /// The events that the whole work will have. Under a deadline that is unknown until some are
    /// `spent`.
    pub(crate) fn total_after(&self, spent: u64) -> Option<u64> {
        match self.deadline {
            Some(_) => Some(self.by_deadline(spent)?.min(self.events)),
            None => Some(self.events),
        }
    }

    pub(crate) fn left_after(&self, spent: u64) -> u64 {
        self.total_after(spent).unwrap_or(self.events).saturating_sub(spent)
    }
}
