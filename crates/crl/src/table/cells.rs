//! From a cell to its value, in the unit of the results.

use std::collections::BTreeSet;
use std::fmt;

use parsched_text::Row;

use super::amount::{self, Term, is_placeholder, is_unlimited};
use super::clock::Clock;
use super::column::{Column, Content};
use super::header::Heading;
use super::notes::{Notes, short};
use super::number::Notation;
use super::part::Part;
use super::titles::Unit;
use crate::TimeUnit;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Value {
    /// Already reported.
    Faulty,
    Number(f64),
    Unlimited,
    Flag(bool),
    Text(String),
    /// A demand, with the period that it is for, if that is stated.
    Demand(f64, Option<TimeUnit>),
}

/// To go after the cell in a sentence.
type Cause = String;

/// Reads one column.
pub(super) struct ColumnReader<'a> {
    part: &'a Part<'a>,
    position: usize,
    column: Column,
    heading: &'a Heading<'a>,
    notation: &'a Notation,
    clock: &'a Clock,
    /// The units of time in its cells.
    units: BTreeSet<TimeUnit>,
    /// The least and the greatest of its numbers that have no unit.
    bare: (f64, f64),
}

impl<'a> ColumnReader<'a> {
    pub(super) fn new(
        part: &'a Part<'a>,
        (position, column): (usize, Column),
        notation: &'a Notation,
        clock: &'a Clock,
    ) -> Self {
        let heading = &part.header.headings[position];
        let bare = part.rows.iter().filter_map(|row| amount::rough_number(row.text(position)));
        let bare = bare
            .fold((f64::MAX, f64::MIN), |(least, most), next| (least.min(next), most.max(next)));
        Self {
            part,
            position,
            column,
            heading,
            notation,
            clock,
            units: heading.time_units_of_cells().collect(),
            bare,
        }
    }

    pub(super) fn column(&self) -> Column {
        self.column
    }

    /// `None` if the cell is empty.
    pub(super) fn read(&self, row: &Row, notes: &mut Notes) -> Option<Value> {
        let (cell, content) = (row.text(self.position), self.column.content());
        // A dash is a name, or under `next` a doubt.
        let keeps_dash =
            matches!(self.column, Column::Station | Column::Product | Column::Step | Column::Next);
        if cell.is_empty() || (is_placeholder(cell) && !keeps_dash) {
            return None;
        }
        let value = match content {
            Content::Text
                if cell.starts_with('#') && cell.ends_with(['!', '?']) || cell == "#N/A" =>
            {
                self.error_value(cell)
            }
            Content::Text => Ok(Value::Text(cell.into())),
            Content::YesOrNo => flag(cell).map(Value::Flag),
            Content::Places if is_unlimited(cell) => Ok(Value::Unlimited),
            _ => self.quantity(row, notes),
        };
        Some(value.unwrap_or_else(|cause| {
            notes.fault(self.part.at(row), self.about(row, &cause));
            Value::Faulty
        }))
    }

    /// Version 1 of the format takes it for a name.
    fn error_value(&self, cell: &str) -> Result<Value, Cause> {
        match self.column.content() {
            Content::Text if self.part.header.is_of_version_1() => Ok(Value::Text(cell.into())),
            Content::Text => Err("is the error of a formula".into()),
            _ => Err("is not a number".into()),
        }
    }

    fn about(&self, row: &Row, cause: &str) -> String {
        let advice = match row.text(self.position).starts_with("#FORMULA") {
            true => {
                "; open the workbook in a spreadsheet program, and save it to compute its formulas"
            }
            false => "",
        };
        format!(
            "`{}` under `{}` {cause}{advice}",
            short(row.text(self.position)),
            short(&self.heading.text)
        )
    }

    fn numbers(&self, row: &Row, notes: &mut Notes) -> Result<Vec<(f64, Unit)>, Cause> {
        let cell = &row.cells[self.position];
        let read = |Term { digits, unit }| {
            let number = self.notation.parse(&digits, cell.is_number)?;
            if let Some(doubt) = number.doubt {
                notes.assume(self.part.at(row), self.about(row, &doubt));
            }
            Ok((number.value, unit))
        };
        amount::terms(&cell.text, &self.heading.title.unit)?.into_iter().map(read).collect()
    }

    fn quantity(&self, row: &Row, notes: &mut Notes) -> Result<Value, Cause> {
        let terms = self.numbers(row, notes)?;
        let (number, unit) = terms[0];
        let content = self.column.content();
        unit.check(content)?;
        let stated = Some(unit).filter(|unit| unit.time(true).is_some());
        Ok(Value::Number(match content {
            Content::Count | Content::Places => whole(number, self.column)?,
            Content::Share => self.share(number, unit, row, notes),
            Content::Duration => self.duration(&terms, row, notes)?,
            _ if self.column == Column::Demand && number < 0.0 => {
                return Err("must not be negative".into());
            }
            _ if self.column == Column::Demand => {
                let period =
                    stated.or(self.part.unit_beside(row, self.position)).and_then(|unit| unit.per);
                return Ok(Value::Demand(number, period.or(self.heading.time_unit())));
            }
            Content::Frequency | Content::Cost => {
                converted(number, self.factor(stated, row, notes)?.recip())
            }
            _ => number,
        }))
    }

    /// Under `Yield (%)`, 98 and 0.98 are both common.
    fn share(&self, number: f64, unit: Unit, row: &Row, notes: &mut Notes) -> f64 {
        let (title, (least, most)) = (short(&self.heading.text), self.bare);
        let says_percent = self.heading.title.unit.is_percent;
        let (is_percent, doubt) = match self.column {
            _ if unit.is_percent => (true, None),
            Column::Mix => (false, None),
            Column::Yield if says_percent && number > 0.0 && most <= 1.0 => {
                (false, Some("as shares of 1, not as percentages"))
            }
            Column::Yield if says_percent => (number > 1.0, None),
            Column::Yield if least >= 50.0 && self.heading.cells().len() > 1 => {
                (true, Some("as percentages"))
            }
            _ if says_percent => {
                (true, (most < 1.0 && number > 0.0).then_some("as percentages, not as shares of 1"))
            }
            _ => (false, None),
        };
        if let Some(reading) = doubt {
            notes.assume(
                self.part.at(row),
                format!("the numbers under `{title}` are read {reading}"),
            );
        }
        if is_percent { number / 100.0 } else { number }
    }

    fn duration(&self, terms: &[(f64, Unit)], row: &Row, notes: &mut Notes) -> Result<f64, Cause> {
        let heading = self.heading.title.unit;
        if self.column == Column::Mtbf && heading.is_pieces && heading.of.is_none() {
            return Err("is in cycles, not in time; multiply it by the time of a cycle".into());
        }
        let mut sum = 0.0;
        for &(number, unit) in terms.iter().filter(|(number, _)| *number != 0.0) {
            let beside = self.part.unit_beside(row, self.position).filter(|_| unit.of.is_none());
            let pieces =
                unit.per_pieces.or(beside.and_then(|unit| unit.per_pieces)).or(heading.per_pieces);
            let factor = self.factor(unit.of.and(Some(unit)), row, notes)?;
            sum += converted(number, factor / pieces.unwrap_or(1.0));
        }
        Ok(if terms.len() > 1 { tidy(sum) } else { sum })
    }

    /// How many of the results' unit are in that of the cell, which is `stated` or must be found.
    fn factor(&self, stated: Option<Unit>, row: &Row, notes: &mut Notes) -> Result<f64, Cause> {
        let header = &self.part.header;
        let of_cell = |unit: Unit| unit.time(self.column.content() == Content::Duration);
        let stated = stated.or_else(|| self.part.unit_beside(row, self.position)).and_then(of_cell);
        if let Some(unit) = stated.or(self.heading.time_unit()) {
            return Ok(self.clock.factor(unit));
        }
        let Some(of_results) = self.clock.unit else { return Ok(1.0) };
        let has_units_beside = header.has(Column::Unit)
            && self.part.rows.iter().any(|row| self.part.unit_beside(row, self.position).is_some());
        if self.units.len() > 1 || has_units_beside {
            return Err("has no unit, and the other cells of the column do not say which".into());
        }
        let (unit, source) = match self.units.first() {
            Some(&unit) => (unit, "its other cells"),
            // A spread or a range goes with its mean.
            None if self.column.is_of_processing_time() => {
                let mean = header.heading(Column::Time).and_then(|time| {
                    amount::time_unit(header.cell(row, Column::Time), &time.title.unit, true)
                        .or(time.time_unit())
                });
                return Ok(self.clock.factor(mean.unwrap_or(of_results)));
            }
            None => (of_results, "the processing times"),
        };
        let (title, name) = (short(&self.heading.text), unit.name());
        let message = format!(
            "numbers without a unit under `{title}` are taken to go by the {name}, as {source} do"
        );
        notes.assume(header.at, message);
        Ok(self.clock.factor(unit))
    }
}

impl Unit {
    /// Refuses a unit that such cells cannot have.
    pub(super) fn check(self, content: Content) -> Result<(), Cause> {
        let (unit, none) = (self, Unit::default());
        let (allowed, noun) = match content {
            Content::Duration => (
                Unit { of: unit.of, per_pieces: unit.per_pieces, ..none },
                "of seconds, minutes or hours",
            ),
            Content::Frequency => (
                Unit { per: unit.per, is_pieces: unit.is_pieces, ..none },
                "of jobs in a unit of time",
            ),
            Content::Cost | Content::Money => {
                let per = unit.per.filter(|_| content == Content::Cost);
                (
                    Unit {
                        per,
                        is_money: unit.is_money,
                        per_pieces: unit.per_pieces.and(Some(1.0)),
                        ..none
                    },
                    "in money",
                )
            }
            Content::Share => (Unit { is_percent: unit.is_percent, ..none }, "or a percentage"),
            _ => (Unit { is_pieces: unit.is_pieces, ..none }, "without a unit"),
        };
        if unit != allowed {
            return Err(format!("is not a number {noun}"));
        }
        Ok(())
    }
}

pub(super) fn flag(cell: &str) -> Result<bool, Cause> {
    match cell.to_lowercase().as_str() {
        "yes" | "y" | "x" | "true" | "1" => Ok(true),
        "no" | "n" | "false" | "0" => Ok(false),
        _ => Err("must be yes, no or empty".into()),
    }
}

pub(super) fn whole(number: f64, column: Column) -> Result<f64, Cause> {
    match number {
        _ if f64::from(number as u32) == number => Ok(number),
        _ if number > f64::from(u32::MAX) => Err("is too large".into()),
        _ => {
            Err(format!("must be a whole number, at least {}", u32::from(column != Column::Buffer)))
        }
    }
}

/// A cell under a title such as `Hours/week`.
pub(super) fn working_time(
    part: &Part<'_>,
    row: &Row,
    position: usize,
    notes: &mut Notes,
) -> Option<f64> {
    let (cell, heading) = (row.text(position), &part.header.headings[position]);
    let terms = amount::terms(cell, &heading.title.unit).ok();
    let count = match terms.as_deref() {
        Some([Term { digits, unit }])
            if unit.of.is_none_or(|of| Some(of) == heading.title.unit.of) =>
        {
            amount::rough_number(digits)
        }
        _ => None,
    };
    if count.is_none() && !is_placeholder(cell) {
        notes.fault(
            part.at(row),
            format!("`{}` under `{}` is not a number", short(cell), short(&heading.text)),
        );
    }
    count
}

/// So that `0.1 h` and `6 min` agree.
pub(super) fn converted(number: f64, factor: f64) -> f64 {
    if factor == 1.0 { number } else { tidy(number * factor) }
}

pub(super) fn tidy(number: f64) -> f64 {
    format!("{number:.13e}").parse().unwrap_or(number)
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Faulty => Ok(()),
            Self::Number(number) | Self::Demand(number, _) => number.fmt(f),
            Self::Unlimited => f.write_str("unlimited"),
            Self::Flag(flag) => flag.fmt(f),
            Self::Text(text) => text.fmt(f),
        }
    }
}
