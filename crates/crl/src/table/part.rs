//! One table of a file, with its columns understood.

use parsched_text::Row;

use super::Source;
use super::amount::{self, is_placeholder};
use super::clock::unit_in;
use super::column::{Column, Content, Subject};
use super::header::Header;
use super::notes::At;
use super::number::Notation;
use super::titles::Unit;
use crate::TimeUnit;

#[derive(Clone)]
pub(super) struct Part<'a> {
    pub source: &'a Source,
    pub header: Header<'a>,
    /// The cells of its header's row.
    pub width: usize,
    pub subject: Subject,
    /// Without comments, totals and notes.
    pub rows: Vec<&'a Row>,
}

impl Part<'_> {
    pub(super) fn at(&self, row: &Row) -> At {
        At { row: row.number, ..self.header.at }
    }

    /// The unit that a column of units gives the cell at `position`: the next such column to its right,
    /// or else the only one.
    pub(super) fn unit_beside(&self, row: &Row, position: usize) -> Option<Unit> {
        self.header.position(Column::Unit)?;
        let heading = &self.header.headings[position];
        let column = heading
            .column()
            .filter(|column| column.has_time_unit() && heading.time_unit().is_none())?;
        let is_unit = |&(_, column): &(usize, Column)| column == Column::Unit;
        let units = self.header.used().filter(is_unit).map(|(at, _)| at);
        let at = units
            .clone()
            .find(|&at| at > position)
            .or(units.clone().next().filter(|_| units.count() == 1))?;
        let unit = unit_in(row.text(at)).filter(|_| !is_placeholder(row.text(position)))?;
        match column.content() {
            Content::Duration => unit.of.and(Some(unit)),
            // Beside times, the unit is theirs.
            _ if unit.per.is_none() && self.header.has(Column::Time) => None,
            _ => Some(Unit { per: unit.time(false), ..Unit::default() }),
        }
    }

    pub(super) fn notation(&self) -> Notation {
        let numeric = self.header.used().filter(|(_, column)| column.is_numeric());
        let cells = numeric.flat_map(|(position, _)| {
            self.rows.iter().filter_map(move |row| row.cells.get(position))
        });
        let typed = cells.filter(|cell| !cell.is_number && !cell.text.contains(':'));
        let terms =
            typed.filter_map(|cell| amount::terms(&cell.text, &Unit::default()).ok()).flatten();
        Notation::of(self.source.delimiter, terms.map(|term| term.digits))
    }

    /// The units of time that a column states: in its title, its cells, and the cells beside them.
    pub(super) fn time_units(&self, position: usize) -> impl Iterator<Item = TimeUnit> {
        let heading = &self.header.headings[position];
        let of_title = heading.time_unit().filter(|_| !heading.cells().is_empty());
        let beside =
            self.rows.iter().filter_map(move |row| self.unit_beside(row, position)?.time(true));
        of_title.into_iter().chain(heading.time_units_of_cells()).chain(beside)
    }
}
