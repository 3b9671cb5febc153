//! Gathering the cells of one sheet.

use std::collections::{BTreeMap, HashMap};

use calamine::{Data, Dimensions, Range, SheetVisible};
use parsched_text::{Cell, Fault, Row, Sheet};

use super::limits::{Usage, too_large};
use super::shown::{self, NumberUnit};

/// Merged ranges cannot overlap, so a sheet within its limits has no more cells in them.
const MAX_MERGED_CELLS: usize = Sheet::MAX_ROWS * Sheet::MAX_COLUMNS;

/// A row and a column, from 0.
pub(super) type Position = (u32, u32);
/// The numbers of a sheet that are shown with a unit.
pub(super) type Units = HashMap<Position, NumberUnit>;

pub(super) struct Collector<'a> {
    rows: BTreeMap<u32, Vec<Cell>>,
    excess: Option<Fault>,
    usage: &'a mut Usage,
}

impl<'a> Collector<'a> {
    pub(super) fn new(usage: &'a mut Usage) -> Self {
        Self { rows: BTreeMap::new(), excess: None, usage }
    }

    /// Whether the rest of the sheet need not be read. A long log beside the line's sheets is no fault.
    pub(super) fn is_full(&self) -> bool {
        self.rows.len() >= Sheet::MAX_ROWS && self.excess.is_some()
    }

    pub(super) fn put(&mut self, (row, column): Position, cell: Cell) -> Result<(), Fault> {
        let column = column as usize;
        let excess = if cell.text.is_empty() {
            return Ok(());
        } else if column >= Sheet::MAX_COLUMNS {
            format!("the row has over {} cells", Sheet::MAX_COLUMNS)
        } else if self.rows.len() == Sheet::MAX_ROWS && !self.rows.contains_key(&row) {
            format!("the sheet has too many rows; the limit is {}", Sheet::MAX_ROWS)
        } else {
            let cells = self.rows.entry(row).or_default();
            let added = (column + 1).saturating_sub(cells.len());
            self.usage.add(added as u64, cell.text.len() as u64)?;
            cells.resize(cells.len() + added, Cell::default());
            cells[column] = cell;
            return Ok(());
        };
        self.excess.get_or_insert_with(|| Fault::new(excess).at_line(row as usize + 1));
        Ok(())
    }

    pub(super) fn put_range(&mut self, range: &Range<Data>, units: &Units) -> Result<(), Fault> {
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, data) in range.used_cells() {
            let position = (top + row as u32, left + column as u32);
            self.put(position, shown::cell(data, units.get(&position)))?;
        }
        Ok(())
    }

    /// A merged cell counts for each row that it spans, if that row has a cell of its own.
    pub(super) fn finish(
        mut self,
        about: &calamine::Sheet,
        merged: &[Dimensions],
    ) -> Result<Sheet, Fault> {
        let mut spanned = 0;
        for &Dimensions { start: (top, left), end: (bottom, _) } in merged {
            let first = self.rows.get(&top).and_then(|cells| cells.get(left as usize));
            let Some(mut cell) = first.filter(|_| bottom > top).cloned() else { continue };
            cell.is_merged = true;
            let below: Vec<_> = self.rows.range(top + 1..=bottom).map(|(&row, _)| row).collect();
            spanned += below.len();
            if spanned > MAX_MERGED_CELLS {
                return Err(too_large("its merged cells overlap"));
            }
            for row in below {
                self.put((row, left), cell.clone())?;
            }
        }
        let rows = self.rows.into_iter().map(|(row, cells)| Row::new(row as usize + 1, cells));
        let mut sheet = Sheet::new(Some(about.name.clone()), rows.collect());
        sheet.is_hidden = about.visible != SheetVisible::Visible;
        sheet.excess = self.excess;
        Ok(sheet)
    }
}
