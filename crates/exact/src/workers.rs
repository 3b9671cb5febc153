//! Searches that run side by side.

use parsched_net::{Control, Stop};
use rayon::prelude::*;

/// Their number is fixed, so that threads do not change the result.
pub(crate) const WORKERS: usize = 2;

pub(crate) fn seed_of(seed: u64, worker: usize) -> u64 {
    seed.wrapping_mul(WORKERS as u64).wrapping_add(worker as u64)
}

/// Gives each input to a worker, with an equal part of the work that is left.
pub(crate) fn on_workers<Worker: Send, T: Send, R: Send, E: From<Stop> + Send>(
    workers: &mut [Worker],
    control: &Control,
    inputs: Vec<T>,
    job: impl Fn(&mut Worker, &Control, T) -> Result<R, E> + Sync,
) -> Result<Vec<R>, E> {
    let part = control.work_left().map(|left| left / inputs.len() as u64);
    let results = (workers.par_iter_mut().zip(inputs))
        .map(|(worker, input)| control.within_work(part, |control| job(worker, control, input)));
    // Each runs to its own end, even if another has already failed.
    results.collect::<Vec<_>>().into_iter().collect()
}
