//! The reward of a short run.
//!
//! A job earns its value bit by bit, as its work is done. In the long run that comes to the same,
//! but a short run does not then favour a policy that merely empties the line. Holding costs are taken off,
//! so that more is better, also where the reward is a cost.

use parsched_crl::{Fill, LineNet};
use parsched_net::Control;

use crate::FloorError;
use crate::compiled::{CompiledLine, Firing};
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

    #[inline]
    fn charged(&mut self, cost: f64) {
        self.total -= cost;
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
        match floor.run(compiled, rule, &mut earnings, POLL.min(events - done)) {
            // To a search, an unstable policy is only a very poor one.
            Err(FloorError::Unstable(_)) => {
                return Ok((-floor.holding_cost * floor.time(), floor.time()));
            }
            made => done += made?,
        }
    }
    Ok((earnings.total, floor.time().max(f64::MIN_POSITIVE)))
}

/// Each firing's reward, plus its change in what the jobs are worth (potential-based shaping, which
/// leaves every long-run mean as it is). A short batch costs the value of a full one, so that a search
/// prefers the policies that need none.
pub(crate) fn credits(compiled: &CompiledLine) -> Vec<f64> {
    let (net, worth) = (&compiled.line, worth(&compiled.line));
    let credit = |firing: &Firing| {
        let effect = net.net()[firing.transition].effect().unwrap_or_default();
        let gain: f64 =
            effect.iter().map(|&(place, jobs)| worth[place.index()] * jobs as f64).sum();
        let step = &net.line().steps()[firing.role.step()];
        let is_short = net
            .details(firing.transition)
            .group
            .is_some_and(|at| net.action_groups()[at].fill == Some(Fill::Short));
        let cost = if is_short {
            f64::from(step.equipment.batch) * net.line().products()[step.product].value
        } else {
            0.0
        };
        firing.reward + gain - cost
    };
    compiled.firings.iter().map(credit).collect()
}

/// For each place, what a job there is worth: its value times the share of its route's work that lies
/// behind it, by the quickest ways in and out.
fn worth(net: &LineNet) -> Vec<f64> {
    let (line, outside) = (net.line(), net.steps().len());
    let mut arcs = Vec::new();
    for (index, step) in line.steps().iter().enumerate() {
        arcs.extend(step.first.then_some((outside, index, 0.0)));
        let exit = step.outcomes.iter().any(|outcome| outcome.may_end).then_some(outside);
        arcs.extend(
            step.next.iter().copied().chain(exit).map(|next| (index, next, step.time.mean())),
        );
    }
    let behind = distances(outside, arcs.iter().copied());
    let ahead = distances(outside, arcs.iter().map(|&(from, to, work)| (to, from, work)));
    let mut worth = vec![0.0; net.net().places().len()];
    for (index, (step, nodes)) in line.steps().iter().zip(net.steps()).enumerate() {
        let product = &line.products()[step.product];
        let value = if product.arrivals.is_some() { 0.0 } else { product.value };
        let at = |behind: f64, ahead: f64| {
            if behind.is_finite() { value * behind / (behind + ahead) } else { 0.0 }
        };
        for place in nodes.places().chain(nodes.brought) {
            worth[place.index()] = at(behind[index], ahead[index]);
        }
        for (outcome, done) in step.outcomes.iter().zip(&nodes.done_by_outcome) {
            let ways =
                outcome.next.iter().map(|&next| ahead[next]).chain(outcome.may_end.then_some(0.0));
            if let Some((done, ahead)) = done.zip(ways.reduce(f64::min)) {
                worth[done.index()] = at(behind[index] + step.time.mean(), ahead);
            }
        }
        if let Some(leaving) = nodes.taken_out {
            worth[leaving.index()] = value;
        }
    }
    worth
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
