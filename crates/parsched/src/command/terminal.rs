//! Standard output for results; standard error for progress, warnings and logs.

use std::cell::RefCell;
use std::collections::HashSet;
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use crate::{Caveats, Control, Options, Progress};
use parsched_text::one_line;
use serde::Serialize;
use tracing::Level;

use crate::command::cli::shared::Common;
use crate::command::failure::Failure;
use crate::command::meter::Meter;
use crate::command::signals::Signals;

/// How often progress shows on a terminal, and in a log.
const REDRAW: Duration = Duration::from_millis(150);
const LOG: Duration = Duration::from_secs(15);
/// A longer progress line could wrap, and then could not be wiped.
const PROGRESS_WIDTH: usize = 79;

pub(crate) struct Terminal {
    common: Common,
    command: String,
    deadline: Option<Instant>,
    signals: Signals,
    status: Arc<Mutex<StatusLine>>,
    warned: RefCell<HashSet<String>>,
}

/// The line of standard error on which progress shows.
struct StatusLine {
    meter: Meter,
    shown: Instant,
    /// Whether each report replaces the last.
    is_live: bool,
    is_dirty: bool,
}

impl Terminal {
    pub(crate) fn new(common: &Common, command: String) -> Self {
        if common.verbose > 0 {
            let level = if common.verbose > 1 { Level::TRACE } else { Level::DEBUG };
            let log = tracing_subscriber::fmt().with_max_level(level).with_writer(io::stderr);
            // Its own complaint about a closed standard error would panic.
            let log = log.log_internal_errors(false);
            log.with_timer(tracing_subscriber::fmt::time::uptime()).init();
        }
        let started = Instant::now();
        let deadline = common.seconds.map(|seconds| started + seconds);
        let status = StatusLine {
            meter: Meter::new(started, deadline),
            shown: started,
            is_live: io::stderr().is_terminal() && common.verbose == 0,
            is_dirty: false,
        };
        let status = Arc::new(Mutex::new(status));
        Self {
            common: common.clone(),
            command,
            deadline,
            signals: Signals::install(),
            status,
            warned: RefCell::default(),
        }
    }

    /// The command line, as one would type it again.
    pub(crate) fn command(&self) -> &str {
        &self.command
    }

    /// The seed and the budgets of the command line. `--seconds` counts from the program's start.
    pub(crate) fn options(&self) -> Options {
        let mut options = Options {
            seed: self.common.seed,
            events: self.common.events,
            max_states: self.common.max_states.map(|n| n.try_into().unwrap_or(usize::MAX)),
            control: Control::default().until(self.deadline),
            ..Options::default()
        };
        if !self.common.quiet {
            let status = self.status.clone();
            options.control = options.control.observe(move |progress| {
                if let Ok(mut status) = status.try_lock() {
                    status.show(progress);
                }
            });
        }
        options
    }

    /// The same, for work that answers a first signal with its result so far.
    pub(crate) fn interruptible_options(&self) -> Options {
        let mut options = self.options();
        options.control = options.control.cancel_on(self.signals.watch());
        options
    }

    /// Prints the one form that was asked for.
    pub(crate) fn answer(&self, result: &(impl Serialize + Display)) -> Result<(), Failure> {
        if self.common.json { self.answer_json(result) } else { self.write(&result.to_string()) }
    }

    /// Prints a result that has no text, if JSON was asked for.
    pub(crate) fn answer_json(&self, result: &impl Serialize) -> Result<(), Failure> {
        if !self.common.json {
            return Ok(());
        }
        self.write(&(crate::to_json(result) + "\n"))
    }

    pub(crate) fn write(&self, text: &str) -> Result<(), Failure> {
        self.wipe();
        let mut out = io::stdout().lock();
        let written = out.write_all(text.as_bytes()).and_then(|()| out.flush());
        written.map_err(|cause| Failure::of_stream("write the output", &cause))
    }

    pub(crate) fn note(&self, note: &str) {
        if !self.common.quiet {
            self.tell("", note);
        }
    }

    /// Gives each warning once: those of a file come before the work, and again with its result.
    pub(crate) fn warn(&self, warnings: &[String]) {
        for warning in warnings {
            if !self.common.quiet && self.warned.borrow_mut().insert(warning.clone()) {
                self.tell("warning: ", warning);
            }
        }
    }

    /// The same, without those that the result shows beside its headline.
    pub(crate) fn warn_beside(&self, warnings: &[String], caveats: &Caveats) {
        self.warned.borrow_mut().extend(caveats.assumptions.iter().cloned());
        self.warn(warnings);
    }

    pub(crate) fn finish(&self, result: Result<(), Failure>) -> u8 {
        self.wipe();
        let failure = match result {
            Err(failure) => failure,
            Ok(()) if self.signals.was_received() => Failure::Interrupted,
            Ok(()) => return 0,
        };
        match &failure {
            Failure::Library(error) => {
                self.warn(error.warnings());
                for message in error.messages() {
                    self.tell("error: ", message);
                }
            }
            Failure::Input(message) => self.tell("error: ", message),
            Failure::Interrupted => self.tell("", "interrupted"),
            Failure::ClosedPipe => {}
        }
        failure.exit_code()
    }

    fn tell(&self, prefix: &str, message: &str) {
        self.wipe();
        let lines: Vec<_> = message.lines().map(one_line).collect();
        aside(format_args!("{prefix}{}\n", lines.join("\n  ")));
    }

    fn wipe(&self) {
        if self.status.lock().is_ok_and(|mut status| std::mem::take(&mut status.is_dirty)) {
            aside(format_args!("\r{:PROGRESS_WIDTH$}\r", ""));
        }
    }
}

impl StatusLine {
    fn show(&mut self, progress: &Progress<'_>) {
        if self.shown.elapsed() < if self.is_live { REDRAW } else { LOG } {
            return;
        }
        self.shown = Instant::now();
        let line = one_line(&self.meter.line(progress, self.shown));
        self.is_dirty = self.is_live;
        match self.is_live {
            true => aside(format_args!("\r{line:PROGRESS_WIDTH$.PROGRESS_WIDTH$}")),
            false => aside(format_args!("{line}\n")),
        }
    }
}

/// A closed standard error must not end the work.
fn aside(text: std::fmt::Arguments<'_>) {
    let _ = io::stderr().write_fmt(text);
}
