//! How often a loop looks at the clock and the cancel flag.

use std::time::{Duration, Instant};

/// The time aimed at between two looks. Less would stop a loop sooner, and slow it.
const GAP: Duration = Duration::from_millis(2);
/// The most turns between two looks, in case they suddenly become slow.
const MOST_TURNS: u64 = 4096;

/// Spaces the looks by time, since a turn may take nanoseconds in one net and a tenth of a second
/// in another.
#[derive(Clone, Debug)]
pub(crate) struct Pacer {
    turns: u64,
    last_look: Instant,
}

impl Pacer {
    pub(crate) fn new() -> Self {
        Self { turns: 1, last_look: Instant::now() }
    }

    /// The turns until the next look, at least one.
    pub(crate) fn next_gap(&mut self) -> u64 {
        let now = Instant::now();
        let is_quick = now - std::mem::replace(&mut self.last_look, now) < GAP;
        self.turns = if is_quick { 2 * self.turns } else { self.turns / 4 }.clamp(1, MOST_TURNS);
        self.turns
    }
}
