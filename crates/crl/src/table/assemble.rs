//! Gathering rows into stations and products.

use std::fmt::Display;

use indexmap::{IndexMap, IndexSet};

use super::Notes;
use super::rows::{Cell, Row, is_placeholder};
use crate::line::file::{LineFile, ProductEntry, StationEntry, StepEntry};
use crate::line::findings::{FieldRef, Owner};

type Groups<'a> = IndexMap<&'a str, Vec<&'a Row>>;

/// The rows that each entry of the file came from.
pub(super) struct Origins<'a> {
    stations: Groups<'a>,
    products: Groups<'a>,
}

impl Origins<'_> {
    pub(super) fn line_of(&self, FieldRef(owner, field): FieldRef) -> usize {
        let rows = match owner {
            Owner::Line => &self.products[0],
            Owner::Station(station) => &self.stations[station],
            Owner::Product(product) => &self.products[product],
            Owner::Changeover { station, position } => {
                let mut rows = self.stations[station].iter().filter(|row| row.changeover.is_some());
                return rows.nth(position).expect("each changeover has a row").line;
            }
            Owner::Step { product, position } => return self.products[product][position].line,
        };
        rows.iter().find(|row| row.gives(field)).unwrap_or(&rows[0]).line
    }
}

/// `rows` must hold a step.
pub(super) fn assemble<'a>(rows: &'a [Row], notes: &mut Notes) -> (LineFile, Origins<'a>) {
    let steps: Vec<_> = rows.iter().filter(|row| row.is_step).collect();
    let origins = Origins { stations: by_station(rows), products: by_product(&steps, notes) };
    let stations = origins.stations.iter().map(|(name, rows)| station(name, rows, &steps, notes));
    let mut stations: Vec<_> = stations.collect();
    if steps.iter().any(|row| row.step.moved_by.is_some()) {
        number_positions(&mut stations, rows);
    }
    let products = origins.products.iter().map(|(name, rows)| product(name, rows, notes));
    let mut products: Vec<_> = products.collect();
    let route = match &products[..] {
        [only]
            if steps[0].product.is_none()
                && [only.value, only.mix, only.arrivals, only.holding_cost] == [None; 4] =>
        {
            products.remove(0).route
        }
        _ => Vec::new(),
    };
    (LineFile::new(stations, route, products), origins)
}

/// A station's position is by default that of its first row, which a sorted list no longer shows.
fn number_positions(stations: &mut [StationEntry], rows: &[Row]) {
    let is_visited = |name: &str| rows.iter().any(|row| row.is_step && row.step.station == name);
    let mut mentioned: IndexSet<_> = rows.iter().map(|row| row.step.station.as_str()).collect();
    mentioned.retain(|name| is_visited(name));
    for station in stations {
        let number = mentioned.get_index_of(station.name.as_str()).map(|at| at as f64 + 1.0);
        station.position = station.position.or(number);
    }
}

/// In the order of their first rows, or of their numbers if they are named like WS1, WS2, ….
fn by_station(rows: &[Row]) -> Groups<'_> {
    let mut groups = Groups::new();
    for row in rows {
        groups.entry(&row.step.station).or_default().push(row);
    }
    let stem = |name: &str| name.trim_end_matches(|c: char| c.is_ascii_digit()).to_owned();
    if groups.keys().all(|name| stem(name) == stem(&rows[0].step.station)) {
        groups.sort_by(|a, _, b, _| (a.len(), a).cmp(&(b.len(), b)));
    }
    groups
}

/// A row without a product continues the one above, as under a merged cell.
fn by_product<'a>(rows: &[&'a Row], notes: &mut Notes) -> Groups<'a> {
    if rows[0].product.is_none() && rows.iter().any(|row| row.product.is_some()) {
        notes.fault(rows[0].line, "the row names no product, though later rows do");
    }
    let mut groups = Groups::new();
    let mut current = "job";
    let mut is_named_on_every_row = false;
    for &row in rows {
        match &row.product {
            Some(name) => {
                is_named_on_every_row |= groups.contains_key(name.as_str());
                current = name;
            }
            None if is_named_on_every_row => {
                notes.warn(row.line, format!("the row names no product; `{current}` is assumed"));
            }
            None => {}
        }
        groups.entry(current).or_default().push(row);
    }
    groups
}

fn station(name: &str, rows: &[&Row], steps: &[&Row], notes: &mut Notes) -> StationEntry {
    let owner = format!("station `{name}`");
    if !steps.iter().any(|row| row.step.uses(name)) {
        check_descriptions(name, rows, notes);
    }
    let slots = agreed(rows, |row| row.slots, (&owner, "slots"), notes);
    let buffer = agreed(rows, |row| row.buffer, (&owner, "buffer"), notes);
    let servers = agreed(rows, |row| row.servers, (&owner, "servers"), notes);
    let mut mtbf = agreed(rows, |row| row.mtbf, (&owner, "mtbf"), notes);
    let mut mttr = agreed(rows, |row| row.mttr, (&owner, "mttr"), notes);
    if rows.iter().any(|row| row.mtbf == Cell::Faulty || row.mttr == Cell::Faulty) {
        (mtbf, mttr) = (None, None);
    }
    StationEntry {
        name: name.into(),
        slots,
        buffer,
        servers,
        mtbf,
        mttr,
        position: agreed(rows, |row| row.position, (&owner, "position"), notes),
        travel: agreed(rows, |row| row.travel, (&owner, "travel"), notes),
        handling: agreed(rows, |row| row.handling, (&owner, "handling"), notes),
        preempt: agreed(rows, |row| row.preempt, (&owner, "preempt"), notes).unwrap_or(false),
        changeovers: rows.iter().filter_map(|row| row.changeover.clone()).collect(),
    }
}

/// A row without a time may be a step whose time was forgotten, and that must not go unnoticed.
fn check_descriptions(name: &str, rows: &[&Row], notes: &mut Notes) {
    let steps = rows.iter().filter(|row| row.is_step);
    for row in rows.iter().filter(|row| !row.is_step) {
        if steps.clone().next().is_none() {
            let message = format!(
                "the row needs a rate or a time: without one it only describes the station \
                 `{name}`, at which no step is done, and which none has under `needs` or `moved_by`"
            );
            notes.fault(row.line, message);
        } else if row.changeover.is_none()
            && row.station_fields().all(|field| steps.clone().any(|step| step.gives(field)))
        {
            let message =
                format!("the row has no time, so it only describes `{name}` and is no step");
            notes.warn(row.line, message);
        }
    }
}

fn product(name: &str, rows: &[&Row], notes: &mut Notes) -> ProductEntry {
    let owner = format!("product `{name}`");
    let numbers: Option<Vec<u64>> =
        rows.iter().map(|row| row.step.name.as_ref()?.parse().ok()).collect();
    let descent = numbers.and_then(|numbers| numbers.windows(2).position(|pair| pair[0] > pair[1]));
    if let Some(at) = descent.filter(|_| rows.iter().all(|row| row.step.next.is_none())) {
        let message = "the step numbers go down here; the route follows the rows, not the numbers";
        notes.warn(rows[at + 1].line, message);
    }
    let has_faulty_mix = rows.iter().any(|row| row.mix == Cell::Faulty);
    ProductEntry {
        name: name.into(),
        value: agreed(rows, |row| row.value, (&owner, "value"), notes),
        mix: agreed(rows, |row| row.mix, (&owner, "mix"), notes).or(has_faulty_mix.then_some(1.0)),
        arrivals: agreed(rows, |row| row.arrivals, (&owner, "arrivals"), notes),
        holding_cost: agreed(rows, |row| row.holding_cost, (&owner, "holding_cost"), notes),
        route: rows.iter().map(|row| step(row, rows, notes)).collect(),
    }
}

/// Resolves a lone `end` or dash under `next`, unless a step is so named.
fn step(row: &Row, route: &[&Row], notes: &mut Notes) -> StepEntry {
    let mut step = row.step.clone();
    let Some([only]) = row.step.next.as_deref() else { return step };
    if route.iter().any(|row| row.step.name.as_ref() == Some(only)) {
        return step;
    }
    if only.eq_ignore_ascii_case("end") {
        step.next = Some(Vec::new());
    } else if is_placeholder(only) {
        if route.last().is_some_and(|last| last.line != row.line) {
            let message = format!(
                "`{only}` under `next` is ambiguous; leave the cell empty for the next row, or write `end`"
            );
            notes.fault(row.line, message);
        }
        step.next = None;
    }
    step
}

/// The one value that the rows give, if any.
fn agreed<T: Copy + PartialEq + Display>(
    rows: &[&Row],
    cell: impl Fn(&Row) -> Cell<T>,
    (owner, column): (&str, &str),
    notes: &mut Notes,
) -> Option<T> {
    let mut given = rows.iter().filter_map(|row| match cell(row) {
        Cell::Given(value) => Some((row.line, value)),
        Cell::Empty | Cell::Faulty => None,
    });
    let (first_line, first) = given.next()?;
    for (line, other) in given.filter(|&(_, other)| other != first) {
        let message = format!(
            "the rows of {owner} disagree on `{column}`: {other} here, {first} on line {first_line}"
        );
        notes.fault(line, message);
    }
    Some(first)
}
