//! From the rows of a table to records of steps, stations and products.

use std::collections::BTreeMap;

use parsched_text::Row;

use super::cells::{ColumnReader, Value};
use super::clock::Clock;
use super::column::{Column, Subject};
use super::notes::{At, Notes, short};
use super::part::Part;
use crate::line::file::{Places, StepEntry, Word};

/// A row, with what it says about its step, its station and its product.
#[derive(Clone)]
pub(super) struct Record {
    pub at: At,
    /// What it describes.
    pub subject: Subject,
    /// Whether it stands among the steps, and not in a table of its own.
    pub is_among_steps: bool,
    pub values: BTreeMap<Column, Value>,
}

impl Record {
    pub(super) fn has(&self, column: Column) -> bool {
        self.values.contains_key(&column)
    }

    pub(super) fn is_step(&self) -> bool {
        self.subject == Subject::Step
    }

    pub(super) fn is_faulty(&self, column: Column) -> bool {
        self.values.get(&column) == Some(&Value::Faulty)
    }

    pub(super) fn text(&self, column: Column) -> Option<&str> {
        if let Value::Text(text) = self.values.get(&column)? { Some(text) } else { None }
    }

    pub(super) fn number(&self, column: Column) -> Option<f64> {
        self.values.get(&column)?.number()
    }

    pub(super) fn station(&self) -> &str {
        self.text(Column::Station).unwrap_or_default()
    }

    /// Only what it needs and what moves it, which is enough for [`StepEntry::uses`].
    pub(super) fn resources(&self) -> StepEntry {
        let name = |column| {
            let is_none =
                |name: &&str| ["none", "no"].iter().any(|word| name.eq_ignore_ascii_case(word));
            self.text(column).filter(|name| !is_none(name)).map(str::to_owned)
        };
        StepEntry {
            needs: name(Column::Needs),
            moved_by: name(Column::MovedBy),
            ..StepEntry::default()
        }
    }

    /// Its step, without the names and shares that tie it to the others.
    pub(super) fn step(&self) -> StepEntry {
        use Column::*;
        let is_faulty = self
            .values
            .iter()
            .any(|(column, value)| column.is_of_processing_time() && *value == self::Value::Faulty);
        // What stands in for a faulty cell would be at odds with the others.
        let time = |column| self.number(column).filter(|_| !is_faulty);
        let size = |column| {
            self.number(column).filter(|_| !self.is_faulty(Batch) && !self.is_faulty(MinBatch))
        };
        StepEntry {
            station: self.station().into(),
            rate: time(Rate),
            time: time(Time).or(is_faulty.then_some(1.0)),
            scv: time(Scv),
            cv: time(Cv),
            sd: time(Sd),
            distribution: self
                .text(Distribution)
                .filter(|_| !is_faulty)
                .map(|word| Word::Text(word.into())),
            min: time(Min),
            mode: time(Mode),
            max: time(Max),
            setup: self.number(Setup),
            family: self.text(Family).map(Into::into),
            batch: size(Batch).map(|size| size as u32),
            min_batch: size(MinBatch).map(|size| size as u32),
            load: self.number(Load),
            unload: self.number(Unload),
            first: matches!(
                self.values.get(&First),
                Some(self::Value::Flag(true) | self::Value::Faulty)
            ),
            ..self.resources()
        }
    }
}

impl Value {
    /// A faulty cell is 1, which is valid everywhere, so that it is reported only once.
    pub(super) fn number(&self) -> Option<f64> {
        match *self {
            Self::Number(number) => Some(number),
            Self::Faulty => Some(1.0),
            _ => None,
        }
    }

    pub(super) fn places(&self) -> Places {
        self.number().map_or(Places::Unlimited, |count| Places::Count(count as u32))
    }
}

pub(super) fn read(part: &Part<'_>, clock: &Clock, notes: &mut Notes) -> Vec<Record> {
    let notation = part.notation();
    let used = part.header.used().filter(|(_, column)| !column.may_repeat());
    let readers: Vec<_> =
        used.map(|column| ColumnReader::new(part, column, &notation, clock)).collect();
    super::shape::check(part, notes);
    let mut records = Vec::new();
    for row in &part.rows {
        let values =
            readers.iter().filter_map(|reader| Some((reader.column(), reader.read(row, notes)?)));
        let is_among_steps = part.subject == Subject::Step;
        let mut record = Record {
            at: part.at(row),
            subject: part.subject,
            is_among_steps,
            values: values.collect(),
        };
        // A list of machines has zeros for those that never fail.
        if [Column::Mtbf, Column::Mttr].map(|column| record.number(column)) == [Some(0.0); 2] {
            record.values.retain(|column, _| !matches!(column, Column::Mtbf | Column::Mttr));
        }
        if is_among_steps {
            record.subject = subject(&record, part);
        }
        infer_distribution(&mut record, part, notes);
        records.push((record, *row));
    }
    let users: Vec<_> = records.iter().map(|(record, _)| record.resources()).collect();
    records.retain(|(record, row)| is_named(record, row, &users, notes));
    records.into_iter().map(|(record, _)| record).collect()
}

/// A row without a time, among steps, describes what its cells are about.
fn subject(record: &Record, part: &Part<'_>) -> Subject {
    let is_only_about = |subjects: &[Subject], more: Option<Column>| {
        let is_about = |column: &Column| {
            subjects.contains(&column.subject()) || column.subject() == Subject::Table
        };
        record.values.keys().all(|column| is_about(column) || Some(*column) == more)
    };
    let has_changeover = record.has(Column::From) || record.has(Column::To);
    if is_only_about(&[Subject::Product], None) && record.has(Column::Product) {
        Subject::Product
    } else if has_changeover
        && is_only_about(&[Subject::Station, Subject::Changeover], Some(Column::Setup))
    {
        Subject::Changeover
    } else if is_only_about(&[Subject::Station], None) && part.header.is_timed() {
        Subject::Station
    } else {
        Subject::Step
    }
}

fn is_named(record: &Record, row: &Row, users: &[StepEntry], notes: &mut Notes) -> bool {
    let key = if record.subject == Subject::Product { Column::Product } else { Column::Station };
    let message = match record.text(key) {
        _ if record.is_faulty(key) => return false,
        None => format!("the row names no {}", key.name()),
        Some(name)
            if record.is_among_steps
                && record.subject == Subject::Station
                && row.filled().count() == 1
                && !users.iter().any(|step| step.uses(name)) =>
        {
            format!("`{}` has no rate or time; if it is a note, start it with `#`", short(name))
        }
        Some(_) => return true,
    };
    notes.fault(record.at, message);
    false
}

/// A table that has only ranges means the simplest distribution over each.
fn infer_distribution(record: &mut Record, part: &Part<'_>, notes: &mut Notes) {
    use Column::*;
    if [Time, Rate, Distribution].iter().any(|&column| part.header.has(column)) || !record.has(Min)
    {
        return;
    }
    let name = if record.has(Mode) { "triangular" } else { "uniform" };
    notes.assume(
        part.header.at,
        format!("there is no column `distribution`, so times with a range are {name}"),
    );
    record.values.insert(Distribution, self::Value::Text(name.into()));
}
