//! Stopping and reporting from long loops.

use parsched_net::{Control, Stop};

/// Steps of a loop between two looks at the clock. More saves next to nothing, and stops later.
const POLL_INTERVAL: usize = 1 << 14;

/// Fails if the work should stop, but looks only now and then as `step` counts up.
#[inline]
pub(crate) fn poll(control: &Control, step: usize) -> Result<(), Stop> {
    if step.is_multiple_of(POLL_INTERVAL) { control.check() } else { Ok(()) }
}

/// Reports the digits gained, of those wanted, from a relative `error` and its `goal`.
pub(crate) fn report_digits(control: &Control, what: &str, error: f64, goal: f64) {
    let wanted = (-goal.log10()).round().clamp(1.0, 16.0) as u64;
    let gained = (-error.log10() as u64).min(wanted);
    let detail = format_args!("{what}, {gained} of {wanted} digits");
    control.report_work("solving", gained, Some(wanted), detail);
}
