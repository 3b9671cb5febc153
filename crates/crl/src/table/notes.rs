//! The faults and warnings of a table, each with its sheet and row.

use parsched_text::{Bearing, Fault, Faults};

use crate::line::findings::{listed, sort_by_position};

/// A list in a message names this many.
const MAX_NAMED: usize = 8;

/// A row of one of the sheets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct At {
    pub sheet: usize,
    pub row: usize,
}

#[derive(Clone)]
pub(super) struct Notes {
    sheets: Vec<Option<String>>,
    pub faults: Vec<Fault>,
    pub warnings: Vec<Fault>,
    /// Whether the table is one that version 1 of the format could hold. Those must all keep opening.
    pub is_of_version_1: bool,
}

impl Notes {
    pub(super) fn new(sheets: Vec<Option<String>>) -> Self {
        Self { sheets, faults: Vec::new(), warnings: Vec::new(), is_of_version_1: false }
    }

    pub(super) fn sheet_name(&self, sheet: usize) -> Option<&str> {
        self.sheets[sheet].as_deref()
    }

    pub(super) fn place(&self, at: At, fault: Fault) -> Fault {
        fault.on_sheet(self.sheet_name(at.sheet)).at_line(at.row)
    }

    /// "line 3", or "sheet `Routing`, row 3".
    pub(super) fn position(&self, at: At) -> String {
        self.place(at, Fault::new("")).position().unwrap_or_default()
    }

    pub(super) fn fault(&mut self, at: At, message: impl Into<String>) {
        self.faults.push(self.place(at, Fault::new(message)));
    }

    pub(super) fn warn(&mut self, at: At, message: impl Into<String>) {
        self.warnings.push(self.place(at, Fault::new(message)));
    }

    pub(super) fn assume(&mut self, at: At, message: impl Into<String>) {
        self.warn_once(at, Fault::new(message).bearing(Bearing::Assumed));
    }

    pub(super) fn leave_out(&mut self, at: At, message: impl Into<String>) {
        self.warnings.push(self.place(at, Fault::new(message).bearing(Bearing::LeftOut)));
    }

    /// What each cell of a column would say is said at the first.
    fn warn_once(&mut self, at: At, warning: Fault) {
        if !self.warnings.iter().any(|known| known.message == warning.message) {
            self.warnings.push(self.place(at, warning));
        }
    }

    /// A fault, unless the table must open all the same. It is then read as `otherwise` says.
    pub(super) fn doubt(&mut self, at: At, cause: &str, otherwise: &str, advice: &str) {
        match self.is_of_version_1 {
            true => self.assume(at, format!("{cause}, so {otherwise}; {advice}")),
            false => self.fault(at, format!("{cause}; {advice}")),
        }
    }

    pub(super) fn stop_if_faulty(&mut self) -> Result<(), Faults> {
        if self.faults.is_empty() { Ok(()) } else { Err(listed(std::mem::take(&mut self.faults))) }
    }

    pub(super) fn into_warnings(mut self) -> Vec<Fault> {
        sort_by_position(&mut self.warnings);
        self.warnings
    }
}

/// "`A`, `B` and 3 more".
pub(super) fn quoted<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    quoted_up_to(MAX_NAMED, names)
}

pub(super) fn quoted_up_to<'a>(most: usize, names: impl IntoIterator<Item = &'a str>) -> String {
    let mut names = names.into_iter();
    let named: Vec<_> =
        names.by_ref().take(most).map(|name| format!("`{}`", short(name))).collect();
    match names.count() {
        0 => named.join(", "),
        more => format!("{} and {more} more", named.join(", ")),
    }
}

/// The start of a user's text, to quote in a message.
pub(super) fn short(text: &str) -> String {
    text.chars().take(60).map(|c| if c.is_control() { '?' } else { c }).collect()
}
