//! The cells of a spreadsheet, whatever file they came from.

use crate::Fault;

/// One sheet of a workbook, or all of a delimited text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sheet {
    /// Its name; a text has none.
    pub name: Option<String>,
    /// The rows that are not empty, from the top.
    pub rows: Vec<Row>,
    /// Whether the workbook hides it.
    pub is_hidden: bool,
    /// Why `rows` is not all of it, if it is past a limit.
    pub excess: Option<Fault>,
}

/// A row of a [`Sheet`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Row {
    /// Its number in the sheet, or its line in a text, from 1.
    pub number: usize,
    /// From the first column on. Empty ones at the end may be left out.
    pub cells: Vec<Cell>,
}

/// A cell of a [`Row`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cell {
    /// What a person would type to get it, such as `98%`, `$40` or `0:02:30`.
    pub text: String,
    /// Whether it is stored as a number, so that a point in `text` is a decimal point.
    pub is_number: bool,
    /// Whether it is merged with the cell above, whose content it repeats.
    pub is_merged: bool,
}

impl Sheet {
    /// The most rows that are not empty. It leaves a line's steps room for comments and stations.
    pub const MAX_ROWS: usize = 3000;
    /// The most columns.
    pub const MAX_COLUMNS: usize = 1000;

    /// A visible sheet.
    pub fn new(name: Option<String>, rows: Vec<Row>) -> Self {
        Self { name, rows, ..Self::default() }
    }
}

impl Row {
    /// The row of that number.
    pub fn new(number: usize, cells: Vec<Cell>) -> Self {
        Self { number, cells }
    }

    /// The text in a column, counted from 0.
    pub fn text(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| &cell.text)
    }

    /// The texts that are not empty.
    pub fn filled(&self) -> impl Iterator<Item = &str> + Clone {
        self.cells.iter().map(|cell| cell.text.as_str()).filter(|text| !text.is_empty())
    }
}

impl Cell {
    /// A cell that is stored as text.
    pub fn text(text: impl Into<String>) -> Self {
        Self { text: text.into(), ..Self::default() }
    }

    /// A cell that is stored as a number.
    pub fn number(text: impl Into<String>) -> Self {
        Self { is_number: true, ..Self::text(text) }
    }
}
