//! The long-run figures of a policy, by name.

use indexmap::IndexMap;
use parsched_crl::{Line, Performance, TimeUnit};
use parsched_engine::{CycleTimes, Method, Model};
use parsched_policy::Measures;
use parsched_report::number::{heading_in, share, significant, with_unit};
use serde::Serialize;

use crate::page::Page;
use crate::units::{Units, in_an_hour};
use crate::words::{self, DIGITS};

/// The significant digits of a percentile, which a short simulation may have found.
const PERCENTILE_DIGITS: i32 = 3;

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
    /// The unit of time that all figures are in, if it is known.
    pub time_unit: Option<TimeUnit>,
    /// Good jobs finished in a unit of time, whatever their value.
    pub throughput: f64,
    /// The same in an hour, if the unit is an hour or less.
    pub throughput_per_hour: Option<f64>,
    /// Jobs scrapped in a unit of time.
    pub scrap: f64,
    /// The mean work in process, with the jobs that wait outside.
    pub jobs: f64,
    /// The mean time from arrival or loading to leaving, scrap included; `None` if no job leaves.
    pub cycle_time: Option<f64>,
    /// Percentiles of that time. They are simulated, even beside exact figures.
    pub cycle_time_percentiles: Option<Percentiles>,
    /// The value of the throughput that no policy can pass, whatever the arrivals.
    pub bottleneck_bound: f64,
    /// By product.
    pub products: IndexMap<String, ProductFigures>,
    /// By station.
    pub stations: IndexMap<String, StationFigures>,
    /// By operator, fixture or robot.
    pub resources: IndexMap<String, ResourceFigures>,
}

/// How one product does.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ProductFigures {
    /// Good jobs finished in a unit of time.
    pub throughput: f64,
    /// Jobs scrapped in a unit of time.
    pub scrap: f64,
    /// The mean number of its jobs in the line.
    pub jobs: f64,
    /// The mean time from arrival or loading to leaving, scrap included; `None` if no job leaves.
    pub cycle_time: Option<f64>,
    /// Percentiles of that time. They are simulated, even beside exact figures.
    pub cycle_time_percentiles: Option<Percentiles>,
    /// Whether the policy makes almost none of it.
    pub starved: bool,
}

/// Shares of a station's server time, which add up to 1.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct StationFigures {
    /// Working: loading, running and unloading.
    pub busy: f64,
    /// Idle while a finished job cannot move on.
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
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ResourceFigures {
    /// Loading, unloading, or held for a run; for a robot, picking up and setting down.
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

/// The times within which 50%, 90% and 95% of the jobs leave.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Percentiles {
    /// The median.
    pub p50: f64,
    /// The 90th percentile.
    pub p90: f64,
    /// The 95th percentile.
    pub p95: f64,
}

impl Percentiles {
    fn new(found: &parsched_engine::Percentiles) -> Self {
        Self { p50: found.p50, p90: found.p90, p95: found.p95 }
    }

    pub(crate) fn in_order(self) -> [f64; 3] {
        [self.p50, self.p90, self.p95]
    }
}

impl Figures {
    pub(crate) fn new(
        model: &Model,
        measures: &Measures,
        cycle_times: Option<&CycleTimes>,
    ) -> Self {
        let places = model.net().places().iter().map(|place| place.name.clone());
        let transitions =
            model.net().transitions().iter().map(|transition| transition.name.clone());
        let line = model.line().zip(model.performance(measures));
        Self {
            mean_tokens: places.zip(measures.mean_tokens.iter().copied()).collect(),
            firing_rates: transitions.zip(measures.firing_rates.iter().copied()).collect(),
            line: line.map(|(line, performance)| {
                LineFigures::new(line.line(), &performance, cycle_times)
            }),
        }
    }

    pub(crate) fn show(&self, page: &mut Page, model: &Model, method: Method) {
        if let (Some(figures), Some(line)) = (&self.line, model.line()) {
            figures.show(page, line.line(), method);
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
    fn new(line: &Line, performance: &Performance, cycle_times: Option<&CycleTimes>) -> Self {
        let mut products = IndexMap::new();
        for (index, (product, flow)) in
            line.products().iter().zip(&performance.products).enumerate()
        {
            let parsched_crl::ProductFlow { throughput, scrap, jobs, cycle_time, starved, .. } =
                *flow;
            let cycle_time_percentiles =
                cycle_times.and_then(|times| times.products[index].as_ref()).map(Percentiles::new);
            let figures = ProductFigures {
                throughput,
                scrap,
                jobs,
                cycle_time,
                cycle_time_percentiles,
                starved,
            };
            products.insert(product.name.clone(), figures);
        }
        let stations = line.stations().iter().zip(&performance.stations).map(|(station, time)| {
            let parsched_crl::StationShares {
                busy,
                blocked,
                starved,
                down,
                setting_up,
                waiting,
                ..
            } = *time;
            (
                station.name.clone(),
                StationFigures { busy, blocked, starved, down, setting_up, waiting },
            )
        });
        let resources =
            line.resources().iter().zip(&performance.resources).map(|(resource, time)| {
                let parsched_crl::ResourceShares {
                    working,
                    setting_up,
                    travelling,
                    waiting,
                    idle,
                    waited_for,
                    ..
                } = *time;
                (
                    resource.name.clone(),
                    ResourceFigures { working, setting_up, travelling, waiting, idle, waited_for },
                )
            });
        Self {
            time_unit: line.time_unit(),
            throughput: performance.throughput,
            throughput_per_hour: in_an_hour(line).map(|count| count * performance.throughput),
            scrap: performance.scrap,
            jobs: performance.jobs,
            cycle_time: performance.cycle_time,
            cycle_time_percentiles: cycle_times.map(|times| Percentiles::new(&times.all)),
            bottleneck_bound: performance.bottleneck.bound,
            products,
            stations: stations.collect(),
            resources: resources.collect(),
        }
    }

    /// Each product if there are several, and then all jobs, which have no name.
    pub(crate) fn flows(&self) -> Vec<(Option<&str>, ProductFigures)> {
        let products = self.products.iter().filter(|_| self.products.len() > 1);
        let mut flows: Vec<_> =
            products.map(|(name, flow)| (Some(&**name), flow.clone())).collect();
        let Self { throughput, scrap, jobs, cycle_time, cycle_time_percentiles, .. } = *self;
        let all = ProductFigures {
            throughput,
            scrap,
            jobs,
            cycle_time,
            cycle_time_percentiles,
            starved: false,
        };
        flows.push((None, all));
        flows
    }

    fn show(&self, page: &mut Page, line: &Line, method: Method) {
        let has_breakdowns = line.stations().iter().any(|station| station.breakdowns.is_some());
        let has_unloads = line
            .steps()
            .iter()
            .any(|step| step.equipment.unload > 0.0 && !step.equipment.needs.is_empty());
        let has_robots = line.resources().iter().any(|resource| resource.robot.is_some());
        let shown = |is_shown: bool, time: f64| if is_shown { share(time) } else { String::new() };
        let stations = self.stations.iter().map(|(name, time)| {
            [
                name.clone(),
                share(time.busy),
                shown(line.has_setups(), time.setting_up),
                shown(has_unloads, time.waiting),
                shown(has_breakdowns, time.down),
                share(time.blocked),
                share(time.starved),
            ]
        });
        page.headed(
            1,
            ["Station", "Busy", "Setting up", "To be unloaded", "Down", "Blocked", "Starved"],
            stations,
        );
        let resources = self.resources.iter().map(|(name, time)| {
            [
                name.clone(),
                share(time.working),
                shown(line.has_setups(), time.setting_up),
                shown(has_robots, time.travelling),
                shown(has_robots, time.waiting),
                share(time.idle),
                share(time.waited_for),
            ]
        });
        page.headed(
            1,
            ["Resource", "Working", "Setting up", "Travelling", "Waiting", "Idle", "Waited for"],
            resources,
        );

        let has_scrap =
            line.steps().iter().flat_map(|step| &step.outcomes).any(|outcome| outcome.is_scrap);
        let units = Units::of(line);
        let rows = self.flows().into_iter().map(|(name, flow)| {
            let (good, scrap) = (units.rate(flow.throughput), units.rate(flow.scrap));
            let figures = [good, scrap, flow.jobs, flow.cycle_time.unwrap_or(f64::NAN)];
            let [good, scrap, jobs, cycle_time] = figures.map(|figure| significant(figure, DIGITS));
            let [p50, p90, p95] = match flow.cycle_time_percentiles {
                Some(times) => times.in_order().map(|time| significant(time, PERCENTILE_DIGITS)),
                None => Default::default(),
            };
            let scrap = if has_scrap { scrap } else { String::new() };
            [name.unwrap_or("All jobs").to_owned(), good, scrap, jobs, cycle_time, p50, p90, p95]
        });
        let good = if has_scrap { "Good jobs" } else { "Throughput" };
        let [good, scrap] = [good, "Scrap"].map(|heading| with_unit(heading, &units.words.rate));
        let cycle_time = heading_in("Cycle time", &units.words.time);
        page.headed(
            1,
            ["Product", &good, &scrap, "Jobs in the line", &cycle_time, "p50", "p90", "p95"],
            rows,
        );
        if self.cycle_time_percentiles.is_some() {
            let source = if method == Method::Exact { ", from a simulation" } else { "" };
            let scrap = if has_scrap { " It counts scrap too." } else { "" };
            page.line(&format!(
                "p50, p90 and p95 are percentiles of the cycle time{source}.{scrap}"
            ));
        }
    }
}
