//! What is wrong with an input, and where.

use std::fmt;

use crate::one_line;

/// Room for a long list of names, but not for a whole file quoted as one.
const MAX_MESSAGE_BYTES: usize = 2000;

/// One error or warning about an input.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// The sheet, in a workbook.
    pub sheet: Option<String>,
    /// The line, or the sheet's row, counted from 1.
    pub line: Option<usize>,
    /// The column in characters, counted from 1.
    pub column: Option<usize>,
    /// The cause, without the position.
    pub message: String,
    /// For a warning, how it bears on the results, if it does.
    pub bearing: Option<Bearing>,
}

/// Why a warning must stand beside every figure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Bearing {
    /// The input is silent or unclear, and the model has a guess.
    Assumed,
    /// The input says something that the model lacks.
    LeftOut,
}

impl Fault {
    /// A fault without a position. Since a message may quote the input, its hidden characters
    /// are escaped, and a very long one loses its middle.
    pub fn new(message: impl Into<String>) -> Self {
        let message = printable(&message.into());
        Self { sheet: None, line: None, column: None, message, bearing: None }
    }

    /// Marks a warning as one that bears on the results.
    #[must_use]
    pub fn bearing(self, bearing: Bearing) -> Self {
        Self { bearing: Some(bearing), ..self }
    }

    /// Places the fault on a sheet, or on none.
    #[must_use]
    pub fn on_sheet(self, sheet: Option<&str>) -> Self {
        Self { sheet: sheet.map(printable), ..self }
    }

    /// Its position in words, such as "line 3", if it has one.
    pub fn position(&self) -> Option<String> {
        Some(match (&self.sheet, self.line, self.column) {
            (Some(sheet), Some(row), _) => format!("sheet `{sheet}`, row {row}"),
            (Some(sheet), None, _) => format!("sheet `{sheet}`"),
            (None, Some(line), Some(column)) => format!("line {line}, column {column}"),
            (None, line, _) => format!("line {}", line?),
        })
    }

    /// Places the fault on a line.
    #[must_use]
    pub fn at_line(self, line: usize) -> Self {
        Self { line: Some(line), column: None, ..self }
    }

    /// Places the fault at a line and column.
    #[must_use]
    pub fn at(self, line: usize, column: usize) -> Self {
        Self { line: Some(line), column: Some(column), ..self }
    }

    /// Places the fault at a byte offset into `text`; an offset past the end means the end.
    #[must_use]
    pub fn at_offset(self, text: &str, byte: usize) -> Self {
        let before = &text[..text.floor_char_boundary(byte)];
        let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
        self.at(before.matches('\n').count() + 1, before[line_start..].chars().count() + 1)
    }
}

fn printable(message: &str) -> String {
    let head = message.floor_char_boundary(MAX_MESSAGE_BYTES / 2);
    let tail = message.ceil_char_boundary(message.len().saturating_sub(MAX_MESSAGE_BYTES / 2));
    let parts = if message.len() > MAX_MESSAGE_BYTES {
        [&message[..head], "…", &message[tail..]]
    } else {
        [message, "", ""]
    };
    parts.concat().split('\n').map(one_line).collect::<Vec<_>>().join("\n")
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(position) = self.position() {
            write!(f, "{position}: ")?;
        }
        f.write_str(&self.message)
    }
}

/// All the reasons why an input was refused. Prints one a line.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", .0.iter().map(Fault::to_string).collect::<Vec<_>>().join("\n"))]
pub struct Faults(Vec<Fault>);

impl Faults {
    /// The faults, in the order in which they were reported.
    pub fn iter(&self) -> std::slice::Iter<'_, Fault> {
        self.0.iter()
    }
}

impl From<Fault> for Faults {
    fn from(fault: Fault) -> Self {
        Self(vec![fault])
    }
}

impl From<Vec<Fault>> for Faults {
    fn from(faults: Vec<Fault>) -> Self {
        Self(faults)
    }
}

impl IntoIterator for Faults {
    type Item = Fault;
    type IntoIter = std::vec::IntoIter<Fault>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quoted_input_cannot_flood_or_drive_a_terminal() {
        assert_eq!(Fault::new("`\u{1b}[2J` is odd").message, "`\\u{1b}[2J` is odd");
        let long = Fault::new(format!("`{}` is odd", "ß".repeat(5000))).message;
        assert!(long.len() < 2010 && long.contains("ß…ß") && long.ends_with("` is odd"), "{long}");
    }

    #[test]
    fn offsets_count_characters_and_never_split_one() {
        let text = "a\nßß x";
        assert_eq!(Fault::new("bad").at_offset(text, 7).to_string(), "line 2, column 4: bad");
        assert_eq!(Fault::new("bad").at_offset(text, 3).column, Some(1));
        assert_eq!(Fault::new("bad").at_offset(text, 99).column, Some(5));
    }
}
