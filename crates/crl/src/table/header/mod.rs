//! Giving each column of a table its meaning, from its title, its cells and the other columns.

mod conflicts;
mod evidence;
mod products;
mod unused;

use std::collections::HashSet;

use parsched_text::Row;
pub(super) use unused::advice;

use super::TableOptions;
use super::amount::{self, is_placeholder};
use super::blocks::{self, Block};
use super::column::{Column, Content};
use super::notes::{At, Notes};
use super::titles::{Claim, Title};
use crate::TimeUnit;

/// A column whose names stand in another table too goes before all that only their titles speak for.
const JOINS: u8 = Claim::INFERRED - 1;

#[derive(Clone)]
pub(super) struct Header<'a> {
    pub at: At,
    pub headings: Vec<Heading<'a>>,
    positions: [Option<usize>; Column::COUNT],
}

/// One column.
#[derive(Clone)]
pub(super) struct Heading<'a> {
    /// As it was written.
    pub text: String,
    /// That, or what the user gave in its place.
    pub title: Title,
    /// The cells below that are not empty.
    cells: Vec<&'a str>,
    pub fate: Fate,
}

#[derive(Clone, PartialEq)]
pub(super) enum Fate {
    Used(Claim),
    /// By the user's wish.
    Ignored,
    /// Its title names no column.
    Unknown,
    /// With why, to go after "is not used".
    SetAside {
        why: String,
        may_matter: bool,
    },
}

impl<'a> Header<'a> {
    /// `stands_elsewhere` tells whether another table has a name.
    pub(super) fn read(
        at: At,
        block: &Block<'a>,
        options: &TableOptions,
        stands_elsewhere: &dyn Fn(&str) -> bool,
        notes: &mut Notes,
    ) -> Self {
        let (mut headings, mut claims) = (Vec::new(), Vec::new());
        for (position, text) in block.titles.iter().enumerate() {
            let (title, own) = options.claims_of(text);
            let cells = block.body.iter().map(|row| row.text(position));
            let cells =
                cells.filter(|cell| !is_placeholder(cell) && *cell != block.row.text(position));
            let fate = if options.ignores(text) { Fate::Ignored } else { Fate::Unknown };
            headings.push(Heading { text: text.clone(), title, cells: cells.collect(), fate });
            claims.extend(own.into_iter().map(|claim| (claim, position)));
        }
        let mut header = Self { at, headings, positions: [None; Column::COUNT] };
        let claims = evidence::sift(&mut header.headings, claims);
        header.assign(claims, stands_elsewhere, notes);
        header.take_the_nearest_for_what_is_missing();
        header.settle_conflicts(&block.body);
        header
    }

    /// The best claim gets each column. A title that loses may still get another.
    fn assign(
        &mut self,
        mut claims: Vec<(Claim, usize)>,
        stands_elsewhere: &dyn Fn(&str) -> bool,
        notes: &mut Notes,
    ) {
        let by_name = |column| {
            claims.iter().any(|(claim, _)| claim.column == column && claim.rank < Claim::INFERRED)
        };
        let is_of_version_1 = blocks::is_of_version_1(by_name);
        let order = |&(claim, position): &(Claim, usize)| {
            let cells = &self.headings[position].cells;
            let joins = matches!(claim.column, Column::Station | Column::Product)
                && claim.rank >= Claim::INFERRED
                && 2 * cells.iter().filter(|cell| stands_elsewhere(cell)).count() > cells.len();
            (if joins { JOINS } else { claim.rank }, claim, position)
        };
        claims.sort_by_cached_key(order);
        for (claim, position) in claims {
            let Claim { column, rank } = claim;
            if matches!(self.headings[position].fate, Fate::Used(_)) {
                continue;
            }
            let Some(winner) = self.position(column).filter(|_| !column.may_repeat()) else {
                self.take(position, claim);
                continue;
            };
            let (first, other) = (&self.headings[winner], &self.headings[position]);
            let may_matter = !other.says_no_more_than(first, column);
            let is_tie = first.fate == Fate::Used(claim) && (may_matter || rank < Claim::INFERRED);
            let must_open =
                is_of_version_1 && !(column.is_of_version_1() && rank < Claim::INFERRED);
            if is_tie && (!must_open || rank == Claim::GIVEN) && rank < Claim::WEAK {
                let (one, other, name) = (&first.text, &other.text, column.name());
                let message = format!(
                    "columns `{one}` and `{other}` both give `{name}`; keep one, or add \
                     --column '{other}=ignore'"
                );
                notes.fault(self.at, message);
            }
            let why = format!("since `{}` gives `{}`", first.text, column.name());
            self.headings[position].fate = Fate::SetAside { why, may_matter };
        }
    }

    fn take(&mut self, position: usize, claim: Claim) {
        self.headings[position].fate = Fate::Used(claim);
        self.positions[claim.column as usize].get_or_insert(position);
    }

    /// A table with times but no stations, or the reverse, would be refused. One title that nearly fits
    /// is taken in that case, as a guess.
    fn take_the_nearest_for_what_is_missing(&mut self) {
        let column = match (self.has(Column::Station), self.is_timed()) {
            (true, false) => Column::Time,
            (false, true) => Column::Station,
            _ => return,
        };
        let fitting = (0..self.headings.len())
            .filter(|&at| evidence::nearly_fits(&self.headings[at], column));
        let position = match fitting.collect::<Vec<_>>()[..] {
            [only] => only,
            // A value stream map has one row for each process.
            [] if column == Column::Station
                && self.is_inferred(Column::Step)
                && !self.has(Column::Product) =>
            {
                self.positions[Column::Step as usize].take().expect("it is inferred")
            }
            _ => return,
        };
        self.take(position, Claim { rank: Claim::WEAK, column });
    }

    pub(super) fn set_aside(&mut self, column: Column, why: impl Into<String>, may_matter: bool) {
        if let Some(position) = self.positions[column as usize].take() {
            self.headings[position].fate = Fate::SetAside { why: why.into(), may_matter };
        }
    }

    pub(super) fn position(&self, column: Column) -> Option<usize> {
        self.positions[column as usize]
    }

    pub(super) fn has(&self, column: Column) -> bool {
        self.position(column).is_some()
    }

    pub(super) fn heading(&self, column: Column) -> Option<&Heading<'a>> {
        self.position(column).map(|position| &self.headings[position])
    }

    /// The columns that are used, each with its position.
    pub(super) fn used(&self) -> impl Iterator<Item = (usize, Column)> + Clone {
        let headings = self.headings.iter().enumerate();
        headings.filter_map(|(position, heading)| Some((position, heading.column()?)))
    }

    /// The row's cell in `column`; empty if there is none.
    pub(super) fn cell<'r>(&self, row: &'r Row, column: Column) -> &'r str {
        self.position(column).map_or("", |position| row.text(position))
    }

    pub(super) fn is_timed(&self) -> bool {
        self.has(Column::Time)
            || self.has(Column::Rate)
            || (self.has(Column::Min) && self.has(Column::Max))
    }

    /// Whether it is there, and its title is not its name.
    pub(super) fn is_inferred(&self, column: Column) -> bool {
        self.heading(column).is_some_and(|heading| heading.rank() >= Claim::INFERRED)
    }

    pub(super) fn is_of_version_1(&self) -> bool {
        blocks::is_of_version_1(|column| self.has(column) && !self.is_inferred(column))
    }

    /// The columns that version 1 of the format passes over, unless they are plainly meant for
    /// a later one.
    pub(super) fn beyond_version_1(&self) -> Vec<Column> {
        let is_beyond = |&(position, column): &(usize, Column)| {
            let heading = &self.headings[position];
            let is_named = column.is_of_version_1() && heading.rank() < Claim::INFERRED;
            !(is_named || heading.rank() == Claim::GIVEN || heading.text == column.name())
        };
        self.used().filter(is_beyond).map(|(_, column)| column).collect()
    }
}

impl Heading<'_> {
    pub(super) fn column(&self) -> Option<Column> {
        if let Fate::Used(claim) = self.fate { Some(claim.column) } else { None }
    }

    fn rank(&self) -> u8 {
        if let Fate::Used(claim) = self.fate { claim.rank } else { u8::MAX }
    }

    pub(super) fn cells(&self) -> &[&str] {
        &self.cells
    }

    /// The unit of time in its title.
    pub(super) fn time_unit(&self) -> Option<TimeUnit> {
        let column = self.column().filter(|column| column.has_time_unit())?;
        self.title.unit.time(column.content() == Content::Duration)
    }

    /// Those in its cells.
    pub(super) fn time_units_of_cells(&self) -> impl Iterator<Item = TimeUnit> {
        let column = self.column().filter(|column| column.has_time_unit());
        let is_duration = column.is_some_and(|column| column.content() == Content::Duration);
        let cells = self.cells.iter().filter(move |_| column.is_some());
        cells.filter_map(move |cell| amount::time_unit(cell, &self.title.unit, is_duration))
    }

    fn distinct(&self) -> usize {
        self.cells.iter().collect::<HashSet<_>>().len()
    }

    /// Whether it is empty, a copy, or only another name for what `other` names.
    fn says_no_more_than(&self, other: &Self, column: Column) -> bool {
        let pairs = || self.cells.iter().zip(&other.cells).collect::<HashSet<_>>().len();
        match column {
            _ if self.cells.is_empty() || self.cells == other.cells => true,
            Column::Station | Column::Product => pairs() == other.distinct(),
            Column::Step | Column::Description => true,
            _ => false,
        }
    }
}
