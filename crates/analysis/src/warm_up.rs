//! The end of the warm-up, by the marginal standard error rule (MSER; White, 1997).
//!
//! The rule deletes the first d of n batches so as to minimise the squared standard error of the
//! rest, Σ (Yᵢ − Ȳ)² / (n − d)². It is applied to the mean across the runs, in which their common
//! transient stands out from the noise. The first local minimum is taken, not the least: a later
//! one comes from deleting a rare excursion, which belongs to the steady state.

use crate::interval::{Moments, ROUNDING};
use crate::output::figures;
use crate::{Batch, Role};

/// The batches to delete from each run: at least one, and at most half of the shortest.
///
/// MSER stops where the bias sinks into the noise of one batch, which is still more than the noise
/// of the mean of all. A bias that decays exponentially is gone after twice as long.
pub(crate) fn batches_to_delete(runs: &[Vec<Batch>], roles: &[Role]) -> usize {
    let length = runs.iter().map(Vec::len).min().unwrap_or(0);
    let across: Vec<_> = (0..length).map(|i| Batch::sum(runs.iter().map(|run| &run[i]))).collect();
    // Among hundreds of parts, some would seem to settle late by chance, so they have one vote.
    let mut end = first_minimum(&across, figures(roles, |role| role == Role::State));
    for figure in figures(roles, Role::has_interval) {
        end = end.max(first_minimum(&across, [figure]));
    }
    (2 * end + 1).min(length / 2)
}

/// Where the sum of the figures' criteria, each relative to its value so far, first stops falling.
fn first_minimum(batches: &[Batch], figures: impl IntoIterator<Item = usize>) -> usize {
    let most = batches.len() / 2;
    let mut changes = vec![0.0; most];
    for figure in figures {
        let (mut rest, mut after) = (Moments::default(), 0.0);
        for (deleted, batch) in batches.iter().enumerate().rev() {
            rest.add(batch.mean(figure));
            let kept = (batches.len() - deleted) as f64;
            let criterion = rest.variance() * (kept - 1.0) / (kept * kept);
            if deleted < most && rest.error() > ROUNDING * rest.mean.abs() {
                changes[deleted] += after / criterion - 1.0;
            }
            after = criterion;
        }
    }
    changes.iter().position(|&change| change >= 0.0).unwrap_or(most)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Values that alternate between −1 and 1, plus `signal`.
    fn end_of(signal: impl Fn(i32) -> f64) -> usize {
        let batch = |i| Batch::new(1.0, vec![(-1.0_f64).powi(i) + signal(i)]);
        first_minimum(&(0..64).map(batch).collect::<Vec<_>>(), [0])
    }

    #[test]
    fn a_transient_is_deleted_and_a_later_excursion_is_kept() {
        assert_eq!(end_of(|_| 0.0), 0);
        assert_eq!(end_of(|i| if i < 7 { 10.0 } else { 0.0 }), 7);
        assert_eq!(end_of(|i| if i == 20 { 100.0 } else { 0.0 }), 0);
        assert_eq!(end_of(|i| 10.0 * f64::from(i)), 32);
    }
}
