//! A stored value as the text that a person would type for it.

use calamine::Data;
use parsched_text::Cell;

const DAY: f64 = 86_400.0;
/// A time of day is stored as a fraction of a day, and a date as the days since 1900. Below this
/// many it is a duration.
const FIRST_DATE: f64 = 366.0;
const CURRENCIES: [char; 4] = ['$', '€', '£', '¥'];
/// Longer text beside a number is no unit.
const MAX_UNIT_BYTES: usize = 20;

/// What a number's format adds to its meaning.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum NumberUnit {
    Percent,
    Money(char),
    /// As in the format `0.0 "min"`.
    Suffix(String),
}

impl NumberUnit {
    /// Of one of Excel's built-in formats.
    pub(super) fn of_id(id: u32) -> Option<Self> {
        match id {
            9 | 10 => Some(Self::Percent),
            5..=8 | 42 | 44 => Some(Self::Money('$')),
            _ => None,
        }
    }

    /// Of a format's code. Only its first section counts, which is for positive numbers.
    pub(super) fn of_code(code: &str) -> Option<Self> {
        let code = code.replace("General", "0");
        let (mut chars, mut literal) = (code.chars(), String::new());
        while let Some(next) = chars.next() {
            match next {
                ';' => break,
                '%' => return Some(Self::Percent),
                '"' => literal.extend(chars.by_ref().take_while(|&c| c != '"')),
                '\\' => literal.extend(chars.next()),
                // Padding, as wide as the next character.
                '_' | '*' => drop(chars.next()),
                // `[$€-407]` is a currency, `[$-407]` a language, and `[Red]` a colour.
                '[' => {
                    let inside: String = chars.by_ref().take_while(|&c| c != ']').collect();
                    if inside.strip_prefix('$').is_some_and(|rest| !rest.starts_with('-')) {
                        literal.push(inside.chars().rfind(|c| CURRENCIES.contains(c))?);
                    }
                }
                '0' | '#' | '?' => literal.push('0'),
                _ if CURRENCIES.contains(&next) || next == '/' => literal.push(next),
                _ => {}
            }
        }
        Self::of_display(&literal)
    }

    /// Of a number as it is displayed, where a `%` may be only a label.
    pub(super) fn of_display(text: &str) -> Option<Self> {
        if let Some(sign) = text.chars().find(|c| CURRENCIES.contains(c)) {
            return Some(Self::Money(sign));
        }
        let suffix = text.rsplit_once(|c: char| c.is_ascii_digit())?.1.trim();
        let is_unit = suffix.contains(|c: char| c.is_alphabetic() || c == '%');
        (is_unit && suffix.len() <= MAX_UNIT_BYTES).then(|| Self::Suffix(suffix.to_owned()))
    }
}

pub(super) fn cell(data: &Data, unit: Option<&NumberUnit>) -> Cell {
    match data {
        Data::Int(whole) => number(*whole as f64, unit),
        Data::Float(value) => number(*value, unit),
        Data::DateTime(time) if time.is_duration() || time.as_f64() < FIRST_DATE => {
            clock(time.as_f64() * DAY)
        }
        Data::DateTime(time) => {
            let (year, month, day, ..) = time.to_ymd_hms_milli();
            Cell::text(format!("{year}-{month:02}-{day:02}"))
        }
        Data::DurationIso(text) => iso_seconds(text).map_or_else(|| Cell::text(text), clock),
        // Strict .xlsx files write a time of day so, with or without day zero.
        Data::DateTimeIso(text) => {
            let time = ["1899-12-30T", "1899-12-31T"].iter().find_map(|day| text.strip_prefix(day));
            Cell::text(time.unwrap_or(text))
        }
        other => Cell::text(other.to_string()),
    }
}

fn number(value: f64, unit: Option<&NumberUnit>) -> Cell {
    // A spreadsheet shows 15 digits, so that 0.1 + 0.2 is 0.3.
    let shown = |value: f64| format!("{value:.14e}").parse().unwrap_or(value);
    Cell::number(match unit {
        None => shown(value).to_string(),
        Some(NumberUnit::Percent) => format!("{}%", shown(100.0 * value)),
        Some(NumberUnit::Money(sign)) => format!("{sign}{}", shown(value)),
        Some(NumberUnit::Suffix(unit)) => format!("{} {unit}", shown(value)),
    })
}

fn clock(seconds: f64) -> Cell {
    let micros = (seconds.abs() * 1e6).round() as u64;
    let (minutes, rest) = (micros / 60_000_000, (micros % 60_000_000) as f64 / 1e6);
    let sign = if seconds < 0.0 { "-" } else { "" };
    let pad = if rest < 10.0 { "0" } else { "" };
    Cell::number(format!("{sign}{}:{:02}:{pad}{rest}", minutes / 60, minutes % 60))
}

/// `PT00H02M30S`, as OpenDocument stores a duration.
fn iso_seconds(text: &str) -> Option<f64> {
    let (days, time) = text.strip_prefix('P')?.split_once('T')?;
    let mut seconds = 0.0;
    for part in [days, time].into_iter().flat_map(|half| half.split_inclusive(char::is_alphabetic))
    {
        let units = [('D', DAY), ('H', 3600.0), ('M', 60.0), ('S', 1.0)];
        let (count, length) = units
            .into_iter()
            .find_map(|(unit, length)| Some((part.strip_suffix(unit)?, length)))?;
        seconds += length * count.parse::<f64>().ok()?;
    }
    Some(seconds)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_format_adds_its_unit_and_nothing_else() {
        for (code, shown) in [
            ("General", "0.25"),
            ("#,##0.00_);[Red](#,##0.00)", "0.25"),
            ("0.00E+00", "0.25"),
            ("# ?/?", "0.25"),
            ("[$-409]0.0", "0.25"),
            ("0.0%", "25%"),
            ("0.0\"%\"", "0.25 %"),
            ("0.0 \"min\"", "0.25 min"),
            ("General\\ \"s\"", "0.25 s"),
            ("0\\ \\s", "0.25 s"),
            ("\"$\"#,##0.00", "$0.25"),
            ("#,##0.00\\ [$€-407]", "€0.25"),
        ] {
            let unit = NumberUnit::of_code(code);
            assert_eq!(cell(&Data::Float(0.25), unit.as_ref()).text, shown, "{code}");
        }
    }
}
