//! A demand: with a period it becomes arrivals, and without one a mix.

use std::collections::HashSet;

use indexmap::IndexSet;

use super::cells::{Value, converted};
use super::clock::Clock;
use super::column::{Column, Subject};
use super::notes::{At, Notes, quoted};
use super::records::Record;
use crate::{DemandPeriod, Line, LineFile, TimeUnit};

/// Returns its period, if it became arrivals.
pub(super) fn read(
    records: &mut Vec<Record>,
    clock: &Clock,
    notes: &mut Notes,
) -> Option<DemandPeriod> {
    let mut stated = records.iter().filter_map(|record| Some((record.at, demand(record)?.1)));
    let (at, period) = stated.next()?;
    if let Some((other, _)) = stated.find(|(_, other)| other.is_some() != period.is_some()) {
        let there = notes.position(at);
        notes.fault(other, format!("the demand has a period here or on {there}, but not on both"));
    }
    drop_unwanted(records, at, notes);

    let names = records.iter().filter_map(|record| record.text(Column::Product));
    let has_mix = names.collect::<HashSet<_>>().len() > 1;
    let outcome = "the line makes as much as it can";
    match (period, clock.unit) {
        (Some(_), Some(_)) => {}
        (Some(_), None) => notes.leave_out(
            at,
            format!("the times state no unit, so the demand gives only the mix, and {outcome}"),
        ),
        (None, _) if has_mix => notes
            .assume(at, format!("the demand has no period, so it gives the mix, and {outcome}")),
        (None, _) => notes
            .leave_out(at, format!("the demand has no period, as in `Demand/week`, so {outcome}")),
    }
    for record in records {
        let Some((count, period)) = demand(record) else { continue };
        let (column, number) = match period.filter(|_| clock.unit.is_some()) {
            Some(period) => (Column::Arrivals, converted(count, clock.factor(period).recip())),
            None if has_mix => (Column::Mix, count),
            None => continue,
        };
        record.values.insert(column, Value::Number(number));
    }
    let unit = period.filter(|_| clock.unit.is_some())?;
    Some(DemandPeriod { unit, time: clock.factor(unit) })
}

fn demand(record: &Record) -> Option<(f64, Option<TimeUnit>)> {
    match *record.values.get(&Column::Demand)? {
        Value::Demand(count, period) => Some((count, period)),
        _ => None,
    }
}

/// An export has the routes of more products than are ordered.
fn drop_unwanted(records: &mut Vec<Record>, at: At, notes: &mut Notes) {
    let name = |record: &Record| record.text(Column::Product).unwrap_or_default().to_owned();
    let is_wanted = |record: &&Record| {
        record.is_faulty(Column::Demand) || demand(record).is_some_and(|(count, _)| count > 0.0)
    };
    let wanted: HashSet<_> = records.iter().filter(is_wanted).map(name).collect();
    if wanted.is_empty() {
        return notes.fault(at, "the demand is 0 for every product");
    }
    let mut unwanted = IndexSet::new();
    records.retain(|record| {
        let is_of_product = matches!(record.subject, Subject::Step | Subject::Product);
        let is_unwanted = is_of_product && !wanted.contains(&name(record));
        unwanted.extend(is_unwanted.then(|| name(record)));
        !is_unwanted
    });
    if !unwanted.is_empty() {
        let names = quoted(unwanted.iter().map(String::as_str));
        notes.leave_out(at, format!("there is no demand for {names}, so none is made"));
    }
}

/// The line with enough arrivals for its good jobs to meet the demand; `None` unless it has both a
/// demand and scrap.
pub(super) fn with_starts_for_scrap(line: &Line) -> Option<LineFile> {
    let has_scrap = line.steps().iter().flat_map(|step| &step.outcomes).any(|way| way.is_scrap);
    line.demand_period().filter(|_| has_scrap)?;
    let mut file = line.to_file();
    for (product, good) in file.products.iter_mut().zip(line.good_shares()) {
        product.arrivals = product.arrivals.map(|rate| rate / good);
    }
    Some(file)
}
