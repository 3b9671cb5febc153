//! The reward of a short run.
//!
//! A job earns its value bit by bit, as its work is done. In the long run that comes to the same,
//! but a short run does not then favour a policy that merely empties the line.

use parsched_crl::Role;
use parsched_net::Control;

use crate::FloorError;
use crate::compiled::{CompiledLine, Whereabouts};
use crate::floor::{Floor, Observer, POLL};
use crate::rule::Decide;
use crate::state::{Job, State};

pub(crate) struct Earnings<'a> {
    /// See [`credits`].
    pub credits: &'a [f64],
    pub total: f64,
}

impl Observer for Earnings<'_> {
    #[inline]
    fn fired(&mut self, firing: usize, _: &Job, _: f64, _: &State) {
        self.total += self.credits[firing];
    }
}

/// Goes on for about `events`. Returns what that earned, and the time that it took.
pub(crate) fn earn(
    compiled: &CompiledLine,
    credits: &[f64],
    rule: &mut impl Decide,
    floor: &mut Floor,
    events: u64,
    control: &Control,
) -> Result<(f64, f64), FloorError> {
    let (mut earnings, mut done) = (Earnings { credits, total: 0.0 }, 0);
    floor.restart_clock();
    while done < events {
        control.check()?;
        done += floor.run(compiled, rule, &mut earnings, POLL.min(events - done))?;
    }
    Ok((earnings.total, floor.time().max(f64::MIN_POSITIVE)))
}

/// Each firing's reward, plus its change in what the job is worth (potential-based shaping, which
/// leaves every long-run mean as it is). A job is worth its value times the share of its route's
/// work that lies behind it, by the quickest ways in and out.
pub(crate) fn credits(compiled: &CompiledLine) -> Vec<f64> {
    let line = compiled.line.line();
    let outside = compiled.positions;
    let node = |whereabouts| compiled.node(whereabouts);
    let mut values = vec![0.0; outside + 1];
    let mut arcs = Vec::new();
    for firing in &compiled.firings {
        let step = &line.steps()[firing.role.step()];
        let value = line.products()[step.product].value;
        values[node(firing.to)] = value;
        let work = if let Role::Finish { .. } = firing.role { step.time.mean() } else { 0.0 };
        if firing.to != Whereabouts::Outside || firing.reward > 0.0 {
            arcs.push((node(firing.from), node(firing.to), work));
        }
    }
    let behind = distances(outside, arcs.iter().copied());
    let ahead = distances(outside, arcs.iter().map(|&(from, to, work)| (to, from, work)));
    let worth = |whereabouts| {
        let at = node(whereabouts);
        if at == outside { 0.0 } else { values[at] * behind[at] / (behind[at] + ahead[at]) }
    };
    let firings = compiled.firings.iter();
    firings.map(|firing| firing.reward + worth(firing.to) - worth(firing.from)).collect()
}

/// The shortest distances from the last node, `source`, by Dijkstra's algorithm.
fn distances(source: usize, arcs: impl Iterator<Item = (usize, usize, f64)>) -> Vec<f64> {
    let mut arcs_from = vec![Vec::new(); source + 1];
    for (from, to, length) in arcs {
        arcs_from[from].push((to, length));
    }
    let mut distances = vec![f64::INFINITY; source + 1];
    let mut open = crate::event_list::EventList::new();
    open.push(0.0, source);
    while let Some(distance) = open.next_time() {
        let node = open.pop();
        if distances[node].is_infinite() {
            distances[node] = distance;
            for &(next, length) in &arcs_from[node] {
                open.push(distance + length, next);
            }
        }
    }
    distances
}
