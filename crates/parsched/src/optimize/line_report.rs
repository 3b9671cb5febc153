//! From a line and its figures to the data of a report.

use parsched_crl::{Line, LineNet, Product, Station, Time, TimeUnit};
use parsched_engine::{Activity, Timeline};
use parsched_report as page;
use parsched_report::Report;
use parsched_report::number::short;

use crate::equipment_check::{ChangeoverCheck, EquipmentCheck, ResourceCheck, position};
use crate::figures::{LineFigures, Percentiles};
use crate::units::Units;
use crate::words;

pub(super) fn add(report: &mut Report, model: &LineNet, figures: &LineFigures) {
    let line = model.line();
    let products = line.products().iter().map(|product| self::product(line, product));
    let stations = line.stations().iter().map(|station| self::station(line, station));
    let mut shown = page::Line::new(stations.collect(), products.collect());
    for (name, resource) in ResourceCheck::all(line) {
        shown.resources.push(
            page::Station::new(name, resource.count, resource.count).remarks(resource.words()),
        );
    }
    report.line = Some(shown);
    let method = model.supervisor().method();
    report.supervisor = Some(page::Supervisor::new(method, words::inequalities(model)));
    for (name, time) in &figures.stations {
        let mut shown = page::StationTime::new(name, time.busy, time.blocked, time.starved);
        (shown.down, shown.setting_up, shown.waiting) = (time.down, time.setting_up, time.waiting);
        report.station_times.push(shown);
    }
    for (name, time) in &figures.resources {
        let mut shown = page::ResourceTime::new(name, time.working, time.idle, time.waited_for);
        (shown.setting_up, shown.travelling, shown.waiting) =
            (time.setting_up, time.travelling, time.waiting);
        report.resource_times.push(shown);
    }
    let units = Units::of(line);
    for (name, flow) in figures.flows() {
        let mut shown = page::ProductResult::new(
            name.unwrap_or_default(),
            units.rate(flow.throughput),
            flow.jobs,
        );
        shown.scrap = units.rate(flow.scrap);
        shown.cycle_time = flow.cycle_time;
        shown.percentiles = flow.cycle_time_percentiles.map(Percentiles::in_order);
        if let ([only], false) = (line.products(), line.has_arrivals()) {
            shown.bottleneck_bound = Some(units.rate(figures.bottleneck_bound / only.value));
        }
        report.product_results.push(shown);
    }
    if line.products().len() > 1 || line.has_arrivals() {
        report.notes.push(words::bottleneck(line));
    }
}

fn station(line: &Line, station: &Station) -> page::Station {
    let places =
        |places| if places == Station::UNLIMITED { page::Station::UNLIMITED } else { places };
    let mut shown = page::Station::new(&station.name, places(station.slots), station.servers);
    shown.buffer = station.buffer.map(places);
    if let Some(breakdowns) = station.breakdowns {
        shown.breakdowns =
            format!("MTBF {}, MTTR {}", short(breakdowns.mtbf, 6), short(breakdowns.mttr, 6));
    }
    let position = position(line, station).map(|position| format!("at {}", short(position, 6)));
    let changeovers = ChangeoverCheck::all(station).into_iter();
    let changeovers = changeovers
        .map(|cell| format!("{} to {} takes {}", cell.from, cell.to, short(cell.setup, 6)));
    shown.remarks(
        position
            .into_iter()
            .chain(station.preempts.then(|| "preempts".to_owned()))
            .chain(changeovers)
            .collect::<Vec<_>>()
            .join("; "),
    )
}

fn product(line: &Line, product: &Product) -> page::Product {
    let is_exponential =
        line.steps().iter().all(|step| matches!(step.time, Time::Exponential { .. }));
    let mut steps = Vec::new();
    for (step, number) in line.steps()[product.steps.clone()].iter().zip(1..) {
        let is_numbered =
            [format!("stage {number}"), format!("stage {number} of {}", product.name)];
        let name = if is_numbered.contains(&step.name) { "" } else { &step.name };
        let mut shown =
            page::Step::new(name, &line.stations()[step.station].name, step.time.mean());
        if !is_exponential || line.has_equipment() {
            let equipment = EquipmentCheck::new(line, step).words(&step.name);
            let separator = if equipment.is_empty() { "" } else { "; " };
            shown.distribution = format!("{}{separator}{equipment}", step.time);
        }
        for outcome in &step.outcomes {
            let next = outcome.next.iter().map(|next| next - product.steps.start).collect();
            let mut way = page::Outcome::new(outcome.share, next, outcome.may_end);
            way.is_rework = outcome.is_rework;
            shown.outcomes.push(way);
        }
        steps.push(shown);
    }
    let mut shown =
        page::Product::new(if line.products().len() > 1 { &product.name } else { "" }, steps);
    let units = Units::of(line);
    let each = if units.words.rate.is_empty() { "in a unit of time" } else { &units.words.rate };
    let arrivals =
        product.arrivals.map(|rate| format!("{} jobs arrive {each}.", short(units.rate(rate), 6)));
    let span = line.time_unit().map_or("a unit of time".into(), TimeUnit::each);
    let cost = (product.holding_cost > 0.0).then(|| {
        format!("The holding cost is {} for a job and {span}.", short(product.holding_cost, 6))
    });
    shown.remarks = arrivals.into_iter().chain(cost).collect::<Vec<_>>().join(" ");
    shown
}

pub(super) fn timeline(line: &Line, timeline: &Timeline) -> page::Timeline {
    let bars = timeline.bars.iter().map(|bar| {
        let activity = match bar.activity {
            Activity::Blocked => page::Activity::Blocked,
            Activity::Down => page::Activity::Down,
            Activity::SettingUp => page::Activity::SettingUp,
            Activity::Waiting => page::Activity::Waiting,
            Activity::Travelling => page::Activity::Travelling,
            _ => page::Activity::Busy,
        };
        let mut shown =
            page::Bar::new(bar.station, bar.server as u32, bar.job, activity, bar.start..bar.end);
        shown.step.clone_from(&line.steps()[bar.step].name);
        shown
    });
    page::Timeline::new(timeline.length, bars.collect())
}
