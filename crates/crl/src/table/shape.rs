//! Cells that stand under no title, as a decimal comma without quotes makes them.

use parsched_text::Row;

use super::amount::rough_number;
use super::column::Column;
use super::notes::{Notes, short};
use super::part::Part;

pub(super) fn check(part: &Part<'_>, notes: &mut Notes) {
    let is_ragged = part.rows.iter().any(|row| row.cells.len() != part.rows[0].cells.len());
    for row in &part.rows {
        check_row(part, row, is_ragged, notes);
    }
    // Numbers before the first title only count the rows.
    let headings =
        part.header.headings.iter().enumerate().skip_while(|(_, heading)| heading.text.is_empty());
    for (position, _) in
        headings.filter(|&(at, heading)| heading.text.is_empty() && at < last_title(part))
    {
        if let Some(row) = part.rows.iter().find(|row| rough_number(row.text(position)).is_some()) {
            notes.leave_out(
                part.at(row),
                format!("column {} has numbers but no title, and is not used", position + 1),
            );
        }
    }
}

fn last_title(part: &Part<'_>) -> usize {
    part.header.headings.iter().rposition(|heading| !heading.text.is_empty()).unwrap_or(0)
}

fn check_row(part: &Part<'_>, row: &Row, is_ragged: bool, notes: &mut Notes) {
    let (at, header, cells) = (part.at(row), &part.header, &row.cells);
    if part.source.may_hide_rows.contains(&row.number) {
        notes.fault(
            at,
            "a quoted cell runs over lines that look like rows; check its quotation marks",
        );
    }
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit());
    let splits_number = |position: usize| {
        part.source.delimiter == Some(b',')
            && header
                .headings
                .get(position)
                .and_then(|heading| heading.column())
                .is_some_and(Column::is_numeric)
            && is_digits(row.text(position))
            && is_digits(row.text(position + 1))
    };
    let stray =
        (last_title(part) + 1..cells.len()).find(|&position| !row.text(position).is_empty());
    let is_long =
        part.source.delimiter.is_some() && cells.len() > part.width.max(last_title(part) + 1);
    let may_be_split = (0..cells.len()).any(splits_number);
    if stray.is_some_and(|position| is_long || splits_number(position - 1))
        || (is_long && is_ragged && may_be_split)
    {
        let advice = if may_be_split {
            "if a number has a decimal comma, put it in quotes or use a point"
        } else {
            "give every column a title, and put a cell that holds the delimiter in quotes"
        };
        notes.fault(at, format!("the row has more cells than the header; {advice}"));
    } else if let Some(text) = stray.map(|position| row.text(position)) {
        let message = format!("`{}` stands under no title and is not used", short(text));
        if rough_number(text).is_some() {
            notes.leave_out(at, message)
        } else {
            notes.warn(at, message)
        }
    } else if is_long
        && Column::TIMES.iter().filter_map(|&column| header.position(column)).any(splits_number)
    {
        notes.assume(
            at,
            "the row has more cells than the header; is a number split at a decimal comma?",
        );
    }
}
