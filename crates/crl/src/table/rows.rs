//! From cells to typed rows.

use super::Notes;
use super::grid::{Grid, Record};
use super::header::{Column, Header};
use super::number::Notation;
use crate::line::file::{ChangeoverEntry, Places, StepEntry, Word};

pub(super) const NUMERIC: [Column; 26] = {
    use Column::*;
    [
        Slots,
        Buffer,
        Servers,
        Mtbf,
        Mttr,
        Rate,
        Time,
        Scv,
        Cv,
        Sd,
        Min,
        Max,
        Mode,
        Yield,
        Value,
        Mix,
        Setup,
        Batch,
        MinBatch,
        Load,
        Unload,
        Travel,
        Handling,
        Position,
        Arrivals,
        HoldingCost,
    ]
};
/// The columns that can give a step its time.
pub(super) const TIMES: [Column; 4] = [Column::Rate, Column::Time, Column::Min, Column::Max];
const OF_STATION: [Column; 9] = {
    use Column::*;
    [Slots, Buffer, Servers, Mtbf, Mttr, Position, Travel, Handling, Preempt]
};
/// A row without a time that fills these is one cell of its station's from-to table.
const OF_CHANGEOVER: [Column; 3] = [Column::From, Column::To, Column::Setup];
/// What people put in a cell to say that it is empty.
const PLACEHOLDERS: [&str; 5] = ["", "-", "–", "—", "n/a"];
const UNLIMITED: [&str; 6] = ["unlimited", "infinite", "infinity", "inf", "∞", "no limit"];

/// One step, with what its row says about its station and its product.
pub(super) struct Row {
    pub line: usize,
    /// If not, the row only describes the station that `step` names.
    pub is_step: bool,
    pub step: StepEntry,
    pub slots: Cell<Places>,
    pub buffer: Cell<Places>,
    pub servers: Cell<u32>,
    pub mtbf: Cell<f64>,
    pub mttr: Cell<f64>,
    pub position: Cell<f64>,
    pub travel: Cell<f64>,
    pub handling: Cell<f64>,
    pub preempt: Cell<bool>,
    pub changeover: Option<ChangeoverEntry>,
    pub product: Option<String>,
    pub value: Cell<f64>,
    pub mix: Cell<f64>,
    pub arrivals: Cell<f64>,
    pub holding_cost: Cell<f64>,
}

impl Row {
    /// Whether it gives this field of its station or product.
    pub(super) fn gives(&self, field: &str) -> bool {
        match field {
            "slots" => self.slots != Cell::Empty,
            "buffer" => self.buffer != Cell::Empty,
            "servers" => self.servers != Cell::Empty,
            "mtbf" => self.mtbf != Cell::Empty,
            "mttr" => self.mttr != Cell::Empty,
            "position" => self.position != Cell::Empty,
            "travel" => self.travel != Cell::Empty,
            "handling" => self.handling != Cell::Empty,
            "value" => self.value != Cell::Empty,
            "mix" => self.mix != Cell::Empty,
            "arrivals" => self.arrivals != Cell::Empty,
            "holding_cost" => self.holding_cost != Cell::Empty,
            "preempt" => self.preempt != Cell::Empty,
            _ => false,
        }
    }

    /// The fields of its station that it gives.
    pub(super) fn station_fields(&self) -> impl Iterator<Item = &'static str> {
        OF_STATION.into_iter().map(Column::name).filter(|field| self.gives(field))
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Cell<T> {
    Empty,
    /// Already reported.
    Faulty,
    Given(T),
}

impl Cell<f64> {
    /// A faulty cell becomes 1, which is valid everywhere, so that it is reported only once.
    fn number(self) -> Option<f64> {
        match self {
            Self::Empty => None,
            Self::Faulty => Some(1.0),
            Self::Given(number) => Some(number),
        }
    }
}

pub(super) fn read(grid: &Grid, header: &Header, notes: &mut Notes) -> Vec<Row> {
    let (records, units) = super::sift::rows(grid, header, notes);
    let is_used =
        |column| records.iter().any(|record| !is_placeholder(header.cell(record, column)));
    super::units::check(header, units, is_used, notes);
    let numbers = records.iter().flat_map(|record| NUMERIC.map(|c| header.cell(record, c)));
    let notation = &Notation::of(grid.delimiter, numbers);
    let is_ragged = records.iter().any(|record| record.cells.len() != records[0].cells.len());
    let named = |record| StepEntry {
        needs: Some(header.cell(record, Column::Needs).into()),
        moved_by: Some(header.cell(record, Column::MovedBy).into()),
        ..StepEntry::default()
    };
    let users = &records.iter().map(|record| named(record)).collect::<Vec<_>>();
    let mut rows = Vec::new();
    for record in records {
        let mut reader = RowReader { record, header, notation, users, notes };
        reader.check_shape(grid, is_ragged);
        rows.extend(reader.row());
    }
    rows
}

struct RowReader<'a> {
    record: &'a Record,
    header: &'a Header,
    notation: &'a Notation,
    /// What each row has under `needs` and `moved_by`.
    users: &'a [StepEntry],
    notes: &'a mut Notes,
}

impl RowReader<'_> {
    fn check_shape(&mut self, grid: &Grid, is_ragged: bool) {
        let Record { line, cells, may_hide_rows } = self.record;
        if *may_hide_rows {
            let message =
                "a quoted cell runs over lines that look like rows; check its quotation marks";
            self.notes.fault(*line, message);
        }
        let is_digits =
            |cell: &String| !cell.is_empty() && cell.bytes().all(|b| b.is_ascii_digit());
        let splits_number = |at: usize| {
            grid.delimiter == b','
                && self.header.column_at(at).is_some_and(|column| NUMERIC.contains(&column))
                && cells.get(at..at + 2).is_some_and(|pair| pair.iter().all(is_digits))
        };
        let titles = &grid.header.cells;
        let is_untitled = |at: usize| titles.get(at).is_none_or(String::is_empty);
        let last_title = titles.iter().rposition(|title| !title.is_empty()).unwrap_or(0);
        let stray = (last_title..cells.len()).find(|&at| is_untitled(at) && !cells[at].is_empty());
        let is_long = cells.len() > titles.len();
        let may_be_split = (0..cells.len()).any(splits_number);
        if (stray.is_some_and(|at| is_long || splits_number(at - 1)))
            || (is_long && is_ragged && may_be_split)
        {
            let advice = if may_be_split {
                "if a number has a decimal comma, put it in quotes or use a point"
            } else {
                "give every column a title, and put a cell that holds the delimiter in quotes"
            };
            self.notes.fault(*line, format!("the row has more cells than the header; {advice}"));
        } else if let Some(at) = stray {
            self.notes
                .warn(*line, format!("`{}` stands under no title and is not used", cells[at]));
        } else if is_long
            && TIMES.iter().filter_map(|&c| self.header.position(c)).any(splits_number)
        {
            let message =
                "the row has more cells than the header; is a number split at a decimal comma?";
            self.notes.warn(*line, message);
        }
    }

    fn row(&mut self) -> Option<Row> {
        let Some(station) = self.text(Column::Station) else {
            self.notes.fault(self.record.line, "the row names no station");
            return None;
        };
        let is_timed = |column| !is_placeholder(self.header.cell(self.record, column));
        let is_bare = self.record.cells.iter().filter(|cell| !cell.is_empty()).count() == 1;
        if is_bare && !is_timed(Column::Rate) && !self.users.iter().any(|step| step.uses(&station))
        {
            let message =
                format!("`{station}` has no rate or time; if it is a note, start it with `#`");
            self.notes.fault(self.record.line, message);
            return None;
        }
        let (is_step, step) = (!is_bare && !self.describes_only_its_station(), self.step(station));
        Some(Row {
            line: self.record.line,
            is_step,
            changeover: self.changeover(is_step, step.setup),
            step,
            position: self.number(Column::Position),
            travel: self.number(Column::Travel),
            handling: self.number(Column::Handling),
            slots: self.places(Column::Slots),
            buffer: self.places(Column::Buffer),
            servers: self.count(Column::Servers),
            mtbf: self.number(Column::Mtbf),
            mttr: self.number(Column::Mttr),
            product: self.text(Column::Product),
            value: self.number(Column::Value),
            mix: self.number(Column::Mix),
            arrivals: self.number(Column::Arrivals),
            holding_cost: self.number(Column::HoldingCost),
            preempt: self.yes_or_no(Column::Preempt),
        })
    }

    fn describes_only_its_station(&self) -> bool {
        let filled = self.record.cells.iter().enumerate().filter(|(_, cell)| !is_placeholder(cell));
        let columns = filled.filter_map(|(at, _)| self.header.column_at(at));
        let columns: Vec<_> = columns.filter(|&column| column != Column::Station).collect();
        let is_changeover = columns.contains(&Column::From) || columns.contains(&Column::To);
        let describes = |column| {
            OF_STATION.contains(column) || (is_changeover && OF_CHANGEOVER.contains(column))
        };
        !columns.is_empty() && columns.iter().all(describes)
    }

    fn changeover(&mut self, is_step: bool, setup: Option<f64>) -> Option<ChangeoverEntry> {
        let message = match (self.word(Column::From), self.word(Column::To), setup) {
            (None, None, _) => return None,
            _ if is_step => {
                let message = "`from` and `to` are not used on a step's row; a changeover has a row of its \
                 own, with only `station`, `from`, `to` and `setup`";
                self.notes.warn(self.record.line, message);
                return None;
            }
            (Some(from), Some(to), Some(setup)) => {
                return Some(ChangeoverEntry { from, to, setup });
            }
            _ => "a changeover needs all of `from`, `to` and `setup`",
        };
        self.notes.fault(self.record.line, message);
        None
    }

    /// A faulty cell counts as empty, so that it is reported only once.
    fn batch_sizes(&mut self) -> [Option<u32>; 2] {
        let sizes = [Column::Batch, Column::MinBatch].map(|column| self.count(column));
        sizes.map(|size| match size {
            Cell::Given(size) if !sizes.contains(&Cell::Faulty) => Some(size),
            _ => None,
        })
    }

    fn step(&mut self, station: String) -> StepEntry {
        let faults = self.notes.faults.len();
        let mut step = StepEntry {
            station,
            rate: self.number(Column::Rate).number(),
            time: self.number(Column::Time).number(),
            scv: self.number(Column::Scv).number(),
            cv: self.number(Column::Cv).number(),
            sd: self.number(Column::Sd).number(),
            distribution: self.word(Column::Distribution).map(Word::Text),
            min: self.number(Column::Min).number(),
            mode: self.number(Column::Mode).number(),
            max: self.number(Column::Max).number(),
            ..StepEntry::default()
        };
        if self.notes.faults.len() > faults {
            // What stands in for the faulty cell would be at odds with the others.
            step = StepEntry { station: step.station, time: Some(1.0), ..StepEntry::default() };
        }
        let next = self.text(Column::Next);
        let [batch, min_batch] = self.batch_sizes();
        StepEntry {
            setup: self.number(Column::Setup).number(),
            family: self.word(Column::Family),
            batch,
            min_batch,
            needs: self.resource(Column::Needs),
            load: self.number(Column::Load).number(),
            unload: self.number(Column::Unload).number(),
            moved_by: self.resource(Column::MovedBy),
            name: self.text(Column::Step),
            pass_share: self.number(Column::Yield).number(),
            rework_to: self.word(Column::ReworkTo),
            first: matches!(self.yes_or_no(Column::First), Cell::Given(true) | Cell::Faulty),
            next: next.map(|next| next.split('|').map(|name| name.trim().into()).collect()),
            ..step
        }
    }

    fn resource(&self, column: Column) -> Option<String> {
        self.word(column)
            .filter(|name| !["none", "no"].iter().any(|word| name.eq_ignore_ascii_case(word)))
    }

    fn word(&self, column: Column) -> Option<String> {
        self.text(column).filter(|word| !is_placeholder(word))
    }

    fn text(&self, column: Column) -> Option<String> {
        Some(self.header.cell(self.record, column)).filter(|cell| !cell.is_empty()).map(Into::into)
    }

    fn complaint(&self, column: Column, cause: &str) -> String {
        let cell: String = self.header.cell(self.record, column).chars().take(40).collect();
        format!("`{}` under `{}` {cause}", cell.replace(char::is_control, "?"), column.name())
    }

    fn refuse<T>(&mut self, column: Column, cause: &str) -> Cell<T> {
        self.notes.fault(self.record.line, self.complaint(column, cause));
        Cell::Faulty
    }

    fn number(&mut self, column: Column) -> Cell<f64> {
        let cell = self.header.cell(self.record, column);
        if is_placeholder(cell) {
            return Cell::Empty;
        }
        let is_in_percent = self.header.title(column).contains('%');
        let (digits, mut divisor) = match column {
            Column::Mix | Column::Yield | Column::Cv if cell.ends_with('%') => {
                (cell.trim_end_matches('%'), 100.0)
            }
            Column::Cv if is_in_percent => (cell, 100.0),
            Column::Value | Column::HoldingCost => (cell.trim_matches(['$', '€', '£', '¥']), 1.0),
            _ => (cell, 1.0),
        };
        match self.notation.parse(digits.trim()) {
            Ok(number) => {
                if let Some(doubt) = number.doubt {
                    self.notes.warn(self.record.line, self.complaint(column, &doubt));
                }
                if column == Column::Yield && is_in_percent && divisor == 1.0 {
                    if number.value > 1.0 {
                        divisor = 100.0;
                    } else if number.value > 0.0 {
                        let reading = "is read as a share of 1, not as a percentage";
                        self.notes.warn(self.record.line, self.complaint(column, reading));
                    }
                }
                Cell::Given(number.value / divisor)
            }
            Err(cause) => self.refuse(column, &cause),
        }
    }

    fn count(&mut self, column: Column) -> Cell<u32> {
        match self.number(column) {
            Cell::Given(number) if f64::from(number as u32) == number => Cell::Given(number as u32),
            Cell::Given(number) if number > f64::from(u32::MAX) => {
                self.refuse(column, "is too large")
            }
            Cell::Given(_) => {
                let least = u32::from(column != Column::Buffer);
                self.refuse(column, &format!("must be a whole number, at least {least}"))
            }
            Cell::Faulty => Cell::Faulty,
            Cell::Empty => Cell::Empty,
        }
    }

    fn places(&mut self, column: Column) -> Cell<Places> {
        let cell = self.header.cell(self.record, column);
        if UNLIMITED.iter().any(|word| cell.eq_ignore_ascii_case(word)) {
            return Cell::Given(Places::Unlimited);
        }
        match self.count(column) {
            Cell::Given(count) => Cell::Given(Places::Count(count)),
            Cell::Faulty => Cell::Faulty,
            Cell::Empty => Cell::Empty,
        }
    }

    fn yes_or_no(&mut self, column: Column) -> Cell<bool> {
        match self.header.cell(self.record, column).to_lowercase().as_str() {
            "yes" | "y" | "x" | "true" | "1" => Cell::Given(true),
            "no" | "n" | "false" | "0" => Cell::Given(false),
            other if is_placeholder(other) => Cell::Empty,
            _ => self.refuse(column, "must be yes, no or empty"),
        }
    }
}

pub(super) fn is_placeholder(cell: &str) -> bool {
    PLACEHOLDERS.iter().any(|placeholder| cell.eq_ignore_ascii_case(placeholder))
}
