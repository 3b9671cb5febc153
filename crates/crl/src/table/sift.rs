//! Telling the rows of a table from the others below its header: comments, totals and notes.
//!
//! A row that might have been meant as a step is never left out without a warning.

use parsched_text::Row;

use super::blocks::Block;
use super::column::Column;
use super::header::Header;
use super::notes::{At, Notes, short};

const TOTALS: &str = "total|totals|grand total|subtotal|sum|average|summe|gesamt|totale|totaal|\
                      suma|razem|итого|всего|合计|总计|合計|합계";

pub(super) fn rows<'a>(block: &Block<'a>, header: &Header<'_>, notes: &mut Notes) -> Vec<&'a Row> {
    let at = |row: &Row| At { row: row.number, ..header.at };
    if let Some(row) = block.second_row {
        notes.warn(at(row), "this row is taken for units, or for parts of the titles above it");
    }
    let mut rows = block.body.clone();
    rows.retain(|row| {
        !row.filled().eq(block.row.filled())
            && !only_repeats(row, header)
            && !is_comment(row, header, notes)
    });
    for note in rows.split_off(start_of_notes(&rows, header)) {
        notes.warn(at(note), "this row is taken for a note and is not used");
    }
    let last = rows.last().map(|row| row.number);
    rows.retain(|row| {
        let is_totals = is_totals(row, header, Some(row.number) == last);
        if is_totals {
            notes.warn(at(row), "this row is taken for a row of totals and is not used");
        } else if let Some(text) = heading_in(row, header) {
            notes.leave_out(
                at(row),
                format!("`{}` is taken for a heading between the rows", short(text)),
            );
            return false;
        }
        !is_totals
    });
    if let Some(last) = rows.last().filter(|_| last_adds_up(&rows, header)) {
        notes.assume(at(last), "this row is read as a step; delete it if it is a row of totals");
    }
    rows
}

/// What the row is about: its station, or in a table of products its product.
fn name<'r>(row: &'r Row, header: &Header<'_>) -> &'r str {
    header.cell(row, if header.has(Column::Station) { Column::Station } else { Column::Product })
}

fn has_number(row: &Row, header: &Header<'_>, counts: impl Fn(Column) -> bool) -> bool {
    header.used().any(|(at, column)| counts(column) && row.text(at).contains(char::is_numeric))
}

/// The lower row of cells that are merged in every column that is used.
fn only_repeats(row: &Row, header: &Header<'_>) -> bool {
    let used = header.used().filter(|&(_, column)| column != Column::Description);
    let mut cells = used
        .filter_map(|(at, _)| row.cells.get(at))
        .filter(|cell| !cell.text.is_empty())
        .peekable();
    cells.peek().is_some() && cells.all(|cell| cell.is_merged)
}

/// A row that starts with `#` and gives no time; or the fence of a block pasted from Markdown.
fn is_comment(row: &Row, header: &Header<'_>, notes: &mut Notes) -> bool {
    let leading = row.filled().next().unwrap_or_default();
    let Some(rest) = leading.strip_prefix('#') else {
        return leading == "```" && row.filled().count() == 1;
    };
    let is_timed = row.filled().count() > 1
        && has_number(row, header, |column| Column::TIMES.contains(&column));
    let is_error_value = rest.ends_with(['!', '?']) && !rest.contains(' ') || rest == "N/A";
    let is_name =
        (is_error_value || rest.starts_with(char::is_numeric)) && row.filled().count() > 1;
    if is_timed && !is_name {
        let message = "this row starts with `#` but is read as a step; delete it if it is none";
        notes.assume(At { row: row.number, ..header.at }, message);
    }
    !is_timed && !is_name
}

/// Notes stand below an empty row, give no numbers, and do not name a station of the table.
fn start_of_notes(rows: &[&Row], header: &Header<'_>) -> usize {
    let name = |at: usize| name(rows[at], header);
    let is_note = |&at: &usize| {
        let is_sentence = name(at).is_empty() && rows[at].filled().count() == 1;
        (is_sentence || !has_number(rows[at], header, Column::is_numeric))
            && (name(at).is_empty() || (0..at).all(|above| name(above) != name(at)))
            && header.is_timed() | (rows[at].filled().count() == 1)
    };
    let tail = (1..rows.len()).rev().take_while(is_note);
    tail.filter(|&at| rows[at].number > rows[at - 1].number + 1).last().unwrap_or(rows.len())
}

/// A lone text in a column of step numbers or of remarks, as in "Assembly area".
fn heading_in<'r>(row: &'r Row, header: &Header<'_>) -> Option<&'r str> {
    let [text] = row.filled().collect::<Vec<_>>()[..] else { return None };
    let column = header.used().find(|&(at, _)| !row.text(at).is_empty()).map(|(_, column)| column);
    let is_heading = column.is_none_or(|column| column == Column::Sequence)
        && text.contains(char::is_alphabetic);
    is_heading.then_some(text)
}

fn is_totals(row: &Row, header: &Header<'_>, is_last: bool) -> bool {
    let is_word = |cell: &str| {
        let cell = cell.trim_end_matches([':', ' ']).to_lowercase();
        TOTALS.split('|').any(|word| word == cell)
    };
    let has_word = |cell: &str| {
        is_word(cell)
            || [cell.split(' ').next(), cell.split(' ').next_back()]
                .into_iter()
                .flatten()
                .any(is_word)
    };
    let name = name(row, header);
    is_word(name)
        || (name.is_empty() && row.filled().any(has_word))
        || (is_last && name.parse::<u32>().is_ok() && row.filled().any(is_word))
}

/// Whether the last row's slots or buffer and its rate or time are the sums of those above.
fn last_adds_up(rows: &[&Row], header: &Header<'_>) -> bool {
    let adds_up = |column| {
        let number = |row: &&Row| super::amount::rough_number(header.cell(row, column));
        let [above @ .., last] = rows else { return false };
        let sum: f64 = above.iter().filter_map(number).sum();
        above.len() > 1
            && sum > 0.0
            && number(last).is_some_and(|total| (total - sum).abs() <= 1e-3 * sum)
    };
    (adds_up(Column::Slots) || adds_up(Column::Buffer))
        && (adds_up(Column::Rate) || adds_up(Column::Time))
}
