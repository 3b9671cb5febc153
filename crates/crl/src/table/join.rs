//! Joining the records of steps, stations and products by their names.

use std::collections::{HashMap, HashSet};

use indexmap::{IndexMap, IndexSet};

use super::cells::Value;
use super::clock::Clock;
use super::column::{Column, Subject};
use super::notes::{At, Notes, quoted};
use super::records::Record;
use crate::DemandPeriod;
use crate::line::names::{MAX_COMPARED, folded, nearly_match, taken_for_two};

/// What a name is looked up by. Spreadsheets ignore its letter case too.
pub(super) fn key(name: &str) -> String {
    folded(name.trim_end_matches(['.', ',']))
}

/// Leaves each step with its product, if any has one, and with what its station and product say of it.
/// Returns the period of the demand.
pub(super) fn join(
    records: &mut Vec<Record>,
    clock: &Clock,
    notes: &mut Notes,
) -> Option<DemandPeriod> {
    for column in [Column::Station, Column::Product] {
        unify_spellings(records, column, notes);
    }
    name_products(records, notes);
    match_names(records, Column::Product, notes);
    let period = super::demand::read(records, clock, notes);
    match_names(records, Column::Station, notes);
    pass_on_to_steps(records, Column::Station);
    pass_on_to_steps(records, Column::Product);
    period
}

/// `ROBOT` and `Robot.` among the steps are the `Robot` of most rows. Version 1 of the format refuses the
/// one, and keeps the other apart.
fn unify_spellings(records: &mut [Record], column: Column, notes: &mut Notes) {
    let mut columns = records.iter().flat_map(|record| record.values.keys());
    if notes.is_of_version_1 && columns.all(|column| column.is_of_version_1()) {
        return;
    }
    let mut counts = IndexMap::<String, usize>::new();
    for name in records
        .iter()
        .filter(|record| record.is_among_steps)
        .filter_map(|record| record.text(column))
    {
        *counts.entry(name.into()).or_default() += 1;
    }
    // The sort is stable, so the first of equals is taken.
    counts.sort_by(|_, one, _, other| other.cmp(one));
    let mut usual = HashMap::new();
    for name in counts.keys() {
        usual.entry(key(name)).or_insert(name);
    }
    for record in records.iter_mut().filter(|record| record.is_among_steps) {
        let Some(name) = record.text(column) else { continue };
        if let Some(&spelling) = usual.get(&key(name)).filter(|&&spelling| spelling != name) {
            notes.assume(
                record.at,
                format!("`{name}` is taken for the {} `{spelling}`", column.name()),
            );
            record.values.insert(column, Value::Text(spelling.clone()));
        }
    }
}

/// A row without a product continues the one above, as under a merged cell.
fn name_products(records: &mut [Record], notes: &mut Notes) {
    let is_in_route = |record: &Record| {
        record.is_among_steps && matches!(record.subject, Subject::Step | Subject::Product)
    };
    let has_routes_on_several_sheets =
        records.iter().any(|record| record.is_step() && record.at.sheet != records[0].at.sheet);
    for sheet in records.chunk_by_mut(|a, b| a.at.sheet == b.at.sheet) {
        let is_named =
            sheet.iter().any(|record| is_in_route(record) && record.has(Column::Product));
        let own = notes
            .sheet_name(sheet[0].at.sheet)
            .filter(|_| has_routes_on_several_sheets && !is_named);
        let mut current = own.map(|name| Value::Text(name.into()));
        let (mut seen, mut is_named_on_every_row) = (HashSet::new(), false);
        for record in sheet.iter_mut().filter(|record| is_in_route(record)) {
            if let Some(name) = record.values.get(&Column::Product) {
                is_named_on_every_row |= record.is_step() && !seen.insert(name.to_string());
                current = Some(name.clone());
            } else if let Some(name) = &current {
                if is_named_on_every_row {
                    notes.assume(
                        record.at,
                        format!("the row names no product; `{name}` is assumed"),
                    );
                }
                record.values.insert(Column::Product, name.clone());
            } else if is_named {
                notes.fault(record.at, "the row names no product, though later rows do");
                current = Some(Value::Faulty);
            }
        }
    }
}

/// Spells each name in a table of its own as the steps do, and drops those that no step has.
fn match_names(records: &mut Vec<Record>, column: Column, notes: &mut Notes) {
    let mut known = IndexMap::<String, At>::new();
    for step in records.iter().filter(|record| record.is_step()) {
        known.extend(
            step.text(column)
                .filter(|name| !known.contains_key(*name))
                .map(|name| (name.into(), step.at)),
        );
    }
    let users: Vec<_> = records
        .iter()
        .filter(|record| record.has(Column::Needs) || record.has(Column::MovedBy))
        .map(Record::resources)
        .collect();
    let is_listed = |record: &Record| {
        let is_of_products = record.subject == Subject::Product;
        if column == Column::Product {
            is_of_products
        } else {
            !is_of_products && !record.is_among_steps
        }
    };
    let listed: IndexSet<_> = records
        .iter()
        .filter(|record| is_listed(record))
        .filter_map(|record| record.text(column))
        .map(str::to_owned)
        .collect();
    if known.is_empty() && listed.len() == 1 {
        // The only product on the sheet of demand is the one of the routes.
        for step in records.iter_mut().filter(|record| record.is_step()) {
            step.values.insert(column, Value::Text(listed[0].clone()));
        }
        return;
    }
    let by_key: HashMap<_, _> = known.keys().map(|name| (key(name), name)).collect();
    let (mut matched, mut strays) = (HashSet::new(), IndexMap::new());
    records.retain_mut(|record| {
        let Some(name) = record.text(column).filter(|_| is_listed(record)) else { return true };
        if column == Column::Station && users.iter().any(|step| step.uses(name)) {
            return true;
        }
        let Some(&spelling) =
            known.get_key_value(name).map(|(name, _)| name).as_ref().or(by_key.get(&key(name)))
        else {
            strays.entry(name.to_owned()).or_insert(record.at);
            return false;
        };
        matched.insert(spelling);
        record.values.insert(column, Value::Text(spelling.clone()));
        true
    });

    let unlisted: Vec<_> = known.iter().filter(|(name, _)| !matched.contains(name)).collect();
    let noun = column.name();
    for (stray, &at) in strays.iter().take(MAX_COMPARED) {
        if let Some((name, _)) = unlisted.iter().find(|(name, _)| nearly_match(stray, name)) {
            notes.assume(at, taken_for_two(noun, stray, name));
        }
    }
    if let Some((_, &at)) = strays.first() {
        let names = quoted(strays.keys().map(String::as_str));
        match column {
            Column::Product => notes.leave_out(at, format!("there is no route for {names}")),
            _ => notes.warn(at, format!("no step is done at {names}")),
        }
    }
    let has_table =
        records.iter().any(|record| record.subject == Subject::Station && !record.is_among_steps)
            || !strays.is_empty();
    if let Some(&(_, &at)) = unlisted.first().filter(|_| column == Column::Station && has_table) {
        let names = quoted(unlisted.iter().map(|(name, _)| name.as_str()));
        let outcome = "each has one machine unless its steps say more";
        notes.assume(at, format!("the table of stations leaves out {names}, so {outcome}"));
    }
}

/// A set-up or a yield in a table of stations or products holds for each of their steps that has none.
fn pass_on_to_steps(records: &mut [Record], column: Column) {
    let mut defaults = HashMap::<String, Vec<_>>::new();
    for record in
        records.iter().filter(|record| !record.is_among_steps && record.subject == column.subject())
    {
        let of_steps = record.values.iter().filter(|(column, _)| column.subject() == Subject::Step);
        let name = record.text(column).unwrap_or_default();
        defaults
            .entry(name.into())
            .or_default()
            .extend(of_steps.map(|(&column, value)| (column, value.clone())));
    }
    for step in records.iter_mut().filter(|record| record.is_step()) {
        for (column, value) in
            step.text(column).and_then(|name| defaults.get(name)).into_iter().flatten()
        {
            step.values.entry(*column).or_insert_with(|| value.clone());
        }
    }
}
