//! Units of time are not converted, so columns that state different ones are refused.

use super::Notes;
use super::grid::Record;
use super::header::{Column, Header};

/// The spellings of each unit, its name first.
const UNITS: [&str; 9] = [
    "milliseconds millisecond ms msec",
    "seconds second s sec secs sek",
    "minutes minute m min mins",
    "hours hour h hr hrs",
    "shifts shift",
    "days day d",
    "weeks week wk wks",
    "months month",
    "years year yr yrs",
];
/// What failures are sometimes counted in, in place of a time.
const COUNTS: &str = "cycles jobs parts pcs pieces units";

/// What a column's title, or its cell in the row of units, says beyond the column's name.
struct Label<'a> {
    title: &'a str,
    words: Vec<String>,
    unit: Option<&'static str>,
}

/// Whether the words after a column's name are none, or have a unit of time.
pub(super) fn may_be_of_time(words: &[String]) -> bool {
    words.is_empty()
        || UNITS
            .iter()
            .flat_map(|unit| unit.split(' '))
            .any(|spelling| words.iter().any(|word| word == spelling))
}

/// Compares each column of times that the `rows` use with the first such column.
pub(super) fn check(
    header: &Header,
    units_row: Option<&Record>,
    is_used: impl Fn(Column) -> bool,
    notes: &mut Notes,
) {
    use Column::*;
    let label = |column| Label::of(column, header, units_row);
    let base = [Time, Rate].into_iter().filter(|&column| is_used(column)).take(1);
    let others = [
        Min,
        Max,
        Mode,
        Sd,
        Mtbf,
        Mttr,
        Setup,
        Load,
        Unload,
        Travel,
        Handling,
        Arrivals,
        HoldingCost,
    ]
    .into_iter()
    .filter(|&column| is_used(column));
    let labels: Vec<_> = base.chain(others).map(label).collect();
    let Some((first, others)) = labels.split_first() else { return };
    let stated = labels.iter().find_map(|label| Some((label.title, label.unit?)));
    for label in others {
        let title = label.title;
        match (stated, label.unit) {
            (Some((other, expected)), Some(unit)) if unit != expected => {
                let message = format!(
                    "`{title}` is in {unit}, but `{other}` goes by {expected}; units are not \
                     converted, so give all times in one unit"
                );
                notes.fault(header.line, message);
            }
            (_, Some(_)) if first.unit.is_some() => {}
            _ if label.words.is_empty() || label.words == first.words => {}
            _ => {
                let message = format!(
                    "`{title}` is taken to be in the unit of `{}`; units are not converted",
                    first.title
                );
                notes.warn(header.line, message);
            }
        }
    }
}

impl<'a> Label<'a> {
    fn of(column: Column, header: &'a Header, units_row: Option<&Record>) -> Self {
        let mut words = header.words_after_name(column);
        if let Some(row) = units_row {
            words.extend(super::header::words(header.cell(row, column)));
        }
        let among = |spellings: &'static str| {
            spellings.split(' ').find(|spelling| words.iter().any(|word| word == spelling))
        };
        let time = UNITS.into_iter().find(|unit| among(unit).is_some());
        let time = time.and_then(|unit| unit.split(' ').next());
        let unit = time.or(among(COUNTS).filter(|_| column == Column::Mtbf));
        Self { title: header.title(column), words, unit }
    }
}
