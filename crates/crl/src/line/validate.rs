//! From a [`LineFile`] to a [`Line`], with all faults at once.

use parsched_text::{Fault, Faults};

use super::equipment::Equipment;
use super::file::{LineFile, ProductEntry, StepEntry, Word, version_fault};
use super::findings::{FieldRef, Findings, Owner};
use super::model::{Line, Parts, Product, Station, Step};
use super::resources::Roster;
use super::{
    allocation, batches, demand, mix, names, phases, preemption, routing, setups, stations, timing,
};

const MAX_STATIONS: usize = 200;
pub(crate) const MAX_STEPS: usize = 1000;
const MAX_TEXT_BYTES: usize = 2 << 20;
/// The most transitions that equipment may add to a net. Every decision looks at all of them.
const MAX_VARIANTS: f64 = 100_000.0;

/// Refuses, before any parsing, a text far longer than the largest line needs.
pub(crate) fn check_length(text: &str) -> Result<(), Fault> {
    if text.len() <= MAX_TEXT_BYTES {
        return Ok(());
    }
    let limit = MAX_TEXT_BYTES >> 20;
    let message = format!("the file is too long; the limit is {limit} MiB and {MAX_STEPS} steps");
    Err(Fault::new(message).at_offset(text, MAX_TEXT_BYTES))
}

pub(crate) fn validate(
    mut file: LineFile,
    locate: &dyn Fn(FieldRef, Fault) -> Fault,
) -> Result<(Line, Vec<Fault>), Faults> {
    let findings = &mut Findings::new(locate);
    let only = ProductEntry { name: "job".into(), route: file.route.clone(), ..Default::default() };
    let entries = if file.products.is_empty() { &[only][..] } else { &file.products };
    check_outline(&file, entries, findings);
    findings.stop_if_faulty()?;

    let rows: Vec<_> = entries.iter().flat_map(|entry| &entry.route).collect();
    let mut roster = Roster::new(&file.stations, &rows, findings);
    let mut stations = stations::resolve(&roster.stations, findings);
    let products = products(entries, findings);
    let turns = mix::turns(entries, findings);
    let (mut steps, mut owners, mut flow_order) = (Vec::new(), Vec::new(), Vec::new());
    let mut step_names = names::of_steps(entries).into_iter();
    for (product, entry) in entries.iter().enumerate() {
        let offset = steps.len();
        let mut routing = routing::resolve(product, &entry.route, findings);
        flow_order.extend(routing.order.iter().map(|position| offset + position));
        for (position, (entry, name)) in entry.route.iter().zip(&mut step_names).enumerate() {
            let owner = Owner::Step { product, position };
            let time = timing::resolve(entry, owner, findings);
            let mut outcomes = std::mem::take(&mut routing.outcomes[position]);
            for next in outcomes.iter_mut().flat_map(|outcome| &mut outcome.next) {
                *next += offset;
            }
            let station = station_of(entry, owner, &stations, findings);
            let preempts = stations.get(station).is_some_and(|station| station.preempts);
            steps.push(Step {
                name,
                product,
                station,
                rate: entry.rate.unwrap_or(time.mean().recip()),
                scv: if preempts { 1.0 } else { time.scv().max(phases::MIN_SCV) },
                first: entry.first || position == 0,
                takes_arrivals: false,
                next: routing.next[position].iter().map(|next| offset + next).collect(),
                time,
                outcomes,
                equipment: equipment(entry, owner, &mut roster, findings),
            });
            owners.push(owner);
        }
    }
    findings.stop_if_faulty()?;

    for (index, (&entry, station)) in roster.stations.iter().zip(&mut stations).enumerate() {
        let all = steps
            .iter_mut()
            .zip(&rows)
            .zip(&owners)
            .map(|((step, row), owner)| (step, *row, *owner));
        let here: Vec<_> = all.filter(|(step, ..)| step.station == index).collect();
        if here.is_empty() {
            let message = format!("no step is done at station `{}`", station.name);
            findings.warn(FieldRef(Owner::Station(entry.0), "name"), message);
        }
        setups::resolve(entry, station, here, &products, findings);
    }
    demand::mark_entries(&mut steps, &stations, &products);
    let station_owners: Vec<_> =
        roster.stations.iter().map(|entry| Owner::Station(entry.0)).collect();
    let resources = roster.resources.into_values().collect();
    file.version = file.least_version();
    let (visits, before, bottleneck, allocation, least_cap) = Default::default();
    let line = Line::from_parts(Parts {
        file,
        stations,
        products,
        steps,
        turns,
        resources,
        least_cap,
        allocation,
        flow_order,
        visits,
        before,
        bottleneck,
    });
    preemption::check(&line, &station_owners, findings);
    let line = if line.has_equipment() { equipped(&line, &owners, findings) } else { line };
    findings.stop_if_faulty()?;
    demand::check_load(&line, findings);
    findings.stop_if_faulty()?;
    Ok((line, std::mem::take(&mut findings.warnings)))
}

fn equipment(
    entry: &StepEntry,
    owner: Owner,
    roster: &mut Roster,
    findings: &mut Findings,
) -> Equipment {
    let (batch, min_batch) = batches::sizes(entry, owner, findings);
    Equipment {
        family: None,
        setup: findings.duration(FieldRef(owner, "setup"), entry.setup),
        batch,
        min_batch,
        needs: roster.needs(entry, owner, findings),
        load: findings.duration(FieldRef(owner, "load"), entry.load),
        unload: findings.duration(FieldRef(owner, "unload"), entry.unload),
        moved_by: roster.robot(entry, owner, findings),
    }
}

/// The checks and changes that need the routes.
fn equipped(line: &Line, owners: &[Owner], findings: &mut Findings) -> Line {
    let mut parts = Parts::clone(&line.0);
    let (faults, mut variants) = (findings.fault_count(), 0.0);
    for (index, (step, &owner)) in parts.steps.iter_mut().zip(owners).enumerate() {
        let is_fed = line.steps_before(index).next().is_some();
        batches::check_room(step, is_fed, &line.stations()[step.station], owner, findings);
        // Phases would multiply the net, for a fit that no figure is read from.
        if !step.time.is_held_by_net() {
            step.scv = 1.0;
        }
        let was_within = variants <= MAX_VARIANTS;
        variants += variants_of(line, step);
        if was_within && variants > MAX_VARIANTS {
            let message = format!(
                "by this step, the families, batch sizes, outcomes, resources and robots \
                 make more than {MAX_VARIANTS} ways to start and end a service, which is the \
                 limit"
            );
            findings.fault(FieldRef(owner, "name"), message);
        }
    }
    for (index, station) in line.stations().iter().enumerate() {
        let has_no_runs = !line.turns().is_empty()
            && !station.families.is_empty()
            && line.serves_in_order_of_release(index);
        if let Some(step) =
            line.steps_at(index).next().filter(|_| has_no_runs && station.slots > station.servers)
        {
            let message = format!(
                "jobs are loaded onto `{}` in the order of the mix, so it cannot make runs \
                 of one family; to let them gather there, add a short step before it",
                station.name
            );
            findings.warn(FieldRef(owners[step], "setup"), message);
        }
    }
    parts.stations = allocation::stations_with_room(line, owners, findings);
    if findings.fault_count() == faults {
        parts.least_cap = batches::least_cap(&Line::from_parts(parts.clone()), owners, findings);
    }
    Line::from_parts(parts)
}

/// Roughly the transitions of a step in the net.
fn variants_of(line: &Line, step: &Step) -> f64 {
    let (equipment, station) = (&step.equipment, &line.stations()[step.station]);
    let (sizes, crews) = (f64::from(equipment.batch), equipment.crews().len() as f64);
    let loads = line.turns().iter().filter(|&&turn| step.first && turn == step.product).count();
    let spots = if equipment.moved_by.is_some() { line.stations().len() + 2 } else { 0 };
    let starts = (station.families.len().max(1) * loads.max(1)) as f64;
    // The ways to share a batch among the outcomes.
    let ends: f64 = (1..step.outcomes.len()).map(|k| (sizes + k as f64) / k as f64).product();
    sizes * crews * (starts + ends * step.phases().len() as f64) + (spots * (2 + loads)) as f64
}

/// The faults after which nothing else is worth checking.
fn check_outline(file: &LineFile, products: &[ProductEntry], findings: &mut Findings) {
    if let Some(message) = version_fault(file.version) {
        findings.fault(FieldRef::VERSION, message);
    }
    if !file.route.is_empty() && !file.products.is_empty() {
        findings
            .fault(FieldRef(Owner::Line, "route"), "give either `route` or `products`, not both");
    }
    if let Some(word) = file.handling_times.as_ref().map(Word::as_str)
        && !["constant", "exponential"].contains(&word)
    {
        let message = format!("`handling_times` is `constant` or `exponential`, not `{word}`");
        findings.fault(FieldRef(Owner::Line, "handling_times"), message);
    }
    if let Some(period) = file.demand_period {
        let field = FieldRef(Owner::Line, "demand_period");
        findings.positive(field, period.time);
        if products.iter().all(|product| product.arrivals.is_none()) {
            findings.fault(field, "`demand_period` is for a line with `arrivals`");
        }
    }
    let steps = products.iter().map(|product| product.route.len()).sum();
    for (field, what, count, limit) in [
        ("stations", "stations", file.stations.len(), MAX_STATIONS),
        ("route", "steps", steps, MAX_STEPS),
    ] {
        if count > limit {
            let message = format!("the line has {count} {what}; the limit is {limit}");
            findings.fault(FieldRef(Owner::Line, field), message);
        }
    }
    for (index, _) in products.iter().enumerate().filter(|(_, entry)| entry.route.is_empty()) {
        let message = "the route is empty: it needs at least one step";
        findings.fault(FieldRef(Owner::Product(index), "route"), message);
    }
}

fn products(entries: &[ProductEntry], findings: &mut Findings) -> Vec<Product> {
    let names = entries.iter().map(|entry| entry.name.as_str());
    names::check_distinct("product", names, Owner::Product, findings);
    let all_worthless =
        entries.iter().all(|entry| entry.value == Some(0.0) && entry.arrivals.is_none());
    let mut products: Vec<Product> = Vec::new();
    for (index, entry) in entries.iter().enumerate() {
        let value = entry.value.unwrap_or(1.0);
        if value != 0.0 || all_worthless {
            findings.positive(FieldRef(Owner::Product(index), "value"), value);
        }
        if let Some(share) = entry.mix {
            findings.positive(FieldRef(Owner::Product(index), "mix"), share);
        }
        let start = products.last().map_or(0, |previous| previous.steps.end);
        let steps = start..start + entry.route.len();
        let (arrivals, holding_cost) = demand::of_product(entry, Owner::Product(index), findings);
        products.push(Product { name: entry.name.clone(), value, steps, arrivals, holding_cost });
    }
    demand::warn_of_unused_values(entries, findings);
    products
}

fn station_of(entry: &StepEntry, owner: Owner, all: &[Station], findings: &mut Findings) -> usize {
    all.iter().position(|station| station.name == entry.station).unwrap_or_else(|| {
        if findings.is_full() {
            return 0;
        }
        let hint = names::hint(&entry.station, all.iter().map(|station| station.name.as_str()));
        findings.fault(
            FieldRef(owner, "station"),
            format!("unknown station `{}`{hint}", entry.station),
        );
        0
    })
}
