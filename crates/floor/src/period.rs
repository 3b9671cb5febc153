//! Finding the period of a run in which nothing is left to chance, by Brent's cycle detection.
//!
//! The run is compared, at every instant, with a snapshot of itself that is taken afresh whenever
//! the distance to it reaches the next power of two. Once they are alike, all between them repeats
//! for ever, and its means are the long-run means.

use parsched_net::Control;

use crate::FloorError;
use crate::compiled::CompiledLine;
use crate::floor::{Floor, POLL};
use crate::rule::CompiledRule;

pub(crate) enum Search {
    /// The run repeats itself after this many events.
    Periodic(u64),
    /// Not within the events or the time allowed.
    NotYet,
    /// The policy chooses at random.
    Random,
}

/// All that the future of a run depends on.
struct Snapshot {
    hash: u64,
    until_next: f64,
    counters: Vec<i32>,
    /// Each pending service and the time that it has left, in order; and then each interrupted one.
    services: Vec<(usize, f64)>,
    /// Where the rule reads it, the order in which the queued jobs came.
    order: Vec<usize>,
}

/// Runs `floor` until it repeats itself, for at most about `events`. Returns the events made too.
pub(crate) fn search(
    compiled: &CompiledLine,
    rule: &mut CompiledRule,
    floor: &mut Floor,
    events: u64,
    control: &Control,
) -> Result<(Search, u64), FloorError> {
    let (unused, reads_order) =
        (floor.policy_stream.clone(), matches!(rule, CompiledRule::Fifo(_)));
    let mut done = floor.run(compiled, rule, &mut (), 1)?;
    let (mut snapshot, mut taken_at) = (Snapshot::of(floor, reads_order), done);
    for instant in 1_u64.. {
        if done >= events || (instant.is_multiple_of(POLL) && control.check().is_err()) {
            break;
        }
        done += floor.run(compiled, rule, &mut (), 1)?;
        if floor.policy_stream != unused {
            return Ok((Search::Random, done));
        }
        if snapshot.shows(floor, reads_order) {
            return Ok((Search::Periodic(done - taken_at), done));
        }
        if instant.is_power_of_two() {
            (snapshot, taken_at) = (Snapshot::of(floor, reads_order), done);
        }
    }
    Ok((Search::NotYet, done))
}

impl Snapshot {
    fn of(floor: &Floor, reads_order: bool) -> Self {
        let services = floor.events.iter().map(|(time, event)| (event.service, time - floor.now));
        let mut services: Vec<_> = services.collect();
        services.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        for (step, begun) in floor.begun.iter().enumerate() {
            services.extend(begun.work_left.iter().map(|&work| (step, work)));
        }
        let mut order = Vec::new();
        if reads_order {
            let arrivals = floor.state.queues.iter().flatten().map(|job| job.queued_at);
            let arrivals = arrivals.chain(floor.state.released.iter().copied());
            let mut sorted: Vec<_> = arrivals.clone().collect();
            sorted.sort_unstable();
            order = arrivals.map(|at| sorted.partition_point(|&earlier| earlier < at)).collect();
        }
        let counters = floor.state.counters.clone();
        Self { hash: floor.state.hash, until_next: until_next(floor), counters, services, order }
    }

    /// The cheap tests come first.
    fn shows(&self, floor: &Floor, reads_order: bool) -> bool {
        let ties = |a: f64, b: f64| (a - b).abs() <= floor.tolerance;
        if self.hash != floor.state.hash || !ties(self.until_next, until_next(floor)) {
            return false;
        }
        let now = Self::of(floor, false);
        now.counters == self.counters
            && now.services.len() == self.services.len()
            && now.services.iter().zip(&self.services).all(|(a, b)| ties(a.1, b.1))
            && Self::of(floor, reads_order).order == self.order
    }
}

fn until_next(floor: &Floor) -> f64 {
    floor.events.next_time().map_or(0.0, |time| time - floor.now)
}
