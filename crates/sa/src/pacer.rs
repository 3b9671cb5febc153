//! How often a loop looks at the clock and the cancel flag.

use std::time::{Duration, Instant};

use parsched_net::{Control, Stop};

/// The time aimed at between two looks. Less would stop a loop sooner, and slow it.
const GAP: Duration = Duration::from_millis(2);
/// The most turns between two looks, in case they suddenly become slow.
const MOST_TURNS: u64 = 4096;
/// The untimed firings between two looks: more than most events are followed by.
const FIRINGS_PER_LOOK: u32 = 16;
/// How long untimed firings may go on after a stop. Longer lets larger nets reach their first
/// event, and so give a result, but delays the stop.
const GRACE: Duration = Duration::from_millis(150);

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

/// Breaks off the untimed firings between two events, which a loop cannot do by itself. In a net
/// with thousands of decisions enabled at once they can take minutes.
#[derive(Clone, Debug)]
pub(crate) struct Watchdog {
    control: Control,
    /// The firings worked out since the last event.
    firings: u32,
    /// When they were first found to go on past a stop.
    stopped_at: Option<Instant>,
}

impl Watchdog {
    pub(crate) fn new(control: &Control) -> Self {
        Self { control: control.clone(), firings: 0, stopped_at: None }
    }

    /// Notes an event.
    pub(crate) fn reset(&mut self) {
        (self.firings, self.stopped_at) = (0, None);
    }

    /// Notes an untimed firing, and fails once they have outlasted a stop by [`GRACE`].
    #[inline]
    pub(crate) fn tick(&mut self) -> Result<(), Stop> {
        self.firings = self.firings.wrapping_add(1);
        if self.firings.is_multiple_of(FIRINGS_PER_LOOK)
            && let Err(stop) = self.control.check()
            && self.stopped_at.get_or_insert_with(Instant::now).elapsed() > GRACE
        {
            return Err(stop);
        }
        Ok(())
    }
}
