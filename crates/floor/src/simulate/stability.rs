//! Whether a policy keeps up with the arrivals. A load below 1 does not ensure that (Lu and Kumar, 1991).
//!
//! No finite run proves stability, so there are two tests. Under an unstable policy the jobs grow in
//! proportion to time, and under any other at most as its root. And a policy may seem sound for long, yet
//! never recover from a large backlog; so it is given one, as in the test by fluid limits (Dai, 1995).

use std::time::Duration;

use parsched_analysis::Output;
use parsched_policy::Measures;

use super::Options;
use super::tally::Figures;
use crate::FloorError;
use crate::compiled::CompiledLine;
use crate::error::fullest_station;
use crate::floor::{Floor, POLL};
use crate::rule::CompiledRule;

/// Jobs that rose all along a run are growing for good if their mean is this many times the root of its
/// arrivals. At a load of exactly 1 it is about 1.
const BEYOND_CHANCE: f64 = 4.0;
/// A backlog is this many times the mean number of jobs, within these ends. It must shrink to a tenth, or to
/// twice that mean. A larger one is nearer to the fluid limit, and takes longer.
const BACKLOG: (f64, f64, f64) = (20.0, 600.0, 4000.0);
/// However large the mean, a backlog is this many times it. A smaller one would be worked off before it began.
const LEAST_BACKLOG: f64 = 4.0;
/// It may take this many times as long as the spare capacity of the busiest station would need.
const PATIENCE: f64 = 15.0;
/// Up to this many products, each also gets a backlog of its own.
const FEW_PRODUCTS: usize = 3;

/// The share of a simulation's time that is kept for the backlog, and the least time that it gets.
pub(super) const SHARE: f64 = 0.1;
const LEAST_TIME: Duration = Duration::from_millis(200);

/// `output` and `measures` are those of a simulation under `rule`. Returns whether the tests could be
/// finished.
pub(super) fn check(
    compiled: &CompiledLine,
    mut rule: CompiledRule,
    output: &Output,
    measures: &Measures,
    options: &Options,
) -> Result<bool, FloorError> {
    let (line, rates) = (&compiled.line, &measures.firing_rates);
    let jobs = output.means[Figures::JOBS].value;
    let rate_of = |firing: usize| rates[compiled.firings[firing].transition.index()];
    let arrival_rate: f64 = compiled.arrivals.iter().map(|(_, mean)| mean.recip()).sum();
    let event_rate: f64 = compiled.events().map(rate_of).sum();
    let arrivals = (output.events / output.runs.max(1)) as f64 * arrival_rate / event_rate;
    let spread = line.line().steps().iter().map(|step| step.time.scv()).fold(1.0, f64::max);
    if output.growing.contains(&Figures::JOBS) && jobs > BEYOND_CHANCE * (spread * arrivals).sqrt()
    {
        return Err(FloorError::Unstable(fullest_station(line, |place| {
            measures.mean_tokens[place.index()]
        })));
    }
    // Such a run only steers a search.
    if options.is_paired {
        return Ok(true);
    }
    let control = options.control.for_at_least(LEAST_TIME);

    let (products, spare) =
        (compiled.arrivals.len(), 1.0 - line.line().load().map_or(0.0, |load| load.share));
    let backlog = (BACKLOG.0 * jobs).clamp(BACKLOG.1, BACKLOG.2).max(LEAST_BACKLOG * jobs);
    let alone =
        (0..products).filter(|_| (2..=FEW_PRODUCTS).contains(&products)).map(|at| at..at + 1);
    for chosen in alone.chain(std::iter::once(0..products)) {
        let mut floor = Floor::new(compiled, options.seed);
        for product in chosen {
            for _ in 0..(backlog / arrival_rate / compiled.arrivals[product].1).ceil() as u32 {
                floor.arrive(compiled, product, &mut ());
            }
        }
        let most = (f64::from(floor.present) / 10.0).max(2.0 * jobs + 10.0);
        while f64::from(floor.present) > most {
            if control.check().is_err() {
                return Ok(false);
            }
            floor.run(compiled, &mut rule, &mut (), POLL / 8)?;
            if floor.time() > PATIENCE * backlog / arrival_rate / spare {
                return Err(FloorError::piled_up(compiled, &floor.state));
            }
        }
    }
    Ok(true)
}
