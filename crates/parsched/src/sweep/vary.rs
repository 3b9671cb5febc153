//! The values that a sweep gives to one cell, and the grid of several.

use crate::error::Error;
use crate::load::Cells;

/// The most designs in one sweep.
pub(super) const MAX_DESIGNS: usize = 10_000;

/// One cell of a line, or one constant of a net, with the values to try.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Vary {
    pub(super) name: String,
    pub(super) values: Vec<String>,
}

impl Vary {
    /// `name` is as in [`LoadOptions::cells`](crate::LoadOptions::cells).
    pub fn new(name: impl Into<String>, values: impl IntoIterator<Item = impl ToString>) -> Self {
        let values = values.into_iter().take(MAX_DESIGNS + 1).map(|value| value.to_string());
        Self { name: name.into(), values: values.collect() }
    }

    /// Reads `NAME=VALUES`. Between commas stand single values, or ranges with both their ends:
    /// `Mill.buffer=0..6,unlimited`, or with a step and a unit, `Turn.time=60..90:10 s`.
    pub fn parse(text: &str) -> Result<Self, Error> {
        let refusal = |cause: &str| Error::usage(format!("--vary `{text}`: {cause}"));
        let plain = text.replace("..=", "..");
        let (name, list) = plain
            .rsplit_once('=')
            .ok_or_else(|| refusal("expected NAME=VALUES, as in 'Mill.buffer=0..6'"))?;
        let mut values = Vec::new();
        for entry in list.split(',').map(str::trim) {
            match entry.split_once("..") {
                Some((from, rest)) => values.extend(range(from, rest).map_err(refusal)?),
                None if entry.is_empty() => return Err(refusal("a value is missing")),
                None => values.push(entry.to_owned()),
            }
            values.truncate(MAX_DESIGNS + 1);
        }
        Ok(Self::new(name.trim(), values))
    }
}

fn range(from: &str, rest: &str) -> Result<Vec<String>, &'static str> {
    let (to, step) = rest.split_once(':').map_or((rest, None), |(to, step)| (to, Some(step)));
    let parts = [Some(from), Some(to), step].into_iter().flatten().map(quantity);
    let parts: Vec<_> =
        parts.collect::<Option<_>>().ok_or("a range is FROM..TO or FROM..TO:STEP, in numbers")?;
    let mut units = parts.iter().map(|part| part.1).filter(|unit| !unit.trim().is_empty());
    let unit = units.next().unwrap_or_default();
    if units.any(|other| other.trim() != unit.trim()) {
        return Err("a range has one unit");
    }
    let (from, to, step) = (parts[0].0, parts[1].0, parts.get(2).map(|part| part.0));
    let step = step.or((from.fract() == 0.0 && to.fract() == 0.0).then_some(1.0));
    let step = step.ok_or("a range of fractions needs a step, as in 0.5..2:0.25")?;
    if step <= 0.0 || to < from {
        return Err("a range must rise, by a step above 0");
    }
    // 0.1 three times is not quite 0.3.
    let steps = (((to - from) / step + 1e-9) as usize).min(MAX_DESIGNS);
    let tidy = |number: f64| format!("{number:.11e}").parse().unwrap_or(number);
    Ok((0..=steps).map(|number| format!("{}{unit}", tidy(from + number as f64 * step))).collect())
}

/// A number, and the unit after it.
pub(super) fn quantity(text: &str) -> Option<(f64, &str)> {
    let text = text.trim();
    let split = |end: usize| {
        let number = text.get(..end)?.parse().ok().filter(|number: &f64| number.is_finite())?;
        Some((number, &text[end..]))
    };
    let (number, unit) = (1..=text.len().min(40)).rev().find_map(split)?;
    (!unit.contains(|c: char| c.is_ascii_digit() || c == '.')).then_some((number, unit))
}

/// Every combination, with the last cell changing fastest. Each comes with the position of its anchor.
///
/// Every third value of a cell is an anchor, so no design is more than one value from its own in any
/// cell. Anchors are searched first, and the others start from their policies.
pub(super) fn grid(cells: &[Vary]) -> Result<Vec<(Cells, usize)>, Error> {
    let count = cells.iter().fold(1_usize, |count, cell| count.saturating_mul(cell.values.len()));
    if count > MAX_DESIGNS {
        return Err(Error::usage(format!(
            "--vary makes more than {MAX_DESIGNS} designs, which is the limit"
        )));
    }
    let mut designs = vec![(Cells::new(), 0)];
    for (number, Vary { name, values }) in cells.iter().enumerate() {
        if values.is_empty() {
            return Err(Error::usage(format!("--vary gives `{name}` no values")));
        } else if cells[..number].iter().any(|other| other.name.eq_ignore_ascii_case(name)) {
            return Err(Error::usage(format!("--vary names `{name}` twice")));
        }
        let extend = |(set, anchor): (Cells, usize)| {
            values.iter().enumerate().map(move |(at, value)| {
                let nearest = (at / 3 * 3 + 1).min(values.len() - 1);
                (
                    [&set[..], &[(name.clone(), value.clone())]].concat(),
                    anchor * values.len() + nearest,
                )
            })
        };
        designs = designs.into_iter().flat_map(extend).collect();
    }
    Ok(designs)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_have_both_ends() {
        let values = |text| Vary::parse(text).unwrap().values.join("|");
        assert_eq!(values("a.b=0..3, unlimited"), "0|1|2|3|unlimited");
        assert_eq!(values("a=b.c=0.1..0.3:0.1"), "0.1|0.2|0.3");
        assert_eq!(values("a.b=60..=85:10 s"), "60 s|70 s|80 s");
        assert_eq!(values("a.b=98%..99%"), "98%|99%");
        for text in
            ["a.b", "a.b=", "a.b=3..1", "a.b=0.5..2", "a.b=1..x", "a.b=1 s..2 h", "a.b=1...3"]
        {
            assert!(Vary::parse(text).is_err(), "{text}");
        }
        assert!(grid(&[Vary::parse("a.b=0..1e15").unwrap()]).is_err());
    }

    #[test]
    fn an_anchor_is_its_own_and_is_next_to_its_designs() {
        let designs = grid(&[Vary::new("a", 0..7), Vary::new("b", 0..5)]).unwrap();
        assert_eq!(designs.len(), 35);
        for (set, anchor) in &designs {
            assert_eq!(designs[*anchor].1, *anchor);
            for ((_, ours), (_, theirs)) in set.iter().zip(&designs[*anchor].0) {
                assert!(ours.parse::<u32>().unwrap().abs_diff(theirs.parse().unwrap()) <= 1);
            }
        }
    }
}
