//! Recognising the columns.

use unicode_normalization::UnicodeNormalization;

use super::grid::{Grid, Record};
use super::rows::is_placeholder;
use super::{Notes, units};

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
    Buffer,
    Mtbf,
    Mttr,
    Cv,
    Sd,
    Distribution,
    Min,
    Max,
    Mode,
    Yield,
    ReworkTo,
    Setup,
    Family,
    From,
    To,
    Batch,
    MinBatch,
    Needs,
    Load,
    Unload,
    MovedBy,
    Travel,
    Handling,
    Position,
    Arrivals,
    HoldingCost,
    Preempt,
}

/// Each column's name, then the titles that stand for it where the name itself is missing.
const TITLES: [(Column, &[&str]); 39] = [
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
    (Column::Buffer, &["buffer", "buffersize", "bufferplaces"]),
    (Column::Mtbf, &["mtbf"]),
    (Column::Mttr, &["mttr"]),
    (Column::Cv, &["cv"]),
    (Column::Sd, &["sd"]),
    (Column::Distribution, &["distribution"]),
    (Column::Min, &["min", "mintime", "minimum"]),
    (Column::Max, &["max", "maxtime", "maximum"]),
    (Column::Mode, &["mode"]),
    (Column::Yield, &["yield"]),
    (Column::ReworkTo, &["reworkto"]),
    (Column::Setup, &["setup", "setuptime", "changeover", "changeovertime"]),
    (Column::Family, &["family", "setupfamily"]),
    (Column::From, &["from", "fromfamily"]),
    (Column::To, &["to", "tofamily"]),
    (Column::Batch, &["batch", "batchsize", "maxbatch", "maxbatchsize"]),
    (Column::MinBatch, &["minbatch", "minbatchsize"]),
    (Column::Needs, &["needs"]),
    (Column::Load, &["load", "loadtime"]),
    (Column::Unload, &["unload", "unloadtime"]),
    (Column::MovedBy, &["movedby"]),
    (Column::Travel, &["travel", "traveltime"]),
    (Column::Handling, &["handling", "handlingtime"]),
    (Column::Position, &["position"]),
    (Column::Arrivals, &["arrivals", "arrivalrate"]),
    (Column::HoldingCost, &["holdingcost", "holdingcosts"]),
    (Column::Preempt, &["preempt", "preempts", "preemptive", "preemption"]),
];

/// Titles of their own that happen to be one letter from a column's name.
const ORDINARY_WORDS: &str = "date field fix lead lots match max min net produced producer project series \
             step stop text upload valve";

/// The words of a unit at the end of a title, as in `rate per hour` or `time_min`.
const UNIT_WORDS: &str = "1 d day days eur h hour hours hr hrs in job jobs min mins minute minutes \
                          part parts pcs per piece pieces s sec second seconds secs usd";

impl Column {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::ReworkTo => "rework_to",
            Self::MinBatch => "min_batch",
            Self::MovedBy => "moved_by",
            Self::HoldingCost => "holding_cost",
            _ => TITLES[self as usize].1[0],
        }
    }

    fn has_unit(self) -> bool {
        matches!(self, Self::Rate | Self::Time | Self::Value | Self::Mtbf | Self::Mttr | Self::Sd)
            || matches!(
                self,
                Self::Setup | Self::Load | Self::Unload | Self::Travel | Self::Handling
            )
            || matches!(self, Self::Arrivals | Self::HoldingCost)
            || self.is_of_range()
    }

    fn is_of_range(self) -> bool {
        matches!(self, Self::Min | Self::Max | Self::Mode)
    }

    /// Whether version 1 of the format lacks it. A title that resembles such a column does not
    /// stop a table from being read, since tables of that version must keep opening.
    fn is_of_version_2(self) -> bool {
        self as usize >= Self::Buffer as usize
    }

    /// The same for version 2, whose tables need no `slots`.
    fn is_of_version_3(self) -> bool {
        self as usize >= Self::Setup as usize
    }
}

pub(super) struct Header {
    pub line: usize,
    titles: Vec<String>,
    positions: [Option<usize>; TITLES.len()],
}

impl Header {
    pub(super) fn read(grid: &Grid, notes: &mut Notes) -> Self {
        let record = &grid.header;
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
        let mut header = Self { line: record.line, titles: record.cells.clone(), positions };
        let explained = header.explain_unused(&keys, notes);
        header.set_aside_range(notes);
        header.set_aside_ordinary_words(&grid.body, notes);
        header.require(&explained, notes);
        if header.position(Column::Slots).is_some_and(|at| keys[at] == "bufferslots") {
            let message = format!(
                "`{}` counts the jobs on the machines too; for the waiting places alone, call the \
                 column `buffer`",
                header.title(Column::Slots)
            );
            notes.warn(header.line, message);
        }
        header
    }

    /// Returns the columns that a fault has been recorded for.
    fn explain_unused(&self, keys: &[String], notes: &mut Notes) -> Vec<Column> {
        let mut explained = Vec::new();
        for (at, title) in self.titles.iter().enumerate() {
            if title.is_empty() || self.column_at(at).is_some() {
                continue;
            }
            let Some(column) = misspelt(&keys[at]).find(|&column| self.lacks(column)) else {
                notes.warn(self.line, format!("column `{title}` is not used"));
                continue;
            };
            let guess = format!("did you mean `{}`?", column.name());
            if column.is_of_version_3() || (column.is_of_version_2() && !self.lacks(Column::Slots))
            {
                notes.warn(self.line, format!("column `{title}` is not used; {guess}"));
            } else {
                let advice = "If not, give it a name less like that";
                notes.fault(self.line, format!("unknown column `{title}`; {guess} {advice}"));
                explained.push(column);
            }
        }
        explained
    }

    /// Beside a mean and without a distribution, `min`, `max` and `mode` may mean anything.
    fn set_aside_range(&mut self, notes: &mut Notes) {
        if self.lacks(Column::Time) || !self.lacks(Column::Distribution) {
            return;
        }
        for column in [Column::Min, Column::Max, Column::Mode] {
            self.set_aside(column, "without a column `distribution`", notes);
        }
    }

    /// These titles are ordinary words. They are read only where they can mean what they do here.
    fn set_aside_ordinary_words(&mut self, body: &[Record], notes: &mut Notes) {
        use Column::*;
        for column in [Setup, Batch, MinBatch, Load, Unload, Arrivals, HoldingCost] {
            let cells = body.iter().map(|record| self.cell(record, column));
            let mut cells = cells.filter(|cell| !is_placeholder(cell)).peekable();
            let is_text = |cell: &str| match column {
                // Without `Poisson(2)` the line would be another one, so that stays an error.
                Arrivals | HoldingCost => !cell.contains(char::is_numeric),
                _ => cell.starts_with(char::is_alphabetic) || cell.ends_with('%'),
            };
            if cells.peek().is_some() && cells.all(is_text) {
                self.set_aside(column, "since it holds no plain number", notes);
            }
        }
        for column in [Setup, Load, Unload, Travel, Handling] {
            let has_other_unit = self.title(column).contains(['%', '$', '€', '£', '¥'])
                || !units::may_be_of_time(&self.words_after_name(column));
            if has_other_unit {
                self.set_aside(column, "since its unit is not one of time", notes);
            }
        }
        for (needed, columns) in
            [(Setup, [Family, From, To]), (MovedBy, [Travel, Handling, Position])]
        {
            for column in columns {
                if self.lacks(needed) {
                    self.set_aside(column, &format!("without a column `{}`", needed.name()), notes);
                }
            }
        }
        for (column, needed) in [(From, To), (To, From)] {
            if self.lacks(needed) {
                self.set_aside(column, &format!("without a column `{}`", needed.name()), notes);
            }
        }
    }

    fn set_aside(&mut self, column: Column, why: &str, notes: &mut Notes) {
        if let Some(at) = self.positions[column as usize].take() {
            notes.warn(self.line, format!("column `{}` is not used {why}", self.titles[at]));
        }
    }

    fn require(&self, explained: &[Column], notes: &mut Notes) {
        let is_missing = |column| self.lacks(column) && !explained.contains(&column);
        if is_missing(Column::Station) {
            notes.fault(self.line, "the header has no column `station`");
        }
        let lacks_range = is_missing(Column::Min) || is_missing(Column::Max);
        if is_missing(Column::Rate) && is_missing(Column::Time) && lacks_range {
            notes.fault(self.line, "the header has no column `rate` or `time`");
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

    /// The title of `column` as it was written; empty if there is none.
    pub(super) fn title(&self, column: Column) -> &str {
        self.position(column).map_or("", |at| &self.titles[at])
    }

    /// The words of a title that follow the column's name, such as its unit.
    pub(super) fn words_after_name(&self, column: Column) -> Vec<String> {
        let mut words = words(self.title(column));
        let is_name =
            |&count: &usize| TITLES[column as usize].1.contains(&&*words[..count].concat());
        words.split_off((0..=words.len()).rfind(is_name).unwrap_or(0))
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
    // Titles such as `From` and `Batch` are as likely in a block above the table.
    is_named[..Column::Setup as usize].iter().filter(|&&named| named).count()
}

/// A title without what it has in brackets, letter case, spaces and punctuation.
fn key(title: &str) -> String {
    words_before_brackets(title).concat()
}

/// A key without a unit at its end.
fn stem(title: &str) -> String {
    let mut words = words_before_brackets(title);
    while words.len() > 1
        && words.pop_if(|last| UNIT_WORDS.split(' ').any(|unit| unit == last)).is_some()
    {}
    words.concat()
}

fn words_before_brackets(title: &str) -> Vec<String> {
    words(&title.nfkc().take(80).take_while(|c| !matches!(c, '(' | '[')).collect::<String>())
}

pub(super) fn words(text: &str) -> Vec<String> {
    let plain: String = text.nfkc().take(80).flat_map(char::to_lowercase).collect();
    plain.split(|c: char| !c.is_alphanumeric()).filter(|w| !w.is_empty()).map(Into::into).collect()
}

fn misspelt(key: &str) -> impl Iterator<Item = Column> {
    let is_near = move |column: &Column| {
        let slips = if column.name().len() > 5 { 2 } else { 1 };
        // Too many ordinary titles are one letter from these.
        let is_short = column.is_of_range()
            || matches!(column, Column::Cv | Column::Sd | Column::From | Column::To);
        !is_short
            && key.len().abs_diff(column.name().len()) <= 2 * slips
            && strsim::osa_distance(key, column.name()) <= slips
            && !ORDINARY_WORDS.split(' ').any(|word| word == key)
    };
    TITLES.into_iter().map(|(column, _)| column).filter(is_near)
}
