//! What a column can mean.

/// In the order of [`COLUMNS`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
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
    Sequence,
    Description,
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
    Scrap,
    Rework,
    Demand,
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
    /// The unit of the times on its row. A table may have several such columns.
    Unit,
    /// Working time, such as the hours a week. A table may have several.
    Hours,
}

/// What a column says something about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Subject {
    Step,
    Station,
    Product,
    /// A row of a station's from-to table.
    Changeover,
    /// How to read the other columns.
    Table,
}

/// What its cells hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Content {
    Text,
    YesOrNo,
    Count,
    /// A count, or `unlimited`.
    Places,
    Number,
    /// A number that may be a percentage.
    Share,
    Money,
    Duration,
    /// Jobs in a unit of time.
    Frequency,
    /// Money in a unit of time.
    Cost,
}

const COLUMNS: [(Column, &str, Subject, Content); 46] = {
    use {Column as C, Content::*, Subject::*};
    [
        (C::Station, "station", Station, Text),
        (C::Slots, "slots", Station, Places),
        (C::Rate, "rate", Step, Frequency),
        (C::Time, "time", Step, Duration),
        (C::Step, "step", Step, Text),
        (C::Servers, "servers", Station, Count),
        (C::Scv, "scv", Step, Number),
        (C::Product, "product", Product, Text),
        (C::Value, "value", Product, Money),
        (C::Mix, "mix", Product, Share),
        (C::Next, "next", Step, Text),
        (C::First, "first", Step, YesOrNo),
        (C::Sequence, "sequence", Step, Text),
        (C::Description, "description", Table, Text),
        (C::Buffer, "buffer", Station, Places),
        (C::Mtbf, "mtbf", Station, Duration),
        (C::Mttr, "mttr", Station, Duration),
        (C::Cv, "cv", Step, Share),
        (C::Sd, "sd", Step, Duration),
        (C::Distribution, "distribution", Step, Text),
        (C::Min, "min", Step, Duration),
        (C::Max, "max", Step, Duration),
        (C::Mode, "mode", Step, Duration),
        (C::Yield, "yield", Step, Share),
        (C::ReworkTo, "rework_to", Step, Text),
        (C::Scrap, "scrap", Step, Share),
        (C::Rework, "rework", Step, Share),
        (C::Demand, "demand", Product, Frequency),
        (C::Setup, "setup", Step, Duration),
        (C::Family, "family", Step, Text),
        (C::From, "from", Changeover, Text),
        (C::To, "to", Changeover, Text),
        (C::Batch, "batch", Step, Count),
        (C::MinBatch, "min_batch", Step, Count),
        (C::Needs, "needs", Step, Text),
        (C::Load, "load", Step, Duration),
        (C::Unload, "unload", Step, Duration),
        (C::MovedBy, "moved_by", Step, Text),
        (C::Travel, "travel", Station, Duration),
        (C::Handling, "handling", Station, Duration),
        (C::Position, "position", Station, Number),
        (C::Arrivals, "arrivals", Product, Frequency),
        (C::HoldingCost, "holding_cost", Product, Cost),
        (C::Preempt, "preempt", Station, YesOrNo),
        (C::Unit, "unit", Table, Text),
        (C::Hours, "hours", Table, Number),
    ]
};

impl Column {
    pub(super) const COUNT: usize = COLUMNS.len();
    /// Those that can give a step its mean time.
    pub(super) const TIMES: [Self; 4] = [Self::Time, Self::Min, Self::Max, Self::Rate];

    pub(super) fn all() -> impl Iterator<Item = Self> + Clone {
        COLUMNS.iter().map(|&(column, ..)| column)
    }

    pub(super) fn named(name: &str) -> Option<Self> {
        Self::all().find(|column| column.name() == name)
    }

    pub(super) fn name(self) -> &'static str {
        COLUMNS[self as usize].1
    }

    pub(super) fn subject(self) -> Subject {
        COLUMNS[self as usize].2
    }

    pub(super) fn content(self) -> Content {
        COLUMNS[self as usize].3
    }

    pub(super) fn is_numeric(self) -> bool {
        !matches!(self.content(), Content::Text | Content::YesOrNo)
    }

    /// Whether its numbers are times, or are per time.
    pub(super) fn has_time_unit(self) -> bool {
        matches!(self.content(), Content::Duration | Content::Frequency | Content::Cost)
    }

    /// Whether it gives the mean, the spread or the shape of the processing time.
    pub(super) fn is_of_processing_time(self) -> bool {
        matches!(self, Self::Rate | Self::Time | Self::Scv)
            || (Self::Cv..=Self::Mode).contains(&self)
    }

    pub(super) fn is_of_version_1(self) -> bool {
        self <= Self::First
    }

    pub(super) fn may_repeat(self) -> bool {
        matches!(self, Self::Unit | Self::Hours)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_list_is_in_the_order_of_the_enum() {
        assert!(Column::all().enumerate().all(|(at, column)| column as usize == at));
    }
}
