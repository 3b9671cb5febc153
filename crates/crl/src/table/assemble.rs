//! Gathering records into the stations and products of a line.

use indexmap::{IndexMap, IndexSet};

use super::cells::Value;
use super::column::{Column, Subject};
use super::notes::{At, Notes};
use super::records::Record;
use super::route::route;
use crate::line::file::{ChangeoverEntry, LineFile, ProductEntry, StationEntry, StepEntry};
use crate::line::findings::{FieldRef, Owner};

type Groups<'a> = IndexMap<&'a str, Vec<&'a Record>>;

/// The records that each entry of the file came from.
pub(super) struct Origins<'a> {
    stations: Groups<'a>,
    /// For each product its steps, in the order of the route, and then its other records.
    products: Groups<'a>,
}

impl Origins<'_> {
    pub(super) fn of(&self, FieldRef(owner, field): FieldRef) -> At {
        let records = match owner {
            Owner::Line => &self.products[0],
            // A change may have described a resource that no row does.
            Owner::Station(station) => {
                self.stations.get_index(station).map_or(&self.products[0], |(_, own)| own)
            }
            Owner::Product(product) => &self.products[product],
            Owner::Changeover { station, position } => {
                let mut records =
                    self.stations[station].iter().filter(|record| changeover(record).is_some());
                return records.nth(position).expect("each changeover has a row").at;
            }
            Owner::Step { product, position } => return self.products[product][position].at,
        };
        let gives =
            |record: &&&Record| Column::named(field).is_some_and(|column| record.has(column));
        records.iter().find(gives).unwrap_or(&records[0]).at
    }
}

/// `records` must hold a step, and no product without one.
pub(super) fn assemble<'a>(records: &'a [Record], notes: &mut Notes) -> (LineFile, Origins<'a>) {
    let name = |record: &'a Record| record.text(Column::Product).unwrap_or("job");
    let mut origins = Origins { stations: by_station(records), products: Groups::new() };
    for step in records.iter().filter(|record| record.is_step()) {
        origins.products.entry(name(step)).or_default().push(step);
    }
    let (mut products, has_several) = (Vec::new(), origins.products.len() > 1);
    for (&product, own) in &mut origins.products {
        let steps;
        (*own, steps) = route(std::mem::take(own), Some(product).filter(|_| has_several), notes);
        own.extend(
            records
                .iter()
                .filter(|record| record.subject == Subject::Product && name(record) == product),
        );
        products.push(self::product(product, own, steps, notes));
    }
    let steps = || products.iter().flat_map(|product: &ProductEntry| &product.route);
    let users: Vec<_> =
        steps().filter(|step| step.needs.is_some() || step.moved_by.is_some()).collect();
    let stations = origins.stations.iter().map(|(name, own)| {
        check_changeovers(own, notes);
        if !users.iter().any(|step| step.uses(name)) {
            check_descriptions(name, own, notes);
        }
        station(name, own, notes)
    });
    let mut stations: Vec<_> = stations.collect();
    if steps().any(|step| step.moved_by.is_some()) {
        number_positions(&mut stations, records);
    }
    let route = match &products[..] {
        [only]
            if !origins.products[0][0].has(Column::Product)
                && [only.value, only.mix, only.arrivals, only.holding_cost] == [None; 4] =>
        {
            products.remove(0).route
        }
        _ => Vec::new(),
    };
    (LineFile::new(stations, route, products), origins)
}

/// A station's position is by default that of its first row, which a sorted list no longer shows.
fn number_positions(stations: &mut [StationEntry], records: &[Record]) {
    let is_visited =
        |name: &str| records.iter().any(|record| record.is_step() && record.station() == name);
    let mut mentioned: IndexSet<_> = records.iter().map(Record::station).collect();
    mentioned.retain(|name| is_visited(name));
    for station in stations {
        let number = mentioned.get_index_of(station.name.as_str()).map(|at| at as f64 + 1.0);
        station.position = station.position.or(number);
    }
}

/// In the order of their first rows, or of their numbers if they are named like WS1, WS2, ….
fn by_station(records: &[Record]) -> Groups<'_> {
    let mut groups = Groups::new();
    for record in records.iter().filter(|record| record.subject != Subject::Product) {
        groups.entry(record.station()).or_default().push(record);
    }
    let stems: IndexSet<_> =
        groups.keys().map(|name| name.trim_end_matches(|c: char| c.is_ascii_digit())).collect();
    if stems.len() == 1 {
        groups.sort_by(|a, _, b, _| (a.len(), a).cmp(&(b.len(), b)));
    }
    groups
}

fn station(name: &str, records: &[&Record], notes: &mut Notes) -> StationEntry {
    let owner = format!("station `{name}`");
    let mut given = |column| agreed(records, column, &owner, notes);
    let (slots, buffer) =
        (given(Column::Slots).map(Value::places), given(Column::Buffer).map(Value::places));
    let preempt = given(Column::Preempt) == Some(&Value::Flag(true));
    let mut number = |column| given(column).and_then(Value::number);
    let is_faulty = records
        .iter()
        .any(|record| record.is_faulty(Column::Mtbf) || record.is_faulty(Column::Mttr));
    StationEntry {
        name: name.into(),
        slots,
        buffer,
        servers: number(Column::Servers).map(|count| count as u32),
        mtbf: number(Column::Mtbf).filter(|_| !is_faulty),
        mttr: number(Column::Mttr).filter(|_| !is_faulty),
        position: number(Column::Position),
        travel: number(Column::Travel),
        handling: number(Column::Handling),
        preempt,
        changeovers: records.iter().filter_map(|record| changeover(record)).collect(),
    }
}

fn changeover(record: &Record) -> Option<ChangeoverEntry> {
    let (from, to) = (record.text(Column::From)?.into(), record.text(Column::To)?.into());
    let setup = record.number(Column::Setup).filter(|_| record.subject == Subject::Changeover)?;
    Some(ChangeoverEntry { from, to, setup })
}

fn check_changeovers(records: &[&Record], notes: &mut Notes) {
    for record in records.iter().filter(|record| record.has(Column::From) || record.has(Column::To))
    {
        if record.is_step() {
            let message = "`from` and `to` are not used on a step's row; a changeover has a row of its \
                           own, with only `station`, `from`, `to` and `setup`";
            notes.leave_out(record.at, message);
        } else if changeover(record).is_none() {
            notes.fault(record.at, "a changeover needs all of `from`, `to` and `setup`");
        }
    }
}

/// A row without a time may be a step whose time was forgotten, and that must not go unnoticed.
fn check_descriptions(name: &str, records: &[&Record], notes: &mut Notes) {
    let steps = records.iter().filter(|record| record.is_step());
    for record in records.iter().filter(|record| record.is_among_steps && !record.is_step()) {
        if steps.clone().next().is_none() {
            let message = format!(
                "the row needs a rate or a time: without one it only describes the station \
                 `{name}`, at which no step is done, and which none has under `needs` or `moved_by`"
            );
            notes.fault(record.at, message);
        } else if record.values.keys().all(|&column| steps.clone().any(|step| step.has(column))) {
            notes.assume(
                record.at,
                format!("the row has no time, so it only describes `{name}` and is no step"),
            );
        }
    }
}

fn product(
    name: &str,
    records: &[&Record],
    route: Vec<StepEntry>,
    notes: &mut Notes,
) -> ProductEntry {
    let owner = format!("product `{name}`");
    let faults = notes.faults.len();
    agreed(records, Column::Demand, &owner, notes);
    // The mix or the arrivals that come from a demand would disagree again.
    let records = if notes.faults.len() > faults { &records[..1] } else { records };
    let has_faulty_mix = records.iter().any(|record| record.is_faulty(Column::Mix));
    let mut number = |column| agreed(records, column, &owner, notes).and_then(Value::number);
    ProductEntry {
        name: name.into(),
        value: number(Column::Value),
        mix: number(Column::Mix).or(has_faulty_mix.then_some(1.0)),
        arrivals: number(Column::Arrivals),
        holding_cost: number(Column::HoldingCost),
        route,
    }
}

/// The one value that the records give, if any.
fn agreed<'a>(
    records: &[&'a Record],
    column: Column,
    owner: &str,
    notes: &mut Notes,
) -> Option<&'a Value> {
    let given = records.iter().filter_map(|record| Some((record.at, record.values.get(&column)?)));
    let mut given = given.filter(|&(_, value)| *value != Value::Faulty);
    let (first_at, first) = given.next()?;
    for (at, other) in given.filter(|&(_, other)| other != first) {
        let (name, there) = (column.name(), notes.position(first_at));
        notes.fault(
            at,
            format!("the rows of {owner} disagree on `{name}`: {other} here, {first} on {there}"),
        );
    }
    Some(first)
}
