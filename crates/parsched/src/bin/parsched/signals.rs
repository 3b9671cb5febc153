//! Ctrl-C.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::failure::INTERRUPTED;

/// A signal ends the program at once, unless the work has something to save.
pub(crate) struct Signals {
    received: Arc<AtomicBool>,
    is_watched: Arc<AtomicBool>,
}

impl Signals {
    pub(crate) fn install() -> Self {
        let (received, is_watched): (Arc<AtomicBool>, Arc<AtomicBool>) = Default::default();
        let signals = Self { received: received.clone(), is_watched: is_watched.clone() };
        // Without a handler a signal still ends the program, so a failure here needs no word.
        let _ = ctrlc::set_handler(move || {
            if received.swap(true, Ordering::Relaxed) || !is_watched.load(Ordering::Relaxed) {
                std::process::exit(INTERRUPTED.into());
            }
        });
        signals
    }

    /// From now on the first signal only raises this flag.
    pub(crate) fn watch(&self) -> Arc<AtomicBool> {
        self.is_watched.store(true, Ordering::Relaxed);
        self.received.clone()
    }

    pub(crate) fn was_received(&self) -> bool {
        self.received.load(Ordering::Relaxed)
    }
}
