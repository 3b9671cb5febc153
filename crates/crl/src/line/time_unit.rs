//! Units of time, and the period of a demand.

use std::collections::HashMap;
use std::fmt;
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

use super::file::Word;
use super::model::Line;

/// A unit of time. From a shift upward, its length in working time is up to the plant. It displays
/// and serialises as its symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "Word", into = "Word")]
#[non_exhaustive]
pub enum TimeUnit {
    /// `ms`.
    Millisecond,
    /// `s`.
    Second,
    /// `min`.
    Minute,
    /// `h`.
    Hour,
    /// `shift`.
    Shift,
    /// `day`.
    Day,
    /// `week`.
    Week,
    /// `month`.
    Month,
    /// `year`.
    Year,
}

/// Each unit's symbol, its name, and its other spellings.
const SPELLINGS: [(TimeUnit, &str, &str, &str); 9] = [
    (TimeUnit::Millisecond, "ms", "millisecond", "milliseconds msec"),
    (TimeUnit::Second, "s", "second", "seconds sec secs sek sekunden seg segundos secondes"),
    (TimeUnit::Minute, "min", "minute", "minutes mins m minuten minutos"),
    (TimeUnit::Hour, "h", "hour", "hours hr hrs stunde stunden hora horas heure heures"),
    (TimeUnit::Shift, "shift", "shift", "shifts schicht"),
    (TimeUnit::Day, "day", "day", "days d tag tage dia jour"),
    (TimeUnit::Week, "week", "week", "weeks wk wks woche semana semaine"),
    (TimeUnit::Month, "month", "month", "months mo mth monat mes mois"),
    (TimeUnit::Year, "year", "year", "years yr yrs annum jahr"),
];

/// The period for which a line's arrivals were stated as a demand.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct DemandPeriod {
    /// What it is called, such as a week.
    pub unit: TimeUnit,
    /// Its working time, in the line's unit.
    pub time: f64,
}

impl TimeUnit {
    /// The unit with this spelling, in lower case.
    pub(crate) fn spelt(word: &str) -> Option<Self> {
        static BY_WORD: LazyLock<HashMap<&str, TimeUnit>> = LazyLock::new(|| {
            let spellings = SPELLINGS.into_iter().flat_map(|(unit, symbol, name, others)| {
                others.split(' ').chain([symbol, name]).map(move |word| (word, unit))
            });
            spellings.collect()
        });
        BY_WORD.get(word).copied()
    }

    /// "second", "hour".
    pub fn name(self) -> &'static str {
        SPELLINGS[self as usize].2
    }

    /// "a second", "an hour": what follows a rate.
    pub fn each(self) -> String {
        format!("{} {}", if self == Self::Hour { "an" } else { "a" }, self.name())
    }

    /// Its length, if that is the same in every plant.
    pub fn seconds(self) -> Option<f64> {
        match self {
            Self::Millisecond => Some(1e-3),
            Self::Second => Some(1.0),
            Self::Minute => Some(60.0),
            Self::Hour => Some(3600.0),
            _ => None,
        }
    }
}

impl fmt::Display for TimeUnit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(SPELLINGS[*self as usize].1)
    }
}

impl TryFrom<Word> for TimeUnit {
    type Error = String;

    fn try_from(word: Word) -> Result<Self, String> {
        Self::spelt(&word.as_str().to_lowercase()).ok_or_else(|| {
            let symbols = SPELLINGS.map(|(_, symbol, ..)| symbol).join(", ");
            format!("the unit of time {:?} is none of {symbols}", word.as_str())
        })
    }
}

impl From<TimeUnit> for Word {
    fn from(unit: TimeUnit) -> Self {
        Self::Text(unit.to_string())
    }
}

impl Line {
    /// The unit of all its times and rates, if that is known.
    pub fn time_unit(&self) -> Option<TimeUnit> {
        self.0.file.time_unit
    }

    /// If its arrivals are a demand that may or may not be met, the period for which that was stated.
    pub fn demand_period(&self) -> Option<DemandPeriod> {
        self.0.file.demand_period
    }
}
