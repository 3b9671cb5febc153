//! A short simulation that tells which of two supervisors stands less in the way.
//!
//! A supervisor may not depend on times, so the trial gives every station one server and the
//! same load. Jobs furthest along go first, under the best of a few caps on their number.

use parsched_net::{Control, Stop};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::routes::{Cut, Routes};

/// A longer run tells closer designs apart, and delays every command on a large line.
const TICKS: usize = 20_000;
const TICKS_BETWEEN_CHECKS: usize = 64;
const WARM_UP: usize = TICKS / 5;
/// The caps tried, as shares of all slots. Each costs one run.
const CAPS: [f64; 4] = [0.2, 0.3, 0.45, 0.65];
/// A run ends early after looking at this many nodes and terms.
const MAX_WORK: usize = 30_000_000;

/// The share of time that the stations are busy under `cuts`.
pub(super) fn work_done(routes: &Routes, cuts: &[Cut], control: &Control) -> Result<f64, Stop> {
    let mut weights = vec![Vec::new(); routes.nodes.len()];
    for (index, cut) in cuts.iter().enumerate() {
        for &(node, weight) in &cut.terms {
            weights[node].push((index, weight.into()));
        }
    }
    for (node, terms) in routes.nodes.iter().zip(&mut weights) {
        terms.push((cuts.len() + node.station, 1));
    }
    let bounds = cuts.iter().map(|cut| cut.bound).chain(routes.slots.iter().copied());
    let slots: u32 = routes.slots.iter().sum();
    let run = |share: f64| {
        let mut simulation = Simulation {
            routes,
            weights: &weights,
            slack: bounds.clone().map(i64::from).collect(),
            room: (share * f64::from(slots)).ceil() as u32,
            queues: vec![Vec::new(); routes.slots.len()],
            done: Vec::new(),
            work: 0,
        };
        simulation.run(control)
    };
    let mut best: f64 = 0.0;
    for share in CAPS {
        best = best.max(run(share)?);
    }
    Ok(best)
}

struct Simulation<'a> {
    routes: &'a Routes,
    /// For each node, the cuts and the station whose slack a job there takes.
    weights: &'a [Vec<(usize, i64)>],
    slack: Vec<i64>,
    /// Under the cap.
    room: u32,
    /// The nodes of each station's unfinished jobs.
    queues: Vec<Vec<usize>>,
    /// The nodes of the finished jobs, ascending.
    done: Vec<usize>,
    work: usize,
}

impl Simulation<'_> {
    fn run(&mut self, control: &Control) -> Result<f64, Stop> {
        let nodes = &self.routes.nodes;
        let entries: Vec<_> = (0..nodes.len()).filter(|&node| nodes[node].entry).collect();
        let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
        let mut draw = |count: usize| random.random_range(0..count as u32) as usize;
        let (mut ticks, mut finishes) = (0, 0);
        let mut entry = entries[0];
        while ticks < TICKS && self.work < MAX_WORK {
            if ticks % TICKS_BETWEEN_CHECKS == 0 {
                control.check()?;
            }
            ticks += 1;
            if self.room > 0 && self.relocate(None, Some(entry)) {
                entry = entries[draw(entries.len())];
            }
            // A station with more visits ticks more often, which makes the loads equal.
            let queue = &mut self.queues[nodes[draw(nodes.len())].station];
            let Some(last) = (0..queue.len()).max_by_key(|&at| queue[at]) else { continue };
            let node = queue.swap_remove(last);
            self.done.insert(self.done.partition_point(|&other| other < node), node);
            finishes += usize::from(ticks > WARM_UP || self.work > MAX_WORK / 5);
            while let Some(at) = (0..self.done.len()).rfind(|&at| self.advance(self.done[at])) {
                self.done.remove(at);
            }
        }
        Ok(finishes as f64 / (0.8 * ticks as f64))
    }

    fn advance(&mut self, from: usize) -> bool {
        let node = &self.routes.nodes[from];
        (node.exit && self.relocate(Some(from), None))
            || node.next.iter().any(|&to| self.relocate(Some(from), Some(to)))
    }

    /// Moves a job, if there is room for it.
    fn relocate(&mut self, from: Option<usize>, to: Option<usize>) -> bool {
        let terms = |node: Option<usize>| node.map_or(&[][..], |node| &self.weights[node]);
        let (freed, taken) = (terms(from), terms(to));
        let relief = |at| freed.binary_search_by_key(&at, |term| term.0).map_or(0, |i| freed[i].1);
        // Stations stand last, and are the likeliest to be full.
        let fits = taken.iter().rev().all(|&(at, weight)| {
            self.work += 1;
            weight <= self.slack[at] || weight <= self.slack[at] + relief(at)
        });
        if fits {
            for &(at, weight) in freed {
                self.slack[at] += weight;
            }
            for &(at, weight) in taken {
                self.slack[at] -= weight;
            }
            self.room = self.room + u32::from(to.is_none()) - u32::from(from.is_none());
            if let Some(to) = to {
                self.queues[self.routes.nodes[to].station].push(to);
            }
        }
        fits
    }
}
