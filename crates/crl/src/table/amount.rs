//! A cell as numbers with their units: `45`, `45 s`, `1 h 30 min`, `00:02:30`, `98%`, `$40`.

use super::number::plain;
use super::titles::Unit;
use crate::TimeUnit;

/// What people put in a cell to say that it is empty.
const PLACEHOLDERS: [&str; 5] = ["", "-", "–", "—", "n/a"];
const UNLIMITED: [&str; 6] = ["unlimited", "infinite", "infinity", "inf", "∞", "no limit"];

/// A number, not yet read, and its unit. The terms of a cell add up.
pub(super) struct Term {
    pub digits: String,
    pub unit: Unit,
}

pub(super) fn is_placeholder(cell: &str) -> bool {
    PLACEHOLDERS.iter().any(|placeholder| cell.eq_ignore_ascii_case(placeholder))
}

pub(super) fn is_unlimited(cell: &str) -> bool {
    UNLIMITED.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// A cell that is a number and no more, for telling kinds of rows and columns apart.
pub(super) fn rough_number(cell: &str) -> Option<f64> {
    let is_like_one = cell.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c));
    is_like_one.then(|| cell.replace(',', ".").parse().ok())?
}

/// `heading` is the unit in the column's title. The error completes a sentence that starts with the cell.
pub(super) fn terms(cell: &str, heading: &Unit) -> Result<Vec<Term>, &'static str> {
    let text = plain(cell);
    if text.contains(':') {
        return clock(&text, heading);
    }
    let start = text.find(|c: char| c.is_ascii_digit() || "+-.,".contains(c)).unwrap_or(0);
    let (before, text) = text.split_at(start);
    let money = Unit::parse(before).filter(|unit| unit.is_money || before.is_empty());
    let is_money = money.ok_or("is not a number")?.is_money;
    let (digits, rest) = leading_number(text);
    if let Some(unit) = Unit::parse(rest).filter(|_| !digits.is_empty()) {
        let unit = Unit { is_money: is_money || unit.is_money, ..unit };
        return Ok(vec![Term { digits: digits.into(), unit }]);
    }
    sum_of_times(text).filter(|_| !is_money).ok_or("is not a number")
}

fn leading_number(text: &str) -> (&str, &str) {
    let is_exponent = |rest: &str| {
        let power = rest.strip_prefix(['e', 'E']).map(|power| power.trim_start_matches(['+', '-']));
        power.is_some_and(|power| power.starts_with(|c: char| c.is_ascii_digit()))
    };
    let is_end = |&(at, c): &(usize, char)| {
        !(c.is_ascii_digit() || "+-., '’".contains(c) || is_exponent(&text[at..]))
    };
    let (digits, rest) =
        text.split_at(text.char_indices().find(is_end).map_or(text.len(), |(at, _)| at));
    (digits.trim(), rest)
}

fn sum_of_times(mut text: &str) -> Option<Vec<Term>> {
    let mut terms: Vec<Term> = Vec::new();
    while !text.is_empty() {
        let (digits, rest) = leading_number(text);
        let (word, rest) =
            rest.split_at(rest.find(|c: char| !c.is_alphabetic()).unwrap_or(rest.len()));
        let of = Some(TimeUnit::spelt(&word.to_lowercase())?);
        if digits.starts_with(['+', '-']) || terms.last().is_some_and(|last| last.unit.of <= of) {
            return None;
        }
        terms.push(Term { digits: digits.into(), unit: Unit { of, ..Unit::default() } });
        text = rest.trim_start();
    }
    (terms.len() > 1).then_some(terms)
}

fn clock(text: &str, heading: &Unit) -> Result<Vec<Term>, &'static str> {
    use TimeUnit::{Hour, Minute, Second};
    // A spreadsheet may save a duration as a time of day: 12:02:30 AM.
    let upper = text.to_uppercase();
    let halves = [("AM", 0), ("PM", 12)];
    let half =
        halves.into_iter().find_map(|(mark, hours)| Some((upper.strip_suffix(mark)?, hours)));
    let (digits, rest) = match half {
        Some((digits, _)) => (digits, ""),
        None => text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len())),
    };
    let mut fields: Vec<_> =
        digits.trim().split(':').map(|field| field.replace(',', ".")).collect();
    let is_field = |(at, field): (usize, &String)| {
        let is_plain =
            field.chars().all(|c| c.is_ascii_digit() || (c == '.' && at + 1 == fields.len()));
        is_plain && field.parse().is_ok_and(|count: f64| at == 0 || count < 60.0)
    };
    let own = Unit::parse(rest).filter(|_| fields.iter().enumerate().all(is_field));
    let stated = own.ok_or("is not a number")?.of.or(heading.clock).or(heading.of);
    if let (Some((_, hours)), Ok(hour)) = (half, fields[0].parse::<u32>()) {
        fields[0] = (hour % 12 + hours).to_string();
    }
    let units: &[_] = match (fields.len(), stated) {
        (3, _) => &[Hour, Minute, Second],
        (2, _) if half.is_some() => &[Hour, Minute],
        (2, Some(Hour)) => &[Hour, Minute],
        (2, Some(Minute | Second)) => &[Minute, Second],
        (2, _) => {
            return Err("could be hours and minutes, or minutes and seconds; end the title in \
                        `(hh:mm)` or `(mm:ss)`");
        }
        _ => return Err("is not a number"),
    };
    // More zeros keep 30.125 from looking like thousands.
    let term = |(digits, &of): (String, &TimeUnit)| Term {
        digits: if digits.contains('.') { digits + "0000" } else { digits },
        unit: Unit { of: Some(of), ..Unit::default() },
    };
    Ok(fields.into_iter().zip(units).map(term).collect())
}

/// The unit of time that a cell states; of several, the smallest.
pub(super) fn time_unit(cell: &str, heading: &Unit, is_duration: bool) -> Option<TimeUnit> {
    let unit = terms(cell, heading).ok()?.pop()?.unit;
    if is_duration { unit.of } else { unit.per }
}
