//! Reading a line from tables, as spreadsheets, ERP systems and people write them.
//!
//! The stages: [`blocks`] finds the tables on each sheet, [`header`] gives their columns a meaning, and
//! [`layout`] picks those that describe the line. [`clock`] settles the unit of time, [`records`] reads
//! the rows, [`join`] matches their names, and [`assemble`] makes the file form that a line is validated in.

mod amount;
mod assemble;
mod blocks;
mod cells;
mod changes;
mod clock;
mod column;
mod delimited;
mod demand;
mod header;
mod join;
mod layout;
mod notes;
mod number;
mod options;
mod order;
mod part;
mod records;
mod route;
mod shape;
mod sift;
mod titles;

pub use changes::{Change, Room};
use clock::Clock;
use layout::Layout;
use notes::Notes;
pub use options::TableOptions;
use parsched_text::{Fault, Faults, Sheet};
use part::Part;

use crate::line::Line;
use crate::line::findings::{FieldRef, Owner, listed};
use crate::line::validate::validate;

/// A line, and how its table was read.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Table {
    /// The line.
    pub line: Line,
    /// What was guessed or passed over.
    pub warnings: Vec<Fault>,
    /// Every column of the tables that were used.
    pub columns: Vec<ColumnReading>,
    /// A sentence on each cell that was given [another value](TableOptions::cells).
    pub changes: Vec<String>,
}

/// How one column was read.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct ColumnReading {
    /// Its sheet, in a workbook.
    pub sheet: Option<String>,
    /// Its title.
    pub title: String,
    /// The name of the column that it is taken for; `None` if it is not used.
    pub read_as: Option<String>,
    /// The units of time that its title and its cells state.
    pub units: Vec<crate::TimeUnit>,
}

/// A sheet with tidy cells, and what is known of the text that it came from.
struct Source {
    sheet: Sheet,
    delimiter: Option<u8>,
    /// The rows in which a quoted cell holds further lines that look like rows.
    may_hide_rows: Vec<usize>,
}

impl Line {
    /// Reads a table with one row for each step, and returns the line with any warnings.
    ///
    /// # Errors
    /// Every fault found, each with its line.
    pub fn from_table(text: &str) -> Result<(Self, Vec<Fault>), Faults> {
        Table::from_text(text, &TableOptions::default()).map(|table| (table.line, table.warnings))
    }
}

impl Table {
    /// Reads text whose cells are separated by commas, semicolons or tabs.
    ///
    /// # Errors
    /// Every fault found, each with its line.
    pub fn from_text(text: &str, options: &TableOptions) -> Result<Self, Faults> {
        read(&[delimited::split(text, options)?], options)
    }

    /// Reads the sheets of a workbook. Steps, stations and products may each have their own.
    ///
    /// # Errors
    /// Every fault found, each with its sheet and row.
    pub fn from_sheets(sheets: Vec<Sheet>, options: &TableOptions) -> Result<Self, Faults> {
        let source = |mut sheet: Sheet| {
            for cell in sheet.rows.iter_mut().flat_map(|row| &mut row.cells) {
                cell.text = delimited::tidy(&cell.text);
            }
            sheet.rows.retain(|row| row.filled().next().is_some());
            Source { sheet, delimiter: None, may_hide_rows: Vec::new() }
        };
        read(&sheets.into_iter().map(source).collect::<Vec<_>>(), options)
    }
}

fn read(sources: &[Source], options: &TableOptions) -> Result<Table, Faults> {
    options.check()?;
    let mut notes = Notes::new(sources.iter().map(|source| source.sheet.name.clone()).collect());
    let layout = layout::read(sources, options, &mut notes)?;
    notes.is_of_version_1 = matches!(sources, [Source { delimiter: Some(_), .. }])
        && layout.parts[0].header.is_of_version_1();
    interpret(&layout, notes.clone(), &options.cells).or_else(|faults| {
        // A fault that a change has caused must not cost the table a column.
        let is_own = options.cells.is_empty() || interpret(&layout, notes.clone(), &[]).is_err();
        let older = is_own.then(|| as_version_1(&layout, &notes, &faults)).flatten();
        older.map_or(Err(faults), |layout| interpret(&layout, notes, &options.cells))
    })
}

/// A table of the format's first version must open although a column that it passed over is faulty. That
/// column is left out, or else all such are.
fn as_version_1<'a>(layout: &Layout<'a>, notes: &Notes, faults: &Faults) -> Option<Layout<'a>> {
    let beyond = layout.parts[0].header.beyond_version_1();
    let cause = faults.iter().next().filter(|_| notes.is_of_version_1 && !beyond.is_empty())?;
    let without = |columns: &[column::Column]| {
        let mut layout = layout.clone();
        for &column in columns {
            layout.parts[0].header.set_aside(column, format!("because of a fault ({cause})"), true);
        }
        interpret(&layout, notes.clone(), &[]).is_ok().then_some(layout)
    };
    let without_any = without(&beyond)?;
    beyond.chunks(1).chain(beyond.windows(2)).find_map(without).or(Some(without_any))
}

fn interpret(
    layout: &Layout<'_>,
    mut notes: Notes,
    cells: &[(String, String)],
) -> Result<Table, Faults> {
    for part in &layout.parts {
        part.header.report(&mut notes);
    }
    let clock = Clock::new(layout, &mut notes);
    notes.stop_if_faulty()?;
    let mut records: Vec<_> =
        layout.parts.iter().flat_map(|part| records::read(part, &clock, &mut notes)).collect();
    let demand_period = join::join(&mut records, &clock, &mut notes);
    if !records.iter().any(records::Record::is_step) {
        notes.stop_if_faulty()?;
        let empty = Fault::new("the route is empty: no row below the header gives a time");
        return Err(notes.place(layout.parts[0].header.at, empty).into());
    }
    let (mut file, origins) = assemble::assemble(&records, &mut notes);
    (file.time_unit, file.demand_period) = (clock.unit, demand_period);
    let columns: Vec<_> = layout.parts.iter().flat_map(readings).collect();
    let context = changes::Context { columns: &columns, clock: Some(&clock) };
    let changes = changes::apply(&mut file, cells, context)?;
    let validated = |file| validate(file, &|field, fault| notes.place(origins.of(field), fault));
    let mut outcome = validated(file);
    if let Some(file) =
        outcome.as_ref().ok().and_then(|(line, _)| demand::with_starts_for_scrap(line))
    {
        outcome = validated(file);
        let at = origins.of(FieldRef(Owner::Product(0), "demand"));
        notes.assume(at, "the demand is for good jobs, so more are started to make up for scrap");
    }
    match outcome {
        Ok((line, warnings)) => {
            notes.stop_if_faulty()?;
            notes.warnings.extend(warnings);
            Ok(Table { line, warnings: notes.into_warnings(), columns, changes })
        }
        Err(faults) => {
            notes.faults.extend(faults);
            Err(listed(notes.faults))
        }
    }
}

fn readings(part: &Part<'_>) -> Vec<ColumnReading> {
    let headings =
        part.header.headings.iter().enumerate().filter(|(_, heading)| !heading.text.is_empty());
    let reading = |(position, heading): (usize, &header::Heading<'_>)| {
        let mut units: Vec<_> = part.time_units(position).collect();
        units.sort();
        units.dedup();
        ColumnReading {
            sheet: part.source.sheet.name.clone(),
            title: heading.text.clone(),
            read_as: heading.column().map(|column| column.name().into()),
            units,
        }
    };
    headings.map(reading).collect()
}
