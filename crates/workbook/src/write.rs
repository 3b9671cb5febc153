//! Writing sheets so that no text is taken for a formula.

use parsched_text::{Cell, Fault, Sheet};
use rust_xlsxwriter::{Format, Note, Workbook, Worksheet, XlsxError};

/// What makes a spreadsheet compute a cell of a CSV file.
const FORMULA_STARTS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];
/// In pixels.
const WIDEST_COLUMN: u32 = 700;

/// The sheets as an `.xlsx` file. The first row of each is its header, and `note_on` gives the note
/// that a title shows under the pointer.
///
/// # Errors
/// The format cannot hold a sheet's name or a cell.
pub fn to_xlsx(
    sheets: &[Sheet],
    note_on: &dyn Fn(&str) -> Option<String>,
) -> Result<Vec<u8>, Fault> {
    let mut workbook = Workbook::new();
    let filled = sheets.iter().try_for_each(|sheet| fill(workbook.add_worksheet(), sheet, note_on));
    filled.and_then(|()| workbook.save_to_buffer()).map_err(|why| Fault::new(why.to_string()))
}

fn fill(
    page: &mut Worksheet,
    sheet: &Sheet,
    note_on: &dyn Fn(&str) -> Option<String>,
) -> Result<(), XlsxError> {
    if let Some(name) = &sheet.name {
        page.set_name(name)?;
    }
    let (bold, plain) = (Format::new().set_bold(), Format::new());
    for (index, row) in sheet.rows.iter().enumerate() {
        let at = u32::try_from(row.number.saturating_sub(1)).unwrap_or(u32::MAX);
        for (column, cell) in (0..=u16::MAX).zip(&row.cells) {
            let format = if index == 0 { &bold } else { &plain };
            match number_in(cell) {
                Some(number) => page.write_number_with_format(at, column, number, format)?,
                None => page.write_string_with_format(at, column, &cell.text, format)?,
            };
            if let Some(note) = note_on(&cell.text).filter(|_| index == 0) {
                let note = Note::new(note).add_author_prefix(false).set_width(320).set_height(110);
                page.insert_note(at, column, &note)?;
            }
        }
    }
    page.set_freeze_panes(1, 0)?.set_autofit_max_width(WIDEST_COLUMN).autofit();
    Ok(())
}

/// The sheet as CSV. A text that starts like a formula gets an apostrophe in front.
pub fn to_csv(sheet: &Sheet) -> String {
    let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(Vec::new());
    for row in &sheet.rows {
        writer.write_record(row.cells.iter().map(inert)).expect("memory can be written");
    }
    let bytes = writer.into_inner().expect("memory can be written");
    String::from_utf8(bytes).expect("the cells are text")
}

fn inert(cell: &Cell) -> String {
    if number_in(cell).is_some() {
        return cell.text.clone();
    }
    // Where lists are separated by semicolons, a spreadsheet splits the cell there, whatever its quotes.
    let parts = cell.text.split_inclusive([';', '\t', '\n', '\r']).map(|part| {
        let is_live = part.trim_start_matches([' ', '"']).starts_with(FORMULA_STARTS);
        if is_live { format!("'{part}") } else { part.to_owned() }
    });
    parts.collect()
}

fn number_in(cell: &Cell) -> Option<f64> {
    cell.text.parse().ok().filter(|number: &f64| cell.is_number && number.is_finite())
}
