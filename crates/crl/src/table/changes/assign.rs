//! Putting a value into its field, and dropping those that it replaces.

use super::owner::{Owners, subject};
use crate::LineFile;
use crate::line::file::{ProductEntry, StationEntry, StepEntry, Word};
use crate::line::outcomes::split_share;
use crate::line::timing;
use crate::table::cells::{Value, tidy};
use crate::table::column::{Column, Subject};

pub(super) fn assign(
    file: &mut LineFile,
    owners: &Owners,
    (column, at): (Column, usize),
    value: Option<Value>,
) -> Result<(), String> {
    let value = value.as_ref();
    match subject(column) {
        Subject::Station => station(&mut file.stations[at], column, value),
        Subject::Product => return product(file, at, column, value.and_then(Value::number)),
        _ => {
            let entry = file.steps_mut().nth(at).expect("the step was found in this file");
            step(entry, column, value, |name| owners.target(name, at))?;
        }
    }
    Ok(())
}

fn station(entry: &mut StationEntry, column: Column, value: Option<&Value>) {
    let (number, places) = (value.and_then(Value::number), value.map(Value::places));
    match column {
        Column::Slots => {
            (entry.slots, entry.buffer) = (places, entry.buffer.filter(|_| value.is_none()))
        }
        Column::Buffer => {
            (entry.buffer, entry.slots) = (places, entry.slots.filter(|_| value.is_none()))
        }
        Column::Servers => entry.servers = number.map(|count| count as u32),
        Column::Mtbf | Column::Mttr if value.is_none() => (entry.mtbf, entry.mttr) = (None, None),
        Column::Mtbf => entry.mtbf = number,
        Column::Mttr => entry.mttr = number,
        Column::Position => entry.position = number,
        Column::Travel => entry.travel = number,
        Column::Handling => entry.handling = number,
        Column::Preempt => entry.preempt = value == Some(&Value::Flag(true)),
        _ => unreachable!("no other column is a station's"),
    }
}

fn product(
    file: &mut LineFile,
    at: usize,
    column: Column,
    number: Option<f64>,
) -> Result<(), String> {
    if file.products.is_empty() {
        let route = std::mem::take(&mut file.route);
        file.products.push(ProductEntry { name: "job".into(), route, ..Default::default() });
    }
    let entry = &mut file.products[at];
    match column {
        Column::Value => entry.value = number,
        Column::Mix => entry.mix = number,
        Column::HoldingCost => entry.holding_cost = number,
        Column::Demand if file.demand_period.is_none() => {
            return Err("the line has no demand with a period; set `mix` or `arrivals`".into());
        }
        Column::Arrivals | Column::Demand => entry.arrivals = number,
        _ => unreachable!("no other column is a product's"),
    }
    Ok(())
}

fn step(
    entry: &mut StepEntry,
    column: Column,
    value: Option<&Value>,
    target: impl Fn(&str) -> String,
) -> Result<(), String> {
    let number = value.and_then(Value::number);
    let text = if let Some(Value::Text(text)) = value { Some(text.clone()) } else { None };
    match column {
        Column::Time | Column::Rate => set_mean(entry, column, number),
        Column::Scv | Column::Cv | Column::Sd => set_spread(entry, column, number),
        Column::Distribution => set_distribution(entry, text),
        Column::Min => entry.min = number,
        Column::Mode => entry.mode = number,
        Column::Max => entry.max = number,
        Column::Yield => entry.pass_share = number,
        Column::Scrap if entry.rework_to.is_some() => {
            return Err("the step's rejects are reworked, so set its `yield`".into());
        }
        Column::Scrap => entry.pass_share = number.map(|scrap| tidy(1.0 - scrap)),
        Column::ReworkTo => entry.rework_to = text.map(|name| target(&name)),
        Column::Next => entry.next = text.map(|text| ways(&text, target)),
        Column::First => entry.first = value == Some(&Value::Flag(true)),
        Column::Station => entry.station = text.unwrap_or_default(),
        Column::Setup => entry.setup = number,
        Column::Family => entry.family = text,
        Column::Batch => entry.batch = number.map(|count| count as u32),
        Column::MinBatch => entry.min_batch = number.map(|count| count as u32),
        Column::Needs => entry.needs = text,
        Column::Load => entry.load = number,
        Column::Unload => entry.unload = number,
        Column::MovedBy => entry.moved_by = text,
        _ => unreachable!("no other column of a step can change"),
    }
    Ok(())
}

/// A range moves along, since it must agree with the mean.
fn set_mean(entry: &mut StepEntry, column: Column, number: Option<f64>) {
    let is_time = column == Column::Time;
    let mean = number.map(|number| if is_time { number } else { number.recip() });
    let ratio = mean.zip(timing::time_of(entry).ok()).map(|(new, old)| new / old.mean());
    if let Some(ratio) = ratio.filter(|ratio| ratio.is_finite() && *ratio > 0.0) {
        for end in [&mut entry.min, &mut entry.mode, &mut entry.max] {
            *end = end.map(|end| tidy(end * ratio));
        }
    }
    (entry.time, entry.rate) = if is_time { (number, None) } else { (None, number) };
}

fn set_spread(entry: &mut StepEntry, column: Column, number: Option<f64>) {
    let given = |own| number.filter(|_| column == own);
    (entry.scv, entry.cv, entry.sd) = (given(Column::Scv), given(Column::Cv), given(Column::Sd));
    if timing::time_of(entry).is_err()
        && !timing::takes_spread(entry)
        && !timing::takes_range(entry)
    {
        entry.distribution = None;
    }
}

/// What the new distribution has no use for is dropped, and the mean stays.
fn set_distribution(entry: &mut StepEntry, name: Option<String>) {
    let old = timing::time_of(entry).ok();
    entry.distribution = name.map(Word::Text);
    if timing::takes_range(entry) {
        (entry.scv, entry.cv, entry.sd) = (None, None, None);
        return;
    }
    if let Some(old) = old.filter(|_| entry.min.or(entry.max).is_some()) {
        (entry.time, entry.rate) = (Some(old.mean()), None);
        (entry.scv, entry.cv, entry.sd) = (Some(old.scv()), None, None);
        (entry.min, entry.mode, entry.max) = (None, None, None);
    }
    if !timing::takes_spread(entry) {
        (entry.scv, entry.cv, entry.sd) = (None, None, None);
    }
}

fn ways(text: &str, target: impl Fn(&str) -> String) -> Vec<String> {
    let way = |entry: &str| match split_share(entry) {
        Some((name, share)) if target(entry) == entry => {
            format!("{} {}%", target(name), tidy(100.0 * share))
        }
        _ => target(entry),
    };
    match text.eq_ignore_ascii_case("end") {
        true => Vec::new(),
        false => text.split('|').map(str::trim).map(way).collect(),
    }
}
