//! The long-run measures of a policy, from independent replications.
//!
//! The replications double in length until the interval is tight or the budget is spent. If they
//! settle at different values, as in a net with several recurrent classes or dead markings,
//! length no longer helps, and the rest of the budget goes on more replications.

mod batch;
mod replication;
mod totals;

use batch::{Batch, Summary};
use parsched_net::packed::{PackedNet, with_packed};
use parsched_net::{Control, Expr, Net, PlaceId, Stop};
use parsched_policy::{Measures, Policy};
use replication::Runner;

use crate::SaError;
use crate::jump_chain::JumpChainCache;
use crate::streams::{Purpose, WORKERS, streams};

/// A run without a budget ends once the interval's half-width is this share of the reward.
const TIGHT: f64 = 3e-4;
/// Events for each transition that a replication runs before its interval is trusted.
const SETTLING_EVENTS: u64 = 2000;
/// The first epoch, which no deadline cuts short, has at least this many events and under twice.
const FIRST_EPOCH: u64 = 32;
/// Events for each transition that a replication needs to forget its start.
const WARM_UP: u64 = 40;
/// A net with fewer transitions than this gets the same warm-up.
const SMALL_NET: usize = 25;
/// Replications are at least this many, and the second figure if the budget has room.
const MIN_REPLICATIONS: (u64, u64) = (4, 2 * WORKERS as u64);
const MAX_REPLICATIONS: u64 = 1 << 18;
/// Starting a replication takes about as long as this many events.
const START_COST: u64 = 16;
const LARGEST_BATCH: u64 = 1024;
/// A batch is enlarged only while each run may last this many times as long as the first ones did.
const HEADROOM: u64 = 16;

/// How to simulate.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SimulateOptions {
    /// The same seed and `events` give the same result on any number of threads.
    pub seed: u64,
    /// The most timed firings, warm-up included; each of at least 4 replications makes one or
    /// more. With `None`, the run ends when the interval is within 0.03% of the reward, or after
    /// 4 to 100 million events, fewer for a larger net.
    pub events: Option<u64>,
    /// Functions of the marking whose means are wanted.
    pub probes: Vec<Expr>,
    /// Stops the run early, and hears of its progress.
    pub control: Control,
}

/// What a simulation found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Simulated {
    /// The long-run means; the reward has a 95% interval.
    pub measures: Measures,
    /// The timed firings made, warm-up included.
    pub events: u64,
    /// Why the run was cut short, if it was. The measures are then those of the shorter run.
    pub stopped: Option<Stop>,
    /// Whether the replications were too short to forget their start, so that the figures may be
    /// biased and the interval too narrow. A run of [`least_events`] is long enough.
    pub is_short: bool,
    /// Places that were still filling at the end: probably unbounded, so that their mean tokens
    /// say nothing of the long run.
    pub growing: Vec<PlaceId>,
    /// The share of the replications that ended in a dead marking.
    pub dead: f64,
}

/// Estimates the long-run measures of `net` under `policy`, from its initial marking.
///
/// # Errors
/// The policy or a probe does not fit the net, time stops, an expression is undefined at a
/// marking, or the reward grows without bound.
pub fn simulate(
    net: &Net,
    policy: &Policy,
    options: &SimulateOptions,
) -> Result<Simulated, SaError> {
    if options.probes.iter().flat_map(Expr::places).any(|p| p.index() >= net.places().len()) {
        return Err(SaError::Options("a probe reads a place of another net"));
    }
    with_packed(net, |packed| replicate(packed, policy, options))
}

/// The events in the shortest simulation of `net` that has room for a warm-up.
pub fn least_events(net: &Net) -> u64 {
    MIN_REPLICATIONS.0 * 3 * warm_up(net)
}

fn warm_up(net: &Net) -> u64 {
    WARM_UP * net.transitions().len().max(SMALL_NET) as u64
}

fn replicate(
    packed: &PackedNet,
    policy: &Policy,
    options: &SimulateOptions,
) -> Result<Simulated, SaError> {
    let (net, control) = (packed.net(), &options.control);
    let size = net.transitions().len().max(1) as u64;
    let budget = options.events.unwrap_or((1_500_000_000 / size).clamp(4_000_000, 100_000_000));
    let settled = SETTLING_EVENTS * size;
    let count = (2048 / size).min(budget / settled).clamp(MIN_REPLICATIONS.1, 256);
    let count = count.min(budget / (8 * warm_up(net)));
    let count = (count - count % WORKERS as u64).max(MIN_REPLICATIONS.0);
    let lengths = doubling_up_to(budget / count);
    let is_enough = |summary: &Summary| options.events.is_none() && summary.is_within(TIGHT);

    let mut runners =
        vec![Runner::new(JumpChainCache::new(packed, policy)?, &options.probes); WORKERS];
    let mut streams = streams(options.seed, Purpose::Measuring);
    let mut batch = Batch::new(packed, streams.by_ref().take(count as usize));
    let mut summary = Summary::new(packed, options.probes.len());
    let (mut epochs, mut wants_more, mut stopped) = (0, false, None);
    while epochs < lengths.len() && !wants_more && stopped.is_none() {
        let (length, alive) = (lengths[epochs], batch.alive());
        batch.extend(&mut runners, length, epochs == 0, control)?;
        epochs += 1;
        stopped = control.check().err();
        summary = Summary::new(packed, options.probes.len());
        summary.add(&batch);
        control.report("simulating", format_args!("{} events", summary.events));
        let is_late = lengths.len() - epochs <= 3 && batch.alive() == alive;
        wants_more = batch.alive() == 0 || (is_late && length >= settled && batch.is_divided(net));
        if length >= settled && batch.alive() == count as usize && is_enough(&summary) {
            break;
        }
    }
    let growing = batch.growing(net)?;

    let cost = summary.events.max(1);
    while wants_more && stopped.is_none() && summary.events + cost <= budget {
        // Very short runs go in larger batches, which are worth handing to other threads.
        let affordable = (budget - summary.events) / (HEADROOM * lengths[epochs - 1]);
        let count = affordable.clamp(count, LARGEST_BATCH);
        let mut more = Batch::new(packed, streams.by_ref().take(count as usize));
        // Runs that die get all the time that the budget has left to do so.
        let room = (budget - summary.events) / count;
        let allowed = if batch.alive() == 0 { lengths.len() } else { epochs };
        for (epoch, &length) in lengths[..allowed].iter().enumerate() {
            if more.alive() > 0 && length <= room {
                more.extend(&mut runners, length, epoch == 0, control)?;
            }
        }
        stopped = control.check().err();
        if stopped.is_some() || room < lengths[epochs - 1] {
            break;
        }
        summary.add(&more);
        control.report("simulating", format_args!("{} events", summary.events));
        wants_more = summary.replications < MAX_REPLICATIONS.min(budget / START_COST);
    }
    Ok(summary.finish(net, stopped, growing))
}

/// Lengths that double, and end at `last`.
fn doubling_up_to(last: u64) -> Vec<u64> {
    let halves = |&length: &u64| (length >= 2 * FIRST_EPOCH).then_some(length / 2);
    let mut lengths: Vec<_> = std::iter::successors(Some(last.max(1)), halves).collect();
    lengths.reverse();
    lengths
}
