//! An engineer's figures, from the long-run means that an engine measured on the net.

use parsched_net::{BinaryOp, Expr, PlaceId};

use super::LineNet;
use crate::Bottleneck;

/// A product is starved if it gets less than this part of an equal share of the throughput.
const STARVED_BELOW: f64 = 0.02;

/// How a line does in the long run under some policy.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Performance {
    /// Jobs finished per unit of time, whatever their value.
    pub throughput: f64,
    /// The mean number of jobs in the line.
    pub jobs: f64,
    /// The mean time from loading to leaving, by Little's law; `None` if no job finishes.
    pub cycle_time: Option<f64>,
    /// The same for each of [`Line::products`](crate::Line::products).
    pub products: Vec<ProductFlow>,
    /// How the servers of each of [`Line::stations`](crate::Line::stations) spend their time.
    pub stations: Vec<StationShares>,
    /// The bound on the reward of any policy.
    pub bottleneck: Bottleneck,
}

/// How one product does.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ProductFlow {
    /// Jobs finished per unit of time.
    pub throughput: f64,
    /// The mean number of its jobs in the line.
    pub jobs: f64,
    /// The mean time from loading to leaving; `None` if no job finishes.
    pub cycle_time: Option<f64>,
    /// Whether the policy makes almost none of it: under 2% of an equal share, without a mix.
    pub starved: bool,
}

/// Shares of a station's server time, which add up to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct StationShares {
    /// Working.
    pub busy: f64,
    /// Idle while a finished job cannot move on; one such job blocks one server.
    pub blocked: f64,
    /// Idle otherwise.
    pub starved: f64,
}

impl LineNet {
    /// The functions of the marking whose long-run means [`performance`](Self::performance)
    /// needs: the blocked servers of each station.
    pub fn probes(&self) -> Vec<Expr> {
        let blocked = |(index, station): (usize, &super::StationNodes)| {
            let done: Vec<_> =
                self.line().steps_at(index).filter_map(|step| self.steps()[step].done).collect();
            Expr::binary(BinaryOp::Min, Expr::Tokens(station.servers), total(&done))
        };
        self.stations().iter().enumerate().map(blocked).collect()
    }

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
        let flows = line.products().iter().map(|product| {
            let steps = &self.steps()[product.steps.clone()];
            let exits =
                steps.iter().filter(|step| step.done.is_none()).flat_map(|step| &step.finishes);
            let throughput: f64 = exits.map(|exit| firing_rates[exit.index()]).sum();
            let jobs: f64 =
                steps.iter().flat_map(|step| step.places()).map(|p| mean_tokens[p.index()]).sum();
            (throughput, jobs)
        });
        let flows: Vec<_> = flows.collect();
        let (throughput, jobs) =
            flows.iter().fold((0.0, 0.0), |sum, flow| (sum.0 + flow.0, sum.1 + flow.1));
        let least = if line.turns().is_empty() {
            STARVED_BELOW * throughput / flows.len() as f64
        } else {
            0.0
        };
        let products = flows.into_iter().map(|(throughput, jobs)| ProductFlow {
            throughput,
            jobs,
            cycle_time: cycle_time(jobs, throughput),
            starved: throughput <= least,
        });
        let stations = line.stations().iter().zip(self.stations()).enumerate().map(
            |(index, (station, nodes))| {
                let servers = f64::from(station.servers);
                let idle = (mean_tokens[nodes.servers.index()] / servers).clamp(0.0, 1.0);
                let blocked = (probe_means[index] / servers).max(0.0).min(idle);
                StationShares { busy: 1.0 - idle, blocked, starved: idle - blocked }
            },
        );
        Performance {
            throughput,
            jobs,
            cycle_time: cycle_time(jobs, throughput),
            products: products.collect(),
            stations: stations.collect(),
            bottleneck: line.bottleneck(),
        }
    }
}

fn cycle_time(jobs: f64, throughput: f64) -> Option<f64> {
    (throughput > 0.0).then(|| jobs / throughput)
}

/// A balanced sum, so that many places do not make a deep expression.
fn total(places: &[PlaceId]) -> Expr {
    match places {
        [] => Expr::Number(0.0),
        [only] => Expr::Tokens(*only),
        _ => {
            let (left, right) = places.split_at(places.len() / 2);
            Expr::binary(BinaryOp::Add, total(left), total(right))
        }
    }
}
