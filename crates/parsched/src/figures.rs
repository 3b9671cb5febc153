//! The long-run figures of a policy, by name.

use indexmap::IndexMap;
use parsched_crl::{Line, Performance};
use parsched_engine::Model;
use parsched_policy::Measures;
use parsched_report::number::{share, significant};
use serde::Serialize;

use crate::page::Page;
use crate::words::{self, DIGITS};

/// How a model does in the long run under one policy.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Figures {
    /// By place.
    pub mean_tokens: IndexMap<String, f64>,
    /// Firings in a unit of time, by transition.
    pub firing_rates: IndexMap<String, f64>,
    /// For a line, the same in an engineer's terms.
    pub line: Option<LineFigures>,
}

/// How a line does.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LineFigures {
    /// Jobs finished in a unit of time, whatever their value.
    pub throughput: f64,
    /// The mean work in process.
    pub jobs: f64,
    /// The mean time from loading to leaving; `None` if no job finishes.
    pub cycle_time: Option<f64>,
    /// The reward that no policy can pass.
    pub bottleneck_bound: f64,
    /// By product.
    pub products: IndexMap<String, ProductFigures>,
    /// By station.
    pub stations: IndexMap<String, StationFigures>,
}

/// How one product does.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ProductFigures {
    /// Jobs finished in a unit of time.
    pub throughput: f64,
    /// The mean number of its jobs in the line.
    pub jobs: f64,
    /// The mean time from loading to leaving; `None` if no job finishes.
    pub cycle_time: Option<f64>,
    /// Whether the policy makes almost none of it.
    pub starved: bool,
}

/// Shares of a station's server time, which add up to 1.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct StationFigures {
    /// Working.
    pub busy: f64,
    /// Idle while a finished job cannot move on.
    pub blocked: f64,
    /// Idle otherwise.
    pub starved: f64,
}

impl Figures {
    pub(crate) fn new(model: &Model, measures: &Measures) -> Self {
        let places = model.net().places().iter().map(|place| place.name.clone());
        let transitions =
            model.net().transitions().iter().map(|transition| transition.name.clone());
        let line = model.line().zip(model.performance(measures));
        Self {
            mean_tokens: places.zip(measures.mean_tokens.iter().copied()).collect(),
            firing_rates: transitions.zip(measures.firing_rates.iter().copied()).collect(),
            line: line.map(|(line, performance)| LineFigures::new(line.line(), &performance)),
        }
    }

    pub(crate) fn show(&self, page: &mut Page, model: &Model) {
        if let (Some(figures), Some(line)) = (&self.line, model.line()) {
            figures.show(page);
            return page.block([words::bottleneck(line.line())]);
        }
        let net = model.net();
        let places = net.places().iter().zip(self.mean_tokens.values()).map(|(place, &mean)| {
            [words::captioned(&place.name, place.label.as_deref()), significant(mean, DIGITS + 1)]
        });
        page.headed(1, ["Place", "Mean tokens"], places);
        let transitions = net.transition_ids().zip(self.firing_rates.values());
        let transitions = transitions
            .map(|(id, &rate)| [words::transition(net, id), significant(rate, DIGITS + 1)]);
        page.headed(1, ["Transition", "Firing rate"], transitions);
    }
}

impl LineFigures {
    fn new(line: &Line, performance: &Performance) -> Self {
        let products = line.products().iter().zip(&performance.products).map(|(product, flow)| {
            let parsched_crl::ProductFlow { throughput, jobs, cycle_time, starved, .. } = *flow;
            (product.name.clone(), ProductFigures { throughput, jobs, cycle_time, starved })
        });
        let stations = line.stations().iter().zip(&performance.stations).map(|(station, time)| {
            let parsched_crl::StationShares { busy, blocked, starved, .. } = *time;
            (station.name.clone(), StationFigures { busy, blocked, starved })
        });
        Self {
            throughput: performance.throughput,
            jobs: performance.jobs,
            cycle_time: performance.cycle_time,
            bottleneck_bound: performance.bottleneck.bound,
            products: products.collect(),
            stations: stations.collect(),
        }
    }

    fn show(&self, page: &mut Page) {
        let stations = self.stations.iter().map(|(name, time)| {
            [name.clone(), share(time.busy), share(time.blocked), share(time.starved)]
        });
        page.headed(1, ["Station", "Busy", "Blocked", "Starved"], stations);

        let row = |name: &str, throughput, jobs, cycle_time: Option<f64>| {
            let [a, b, c] =
                [throughput, jobs, cycle_time.unwrap_or(f64::NAN)].map(|x| significant(x, DIGITS));
            [name.to_owned(), a, b, c]
        };
        let mut rows = Vec::new();
        if self.products.len() > 1 {
            for (name, flow) in &self.products {
                rows.push(row(name, flow.throughput, flow.jobs, flow.cycle_time));
            }
        }
        rows.push(row("All jobs", self.throughput, self.jobs, self.cycle_time));
        page.headed(1, ["Product", "Throughput", "Jobs in the line", "Cycle time"], rows);
    }
}
