//! What the user says of a table, where its titles do not.

use parsched_text::Fault;

use super::column::Column;
use super::delimited::tidy;
use super::titles::{Claim, Title};
use crate::line::names::{folded, hint};

const IGNORE: &str = "ignore";

/// How to read a table. By default its titles and sheets speak for themselves.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct TableOptions {
    /// Titles, each with the name of the column that it is, or `ignore`. A name may have a unit, as
    /// in `time (s)` or `demand/week`.
    pub columns: Vec<(String, String)>,
    /// The sheets to read, each in place of the others of its kind: steps, stations or products.
    pub sheets: Vec<String>,
    /// Other values for some cells, as in [`Line::with_cells`](crate::Line::with_cells). A number
    /// without a unit has that of its column.
    pub cells: Vec<(String, String)>,
}

impl TableOptions {
    /// Checks the names of the columns, which needs no table.
    ///
    /// # Errors
    /// One is neither a column's name nor `ignore`, or a title has two.
    pub fn check(&self) -> Result<(), Fault> {
        for (title, name) in &self.columns {
            if self.name_for(&tidy(title)) != Some(name) {
                return Err(Fault::new(format!("--column gives `{title}` two meanings")));
            }
            if !name.eq_ignore_ascii_case(IGNORE) && Title::new(name).column_meant().is_none() {
                let names: Vec<_> = Column::all().map(Column::name).chain([IGNORE]).collect();
                let hint = hint(name, names.iter().copied());
                let names = names.join(", ");
                return Err(Fault::new(format!("--column: `{name}` is none of {names}{hint}")));
            }
        }
        Ok(())
    }

    fn name_for(&self, title: &str) -> Option<&String> {
        self.columns.iter().find(|(given, _)| is_same(given, title)).map(|(_, name)| name)
    }

    pub(super) fn ignores(&self, title: &str) -> bool {
        self.name_for(title).is_some_and(|name| name.eq_ignore_ascii_case(IGNORE))
    }

    /// A title as it is to be read, and the columns that it may stand for; the best first.
    pub(super) fn claims_of(&self, text: &str) -> (Title, Vec<Claim>) {
        let mut title = Title::new(text);
        let Some(given) = self.name_for(text).map(|name| Title::new(name)) else {
            let claims = title.claims();
            return (title, claims);
        };
        let claim = given.column_meant().map(|column| Claim { rank: Claim::GIVEN, column });
        if given.text.contains(['(', '[', '/']) {
            title.unit = given.unit;
        }
        (title, Vec::from_iter(claim))
    }
}

/// Whether a name on the command line means one in the file.
pub(super) fn is_same(given: &str, found: &str) -> bool {
    folded(&tidy(given)) == folded(found)
}
