//! Splitting text into cells.

use parsched_text::{Cell, Fault, Row, Sheet};
use unicode_normalization::UnicodeNormalization;

use super::blocks::{MAX_TITLE_ROWS, best_header};
use super::{Source, TableOptions};
use crate::line::validate::{MAX_STEPS, check_length};

const DELIMITERS: [u8; 3] = [b',', b';', b'\t'];
/// Appended to the text: only a quotation mark left open keeps it from being a row of its own.
const END_MARK: &str = "\0";

pub(super) fn split(text: &str, options: &TableOptions) -> Result<Source, Fault> {
    let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
    if text.trim().is_empty() {
        return Err(Fault::new("the file is empty").at_line(1));
    }
    let text = without_empty_tail(&text);
    check_length(text)?;
    let text = format!("{text}\n{END_MARK}");
    let delimiter = delimiter(&text, options);
    let mut rows: Vec<_> = rows(&text, delimiter).take(Sheet::MAX_ROWS).collect();
    let (last, _) = rows.pop().expect("the end mark is in some row");
    if rows.len() + 1 == Sheet::MAX_ROWS {
        let message = format!("the table has too many rows; the limit is {MAX_STEPS} steps");
        return Err(Fault::new(message).at_line(last.number));
    }
    if !last.cells.iter().map(|cell| &cell.text).eq([END_MARK]) {
        return Err(
            Fault::new("a quotation mark opens here and is never closed").at_line(last.number)
        );
    }
    if let Some((wide, _)) = rows.iter().find(|(row, _)| row.cells.len() > Sheet::MAX_COLUMNS) {
        let message = format!("the row has over {} cells", Sheet::MAX_COLUMNS);
        return Err(Fault::new(message).at_line(wide.number));
    }
    let may_hide_rows = rows.iter().filter(|(_, may)| *may).map(|(row, _)| row.number).collect();
    let sheet = Sheet::new(None, rows.into_iter().map(|(row, _)| row).collect());
    Ok(Source { sheet, delimiter: Some(delimiter), may_hide_rows })
}

/// A sheet whose columns were formatted to the bottom is saved with a million empty rows.
fn without_empty_tail(text: &str) -> &str {
    let filled = text.trim_end_matches([',', ';', '\t', ' ', '\n']).len();
    &text[..text[filled..].find('\n').map_or(text.len(), |rest| filled + rest)]
}

/// The one that gives the best header, and else the most cells; the first of equals.
fn delimiter(text: &str, options: &TableOptions) -> u8 {
    let merit = |delimiter: &u8| {
        let top: Vec<_> =
            rows(text, *delimiter).take(MAX_TITLE_ROWS + 1).map(|(row, _)| row).collect();
        let widest = top.iter().map(|row| row.cells.len()).max();
        (best_header(&top, options).map(|(_, score)| score), widest)
    };
    let present =
        DELIMITERS.into_iter().rev().filter(|&delimiter| text.contains(char::from(delimiter)));
    present.max_by_key(merit).unwrap_or(DELIMITERS[0])
}

/// Each with whether a quoted cell holds further lines that look like rows.
fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = (Row, bool)> {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true);
    // Reading valid UTF-8 from memory, with rows of any length, cannot fail.
    let raw = builder.from_reader(text.as_bytes()).into_records().map_while(Result::ok);
    raw.filter_map(move |record| {
        let cells = record.iter().take(Sheet::MAX_COLUMNS + 1);
        let cells: Vec<_> = cells.map(|cell| Cell::text(unquoted(cell))).collect();
        if cells.iter().all(|cell| cell.text.is_empty()) {
            return None;
        }
        // A record's position is where the previous one ended, before any blank lines.
        let position = record.position()?;
        let blank = text.as_bytes()[position.byte() as usize..].iter().take_while(|&&b| b == b'\n');
        let line = position.line() as usize + blank.count();
        let is_like_row = |line: &str| line.matches(char::from(delimiter)).count() >= 2;
        let may_hide_rows = record.iter().any(|cell| cell.lines().skip(1).any(is_like_row));
        Some((Row::new(line, cells), may_hide_rows))
    })
}

/// Quotes survive the CSV reader after a space, and in Excel's ="text".
fn unquoted(cell: &str) -> String {
    let spaced = tidy(cell);
    let quoted = spaced
        .strip_prefix("=\"")
        .or_else(|| spaced.strip_prefix('"').filter(|_| cell.starts_with(' ')));
    quoted.and_then(|rest| rest.strip_suffix('"')).unwrap_or(&spaced).trim().to_owned()
}

/// Trimmed, with single spaces, in Unicode normal form C.
pub(super) fn tidy(cell: &str) -> String {
    let is_invisible = |c: &char| {
        matches!(c, '\u{ad}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' | '\u{feff}')
    };
    let visible: String = cell.chars().filter(|c| !is_invisible(c)).nfc().collect();
    visible.split_whitespace().collect::<Vec<_>>().join(" ")
}
