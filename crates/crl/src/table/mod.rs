//! Reading a line from a table, as spreadsheets and people save it.

mod assemble;
mod grid;
mod header;
mod number;
mod rows;
mod sift;
mod units;

use parsched_text::{Fault, Faults};

use crate::line::Line;
use crate::line::findings::listed;
use crate::line::validate::validate;

/// Faults and warnings so far.
#[derive(Default)]
struct Notes {
    faults: Vec<Fault>,
    warnings: Vec<Fault>,
}

impl Notes {
    fn fault(&mut self, line: usize, message: impl Into<String>) {
        self.faults.push(Fault::new(message).at_line(line));
    }

    fn warn(&mut self, line: usize, message: impl Into<String>) {
        self.warnings.push(Fault::new(message).at_line(line));
    }
}

impl Line {
    /// Reads a table with one row for each step, and returns the line with any warnings.
    ///
    /// # Errors
    /// Every fault found, each with its line.
    pub fn from_table(text: &str) -> Result<(Self, Vec<Fault>), Faults> {
        read(text)
    }
}

fn read(text: &str) -> Result<(Line, Vec<Fault>), Faults> {
    let mut notes = Notes::default();
    let grid = grid::split(text, &mut notes)?;
    let header = header::Header::read(&grid, &mut notes);
    if !notes.faults.is_empty() {
        return Err(listed(notes.faults));
    }
    let rows = rows::read(&grid, &header, &mut notes);
    if !rows.iter().any(|row| row.is_step) {
        if notes.faults.is_empty() {
            notes.fault(header.line, "the route is empty: no row below the header gives a time");
        }
        return Err(listed(notes.faults));
    }
    let (file, origins) = assemble::assemble(&rows, &mut notes);
    match validate(file, &|field_ref, fault| fault.at_line(origins.line_of(field_ref))) {
        Ok((line, warnings)) if notes.faults.is_empty() => {
            notes.warnings.extend(warnings);
            notes.warnings.sort_by_key(|warning| warning.line.unwrap_or(usize::MAX));
            Ok((line, notes.warnings))
        }
        outcome => {
            notes.faults.extend(outcome.err().into_iter().flatten());
            Err(listed(notes.faults))
        }
    }
}
