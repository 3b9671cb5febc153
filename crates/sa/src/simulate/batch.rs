//! Replications that run side by side, and what they say together.

use parsched_net::packed::PackedNet;
use parsched_net::{Control, Net, PlaceId, Stop};
use parsched_policy::Measures;
use rayon::prelude::*;

use super::Simulated;
use super::replication::{Replication, Runner};
use super::totals::Totals;
use crate::SaError;
use crate::statistics::Sample;
use crate::streams::Stream;

/// Replications are divided if they differ from each other this many times more, in variance,
/// than from their own past. In a net with one recurrent class the ratio is about a quarter.
const DIVIDED: f64 = 4.0;
/// A mean grows if it is this many times its earlier value. A random walk's ratio is 1.5 or more.
const GROWTH: f64 = 1.3;
/// Fewer tokens than this, above all those of the initial marking, are no sign of growth.
const FEW_TOKENS: f64 = 30.0;

pub(super) struct Batch(Vec<Replication>);

/// The mean over replications of their means over time.
pub(super) struct Summary {
    totals: Totals,
    reward: Sample,
    dead: u64,
    short: u64,
    pub(super) replications: u64,
    pub(super) events: u64,
}

impl Batch {
    pub(super) fn new(packed: &PackedNet, streams: impl Iterator<Item = Stream>) -> Self {
        Self(streams.map(|stream| Replication::new(packed, stream)).collect())
    }

    /// Runs one more epoch of each replication; the first whatever `control` says.
    pub(super) fn extend(
        &mut self,
        runners: &mut [Runner<'_>],
        length: u64,
        is_first: bool,
        control: &Control,
    ) -> Result<(), SaError> {
        let control = if is_first { &control.unstoppable() } else { control };
        let share = self.0.len().div_ceil(runners.len());
        let workers = runners.par_iter_mut().zip(self.0.par_chunks_mut(share));
        let results = workers.map(|(runner, runs)| {
            runs.iter_mut().try_for_each(|run| runner.extend(run, length, control))
        });
        // Collecting first makes the error that of the first worker, not of the fastest.
        results.collect::<Vec<_>>().into_iter().collect()
    }

    pub(super) fn alive(&self) -> usize {
        self.0.iter().filter(|run| !run.is_dead).count()
    }

    /// Whether the replications have settled at different values.
    pub(super) fn is_divided(&self, net: &Net) -> bool {
        let halves: Vec<_> = self.0.iter().map(Replication::late_and_early).collect();
        let differs = |value: &dyn Fn(&Totals) -> f64| {
            let between: Sample = halves.iter().map(|[late, _]| value(late)).collect();
            let within: Sample =
                halves.iter().map(|[a, b]| (value(a) - value(b)).powi(2)).collect();
            between.variance() > DIVIDED * within.mean() + 1e-18 * between.mean().powi(2)
        };
        match net.reward() {
            Some(_) => differs(&|means| means.reward),
            None => net.place_ids().any(|place| differs(&|means| means.tokens[place.index()])),
        }
    }

    /// The places that keep filling; an error if the reward grows with them.
    pub(super) fn growing(&self, net: &Net) -> Result<Vec<PlaceId>, SaError> {
        let halves: Vec<_> = self.0.iter().map(Replication::late_and_early).collect();
        let grows = |least: f64, value: &dyn Fn(&Totals) -> f64| {
            let [late, early] =
                [0, 1].map(|half| halves.iter().map(|pair| value(&pair[half])).collect::<Sample>());
            late.mean().abs() > least.max(GROWTH * early.mean().abs())
        };
        let many = FEW_TOKENS + net.places().iter().map(|p| f64::from(p.initial)).sum::<f64>();
        let fills = |place: &PlaceId| grows(many, &|means| means.tokens[place.index()]);
        let growing: Vec<_> = net.place_ids().filter(fills).collect();
        let rate = net.reward().and_then(|reward| reward.rate.as_ref());
        let read = rate.map_or(Vec::new(), |rate| rate.places());
        match growing.iter().find(|place| read.contains(place)) {
            Some(&place) if grows(0.0, &|means| means.reward) => {
                Err(SaError::Unbounded(net[place].name.clone()))
            }
            _ => Ok(growing),
        }
    }
}

impl Summary {
    pub(super) fn new(packed: &PackedNet, probes: usize) -> Self {
        let totals = Totals::zero(packed, probes);
        Self { totals, reward: Sample::default(), dead: 0, short: 0, replications: 0, events: 0 }
    }

    pub(super) fn add(&mut self, batch: &Batch) {
        for run in &batch.0 {
            let means = run.means();
            self.reward.add(means.reward);
            self.totals.add(means);
            self.dead += u64::from(run.is_dead);
            self.short += u64::from(run.is_short());
            self.replications += 1;
            self.events += run.events;
        }
    }

    /// Whether the half-width is below this share of the reward; never for a reward of 0.
    pub(super) fn is_within(&self, share: f64) -> bool {
        let reward = self.reward.estimate();
        reward.upper - reward.value < share * reward.value.abs()
    }

    pub(super) fn finish(
        self,
        net: &Net,
        stopped: Option<Stop>,
        growing: Vec<PlaceId>,
    ) -> Simulated {
        let means = self.totals.per_time();
        let mut measures = Measures::default();
        measures.reward = net.reward().map(|_| self.reward.estimate());
        measures.mean_tokens = means.tokens;
        measures.firing_rates = means.firings;
        measures.probes = means.probes;
        let dead = self.dead as f64 / self.replications as f64;
        let is_short = self.short > 0;
        Simulated { measures, events: self.events, stopped, is_short, growing, dead }
    }
}
