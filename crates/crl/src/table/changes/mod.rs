//! Changing single cells of a line, each named `NAME.COLUMN`, before it is validated.

mod assign;
mod owner;
mod usual;
mod value;

use assign::assign;
use owner::Owners;
use parsched_text::{Fault, Faults};
pub use usual::{Change, Room};
use value::Scale;

use super::clock::Clock;
use super::column::{Column, Subject};
use super::notes::short;
use super::options::is_same;
use super::titles::Title;
use super::{ColumnReading, Table};
use crate::line::names::hint;
use crate::line::validate::validate;
use crate::{Line, LineFile};

/// What a table says of its units. A line from elsewhere has none.
#[derive(Clone, Copy, Default)]
pub(super) struct Context<'a> {
    pub columns: &'a [ColumnReading],
    pub clock: Option<&'a Clock>,
}

impl Line {
    /// The same line with other values in some cells, such as `("Mill.buffer", "2")` or
    /// `("Turn.time", "90 s")`. An empty value empties its cell.
    ///
    /// # Errors
    /// A name or a value cannot be read, or the changed line is faulty.
    pub fn with_cells(&self, cells: &[(String, String)]) -> Result<Table, Faults> {
        let mut file = self.to_file();
        let changes = apply(&mut file, cells, Context::default())?;
        let (line, warnings) = validate(file, &|_, fault| fault)?;
        Ok(Table { line, warnings, columns: Vec::new(), changes })
    }
}

/// Returns a sentence on each change. Of two values for one cell, the later holds.
pub(super) fn apply(
    file: &mut LineFile,
    cells: &[(String, String)],
    context: Context<'_>,
) -> Result<Vec<String>, Faults> {
    if cells.is_empty() {
        return Ok(Vec::new());
    }
    owner::describe_resources(file, cells);
    let (owners, mut read) = (Owners::new(file), indexmap::IndexMap::new());
    let refusal = |key: &str, text: &str, cause| {
        Faults::from(Fault::new(format!("`{}={}`: {cause}", short(key), short(text))))
    };
    for (key, text) in cells {
        let mut find = || {
            let (name, column, scale) = split(key, context)?;
            let at = owners.find(name, column)?;
            let (value, words) = scale.read(text.trim(), column, file, context)?;
            read.insert((column, at), (value, words, key, text));
            Ok(())
        };
        find().map_err(|cause| refusal(key, text, cause))?;
    }
    let sentence = |(&(column, at), (_, words, ..)): (&(Column, usize), &(_, String, _, _))| {
        format!("The `{}` of `{}` is {words}.", column.name(), owners.name(column, at))
    };
    let sentences = read.iter().map(sentence).collect();
    // A new mean moves a range along, and a new shape drops a spread, before either is set anew.
    read.sort_by_cached_key(|&(column, _), _| {
        !matches!(column, Column::Time | Column::Rate | Column::Distribution)
    });
    for ((column, at), (value, _, key, text)) in read {
        assign(file, &owners, (column, at), value).map_err(|cause| refusal(key, text, cause))?;
    }
    Ok(sentences)
}

/// The name, the column and the unit of a bare number. Both a name and a title may hold dots.
fn split<'a>(key: &'a str, context: Context<'_>) -> Result<(&'a str, Column, Scale), String> {
    let used = || context.columns.iter().filter(|reading| reading.read_as.is_some());
    let column_of = |reading: &ColumnReading| Column::named(reading.read_as.as_deref()?);
    let meaning = |text: &str| {
        if let Some(reading) = used().find(|reading| is_same(text, &reading.title)) {
            return Some((column_of(reading)?, Scale::of_table(reading)));
        }
        let title = Title::new(text);
        let column = title.column_meant()?;
        let in_table = used().find(|reading| column_of(reading) == Some(column));
        let has_unit = text.contains(['(', '[', '/']);
        let scale = in_table.filter(|_| !has_unit).map(Scale::of_table);
        Some((column, scale.unwrap_or_else(|| Scale::of_title(&title, column))))
    };
    let mut parts = key.rmatch_indices('.').map(|(at, _)| (key[..at].trim(), key[at + 1..].trim()));
    let (_, last) = parts.clone().next().ok_or("expected NAME.COLUMN, as in `Mill.buffer`")?;
    let found = parts.find_map(|(name, text)| Some((name, meaning(text)?)));
    match found {
        Some((name, (column, scale))) if can_change(column) => Ok((name, column, scale)),
        _ => {
            let names: Vec<_> =
                Column::all().filter(|&c| can_change(c)).map(Column::name).collect();
            let hint = hint(last, names.iter().copied());
            Err(format!("the column `{}` is none of {}{hint}", short(last), names.join(", ")))
        }
    }
}

/// The others name things, or take effect only together with the rest of their row.
fn can_change(column: Column) -> bool {
    use Column::{Product, Rework, Sequence, Step};
    !matches!(column.subject(), Subject::Changeover | Subject::Table)
        && !matches!(column, Step | Product | Sequence | Rework)
}
