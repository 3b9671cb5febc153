//! The unit in a title or a cell, such as `min`, `$/h`, `pcs/week` or `h per 100`.

use super::vocabulary::is_filler;
use super::words::{self, Word};
use crate::TimeUnit;

const PIECES: &[&str] = &[
    "pc", "pcs", "piece", "pieces", "ea", "each", "units", "parts", "jobs", "cycles", "stk",
    "stuck", "pzs",
];
/// These count pieces only beside "per": alone, they are a title of their own.
const ONE_PIECE: &[&str] =
    &["part", "job", "unit", "item", "items", "board", "boards", "wafer", "wafers"];
const MONEY: &[&str] = &[
    "money", "usd", "eur", "gbp", "chf", "cny", "jpy", "inr", "cad", "aud", "dollars", "euro",
    "euros",
];
/// Units of other things than time, money and pieces.
const FOREIGN: &[&str] = &[
    "kg", "g", "lb", "lbs", "t", "tons", "mm", "cm", "km", "ft", "l", "kw", "kwh", "rpm", "c", "f",
];
const RATES: [(&str, TimeUnit); 7] = [
    ("hourly", TimeUnit::Hour),
    ("daily", TimeUnit::Day),
    ("weekly", TimeUnit::Week),
    ("monthly", TimeUnit::Month),
    ("annual", TimeUnit::Year),
    ("annually", TimeUnit::Year),
    ("yearly", TimeUnit::Year),
];
const PIECES_AN_HOUR: &[&str] = &["uph", "pph", "jph"];

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(in crate::table) struct Unit {
    /// The time that is counted.
    pub of: Option<TimeUnit>,
    /// The time in which something is counted.
    pub per: Option<TimeUnit>,
    /// The pieces for which something is counted.
    pub per_pieces: Option<f64>,
    /// Whether pieces are counted.
    pub is_pieces: bool,
    pub is_percent: bool,
    pub is_money: bool,
    pub is_foreign: bool,
    /// The first field of a pattern such as `mm:ss`.
    pub clock: Option<TimeUnit>,
}

pub(super) fn is_known(word: &str) -> bool {
    TimeUnit::spelt(word).is_some()
        || word == "per"
        || [PIECES, MONEY, PIECES_AN_HOUR].iter().any(|list| list.contains(&word))
        || RATES.iter().any(|&(rate, _)| rate == word)
}

impl Unit {
    /// What follows the number in a cell, if all of it is a unit.
    pub(in crate::table) fn parse(text: &str) -> Option<Self> {
        if text.contains(|c: char| !c.is_alphanumeric() && !" ./%$€£¥₹()[]".contains(c)) {
            return None;
        }
        let mut words = words::split(&format!("({text})"));
        let has_words = !words.is_empty();
        let unit = Self::take(&mut words);
        (words.is_empty()
            && has_words == (unit != Self::default())
            && has_words != text.trim().is_empty())
        .then_some(unit)
    }

    /// Takes the words of the unit out of a title's.
    pub(super) fn take(words: &mut Vec<Word>) -> Self {
        let (all, mut unit, mut is_below) = (std::mem::take(words), Self::default(), false);
        let says_per = |word: &Word| ["per", "pro", "par", "por"].contains(&word.text.as_str());
        for (at, word) in all.iter().enumerate() {
            let (text, is_above) = (word.text.as_str(), all.get(at + 1).is_some_and(says_per));
            let is_beside_per = is_below || is_above;
            let number =
                text.parse().ok().filter(|_| text.starts_with(|c: char| c.is_ascii_digit()));
            let time = TimeUnit::spelt(text).filter(|_| {
                text != "min" || word.is_in_brackets || is_beside_per || min_means_minutes(&all, at)
            });
            match (time, number) {
                _ if says_per(word) => {}
                // Per metre, or per thousand.
                _ if text == "m" && is_below => unit.is_foreign = true,
                (Some(time), _) if is_below => unit.per = Some(time),
                // `Shift length (h)` is the hours in a shift.
                (Some(time), _) if unit.of.is_some_and(|of| of != time) => {
                    (unit.of, unit.per) = (unit.of.min(Some(time)), unit.of.max(Some(time)));
                }
                (Some(time), _) => unit.of = Some(time),
                (_, Some(1.0)) if is_above || unit.of.is_some() => {}
                (_, Some(pieces)) if is_below && pieces > 0.0 => unit.per_pieces = Some(pieces),
                _ if text == "k" && is_below => unit.per_pieces = Some(1000.0),
                _ if PIECES.contains(&text) || (ONE_PIECE.contains(&text) && is_beside_per) => {
                    match is_below || ["ea", "each"].contains(&text) {
                        true => unit.per_pieces = unit.per_pieces.or(Some(1.0)),
                        false => unit.is_pieces = true,
                    }
                }
                _ if text == "percent" || text == "pct" => unit.is_percent = true,
                _ if MONEY.contains(&text) => unit.is_money = true,
                _ if PIECES_AN_HOUR.contains(&text) => {
                    (unit.is_pieces, unit.per) = (true, Some(TimeUnit::Hour))
                }
                _ if ["hh", "mm", "ss"].contains(&text) && is_clock_field(&all, at) => {}
                _ if FOREIGN.contains(&text) && (word.is_in_brackets || is_below) => {
                    unit.is_foreign = true
                }
                _ => match RATES.iter().find(|&&(rate, _)| rate == text) {
                    Some(&(_, time)) => unit.per = Some(time),
                    None => words.push(word.clone()),
                },
            }
            is_below = says_per(word) || (is_below && (number.is_some() || is_filler(text)));
        }
        unit
    }

    pub(super) fn clock_in(title: &str) -> Option<TimeUnit> {
        let title = title.to_lowercase();
        let patterns =
            [("h:m", TimeUnit::Hour), ("m:s", TimeUnit::Minute), ("min:s", TimeUnit::Minute)];
        patterns.into_iter().find(|(pattern, _)| title.contains(pattern)).map(|(_, unit)| unit)
    }

    /// The unit of a column or a cell of times. `Time/s` and `Rate (h)` leave no doubt either.
    pub(in crate::table) fn time(&self, is_duration: bool) -> Option<TimeUnit> {
        if is_duration { self.of.or(self.per) } else { self.per.or(self.of) }
    }
}

/// It does in `time_min`, and not in `Min time`, `Time min (s)` or `Batch min`.
fn min_means_minutes(words: &[Word], at: usize) -> bool {
    let others = || words.iter().enumerate().filter(|&(other, _)| other != at);
    at > 0
        && words[at + 1..].iter().all(|word| word.is_in_brackets)
        && others().all(|(other, word)| {
            word.text != "batch" && (other == 0 || TimeUnit::spelt(&word.text).is_none())
        })
}

fn is_clock_field(words: &[Word], at: usize) -> bool {
    let beside = words[at.saturating_sub(1)..words.len().min(at + 2)].iter();
    beside.filter(|word| ["h", "hh", "m", "mm", "ss"].contains(&word.text.as_str())).count() > 1
}
