//! Standard output for results; standard error for progress, warnings and logs; and Ctrl-C.

use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use parsched_engine::{Method, Options};
use parsched_net::{Control, Progress};
use parsched_text::one_line;
use tracing::Level;

use crate::cli::Common;
use crate::failure::Failure;

/// How often progress shows on a terminal, and in a log.
const REDRAW: Duration = Duration::from_millis(150);
const LOG: Duration = Duration::from_secs(15);
/// A longer progress line could wrap, and then could not be wiped.
const PROGRESS_WIDTH: usize = 70;

pub(crate) struct Terminal {
    pub(crate) common: Common,
    started: Instant,
    interrupted: Arc<AtomicBool>,
    /// Whether the work under way watches `interrupted`.
    is_watching: Arc<AtomicBool>,
    meter: Arc<Mutex<Meter>>,
}

struct Meter {
    started: Instant,
    shown: Instant,
    is_live: bool,
    is_dirty: bool,
}

impl Terminal {
    pub(crate) fn new(common: &Common) -> Self {
        let (interrupted, is_watching): (Arc<AtomicBool>, Arc<AtomicBool>) = Default::default();
        let (flag, watching) = (interrupted.clone(), is_watching.clone());
        // Without a handler Ctrl-C still ends the program, so a failure here needs no word.
        let _ = ctrlc::set_handler(move || {
            if flag.swap(true, Ordering::Relaxed) || !watching.load(Ordering::Relaxed) {
                std::process::exit(Failure::Interrupted.exit_code().into());
            }
        });
        if common.verbose > 0 {
            let level = if common.verbose > 1 { Level::TRACE } else { Level::DEBUG };
            let log = tracing_subscriber::fmt().with_max_level(level).with_writer(io::stderr);
            log.with_timer(tracing_subscriber::fmt::time::uptime()).init();
        }
        let started = Instant::now();
        let is_live = io::stderr().is_terminal() && common.verbose == 0;
        let meter =
            Arc::new(Mutex::new(Meter { started, shown: started, is_live, is_dirty: false }));
        Self { common: common.clone(), started, interrupted, is_watching, meter }
    }

    /// The budgets of the command line. From now on the first Ctrl-C asks the work to stop.
    pub(crate) fn options(&self, method: Option<Method>) -> Options {
        self.is_watching.store(true, Ordering::Relaxed);
        let deadline = self.common.seconds.map(|seconds| self.started + seconds);
        let mut control = Control::default().cancel_on(self.interrupted.clone()).until(deadline);
        if !self.common.quiet {
            let meter = self.meter.clone();
            control = control.observe(move |progress| {
                meter.try_lock().iter_mut().for_each(|meter| meter.show(progress));
            });
        }
        let mut options = Options::default();
        options.method = method;
        options.seed = self.common.seed;
        options.events = self.common.events;
        options.max_states = self.common.max_states.map(|n| n.try_into().unwrap_or(usize::MAX));
        options.control = control;
        options
    }

    /// Prints the one form that was asked for.
    pub(crate) fn answer(
        &self,
        json: impl FnOnce() -> serde_json::Value,
        text: impl FnOnce() -> String,
    ) -> Result<(), Failure> {
        self.write(&if self.common.json { format!("{:#}\n", json()) } else { text() })
    }

    pub(crate) fn write(&self, text: &str) -> Result<(), Failure> {
        self.wipe();
        let mut out = io::stdout().lock();
        out.write_all(text.as_bytes()).and_then(|()| out.flush()).map_err(|cause| {
            match cause.kind() {
                io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
                _ => Failure::input(format!("cannot write the output: {cause}")),
            }
        })
    }

    pub(crate) fn warn(&self, message: &str) {
        if !self.common.quiet {
            self.tell("warning: ", message);
        }
    }

    pub(crate) fn finish(&self, result: Result<(), Failure>) -> ExitCode {
        self.wipe();
        let interrupted = self.interrupted.load(Ordering::Relaxed).then_some(Failure::Interrupted);
        let Some(failure) = result.err().or(interrupted) else { return ExitCode::SUCCESS };
        match &failure {
            Failure::Input(messages) => messages.iter().for_each(|m| self.tell("error: ", m)),
            Failure::Usage(message) => self.tell("error: ", message),
            Failure::Interrupted => self.tell("", "interrupted"),
            Failure::ClosedPipe => {}
        }
        failure.exit_code().into()
    }

    fn tell(&self, prefix: &str, message: &str) {
        self.wipe();
        let lines: Vec<_> = message.lines().map(one_line).collect();
        aside(format_args!("{prefix}{}\n", lines.join("\n  ")));
    }

    fn wipe(&self) {
        if self.meter.lock().is_ok_and(|mut meter| std::mem::take(&mut meter.is_dirty)) {
            aside(format_args!("\r{:PROGRESS_WIDTH$}\r", ""));
        }
    }
}

impl Meter {
    fn show(&mut self, progress: &Progress<'_>) {
        if self.shown.elapsed() < if self.is_live { REDRAW } else { LOG } {
            return;
        }
        self.shown = Instant::now();
        let seconds = self.started.elapsed().as_secs();
        let line = one_line(&format!("[{seconds} s] {}: {}", progress.stage, progress.detail));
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
