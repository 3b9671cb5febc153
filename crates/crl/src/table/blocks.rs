//! Finding the tables on a sheet: each header, and the rows below it.

use parsched_text::Row;

use super::TableOptions;
use super::amount::{is_placeholder, rough_number};
use super::column::{Column, Subject};
use super::titles::{Claim, Title, misspelt};

/// How many filled rows may stand above the first header.
pub(super) const MAX_TITLE_ROWS: usize = 50;

/// A header and its rows.
pub(super) struct Block<'a> {
    /// The row with most of the titles.
    pub row: &'a Row,
    /// A row below it with units, or with the second parts of titles.
    pub second_row: Option<&'a Row>,
    /// Whether the row above it holds the first parts of titles.
    has_upper_row: bool,
    pub titles: Vec<String>,
    pub body: Vec<&'a Row>,
}

/// What a row names, if it is taken for a header.
struct Named {
    columns: Vec<Column>,
    is_of_version_1: bool,
}

impl Named {
    fn new(row: &Row, options: &TableOptions) -> Self {
        let (mut columns, mut by_name) = (Vec::new(), Vec::new());
        for text in row.filled().filter(|text| text.contains(char::is_alphabetic)) {
            let best = options.claims_of(text).1.first().copied();
            columns.extend(best.map(|claim| claim.column).or_else(|| misspelt(text).next()));
            by_name.extend(
                best.filter(|claim| claim.rank < Claim::INFERRED).map(|claim| claim.column),
            );
        }
        columns.sort();
        columns.dedup();
        Self { columns, is_of_version_1: is_of_version_1(|column| by_name.contains(&column)) }
    }

    fn has(&self, column: Column) -> bool {
        self.columns.contains(&column)
    }

    /// What its rows would describe.
    fn subject(&self) -> Option<Subject> {
        let any =
            |subject| self.columns.iter().filter(|column| column.subject() == subject).count() > 1;
        let is_timed = Column::TIMES.iter().any(|&column| self.has(column));
        match self.has(Column::Station) {
            true if is_timed || self.has(Column::Sequence) => Some(Subject::Step),
            true if any(Subject::Changeover) => Some(Subject::Changeover),
            true if any(Subject::Station) => Some(Subject::Station),
            false if self.has(Column::Product) && any(Subject::Product) => Some(Subject::Product),
            _ => None,
        }
    }

    /// Titles such as `From` and `Batch` are as likely in a block above the table, and so are labels
    /// with their numbers.
    fn score(&self, row: &Row) -> usize {
        let telling = self.columns.iter().filter(|&&column| column < Column::Setup).count();
        let numbers = row.filled().filter_map(rough_number).count();
        let bonus = match self.subject() {
            _ if self.is_of_version_1 => 4,
            Some(Subject::Step) if numbers == 0 => 2,
            _ => 0,
        };
        if telling == 0 { 0 } else { (2 * telling + bonus).saturating_sub(numbers).max(1) }
    }
}

/// Whether a header with these columns, under their own names, is one of the format's first version.
pub(super) fn is_of_version_1(has: impl Fn(Column) -> bool) -> bool {
    has(Column::Station) && has(Column::Slots) && (has(Column::Time) || has(Column::Rate))
}

/// The position of the row that is most like a header, with how much; the first of equals.
pub(super) fn best_header(rows: &[Row], options: &TableOptions) -> Option<(usize, usize)> {
    let top = rows.iter().take(MAX_TITLE_ROWS + 1).enumerate().rev();
    let scores = top.map(|(at, row)| (at, Named::new(row, options).score(row)));
    scores.max_by_key(|&(_, score)| score).filter(|&(_, score)| score > 0)
}

/// Whether a row outside the tables might be the header of another.
pub(super) fn looks_like_header(row: &Row, options: &TableOptions) -> bool {
    let named = Named::new(row, options);
    named.columns.len() >= 3 && named.subject().is_some() && !has_numbers(row)
}

/// The tables, and the rows above the first. One sheet may hold a table of each kind.
pub(super) fn find<'a>(rows: &'a [Row], options: &TableOptions) -> (Vec<Block<'a>>, &'a [Row]) {
    let Some((best, _)) = best_header(rows, options) else { return (Vec::new(), rows) };
    let main = Named::new(&rows[best], options);
    let mut headers = vec![(best, main.subject())];
    for (at, pair) in rows.windows(2).enumerate().filter(|_| !main.is_of_version_1) {
        let is_set_off = at == 0
            || rows[at - 1].number + 1 < pair[0].number
            || rows[at - 1].filled().count() == 1;
        if at != best && is_set_off && !has_numbers(&pair[0]) && has_digits(&pair[1]) {
            let subject = Named::new(&pair[0], options).subject();
            if subject.is_some() && headers.iter().all(|&(_, known)| known != subject) {
                headers.push((at, subject));
            }
        }
    }
    let mut starts: Vec<_> = headers.into_iter().map(|(at, _)| at).collect();
    starts.sort_unstable();
    let ends = starts.iter().skip(1).copied().chain([rows.len()]);
    let blocks = starts.iter().zip(ends).map(|(&start, end)| block(&rows[..end], start, options));
    let blocks: Vec<_> = blocks.collect();
    let top = starts[0] - usize::from(blocks[0].has_upper_row);
    (blocks, &rows[..top])
}

fn has_numbers(row: &Row) -> bool {
    row.filled().any(|text| rough_number(text).is_some())
}

/// Other than that of a unit like `1/h`.
fn has_digits(row: &Row) -> bool {
    row.filled().any(|text| text.replace("1/", "").contains(char::is_numeric))
}

fn block<'a>(rows: &'a [Row], at: usize, options: &TableOptions) -> Block<'a> {
    let (row, mut body) = (&rows[at], &rows[at + 1..]);
    let mut titles: Vec<_> = row.cells.iter().map(|cell| cell.text.clone()).collect();
    let above = rows[..at].last().filter(|above| {
        above.number + 1 == row.number
            && !has_numbers(above)
            && above.cells.iter().skip(1).any(|cell| !cell.text.is_empty())
    });
    let second_row =
        body.first().filter(|below| body.len() > 1 && is_second_row(row, below, options));
    if let Some(below) = second_row {
        titles = joined(row, below, |upper, lower| format!("{upper} ({lower})"));
        body = &body[1..];
    } else if let Some(above) = above.filter(|_| !Named::new(row, options).is_of_version_1) {
        titles = joined(above, row, |_, lower| lower.to_owned());
    }
    let is_changed = titles.iter().enumerate().any(|(at, title)| title != row.text(at));
    let has_upper_row = second_row.is_none()
        && above.is_some()
        && (is_changed || row.cells.iter().any(|cell| cell.is_merged));
    Block { row, second_row, has_upper_row, titles, body: body.iter().collect() }
}

/// It has no numbers, and names no station and no product.
fn is_second_row(header: &Row, below: &Row, options: &TableOptions) -> bool {
    let names_nothing = |(at, cell): (usize, &parsched_text::Cell)| {
        let claims = options.claims_of(header.text(at)).1;
        let is_key = claims
            .first()
            .is_some_and(|claim| matches!(claim.column, Column::Station | Column::Product));
        !is_key
            || cell.is_merged
            || is_placeholder(&cell.text)
            || cell.text.starts_with(['(', '[', '-'])
    };
    let own =
        below.cells.iter().filter(|cell| !cell.is_merged).map(|cell| cell.text.replace("1/", ""));
    own.into_iter().all(|text| !text.contains(char::is_numeric) && !text.starts_with('#'))
        && below.cells.iter().enumerate().all(names_nothing)
}

/// The titles of a header in two rows. A title in the upper one may span the columns to its right.
/// `otherwise` joins two parts that make no known title together.
fn joined(upper: &Row, lower: &Row, otherwise: fn(&str, &str) -> String) -> Vec<String> {
    let mut group = "";
    let title = |at| {
        let (own, below) = (upper.text(at), lower.text(at));
        group = if own.is_empty() { group } else { own };
        let bare = below.trim_matches(['(', ')', '[', ']']);
        if is_placeholder(bare) || below == own || own.ends_with(&format!("({bare})")) {
            return own.to_owned();
        }
        let both = match Title::new(bare).is_only_a_unit() {
            true => format!("{group} ({bare})"),
            false => format!("{group} {below}").trim().to_owned(),
        };
        match (Title::new(&both).is_understood(), own) {
            (true, _) => both,
            (false, "") => below.to_owned(),
            (false, _) => otherwise(own, below),
        }
    };
    (0..upper.cells.len().max(lower.cells.len())).map(title).collect()
}
