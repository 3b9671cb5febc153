//! Step numbers: they set the order of a route, and rows that share one are alternative machines.

use std::ops::Range;

use super::column::Column;
use super::notes::Notes;
use super::number::plain;
use super::records::Record;

const PREFIXES: [&str; 7] = ["operation", "opn", "op", "step", "seq", "no", "#"];

/// The number in `10`, `0010`, `12.5` or `Op 10`.
pub(super) fn step_number(text: &str) -> Option<f64> {
    let lower = plain(text).to_lowercase();
    let digits = PREFIXES.iter().find_map(|prefix| lower.strip_prefix(prefix)).unwrap_or(&lower);
    let digits = digits.trim_start_matches([' ', '-', '_', '.']).replace(',', ".");
    let number = digits.starts_with(|c: char| c.is_ascii_digit()).then(|| digits.parse().ok())?;
    number.filter(|number: &f64| number.is_finite())
}

fn label(row: &Record) -> Option<&str> {
    row.text(Column::Sequence).or(row.text(Column::Step))
}

pub(super) fn number(row: &Record) -> Option<f64> {
    step_number(label(row)?)
}

/// Sorts the rows by their numbers, and returns the runs that share one.
pub(super) fn sort(rows: &mut Vec<&Record>, notes: &mut Notes) -> Vec<Range<usize>> {
    let one_by_one = (0..rows.len()).map(|at| at..at + 1).collect();
    let mut numbered: Vec<_> = rows.iter().filter_map(|row| Some((*row, number(row)?))).collect();
    let descent = numbered.windows(2).find(|pair| pair[0].1 > pair[1].1).map(|pair| pair[1].0.at);
    if let Some(odd) = rows.iter().find(|row| number(row).is_none()) {
        let repeats = numbered.windows(2).any(|pair| pair[0].1 == pair[1].1);
        let is_gap = label(odd).is_none() && !numbered.is_empty();
        if descent.is_some() || repeats || is_gap {
            let message = "this row has no step number, so the route follows the rows, each a \
                           step of its own";
            notes.assume(odd.at, message);
        }
        return one_by_one;
    }
    let has_links = rows.iter().any(|row| row.has(Column::Next) || row.has(Column::First));
    if let Some(at) = descent.filter(|_| has_links) {
        let message = "the step numbers go down here; with `next` or `first`, the route follows \
                       the rows, not the numbers";
        notes.assume(at, message);
    } else {
        numbered.sort_by(|a, b| a.1.total_cmp(&b.1));
    }
    let runs: Vec<_> = numbered.chunk_by(|a, b| a.1 == b.1).collect();
    if !runs.iter().all(|run| are_alternatives(run, notes)) {
        return one_by_one;
    }
    if let Some([_, (row, _), ..]) = runs.iter().find(|run| run.len() > 1) {
        let message = "rows with one step number are machines to choose from, and a job takes one";
        notes.assume(row.at, message);
    }
    *rows = numbered.iter().map(|&(row, _)| row).collect();
    let span = |end: &mut usize, run: &&[_]| {
        *end += run.len();
        Some(*end - run.len()..*end)
    };
    runs.iter().scan(0, span).collect()
}

fn are_alternatives(run: &[(&Record, f64)], notes: &mut Notes) -> bool {
    let (first, number) = run[0];
    // 1.1 and 1.10 are the numbers of an outline.
    if number.fract() != 0.0 && run.iter().any(|(row, _)| label(row) != label(first)) {
        return false;
    }
    let is_twice =
        |&at: &usize| run[..at].iter().any(|(row, _)| row.station() == run[at].0.station());
    let Some((row, _)) = (1..run.len()).find(is_twice).map(|at| run[at]) else { return true };
    notes.doubt(
        row.at,
        &format!("step {number} is listed twice at `{}`", row.station()),
        "the route follows the rows",
        "if the rows are of different products or machines, name their column with --column",
    );
    false
}
