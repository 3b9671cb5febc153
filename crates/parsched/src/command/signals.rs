//! Ctrl-C, a request to terminate and a hang-up, which are all taken alike.

use std::ffi::c_int;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::command::failure::INTERRUPTED;

/// `timeout` and a closing terminal send their signal twice. Within this time it counts once.
const REPEAT: Duration = Duration::from_millis(250);

/// A signal ends the program at once, unless the work has something to save.
pub(crate) struct Signals {
    received: Arc<AtomicBool>,
    ends_at_once: Arc<AtomicBool>,
}

impl Signals {
    pub(crate) fn install() -> Self {
        let signals = Self { received: Arc::default(), ends_at_once: Arc::new(true.into()) };
        for signal in [SIGINT, SIGTERM].into_iter().chain(hang_up()) {
            // Without a handler a signal still ends the program, so a failure here needs no word.
            let ends = signals.ends_at_once.clone();
            let _ = flag::register_conditional_shutdown(signal, INTERRUPTED.into(), ends);
            let _ = flag::register(signal, signals.received.clone());
        }
        signals
    }

    /// From now on the first signal only raises this flag.
    pub(crate) fn watch(&self) -> Arc<AtomicBool> {
        let (received, ends_at_once) = (self.received.clone(), self.ends_at_once.clone());
        ends_at_once.store(false, Ordering::SeqCst);
        thread::spawn(move || {
            while !received.load(Ordering::SeqCst) {
                thread::sleep(REPEAT);
            }
            thread::sleep(REPEAT);
            ends_at_once.store(true, Ordering::SeqCst);
        });
        self.received.clone()
    }

    pub(crate) fn was_received(&self) -> bool {
        self.received.load(Ordering::SeqCst)
    }
}

/// SIGHUP, unless `nohup` has asked that the program outlive its terminal.
#[cfg(unix)]
fn hang_up() -> Option<c_int> {
    use std::io::IsTerminal;

    use signal_hook::consts::SIGHUP;

    let is_ignored = || {
        let status = std::fs::read_to_string("/proc/self/status").ok()?;
        let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
        Some(u64::from_str_radix(mask.trim(), 16).ok()? >> (SIGHUP - 1) & 1 == 1)
    };
    // Only Linux tells. Elsewhere it helps that `nohup` never leaves a terminal as standard error.
    let is_ignored = is_ignored().unwrap_or_else(|| !std::io::stderr().is_terminal());
    (!is_ignored).then_some(SIGHUP)
}

#[cfg(not(unix))]
fn hang_up() -> Option<c_int> {
    None
}
