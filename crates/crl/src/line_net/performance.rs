//! An engineer's figures, from the long-run means that an engine measured on the net.

use parsched_net::PlaceId;

use super::{Fill, LineNet, Operation, OperationKind};
use crate::Bottleneck;

/// A product is starved if it gets less than this part of an equal share of the throughput.
const STARVED_BELOW: f64 = 0.02;
/// A share below this is what an exact solver leaves of states that are only passed through.
const ROUNDING: f64 = 1e-9;

/// How a line does in the long run under some policy.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Performance {
    /// Good jobs finished per unit of time, whatever their value.
    pub throughput: f64,
    /// Jobs scrapped per unit of time.
    pub scrap: f64,
    /// The mean number of jobs in the line, those that wait outside among them.
    pub jobs: f64,
    /// The mean time from arrival or loading to leaving, good or as scrap, by Little's law; `None` if no job
    /// leaves.
    pub cycle_time: Option<f64>,
    /// The same for each of [`Line::products`](crate::Line::products).
    pub products: Vec<ProductFlow>,
    /// How the servers of each of [`Line::stations`](crate::Line::stations) spend their time.
    pub stations: Vec<StationShares>,
    /// How each of [`Line::resources`](crate::Line::resources) spends its time.
    pub resources: Vec<ResourceShares>,
    /// The steps that start [short](Fill::Short) batches, each with the share of its batches that are.
    pub short_batches: Vec<(usize, f64)>,
    /// The bound on the reward of any policy.
    pub bottleneck: Bottleneck,
}

/// How one product does.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ProductFlow {
    /// Good jobs finished per unit of time.
    pub throughput: f64,
    /// Jobs scrapped per unit of time.
    pub scrap: f64,
    /// The mean number of its jobs in the line.
    pub jobs: f64,
    /// The mean time from loading to leaving, good or as scrap; `None` if no job leaves.
    pub cycle_time: Option<f64>,
    /// Whether the policy makes almost none of it: under 2% of an equal share, without a mix.
    pub starved: bool,
}

/// Shares of a station's server time, which add up to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct StationShares {
    /// Working: loading, running and unloading.
    pub busy: f64,
    /// Idle while a finished job cannot move on; one such job blocks one server.
    pub blocked: f64,
    /// Idle otherwise.
    pub starved: f64,
    /// Under repair.
    pub down: f64,
    /// Changing its family.
    pub setting_up: f64,
    /// Holding a job whose run has ended, until a resource unloads it.
    pub waiting: f64,
}

/// Shares of a resource's time. All but `waited_for` add up to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ResourceShares {
    /// Loading, unloading, or held for a run and its repairs; for a robot, picking up and setting down.
    pub working: f64,
    /// Setting up a server.
    pub setting_up: f64,
    /// Travelling, full or empty.
    pub travelling: f64,
    /// Standing at a job that is not done, or with one that has no room.
    pub waiting: f64,
    /// Free.
    pub idle: f64,
    /// The share of all time in which none is free, while a job in the line is ready for one.
    pub waited_for: f64,
}

impl LineNet {
    /// Takes the mean tokens of each place, the firing rate of each transition and the mean of
    /// each of [`probes`](Self::probes).
    ///
    /// # Panics
    /// If a slice is too short for this net.
    pub fn performance(
        &self,
        mean_tokens: &[f64],
        firing_rates: &[f64],
        probe_means: &[f64],
    ) -> Performance {
        let line = self.line();
        let mut products: Vec<_> = (0..line.products().len())
            .map(|product| self.product_flow(product, mean_tokens, firing_rates))
            .collect();
        let sum = |figure: fn(&ProductFlow) -> f64| products.iter().map(figure).sum::<f64>();
        let (throughput, scrap) = (sum(|flow| flow.throughput), sum(|flow| flow.scrap));
        let jobs = sum(|flow| flow.jobs);
        let at_hand = || {
            line.products().iter().zip(&products).filter(|(product, _)| product.arrivals.is_none())
        };
        let equal_share =
            at_hand().map(|(_, flow)| flow.throughput).sum::<f64>() / at_hand().count() as f64;
        let least = if line.turns().is_empty() { STARVED_BELOW * equal_share } else { 0.0 };
        for (flow, product) in products.iter_mut().zip(line.products()) {
            flow.starved = product.arrivals.is_none() && flow.throughput <= least;
        }
        let stations = (0..line.stations().len())
            .map(|station| self.station_shares(station, mean_tokens, probe_means[station]));
        Performance {
            throughput,
            scrap,
            jobs,
            cycle_time: cycle_time(jobs, throughput + scrap),
            products,
            stations: stations.collect(),
            resources: (0..line.resources().len())
                .map(|at| {
                    self.resource_shares(at, mean_tokens, probe_means[line.stations().len() + at])
                })
                .collect(),
            short_batches: self.short_batches(firing_rates),
            bottleneck: line.bottleneck(),
        }
    }

    fn product_flow(&self, product: usize, mean_tokens: &[f64], rates: &[f64]) -> ProductFlow {
        let (mut throughput, mut scrap, mut jobs) = (0.0, 0.0, 0.0);
        let steps = &self.line().products()[product].steps;
        for id in self.net().transition_ids().filter(|&id| steps.contains(&self.role(id).step())) {
            throughput += rates[id.index()] * f64::from(self.details(id).good);
            scrap += rates[id.index()] * f64::from(self.details(id).scrap);
        }
        for place in self.jobs_of(product) {
            jobs += mean_tokens[place.index()];
        }
        let cycle_time = cycle_time(jobs, throughput + scrap);
        ProductFlow { throughput, scrap, jobs, cycle_time, starved: false }
    }

    fn station_shares(&self, index: usize, mean_tokens: &[f64], blocked: f64) -> StationShares {
        let station = &self.line().stations()[index];
        let share =
            |servers: f64, most: f64| (servers / f64::from(station.servers)).max(0.0).min(most);
        let mut idle = mean_tokens[self.stations()[index].servers.index()];
        if station.buffer.is_some() {
            // A blocked server is held by its job, and so is missing from the place.
            idle += blocked;
        }
        let idle = share(idle, 1.0);
        let is_here = |operation: &&Operation| self.line().steps()[operation.step].station == index;
        let here = self.operations().iter().filter(is_here);
        let down = share(
            mean(mean_tokens, here.clone().flat_map(|run| run.down.iter().copied())),
            1.0 - idle,
        );
        let [setting_up, waiting] =
            [OperationKind::SetUp, OperationKind::AwaitUnload].map(|kind| {
                let places = here
                    .clone()
                    .filter(|operation| operation.kind == kind)
                    .flat_map(Operation::all_places);
                share(mean(mean_tokens, places), 1.0 - idle - down)
            });
        let (busy, blocked) =
            ((1.0 - idle - down - setting_up - waiting).max(0.0), share(blocked, idle));
        StationShares { busy, blocked, starved: idle - blocked, down, setting_up, waiting }
    }

    fn resource_shares(
        &self,
        index: usize,
        mean_tokens: &[f64],
        waited_for: f64,
    ) -> ResourceShares {
        use OperationKind::*;
        let count = f64::from(self.line().resources()[index].count);
        let share = |kinds: &[OperationKind]| {
            let is_meant =
                |part: &&Operation| kinds.contains(&part.kind) && part.resources.contains(&index);
            mean(
                mean_tokens,
                self.operations().iter().filter(is_meant).flat_map(Operation::all_places),
            ) / count
        };
        ResourceShares {
            working: share(&[Load, Run, Unload, Pick, Place]),
            setting_up: share(&[SetUp]),
            travelling: share(&[Travel, Carry]),
            waiting: share(&[AwaitJob, AwaitRoom]),
            idle: mean_tokens[self.resources()[index].free.index()] / count,
            waited_for,
        }
    }

    fn short_batches(&self, rates: &[f64]) -> Vec<(usize, f64)> {
        let mut starts = vec![(0.0, 0.0); self.steps().len()];
        for group in self.action_groups().iter().filter(|group| group.fill.is_some()) {
            let rate: f64 = group.transitions().map(|id| rates[id.index()]).sum();
            let (short, all) = &mut starts[group.role.step()];
            *all += rate;
            *short += if group.fill == Some(Fill::Short) { rate } else { 0.0 };
        }
        let shares = starts.into_iter().map(|(short, all)| short / all).enumerate();
        shares.filter(|&(_, share)| share > ROUNDING).collect()
    }
}

fn mean(mean_tokens: &[f64], places: impl Iterator<Item = PlaceId>) -> f64 {
    places.fold(0.0, |sum, place| sum + mean_tokens[place.index()])
}

fn cycle_time(jobs: f64, departures: f64) -> Option<f64> {
    (departures > 0.0).then(|| jobs / departures)
}
