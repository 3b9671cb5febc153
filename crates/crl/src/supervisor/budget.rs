//! What the synthesis of one loop may spend.

use std::time::Duration;

use parsched_net::Control;

/// How long after the deadline the cautious designs may still be compared. That is enough for a
/// loop which was small enough to enumerate; more would serve larger ones, and end later.
const GRACE: Duration = Duration::from_millis(250);

#[derive(Clone)]
pub(super) struct Budget {
    /// The loop's share of the states worth enumerating for one line.
    pub share: f64,
    /// Stops enumeration, which has no result until it ends.
    pub enumeration: Control,
    /// Stops the other methods, a little later, so that there is something to fall back on.
    pub search: Control,
}

impl Budget {
    pub(super) fn new(control: &Control) -> Self {
        let later = control.deadline().and_then(|deadline| deadline.checked_add(GRACE));
        Self { share: 1.0, enumeration: control.clone(), search: control.clone().until(later) }
    }

    pub(super) fn with_share(&self, share: f64) -> Self {
        Self { share, ..self.clone() }
    }
}
