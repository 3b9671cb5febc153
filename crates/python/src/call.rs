//! Calling the library without the interpreter's lock, and hearing of Ctrl-C meanwhile.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use parsched::{Control, ErrorKind};
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;

/// How often the waiting thread looks for signals and shows progress.
const POLL: Duration = Duration::from_millis(100);
/// As much as a main thread has, since readers recurse.
const STACK_BYTES: usize = 8 << 20;

pyo3::import_exception!(parsched._errors, InputError);
pyo3::import_exception!(parsched._errors, UsageError);
pyo3::import_exception!(parsched._errors, TooLargeError);
pyo3::import_exception!(parsched._errors, StoppedError);

pub(crate) fn to_python(error: parsched::Error) -> PyErr {
    let arguments = (error.to_string(), error.warnings().to_vec());
    match error.kind() {
        ErrorKind::Usage => UsageError::new_err(arguments),
        ErrorKind::TooLarge => TooLargeError::new_err(arguments),
        ErrorKind::Stopped(_) => StoppedError::new_err(arguments),
        _ => InputError::new_err(arguments),
    }
}

/// Where a call runs, and who hears of it.
#[derive(Default)]
pub(crate) struct Call {
    /// By default one for each core.
    pub threads: Option<usize>,
    /// It is called with the stage, its state, the work done and all the work.
    pub progress: Option<Py<PyAny>>,
}

impl Call {
    /// Runs `job` on a pool of its own: a process that is forked later would find the threads of a
    /// global one gone. An exception from a signal handler or from `progress` cancels the job.
    pub(crate) fn run<T: Send>(
        &self,
        py: Python<'_>,
        job: impl FnOnce(Control) -> Result<T, parsched::Error> + Send,
    ) -> PyResult<T> {
        let (cancel, latest) = (Arc::new(AtomicBool::new(false)), Arc::new(Mutex::new(None)));
        let mut control = Control::default().cancel_on(cancel.clone());
        if self.progress.is_some() {
            let latest = latest.clone();
            control = control.observe(move |now| {
                if let Ok(mut latest) = latest.try_lock() {
                    *latest =
                        Some((now.stage.to_owned(), now.detail.to_string(), now.done, now.total));
                }
            });
        }
        let poll = |py: Python<'_>| {
            py.check_signals()?;
            let report = latest.lock().ok().and_then(|mut latest| latest.take());
            self.progress
                .as_ref()
                .zip(report)
                .map(|(show, report)| show.call1(py, report))
                .transpose()
        };
        py.detach(|| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads.unwrap_or(0));
            let pool = pool.stack_size(STACK_BYTES).build();
            let pool =
                pool.map_err(|cause| PyOSError::new_err(format!("cannot start threads: {cause}")))?;
            let (sender, receiver) = mpsc::channel();
            // The scope waits for the job, and passes on its panic.
            let waited = pool.in_place_scope(|scope| {
                scope.spawn(move |_| drop(sender.send(job(control))));
                loop {
                    let ended = receiver.recv_timeout(POLL);
                    if let Err(error) = Python::attach(poll) {
                        cancel.store(true, Ordering::Relaxed);
                        return Some(Err(error));
                    }
                    match ended {
                        Ok(result) => return Some(result.map_err(to_python)),
                        Err(RecvTimeoutError::Timeout) => {}
                        Err(RecvTimeoutError::Disconnected) => return None,
                    }
                }
            });
            waited.expect("a job that has not panicked has a result")
        })
    }
}
