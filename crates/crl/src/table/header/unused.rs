//! What must be said of a header: the columns that are missing, not used, or only guessed at.

use parsched_text::{Bearing, Fault};

use super::{Fate, Header, Heading};
use crate::table::amount;
use crate::table::column::Column;
use crate::table::notes::{Notes, quoted_up_to, short};
use crate::table::titles::{Claim, misspelt, unmodelled};

/// A message lists this many titles.
const MAX_TITLES: usize = 30;

impl Header<'_> {
    pub(in crate::table) fn report(&self, notes: &mut Notes) {
        for heading in self.headings.iter().filter(|heading| !heading.text.is_empty()) {
            let title = short(&heading.text);
            match &heading.fate {
                Fate::Used(claim) => self.report_guess(heading, *claim, notes),
                Fate::Ignored => {}
                Fate::Unknown if self.refuse_misspelt(heading, notes) => {}
                _ => {
                    let (why, may_matter) = self.why_unused(heading);
                    let warning = Fault::new(format!("column `{title}` is not used{why}"));
                    let warning =
                        if may_matter { warning.bearing(Bearing::LeftOut) } else { warning };
                    notes.warnings.push(notes.place(self.at, warning));
                }
            }
        }
    }

    fn report_guess(
        &self,
        heading: &Heading<'_>,
        Claim { rank, column }: Claim,
        notes: &mut Notes,
    ) {
        let (title, name) = (short(&heading.text), column.name());
        let is_above_one = |cell: &&str| amount::rough_number(cell).is_some_and(|size| size > 1.0);
        let message = match column {
            Column::Slots if heading.title.has("buffer") && rank != Claim::GIVEN => format!(
                "`{title}` counts the jobs on the machines too; for the waiting places alone, call the \
                 column `buffer`"
            ),
            Column::Batch if rank >= Claim::INFERRED && heading.cells.iter().any(is_above_one) => {
                format!(
                    "`{title}` is taken for the jobs that one machine does at once, in one processing time"
                )
            }
            _ if rank >= Claim::WEAK => {
                format!("`{title}` is taken for `{name}`; --column can say otherwise")
            }
            _ => return,
        };
        notes.assume(self.at, message);
    }

    fn meant(&self, heading: &Heading<'_>) -> Option<Column> {
        let lacks = |column| match column {
            Column::Rate | Column::Time => !self.is_timed(),
            Column::Step => !self.has(Column::Step) && !self.has(Column::Sequence),
            _ => !self.has(column),
        };
        misspelt(&heading.text).find(|&column| heading.title.has_unknown_words && lacks(column))
    }

    /// A title that resembles a later column does not stop a table that an earlier version could hold.
    fn refuse_misspelt(&self, heading: &Heading<'_>, notes: &mut Notes) -> bool {
        let is_refused = |column: &Column| {
            let is_of_version_2 = (Column::Buffer..=Column::ReworkTo).contains(column);
            column.is_of_version_1() || (is_of_version_2 && !self.has(Column::Slots))
        };
        let Some(column) = self.meant(heading).filter(is_refused) else { return false };
        let title = short(&heading.text);
        let message = format!(
            "unknown column `{title}`; did you mean `{}`? If not, add --column '{title}=ignore'",
            column.name()
        );
        notes.fault(self.at, message);
        true
    }

    /// To go after "is not used", with whether the column may bear on the results.
    pub(in crate::table) fn why_unused(&self, heading: &Heading<'_>) -> (String, bool) {
        let title = &heading.title;
        let has_numbers = heading.cells.iter().any(|cell| amount::terms(cell, &title.unit).is_ok());
        let nearest = title.loose_claims().into_iter().min().map(|claim| claim.column);
        let (why, may_matter) =
            match (&heading.fate, self.meant(heading), unmodelled::behaviour(title)) {
                (Fate::SetAside { why, may_matter }, ..) => {
                    (format!(" {why}").trim_end().to_owned(), *may_matter)
                }
                (_, Some(column), _) => (format!("; did you mean `{}`?", column.name()), true),
                (.., Some(about)) => (format!(": it looks like {about}"), true),
                _ if title.unit.is_money => (" since it is money".into(), false),
                _ if unmodelled::is_descriptive(title) => (String::new(), false),
                _ => match nearest.filter(|&column| !self.has(column) && !column.may_repeat()) {
                    Some(column) => {
                        let name = column.name();
                        (
                            format!(
                                "; if it gives `{name}`, add --column '{}={name}'",
                                short(&heading.text)
                            ),
                            true,
                        )
                    }
                    None if has_numbers => {
                        (", and holds numbers; --column can say what it means".into(), true)
                    }
                    None => (String::new(), false),
                },
            };
        (why, may_matter && !heading.cells.is_empty())
    }

    /// Why this is no table of steps.
    pub(in crate::table) fn what_is_missing(&self) -> String {
        let mut missing = Vec::new();
        missing.extend((!self.has(Column::Station)).then_some("no column `station`"));
        missing.extend((!self.is_timed()).then_some("no column `rate` or `time`"));
        let aside = self.headings.iter().filter_map(|heading| match &heading.fate {
            Fate::SetAside { why, .. } if !why.is_empty() => {
                Some(format!("; `{}` is not used {why}", short(&heading.text)))
            }
            _ => None,
        });
        let titles = self.headings.iter().map(|heading| heading.text.as_str());
        format!(
            "the header has {}. {}{}",
            missing.join(", and "),
            advice(titles),
            aside.collect::<String>()
        )
    }
}

/// What to do about titles that name too little.
pub(in crate::table) fn advice<'a>(titles: impl Iterator<Item = &'a str>) -> String {
    format!(
        "The titles seen are {}. Say what one means with --column 'TITLE=station' or --column 'TITLE=time'",
        quoted_up_to(MAX_TITLES, titles.filter(|title| !title.is_empty()))
    )
}
