//! Numbers as people read them.

use crate::Estimate;

/// Stands for a figure that is unknown or not finite.
pub(crate) const MISSING: &str = "–";

/// Rounds to significant digits, but keeps every digit before the point.
pub fn significant(value: f64, digits: i32) -> String {
    if !value.is_finite() {
        return MISSING.to_owned();
    }
    if value == 0.0 {
        return "0".to_owned();
    }
    let power = magnitude(value);
    if (-4..9).contains(&power) {
        format!("{value:.*}", (digits - 1 - power).max(0) as usize)
    } else {
        format!("{value:.*e}", (digits - 1).max(0) as usize)
    }
}

/// As [`significant`], without trailing zeros.
pub fn short(value: f64, digits: i32) -> String {
    let text = significant(value, digits);
    let (mantissa, exponent) = text.split_at(text.find('e').unwrap_or(text.len()));
    if !mantissa.contains('.') {
        return text;
    }
    format!("{}{exponent}", mantissa.trim_end_matches('0').trim_end_matches('.'))
}

/// A difference that is already in percent.
pub fn percent(value: f64) -> String {
    match value.abs() {
        size if !size.is_finite() => MISSING.to_owned(),
        0.0..0.0005 => "0.000%".to_owned(),
        0.0..0.1 => format!("{value:.3}%"),
        0.1..10.0 => format!("{value:.2}%"),
        10.0..100.0 => format!("{value:.1}%"),
        100.0..1e5 => format!("{value:.0}%"),
        _ => format!("{value:.0e}%"),
    }
}

/// As [`percent`], with a sign.
pub fn signed_percent(value: f64) -> String {
    let sign = if value.is_finite() && value >= 0.0005 { "+" } else { "" };
    format!("{sign}{}", percent(value).replace('-', "−"))
}

/// A share of 1, in percent.
pub fn share(value: f64) -> String {
    if value.is_finite() { format!("{:.1}%", 100.0 * value.max(0.0)) } else { MISSING.to_owned() }
}

/// A probability, in percent with the digits that it needs: "7%", "0.05%", "99.95%".
pub fn chance(value: f64) -> String {
    let digits = if value > 0.5 { 2 - magnitude(100.0 * (1.0 - value)).min(0) + 2 } else { 3 };
    format!("{}%", short(100.0 * value, digits.min(12)))
}

/// With commas between the thousands.
pub fn grouped(count: u64) -> String {
    let mut text = count.to_string();
    for at in (1..text.len()).rev().skip(2).step_by(3) {
        text.insert(at, ',');
    }
    text
}

/// "37.1 an hour"; or just the figure, if `unit` is empty.
pub fn with_unit(figure: impl std::fmt::Display, unit: &str) -> String {
    format!("{figure} {unit}").trim_end().to_owned()
}

/// "Cycle time (min)"; or just the heading, if `unit` is empty.
pub fn heading_in(heading: &str, unit: &str) -> String {
    if unit.is_empty() { heading.to_owned() } else { format!("{heading} ({unit})") }
}

/// "1 rule", "2 rules".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count as u64), if count == 1 { "" } else { "s" })
}

/// An estimate, with as many digits as its width supports.
#[derive(Clone, Debug, PartialEq)]
pub struct Shown {
    pub(crate) estimate: Estimate,
    /// The best guess.
    pub value: String,
    /// The two ends, rounded outward so that they still hold.
    pub range: String,
}

impl Shown {
    /// Rounds an estimate.
    pub fn new(estimate: Estimate) -> Self {
        let Estimate { value, lower, upper } = estimate;
        let resolved = magnitude(value) - magnitude((upper - lower) / 2.0) + 2;
        let digits = if upper > lower { resolved.clamp(3, 6) } else { 6 };
        let outward = |end: f64, direction: f64| {
            let text = significant(end, digits);
            let rounded = text.parse().unwrap_or(end);
            if direction * (rounded - end) >= 0.0 || !end.is_finite() {
                return text;
            }
            significant(rounded + direction * last_digit(&text), digits)
        };
        let range = format!("{} to {}", outward(lower, -1.0), outward(upper, 1.0));
        Self { estimate, value: significant(value, digits), range }
    }
}

/// The worth of 1 in the last place of a written number.
fn last_digit(text: &str) -> f64 {
    let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
    let decimals = mantissa.split_once('.').map_or(0, |(_, decimals)| decimals.len() as i32);
    10_f64.powi(exponent.parse().unwrap_or(0) - decimals)
}

/// The power of ten of the leading digit.
pub(crate) fn magnitude(value: f64) -> i32 {
    if value.is_normal() { value.abs().log10().floor() as i32 } else { 0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_follow_the_size() {
        assert_eq!(significant(0.48, 4), "0.4800");
        assert_eq!(significant(12345.6, 3), "12346");
        assert_eq!(short(0.000_001_5, 3), "1.5e-6");
        assert_eq!(short(100.0, 5), "100");
        assert_eq!([0.07, 0.0005, 0.999_999, 1.0].map(chance), ["7%", "0.05%", "99.9999%", "100%"]);
        assert_eq!([999, 1000, 1_663_764].map(grouped), ["999", "1,000", "1,663,764"]);
        assert_eq!([1.234, -12.34, -1e-9].map(signed_percent), ["+1.23%", "−12.3%", "0.000%"]);
    }

    #[test]
    fn ranges_are_rounded_outward() {
        let shown = Shown::new(Estimate::new(0.29514, 0.294_019, 0.296_261));
        assert_eq!((&*shown.value, &*shown.range), ("0.2951", "0.2940 to 0.2963"));
        let shown = Shown::new(Estimate::new(-0.48, -0.480_000_01, -0.479_999_99));
        assert_eq!(shown.range, "-0.480001 to -0.479999");
    }
}
