//! What a stretch of a run adds up to.
//!
//! The integral of a level up to time T is its last value times T, less each change times the time
//! at which it came. So a firing touches only the figures that it changes.

use std::ops::Range;

use parsched_analysis::Role;
use parsched_crl::{Probe, Role as Firing};

use super::percentiles::Histogram;
use crate::compiled::{CompiledLine, Whereabouts};
use crate::floor::{Floor, Observer};
use crate::short_list::ShortList;
use crate::state::{Job, State};

/// The reward, the work in process, the tallied counters, the net's probes, and the firings.
#[derive(Debug)]
pub(super) struct Figures {
    pub counters: Range<usize>,
    pub probes: Range<usize>,
    pub firings: Range<usize>,
    effects: Vec<Effect>,
    /// For each station, the counter of its idle servers, and how many more may be blocked: with
    /// `slots`, a done job blocks a server only if that has nothing else to do.
    idle: Vec<(usize, i32)>,
    /// For each position of done jobs, its counter and its station.
    done: Vec<(usize, usize)>,
    /// With equipment, the probes are read afresh after each instant, in place of `idle` and `done`.
    read: Vec<Probe>,
    /// For each place, its counter if it has one.
    counter_of: Vec<usize>,
    /// For each step.
    products: Vec<usize>,
    /// The figures that count jobs, each with what one of them costs.
    holding_costs: Vec<(usize, f64)>,
    /// The counters that show the line's state, and are tested for drift.
    watched: usize,
}

/// What a firing does to the figures.
#[derive(Debug)]
struct Effect {
    /// Its changes of counters, without repeats.
    changes: ShortList<(usize, f64), 2>,
    /// The station whose blocked servers it can change, and its change of the done jobs there.
    station: usize,
    done: i32,
}

/// The totals of a stretch that began at time 0.
pub(super) struct Tally<'a> {
    figures: &'a Figures,
    totals: Vec<f64>,
    /// For each probe, the done jobs of its station, and its value.
    levels: Vec<(i32, i32)>,
    cycle_times: &'a mut Histogram,
}

impl Figures {
    pub(super) const REWARD: usize = 0;
    pub(super) const JOBS: usize = 1;

    pub(super) fn new(compiled: &CompiledLine) -> Self {
        let (net, line) = (&compiled.line, compiled.line.line());
        let counters = 2..2 + compiled.tallied;
        let probes = counters.end..counters.end + line.stations().len() + line.resources().len();
        let firings = probes.end..probes.end + compiled.firings.len();
        let mut effects = Vec::new();
        for firing in &compiled.firings {
            let (step, done) = match (firing.role, firing.to) {
                (Firing::Move { from: step, .. } | Firing::Exit { step }, _) => (step, -1),
                (Firing::Finish { step }, Whereabouts::Queue(_)) => (step, 1),
                (role, _) => (role.step(), 0),
            };
            let step = &line.steps()[step];
            let mut changes = Vec::new();
            firing.changes.for_each(|change| {
                if change.delta != 0 && (change.counter as usize) < counters.len() {
                    changes.push((counters.start + change.counter as usize, change.delta.into()));
                }
            });

            effects.push(Effect {
                changes: changes.into_iter().collect(),
                station: step.station,
                done,
            });
        }
        let idle = line.stations().iter().zip(net.stations()).map(|(station, nodes)| {
            (compiled.counter(nodes.servers), station.buffer.map_or(0, |_| station.servers as i32))
        });
        let mut done = Vec::new();
        for (step, nodes) in line.steps().iter().zip(net.steps()) {
            let places = nodes.done_by_outcome.iter().flatten();
            done.extend(places.map(|&place| (compiled.counter(place), step.station)));
        }
        let has_equipment = line.has_equipment();
        let read = if has_equipment { net.quick_probes() } else { Vec::new() };
        let counter_of = net
            .net()
            .place_ids()
            .map(|place| compiled.counters.get_index_of(&place).unwrap_or(0))
            .collect();
        let products = line.steps().iter().map(|step| step.product).collect();
        let mut holding_costs = Vec::new();
        for (index, product) in
            line.products().iter().enumerate().filter(|(_, product)| product.holding_cost > 0.0)
        {
            let held =
                net.jobs_of(index).filter_map(|place| compiled.counters.get_index_of(&place));
            holding_costs
                .extend(held.map(|counter| (counters.start + counter, product.holding_cost)));
        }
        let watched = if has_equipment { compiled.positions } else { compiled.tallied };
        Self {
            counters,
            probes,
            firings,
            effects,
            idle: idle.collect(),
            done,
            read,
            counter_of,
            products,
            holding_costs,
            watched,
        }
    }

    pub(super) fn roles(&self) -> Vec<Role> {
        let mut roles = vec![Role::Tally; self.firings.end];
        roles[self.counters.start..][..self.watched].fill(Role::State);
        roles[Self::REWARD] = Role::Objective;
        roles[Self::JOBS] = Role::Aggregate;
        roles
    }

    #[inline]
    fn blocked_servers(&self, station: usize, done: i32, state: &State) -> i32 {
        let (idle, more) = self.idle[station];
        done.min(state.counters[idle] + more)
    }
}

impl<'a> Tally<'a> {
    /// Restarts the clock of `floor`.
    pub(super) fn begin(
        figures: &'a Figures,
        floor: &mut Floor,
        cycle_times: &'a mut Histogram,
    ) -> Self {
        floor.restart_clock();
        let mut levels = vec![(0, 0); figures.probes.len()];
        for &(counter, station) in &figures.done {
            levels[station].0 += floor.state.counters[counter];
        }
        for (station, (done, blocked)) in levels.iter_mut().enumerate().take(figures.idle.len()) {
            *blocked = figures.blocked_servers(station, *done, &floor.state);
        }
        let mut tally =
            Self { figures, totals: vec![0.0; figures.firings.end], levels, cycle_times };
        tally.settled(0.0, &floor.state);
        tally
    }

    /// The time that has passed, and the total of each figure.
    pub(super) fn end(self, compiled: &CompiledLine, floor: &Floor) -> (f64, Vec<f64>) {
        let Self { figures, mut totals, levels, .. } = self;
        let time = floor.time().max(f64::MIN_POSITIVE);
        let counters = &floor.state.counters[..figures.counters.len()];
        let last = counters.iter().chain(levels.iter().map(|(_, blocked)| blocked));
        for (total, &level) in totals[figures.counters.start..].iter_mut().zip(last) {
            *total = (*total + f64::from(level) * time).max(0.0);
        }
        totals[Figures::JOBS] = totals[figures.counters.start..][..compiled.positions].iter().sum();
        let firings = compiled.firings.iter().zip(&totals[figures.firings.clone()]);
        let earned: f64 = firings.map(|(firing, count)| firing.reward * count).sum();
        let held: f64 =
            figures.holding_costs.iter().map(|&(figure, cost)| cost * totals[figure]).sum();
        totals[Figures::REWARD] = compiled.line.net().reward_sign() * (earned - held);
        (time, totals)
    }
}

impl Observer for Tally<'_> {
    #[inline(always)]
    fn fired(&mut self, firing: usize, _: &Job, time: f64, state: &State) {
        let (figures, effect) = (self.figures, &self.figures.effects[firing]);
        self.totals[figures.firings.start + firing] += 1.0;
        effect.changes.for_each(|&(figure, delta)| self.totals[figure] -= delta * time);
        if !figures.read.is_empty() {
            return;
        }
        let (done, blocked) = &mut self.levels[effect.station];
        *done += effect.done;
        let before = *blocked;
        *blocked = figures.blocked_servers(effect.station, *done, state);
        self.totals[figures.probes.start + effect.station] -= f64::from(*blocked - before) * time;
    }

    #[inline(always)]
    fn left(&mut self, step: usize, job: &Job, time: f64) {
        self.cycle_times.add(self.figures.products[step], time - job.loaded_at);
    }

    #[inline(always)]
    fn settled(&mut self, time: f64, state: &State) {
        let figures = self.figures;
        for (index, probe) in figures.read.iter().enumerate() {
            let value = probe
                .value(|place| state.counters[figures.counter_of[place.index()]] as u32)
                as i32;
            let before = std::mem::replace(&mut self.levels[index].1, value);
            self.totals[figures.probes.start + index] -= f64::from(value - before) * time;
        }
    }
}
