//! Watching and stopping long computations.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

/// How often a wait looks at the flag and the deadline: too soon for a person to notice.
const WAIT_BETWEEN_CHECKS: Duration = Duration::from_millis(50);
/// About a millisecond's worth. Fewer spend more on reading the clock.
const TESTS_BETWEEN_CHECKS: usize = 1 << 16;
/// As much as a main thread has, since readers recurse.
const STACK_BYTES: usize = 8 << 20;

type Observer = dyn Fn(&Progress<'_>) + Send + Sync;

/// A cancel flag, a deadline, a limit on work and a progress callback. The default never stops
/// and shows nothing.
#[derive(Clone, Default)]
pub struct Control {
    cancel: Option<Arc<AtomicBool>>,
    deadline: Option<Instant>,
    observer: Option<Arc<Observer>>,
    meter: Option<Arc<Meter>>,
}

/// Counts work toward a limit. Unlike a clock, it runs out at the same point in every run.
struct Meter {
    spent: AtomicU64,
    limit: u64,
    backstop: Option<Instant>,
}

/// How far a computation has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// What is being done, such as "exploring".
    pub stage: &'a str,
    /// Its state, such as "120000 markings".
    pub detail: fmt::Arguments<'a>,
    /// The work done in this stage, in the stage's own unit: markings, events, or digits gained.
    pub done: u64,
    /// The work at which the stage ends at the latest, where that is known.
    pub total: Option<u64>,
}

impl Progress<'_> {
    /// The share of the stage that is done, from 0 to 1, where its end is known.
    pub fn fraction(&self) -> Option<f64> {
        let total = self.total.filter(|&total| total > 0)?;
        Some((self.done as f64 / total as f64).min(1.0))
    }
}

/// Why a computation was cut short.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Stop {
    /// The cancel flag was raised.
    #[error("interrupted")]
    Cancelled,
    /// The deadline passed, or the work allowed was done.
    #[error("the time allowed ran out")]
    Deadline,
}

impl Control {
    /// Stops when `flag` becomes true.
    pub fn cancel_on(self, flag: Arc<AtomicBool>) -> Self {
        Self { cancel: Some(flag), ..self }
    }

    /// Stops at `deadline` in place of any earlier one; `None` lifts it.
    pub fn until(self, deadline: Option<Instant>) -> Self {
        Self { deadline, ..self }
    }

    /// The same, but with only `share` of the time that is left until the deadline.
    pub fn for_share_of_time(&self, share: f64) -> Self {
        let (now, share) = (Instant::now(), if share > 0.0 { share.min(1.0) } else { 0.0 });
        self.clone().until(self.deadline.map(|end| now + (end - now).mul_f64(share)))
    }

    /// The same, with any deadline put off until at least `time` from now.
    pub fn for_at_least(&self, time: Duration) -> Self {
        self.clone().until(self.deadline.map(|end| end.max(Instant::now() + time)))
    }

    /// Calls `observer` as work proceeds, possibly often and from several threads.
    pub fn observe(self, observer: impl Fn(&Progress<'_>) + Send + Sync + 'static) -> Self {
        Self { observer: Some(Arc::new(observer)), ..self }
    }

    /// The same observer with no flag and no deadline, for work that must finish after a stop.
    pub fn unstoppable(&self) -> Self {
        Self { observer: self.observer.clone(), ..Self::default() }
    }

    /// The deadline, if any.
    pub fn deadline(&self) -> Option<Instant> {
        self.deadline
    }

    /// The work that will be done by the deadline, going by what was `done` since `started`; `None`
    /// without a deadline, or before any is done.
    pub fn work_by_deadline(&self, started: Instant, done: u64) -> Option<u64> {
        let allowed = self.deadline.filter(|_| done > 0)?.saturating_duration_since(started);
        Some((done as f64 * allowed.div_duration_f64(started.elapsed())) as u64)
    }

    /// Stops, as at a deadline, once more than `limit` units of work are [spent](Self::spend). It
    /// also stops at `backstop`, in case the count is far from the truth. Any earlier limit is
    /// replaced.
    pub fn limit_work(self, limit: u64, backstop: Option<Instant>) -> Self {
        Self { meter: Some(Arc::new(Meter { spent: 0.into(), limit, backstop })), ..self }
    }

    /// Counts work toward the limit, if there is one. A unit is about a nanosecond of one core.
    pub fn spend(&self, work: u64) {
        if let Some(meter) = &self.meter {
            meter.spent.fetch_add(work, Ordering::Relaxed);
        }
    }

    /// The work that may still be spent; `None` without a limit.
    pub fn work_left(&self) -> Option<u64> {
        self.meter.as_ref().map(|m| m.limit.saturating_sub(m.spent.load(Ordering::Relaxed)))
    }

    /// Runs `job` with a limit of its own, and counts its work here too; without a `limit`, it just
    /// runs it. The job fails if and only if all its work exceeds the limit, and then counts as
    /// exactly that much. So the outcome does not depend on the threads among which it is split.
    pub fn within_work<T, E: From<Stop>>(
        &self,
        limit: Option<u64>,
        job: impl FnOnce(&Self) -> Result<T, E>,
    ) -> Result<T, E> {
        let Some(limit) = limit else { return job(self) };
        let inner = self.clone().limit_work(limit, self.meter.as_ref().and_then(|m| m.backstop));
        let result = job(&inner);
        self.spend(limit - inner.work_left().unwrap_or(0));
        match result {
            Ok(_) if inner.meter.is_some_and(|meter| meter.is_spent()) => {
                Err(Stop::Deadline.into())
            }
            result => result,
        }
    }

    /// Fails if the work should stop.
    pub fn check(&self) -> Result<(), Stop> {
        let is_past = |instant| Instant::now() >= instant;
        if self.cancel.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            Err(Stop::Cancelled)
        } else if self.deadline.is_some_and(is_past)
            || self
                .meter
                .as_ref()
                .is_some_and(|meter| meter.is_spent() || meter.backstop.is_some_and(is_past))
        {
            Err(Stop::Deadline)
        } else {
            Ok(())
        }
    }

    /// Waits for a `job` that cannot be asked to stop, such as parsing a large file, for as long
    /// as this control allows. A job that ends within a twentieth of a second always gives its result.
    ///
    /// # Errors
    /// The wait was stopped. The job then runs to its end on a thread that nobody waits for.
    pub fn wait_for<T: Send + 'static>(
        &self,
        stage: &str,
        job: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Stop> {
        if self.cancel.is_none() && self.deadline.is_none() {
            return Ok(job());
        }
        let (sender, receiver) = mpsc::channel();
        let worker = std::thread::Builder::new().stack_size(STACK_BYTES);
        let worker =
            worker.spawn(move || drop(sender.send(job()))).expect("a thread can be started");
        loop {
            match receiver.recv_timeout(WAIT_BETWEEN_CHECKS) {
                Ok(result) => return Ok(result),
                Err(RecvTimeoutError::Timeout) => self.check()?,
                Err(RecvTimeoutError::Disconnected) => std::panic::resume_unwind(
                    worker.join().expect_err("only a panic sends nothing"),
                ),
            }
            self.report(stage, format_args!(""));
        }
    }

    /// Tells the observer of a stage whose work is not counted.
    pub fn report(&self, stage: &str, detail: fmt::Arguments<'_>) {
        self.report_work(stage, 0, None, detail);
    }

    /// Tells the observer that `done` units of a stage's work are done, of at most `total`.
    pub fn report_work(
        &self,
        stage: &str,
        done: u64,
        total: Option<u64>,
        detail: fmt::Arguments<'_>,
    ) {
        if let Some(observer) = &self.observer {
            observer(&Progress { stage, detail, done, total });
        }
    }
}

impl Meter {
    fn is_spent(&self) -> bool {
        self.spent.load(Ordering::Relaxed) > self.limit
    }
}

impl fmt::Debug for Control {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Control").field("deadline", &self.deadline).finish_non_exhaustive()
    }
}

/// Checks a [`Control`] from a hot loop whose every step looks at a whole net: the wider the net,
/// the fewer steps lie between two looks at the clock.
#[derive(Clone, Debug)]
pub struct Poller {
    control: Control,
    interval: usize,
    left: usize,
}

impl Poller {
    /// For steps that each cost about as much as testing `transitions` transitions.
    pub fn new(control: &Control, transitions: usize) -> Self {
        let interval = TESTS_BETWEEN_CHECKS / transitions.max(1);
        Self { control: control.clone(), interval, left: interval }
    }

    /// Counts a step, and fails if the work is found to have been stopped.
    #[inline]
    pub fn step(&mut self) -> Result<(), Stop> {
        if self.left > 0 {
            self.left -= 1;
            return Ok(());
        }
        self.left = self.interval;
        self.control.check()
    }
}
