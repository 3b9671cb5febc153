//! Recognising the columns.

use unicode_normalization::UnicodeNormalization;

use super::Notes;
use super::grid::Record;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Column {
    Station,
    Slots,
    Rate,
    Time,
    Step,
    Servers,
    Scv,
    Product,
    Value,
    Mix,
    Next,
    First,
}

/// Each column's name, then the titles that stand for it where the name itself is missing.
const TITLES: [(Column, &[&str]); 12] = [
    (Column::Station, &["station", "workstation", "stationname"]),
    (Column::Slots, &["slots", "bufferslots", "numberofslots", "noofslots", "numslots"]),
    (Column::Rate, &["rate", "servicerate", "processingrate"]),
    (Column::Time, &["time", "meantime", "processingtime", "processtime", "servicetime"]),
    (Column::Step, &["step", "stepname"]),
    (Column::Servers, &["servers", "numberofservers", "noofservers", "numservers"]),
    (Column::Scv, &["scv"]),
    (Column::Product, &["product", "productname"]),
    (Column::Value, &["value", "productvalue"]),
    (Column::Mix, &["mix", "productmix"]),
    (Column::Next, &["next", "nextstep", "nextsteps"]),
    (Column::First, &["first", "firststep"]),
];

/// Titles of their own that happen to be one letter from a column's name.
const ORDINARY_WORDS: &str =
    "date fix lots max min net produced producer project series stop text valve";

/// The words of a unit at the end of a title, as in `rate per hour` or `time_min`.
const UNIT_WORDS: &str = "1 d day days eur h hour hours hr hrs in job jobs min mins minute minutes \
                          part parts pcs per piece pieces s sec second seconds secs usd";

impl Column {
    pub(super) fn name(self) -> &'static str {
        TITLES[self as usize].1[0]
    }

    fn has_unit(self) -> bool {
        matches!(self, Self::Rate | Self::Time | Self::Value)
    }
}

pub(super) struct Header {
    positions: [Option<usize>; TITLES.len()],
}

impl Header {
    pub(super) fn read(record: &Record, notes: &mut Notes) -> Self {
        let keys: Vec<_> = record.cells.iter().map(|cell| key(cell)).collect();
        let stems: Vec<_> = record.cells.iter().map(|cell| stem(cell)).collect();
        let positions = TITLES.map(|(column, titles)| {
            let among = |(keys, titles): (&[String], &[&str])| -> Vec<_> {
                (0..keys.len()).filter(|&at| titles.contains(&keys[at].as_str())).collect()
            };
            let unitless = if column.has_unit() { &stems } else { &keys };
            let tiers = [(&keys[..], &titles[..1]), (&keys, titles), (unitless, titles)];
            let found = tiers.into_iter().map(among).find(|found| !found.is_empty());
            let found = found.unwrap_or_default();
            if let [one, other, ..] = found[..] {
                let (one, other, name) = (&record.cells[one], &record.cells[other], column.name());
                let message = format!("columns `{one}` and `{other}` both give `{name}`; keep one");
                notes.fault(record.line, message);
            }
            found.first().copied()
        });
        let header = Self { positions };
        let mut explained = Vec::new();
        for (at, title) in record.cells.iter().enumerate() {
            if title.is_empty() || header.column_at(at).is_some() {
                continue;
            }
            if let Some(column) = misspelt(&keys[at]).find(|&column| header.lacks(column)) {
                let name = column.name();
                let message = format!(
                    "unknown column `{title}`; did you mean `{name}`? If not, give it a name less \
                     like that"
                );
                notes.fault(record.line, message);
                explained.push(column);
            } else {
                notes.warn(record.line, format!("column `{title}` is not used"));
            }
        }
        header.require(record, &explained, notes);
        header
    }

    fn require(&self, record: &Record, explained: &[Column], notes: &mut Notes) {
        for choices in [&[Column::Station][..], &[Column::Slots], &[Column::Rate, Column::Time]] {
            if choices.iter().all(|column| self.lacks(*column) && !explained.contains(column)) {
                let names: Vec<_> = choices.iter().map(|c| format!("`{}`", c.name())).collect();
                notes
                    .fault(record.line, format!("the header has no column {}", names.join(" or ")));
            }
        }
    }

    fn lacks(&self, column: Column) -> bool {
        match column {
            Column::Rate | Column::Time => {
                self.position(Column::Rate).or(self.position(Column::Time)).is_none()
            }
            _ => self.position(column).is_none(),
        }
    }

    pub(super) fn position(&self, column: Column) -> Option<usize> {
        self.positions[column as usize]
    }

    pub(super) fn column_at(&self, position: usize) -> Option<Column> {
        self.positions.iter().position(|&at| at == Some(position)).map(|index| TITLES[index].0)
    }

    /// The row's cell in `column`; empty if there is none.
    pub(super) fn cell<'a>(&self, record: &'a Record, column: Column) -> &'a str {
        self.position(column).and_then(|at| record.cells.get(at)).map_or("", String::as_str)
    }
}

/// How many columns a row names, rightly or nearly.
pub(super) fn resemblance(record: &Record) -> usize {
    let mut is_named = [false; TITLES.len()];
    for stem in record.cells.iter().map(|cell| stem(cell)) {
        let titled = TITLES.iter().filter(|(_, titles)| titles.contains(&stem.as_str()));
        let columns = titled.map(|&(column, _)| column).chain(misspelt(&stem));
        for column in columns {
            is_named[column as usize] = true;
        }
    }
    is_named.into_iter().filter(|&named| named).count()
}

/// A title without what it has in brackets, letter case, spaces and punctuation.
fn key(title: &str) -> String {
    words(title).concat()
}

/// A key without a unit at its end.
fn stem(title: &str) -> String {
    let mut words = words(title);
    while words.pop_if(|last| UNIT_WORDS.split(' ').any(|unit| unit == last)).is_some() {}
    words.concat()
}

fn words(title: &str) -> Vec<String> {
    let plain = title.nfkc().take(80).take_while(|c| !matches!(c, '(' | '['));
    let plain: String = plain.flat_map(char::to_lowercase).collect();
    plain.split(|c: char| !c.is_alphanumeric()).filter(|w| !w.is_empty()).map(Into::into).collect()
}

fn misspelt(key: &str) -> impl Iterator<Item = Column> {
    let is_near = move |column: &Column| {
        let slips = if column.name().len() > 5 { 2 } else { 1 };
        key.len().abs_diff(column.name().len()) <= 2 * slips
            && strsim::osa_distance(key, column.name()) <= slips
            && !ORDINARY_WORDS.split(' ').any(|word| word == key)
    };
    TITLES.into_iter().map(|(column, _)| column).filter(is_near)
}
