//! The long-run measures of a rule.
//!
//! A run that leaves nothing to chance is followed until it repeats itself. Of any other, how many
//! to make, how long, and what they prove is left to [`parsched_analysis`].

mod doubt;
mod measures;
mod percentiles;
mod pool;
mod stability;
mod tally;

use parsched_crl::LineNet;
use parsched_net::{Control, PlaceId, Stop};
use parsched_policy::{Doubt, Estimate, Measures};
use percentiles::Histogram;
pub use percentiles::{CycleTimes, Percentiles};
use pool::Pool;
use tally::{Figures, Tally};

use crate::compiled::CompiledLine;
use crate::floor::Floor;
use crate::period::{self, Search};
use crate::rule::CompiledRule;
use crate::{FloorError, Rule};

/// A run without `events` ends once the interval's half-width is this share of the reward: about
/// one unit in the last of four digits. Half of it would take four times as long.
const PRECISION: f64 = 3e-4;
/// The default budget: a few seconds' work.
const DEFAULT_EVENTS: u64 = 25_000_000;
/// The same two with arrivals, where queues make the reward far noisier. The precision is about that of
/// three digits.
const WITH_ARRIVALS: (f64, u64) = (2e-3, 80_000_000);
/// It grows up to this many times while the runs cannot tell.
const PATIENCE: u64 = 4;
/// Times the events of one job, this is the length below which no run is trusted: the tests cannot see a change that has yet
/// to begin, as at the far end of a line that is still filling.
const LEAST_LENGTH: u64 = 240;
/// A line with fewer steps than this gets the same least length.
const SHORT_LINE: u64 = 8;
/// [`least_events`] is this many least lengths: two runs, with room for their warm-up.
const LEAST_LENGTHS: u64 = 6;
/// The share of the budget that goes on looking for a period. If there is none, it is a warm-up.
const PERIOD_SHARE: f64 = 0.4;
/// The most events spent on letting the jobs of the warm-up leave a periodic run. Only a job that
/// the policy never serves takes longer.
const FLUSH_EVENTS: u64 = 500_000;

/// How to simulate.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The same seed and `events` give the same result on any number of threads, unless `control`
    /// has a deadline.
    pub seed: u64,
    /// The most arrivals, ends of operations, failures and repairs, warm-up included. With `None` the limit is
    /// the deadline of `control`. If it has none, the limit is 25 million (80 with arrivals), and up to four times as
    /// many while the run is too short to tell.
    pub events: Option<u64>,
    /// Events beyond `events`, which are made only while the run is too short to tell, or knows the
    /// work in process to worse than 3%.
    pub overtime: u64,
    /// The run ends early once the interval's half-width is this share of the reward. With `None`
    /// that is 0.03% (0.2% with arrivals) if there are no `events`; if there are, they are all used.
    pub precision: Option<f64>,
    /// Whether it is to be compared with others of the same seed and `events`. They are then
    /// measured over the same stretches, which widens each interval and sharpens the comparison.
    pub is_paired: bool,
    /// Stops the run early, and hears of its progress.
    pub control: Control,
}

/// What a simulation found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Simulated {
    /// The long-run means, in terms of the line's net; [`LineNet::performance`] gives them in an
    /// engineer's. The reward has a 95% interval, unless there is a `period`. Jobs in service are
    /// shared among the net's phases as its phase-type times would share them.
    pub measures: Measures,
    /// `None` if too few jobs left the line.
    pub cycle_times: Option<CycleTimes>,
    /// The time after which the run repeats itself, if it does. The figures are then its means over
    /// one period, and the reward's ends are the reward itself.
    pub period: Option<f64>,
    /// The events made, warm-up included.
    pub events: u64,
    /// Why the run was cut short, if it was. The measures are then those of the shorter run.
    pub stopped: Option<Stop>,
    /// Why the run was too short to tell, if it was. The figures may then be biased, and the
    /// interval may miss the truth.
    pub doubt: Option<Doubt>,
    /// Places of unlimited stations that were still filling at the end.
    pub growing: Vec<PlaceId>,
}

/// Estimates the long-run measures of `line` under `rule`, starting empty.
///
/// # Errors
/// The policy does not fit the line, jobs pile up, or with arrivals the policy is unstable.
pub fn simulate(
    line: &LineNet,
    rule: Rule<'_>,
    options: &Options,
) -> Result<Simulated, FloorError> {
    let (compiled, mut rule) = rule.compile(line)?;
    rule.obey(&options.control);
    let figures = Figures::new(&compiled);
    let mut analysis = analysis_options(line, &figures, options);
    let (mut only_path, mut spent) = (None, 0);
    if compiled.is_deterministic() {
        let mut floor = Floor::new(&compiled, options.seed);
        let events = (PERIOD_SHARE * analysis.events as f64) as u64;
        let control = options.control.for_share_of_time(PERIOD_SHARE);
        let found;
        (found, spent) = period::search(&compiled, &mut rule, &mut floor, events, &control)?;
        match found {
            Search::Periodic(period) => {
                let run = one_period(line, &compiled, &figures, rule, floor, period)?;
                return Ok(Simulated { events: spent + run.events, ..run });
            }
            Search::NotYet => only_path = Some(floor),
            Search::Random => {}
        }
        analysis.events = analysis.events.saturating_sub(spent);
    }

    let mut run = options.clone();
    if line.line().has_arrivals() && !options.is_paired {
        run.control = options.control.for_share_of_time(1.0 - stability::SHARE);
    }
    let mut pool = Pool::new(&compiled, &figures, rule.clone(), only_path, &run, analysis.events);
    let output = parsched_analysis::estimate(&mut pool, &analysis)?;
    let means: Vec<_> = output.means.iter().map(|mean| mean.value).collect();
    let mut measures = measures::measures(line, &compiled, &figures, &means);
    let value = means[Figures::REWARD];
    let (lower, upper) = output.means[Figures::REWARD].interval.unwrap_or((value, value));
    let may_be_negative = line.line().has_holding_costs() && line.line().has_jobs_at_hand();
    measures.reward = Some(Estimate {
        value,
        lower: if may_be_negative { lower } else { lower.max(0.0) },
        upper,
    });
    let stopped = run.control.check().err();
    let is_tested = !line.line().has_arrivals()
        || stability::check(&compiled, rule, &output, &measures, options)?;
    let growing = doubt::growing_places(&compiled, &figures, &output);
    Ok(Simulated {
        measures,
        cycle_times: pool.cycle_times.cycle_times(line.line().products().len(), false),
        period: None,
        events: spent + output.events,
        stopped,
        doubt: doubt::doubt(&compiled, &figures, &output, &growing)
            .or((!is_tested).then_some(Doubt::TooShort)),
        growing,
    })
}

/// The events in the shortest simulation of `line` that has room for a warm-up. A line that is slow
/// to settle needs more.
pub fn least_events(line: &LineNet) -> u64 {
    LEAST_LENGTHS * least_length(line)
}

fn least_length(line: &LineNet) -> u64 {
    LEAST_LENGTH * events_of_jobs(line).max(SHORT_LINE)
}

/// About the events of one visit to each step of `line`.
pub fn events_of_jobs(line: &LineNet) -> u64 {
    let events = |step: &parsched_crl::Step| {
        let equipment = &step.equipment;
        1 + u64::from(equipment.load > 0.0)
            + u64::from(equipment.unload > 0.0)
            + 4 * u64::from(equipment.moved_by.is_some())
    };
    line.line().steps().iter().map(events).sum()
}

fn analysis_options(
    line: &LineNet,
    figures: &Figures,
    options: &Options,
) -> parsched_analysis::Options {
    let (precision, default) =
        if line.line().has_arrivals() { WITH_ARRIVALS } else { (PRECISION, DEFAULT_EVENTS) };
    let (events, overtime) = match (options.events, options.control.deadline()) {
        (Some(events), _) => (events, options.overtime),
        (None, Some(_)) => (u64::MAX, 0),
        (None, None) => (default, options.overtime.max((PATIENCE - 1) * default)),
    };
    let mut analysis = parsched_analysis::Options::new(figures.roles(), events);
    analysis.overtime = overtime;
    analysis.is_paired = options.is_paired;
    analysis.precision =
        options.precision.unwrap_or(if options.events.is_none() { precision } else { 0.0 });
    analysis.least_length = least_length(line);
    analysis
}

/// Measures a run that repeats itself every `period` events.
fn one_period(
    line: &LineNet,
    compiled: &CompiledLine,
    figures: &Figures,
    mut rule: CompiledRule,
    mut floor: Floor,
    period: u64,
) -> Result<Simulated, FloorError> {
    // The counts repeat already, but the jobs that are there still carry the times of the warm-up.
    let (newest, mut events) = (floor.jobs().map(|job| job.number).max(), 0);
    while events + period <= FLUSH_EVENTS && floor.jobs().any(|job| Some(job.number) <= newest) {
        events += floor.run(compiled, &mut rule, &mut (), period.max(events / 4))?;
    }
    let mut histogram = Histogram::default();
    let mut tally = Tally::begin(figures, &mut floor, &mut histogram);
    events += floor.run(compiled, &mut rule, &mut tally, period)?;
    let (time, totals) = tally.end(compiled, &floor);
    let means: Vec<_> = totals.iter().map(|total| total / time).collect();
    let mut measures = measures::measures(line, compiled, figures, &means);
    measures.reward = Some(Estimate::between(means[Figures::REWARD], means[Figures::REWARD]));
    Ok(Simulated {
        measures,
        cycle_times: histogram.cycle_times(line.line().products().len(), true),
        period: Some(time),
        events,
        stopped: None,
        doubt: None,
        growing: Vec::new(),
    })
}
