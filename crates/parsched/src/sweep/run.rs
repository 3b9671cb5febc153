//! Searching a sweep's designs on this machine.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, mpsc};

use parsched_net::Control;

use super::sweeper::Sweeper;
use super::task::{Record, Task};

/// As much as a main thread has, since readers recurse.
const STACK_BYTES: usize = 8 << 20;

impl Sweeper {
    /// Searches all designs that are left, on as many threads as the current rayon pool has, and calls
    /// `ended` after each. `control` replaces that of the options, but for its deadline. If it cancels,
    /// the designs under way are dropped.
    pub fn run(&mut self, control: &Control, mut ended: impl FnMut(&Self, &Record)) {
        self.options.control = control.clone().until(self.options.control.deadline());
        let (threads, outer) = (rayon::current_num_threads(), control.clone());
        let (done, all) = (Arc::new(AtomicUsize::new(0)), self.len());
        let counted = done.clone();
        let report = move || {
            let done = counted.load(Ordering::Relaxed);
            let detail = format_args!("{done} of {all} designs");
            outer.report_work("trying designs", done as u64, Some(all as u64), detail);
        };
        let (model, mut options, observer) =
            (self.model.clone(), self.options.clone(), report.clone());
        options.control = options.control.observe(move |_| observer());
        loop {
            let tasks = self.ready(threads);
            if tasks.is_empty() {
                return;
            }
            done.store(self.progress().0, Ordering::Relaxed);
            let mut is_cancelled = false;
            side_by_side(
                &tasks,
                threads,
                |task| task.run(&model, &options).ok(),
                |record| {
                    let Some(record) = record else { return is_cancelled = true };
                    self.record(&record);
                    done.store(self.progress().0, Ordering::Relaxed);
                    report();
                    ended(self, &record);
                },
            );
            if is_cancelled {
                return;
            }
        }
    }
}

/// Each worker has a pool of its own. In a shared one, a thread that waits within one design would take up
/// a whole other design, and the first would miss its deadline.
fn side_by_side(
    tasks: &[Task],
    threads: usize,
    run: impl Fn(&Task) -> Option<Record> + Sync,
    mut ended: impl FnMut(Option<Record>),
) {
    let (workers, next) = (threads.min(tasks.len()), AtomicUsize::new(0));
    let (sender, receiver) = mpsc::channel();
    std::thread::scope(|scope| {
        for _ in 0..workers {
            let (sender, next, run) = (sender.clone(), &next, &run);
            scope.spawn(move || {
                let pool = rayon::ThreadPoolBuilder::new().num_threads(threads / workers);
                let pool = pool.stack_size(STACK_BYTES).build().expect("a thread can be started");
                while let Some(task) = tasks.get(next.fetch_add(1, Ordering::Relaxed)) {
                    let record = pool.install(|| run(task));
                    let is_cancelled = record.is_none();
                    if sender.send(record).is_err() || is_cancelled {
                        return;
                    }
                }
            });
        }
        drop(sender);
        receiver.into_iter().for_each(&mut ended);
    });
}
