//! Office Open XML workbooks, which calamine reads cell by cell.

use std::io::Cursor;

use calamine::{Data, DataRef, Reader, SheetType, Style, Xlsx};
use parsched_text::{Cell, Fault, Sheet};

use super::collector::Collector;
use super::damaged;
use super::limits::{Usage, check_sheets};
use super::shown::{self, NumberUnit};

/// Stands for a formula that was never computed, as programs write them. An empty cell would
/// quietly take a default.
const NO_RESULT: &str = "#FORMULA-WITHOUT-RESULT!";

type Book<'a> = Xlsx<Cursor<&'a [u8]>>;

pub(super) fn read(bytes: &[u8]) -> Result<Vec<Sheet>, Fault> {
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut listed = book.sheets_metadata().to_vec();
    check_sheets(listed.len())?;
    listed.retain(|about| about.typ == SheetType::WorkSheet);
    let (mut sheets, mut usage) = (Vec::new(), Usage::default());
    for about in &listed {
        let mut collector = Collector::new(&mut usage);
        values(&mut book, &about.name, &mut collector)?;
        let mut merged = Vec::new();
        if !collector.is_full() {
            formulas_without_result(&mut book, &about.name, &mut collector)?;
            merged = book.merge_cells_by_sheet_name(&about.name).map_err(damaged)?;
        }
        sheets.push(collector.finish(about, &merged)?);
    }
    Ok(sheets)
}

fn values(book: &mut Book<'_>, name: &str, collector: &mut Collector<'_>) -> Result<(), Fault> {
    let mut cells = book.worksheet_cells_reader(name).map_err(damaged)?;
    while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(damaged)?
        && !collector.is_full()
    {
        let data = Data::from(cell.get_value().clone());
        let is_number = matches!(data, Data::Int(_) | Data::Float(_));
        let unit = cells.styles().get(style).filter(|_| is_number).and_then(unit_of);
        collector.put(cell.get_position(), shown::cell(&data, unit.as_ref()))?;
    }
    Ok(())
}

fn unit_of(style: &Style) -> Option<NumberUnit> {
    let format = style.number_format.as_ref()?;
    NumberUnit::of_code(&format.format_code).or_else(|| NumberUnit::of_id(format.format_id?))
}

fn formulas_without_result(
    book: &mut Book<'_>,
    name: &str,
    collector: &mut Collector<'_>,
) -> Result<(), Fault> {
    let mut cells = book.worksheet_cells_reader(name).map_err(damaged)?;
    while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
        if cell.formula.is_some() && cell.value == DataRef::Empty {
            collector.put(cell.pos, Cell::text(NO_RESULT))?;
        }
    }
    Ok(())
}
