//! The workers of one simulation, as the output analysis sees them.

use std::sync::atomic::{AtomicU64, Ordering};

use parsched_analysis::{Run, Simulator};
use parsched_net::packed::{CausedByFiring, PackedNet};
use parsched_net::{FiringError, Net};
use parsched_policy::Policy;
use rayon::prelude::*;

use super::SimulateOptions;
use super::figures::Figures;
use super::runner::{Position, Runner};
use crate::SaError;
use crate::budget::Budget;
use crate::jump_chain::JumpChainCache;
use crate::streams::{Purpose, Streams, WORKERS, streams};

/// Progress is reported each time this much work is done, in events times figures: about every
/// few hundredths of a second in a large net, and more often in a small one.
const REPORT_WORK: u64 = 1 << 20;

pub(super) struct Pool<'a> {
    packed: PackedNet,
    policy: &'a Policy,
    options: &'a SimulateOptions,
    pub(super) runners: Vec<Runner<'a>>,
    streams: Streams,
    budget: Budget,
    events: AtomicU64,
    report_gap: u64,
}

impl<'a> Pool<'a> {
    pub(super) fn new(
        net: &Net,
        policy: &'a Policy,
        figures: &'a Figures,
        options: &'a SimulateOptions,
        events: u64,
    ) -> Result<Self, SaError> {
        let packed = PackedNet::new(net);
        let runner = Runner::new(
            JumpChainCache::new(&packed, policy, &options.control)?,
            figures,
            &options.probes,
        );
        Ok(Self {
            packed,
            policy,
            options,
            runners: vec![runner; WORKERS],
            streams: streams(options.seed, Purpose::Measuring),
            budget: Budget::new(events, &options.control),
            events: AtomicU64::new(0),
            report_gap: (REPORT_WORK / figures.firings.end as u64).max(1),
        })
    }

    /// Each worker takes the same runs on any number of threads, so its cache goes the same way.
    fn try_advance(&mut self, runs: &mut [Run<Position>], length: u64) -> Result<(), SaError> {
        let Self { options, runners, budget, events, report_gap, .. } = self;
        let control = &options.control;
        let count = |new: u64| {
            let done = events.fetch_add(new, Ordering::Relaxed) + new;
            if done / *report_gap > (done - new) / *report_gap {
                let total = budget.total_after(done).map(|total| total.max(done));
                control.report_work("simulating", done, total, format_args!("{done} events"));
            }
        };
        let share = runs.len().div_ceil(WORKERS);
        let workers = runners.par_iter_mut().zip(runs.par_chunks_mut(share)).with_max_len(1);
        let results = workers.map(|(runner, runs)| {
            for run in runs {
                // Even after a stop there must be something to report, so a run gets one batch.
                while (run.events() == 0 || control.check().is_ok())
                    && let Some(size) = run.next_batch(length)
                {
                    let before = run.events();
                    runner.add_batch(run, size, control)?;
                    count(run.events() - before);
                }
            }
            Ok(())
        });
        // Collecting first makes the error that of the first worker, not of the fastest.
        results.collect::<Vec<_>>().into_iter().collect()
    }
}

impl Simulator for Pool<'_> {
    type State = Position;
    type Error = SaError;

    fn start(&mut self) -> Position {
        Position { stream: self.streams.take_next(), marking: self.packed.net().initial_marking() }
    }

    /// When a place outgrows its field, the packing is widened and the batches that failed are
    /// made again from the same random numbers.
    fn advance(&mut self, runs: &mut [Run<Position>], length: u64) -> Result<(), SaError> {
        loop {
            let result = self.try_advance(runs, length);
            if matches!(result, Err(SaError::Stopped(_))) && runs.iter().any(|run| run.events() > 0)
            {
                return Ok(());
            }
            let Some(&FiringError::Overflow(place)) =
                result.as_ref().err().and_then(SaError::firing_error)
            else {
                return result;
            };
            self.packed = self.packed.widened(place)?;
            let chain = JumpChainCache::new(&self.packed, self.policy, &self.options.control)?;
            for runner in &mut self.runners {
                runner.move_to(chain.clone());
            }
        }
    }

    fn is_stopped(&self) -> bool {
        self.options.control.check().is_err()
    }

    fn events_by_deadline(&self) -> Option<u64> {
        self.budget.by_deadline(self.events.load(Ordering::Relaxed))
    }
}
