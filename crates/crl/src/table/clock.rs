//! The unit that a table's times are converted to, and the working time in a shift, a day or a week.

use std::collections::BTreeMap;

use parsched_text::Row;

use super::amount::rough_number;
use super::column::Column;
use super::header::Heading;
use super::layout::Layout;
use super::notes::{At, Notes, quoted};
use super::part::Part;
use super::titles::{Title, Unit};
use crate::TimeUnit::{self, *};
use crate::line::rounded;

const HOUR: f64 = 3600.0;

pub(super) struct Clock {
    /// `None` if the table states no unit anywhere.
    pub unit: Option<TimeUnit>,
    facts: Vec<Fact>,
}

/// So many of one unit are worked in another: 40 hours a week.
struct Fact {
    count: f64,
    of: TimeUnit,
    per: TimeUnit,
    source: String,
    at: At,
}

/// A cell that holds only a unit of time, such as `min`, `h/pc` or `per week`.
pub(super) fn unit_in(cell: &str) -> Option<Unit> {
    Unit::parse(cell).filter(|unit| unit.of.is_some() != unit.per.is_some())
}

/// Whether a row outside the tables says something that a clock reads.
pub(super) fn is_statement(row: &Row) -> bool {
    working_time_in(row).is_some() || unit_of_all_times_in(row).is_some()
}

/// `Hours per week: 40`, in one cell or two.
fn working_time_in(row: &Row) -> Option<(f64, TimeUnit, TimeUnit, String)> {
    let words: Vec<_> = row.filled().take(4).flat_map(|cell| cell.split([' ', ':', '='])).collect();
    let (numbers, others): (Vec<&str>, Vec<_>) =
        words.iter().partition(|word| rough_number(word).is_some());
    let [number] = numbers[..] else { return None };
    let title = Title::new(others.join(" ").trim());
    let (of, per) =
        title.unit.of.zip(title.unit.per).filter(|&(of, per)| of < per && per >= Shift)?;
    let is_hours = title.claims().iter().any(|claim| claim.column == Column::Hours);
    is_hours.then_some((rough_number(number)?, of, per, title.text))
}

/// `All times in minutes`.
fn unit_of_all_times_in(row: &Row) -> Option<TimeUnit> {
    let text = row.filled().take(4).collect::<Vec<_>>().join(" ").to_lowercase();
    let words = text.split(|c: char| !c.is_alphanumeric());
    let words: Vec<_> =
        words.filter(|word| !["", "are", "given", "in", "unit"].contains(word)).collect();
    let is_about_times =
        |word: &str| word == "times" || (word == "time" && text.contains("time unit"));
    words.windows(2).find_map(|pair| TimeUnit::spelt(pair[1]).filter(|_| is_about_times(pair[0])))
}

impl Clock {
    pub(super) fn new(layout: &Layout<'_>, notes: &mut Notes) -> Self {
        let mut clock = Self { unit: unit_of_results(layout, notes), facts: facts(layout, notes) };
        clock.facts.sort_by_key(|fact| fact.of);
        let Some(unit) = clock.unit else { return clock };
        let mut periods = BTreeMap::new();
        for (part, _, stated) in stated_units(layout).filter(|&(.., stated)| stated != unit) {
            for period in [stated, unit].into_iter().filter(|&period| period >= Shift) {
                periods.entry(period).or_insert(part.header.at);
            }
        }
        for (&period, &at) in &periods {
            let hours = rounded(clock.length(period) / HOUR);
            let basis = match &clock.facts[..] {
                [] => format!("; to change that, add a column such as `Hours/{period}`"),
                facts => {
                    format!(", from {}", quoted(facts.iter().map(|fact| fact.source.as_str())))
                }
            };
            let at = clock.facts.first().map_or(at, |fact| fact.at);
            notes.assume(
                at,
                format!("{} has {hours} working hours, without breaks{basis}", period.each()),
            );
        }
        if let Some(fact) = clock.facts.first().filter(|_| periods.is_empty()) {
            let sources = quoted(clock.facts.iter().map(|fact| fact.source.as_str()));
            notes.leave_out(
                fact.at,
                format!("shifts ({sources}) are not modelled, so all figures are in working time"),
            );
        }
        clock
    }

    /// How many of the results' unit are in `unit`.
    pub(super) fn factor(&self, unit: TimeUnit) -> f64 {
        self.unit.map_or(1.0, |own| self.length(unit) / self.length(own))
    }

    /// In seconds of working time. A plant that states no hours works round the clock.
    fn length(&self, unit: TimeUnit) -> f64 {
        let fact = |per, of: &dyn Fn(TimeUnit) -> bool| {
            self.facts.iter().find(|fact| fact.per == per && of(fact.of))
        };
        let stated =
            |per, below| fact(per, &|of| of < below).map(|fact| fact.count * self.length(fact.of));
        let count = |per, unit| fact(per, &|of| of == unit).map(|fact| fact.count);
        let days = count(Week, Day).unwrap_or(if self.facts.is_empty() { 7.0 } else { 5.0 });
        let weeks = count(Year, Week).unwrap_or(52.0);
        unit.seconds().or_else(|| stated(unit, unit)).unwrap_or_else(|| match unit {
            Shift => {
                let day = stated(Day, Shift).or(stated(Week, Shift).map(|week| week / days));
                day.zip(count(Day, Shift)).map_or(8.0 * HOUR, |(day, shifts)| day / shifts)
            }
            Day if self.facts.is_empty() => 24.0 * HOUR,
            Day => stated(Week, Day).map_or_else(|| self.length(Shift), |week| week / days),
            Week => {
                let year = stated(Year, Day).or(stated(Month, Day).map(|month| 12.0 * month));
                year.map_or_else(|| days * self.length(Day), |year| year / weeks)
            }
            Month => stated(Year, Month).unwrap_or_else(|| weeks * self.length(Week)) / 12.0,
            _ => {
                stated(Month, Month).map_or_else(|| weeks * self.length(Week), |month| 12.0 * month)
            }
        })
    }
}

/// Each unit that a title or a cell states, with its table and its column.
fn stated_units<'a>(
    layout: &'a Layout<'a>,
) -> impl Iterator<Item = (&'a Part<'a>, &'a Heading<'a>, TimeUnit)> {
    layout.parts.iter().flat_map(|part| {
        part.header.used().flat_map(move |(position, _)| {
            let heading = &part.header.headings[position];
            let units = part.time_units(position);
            units.map(move |unit| (part, heading, unit))
        })
    })
}

/// That of the processing times: in their title, or in most of their cells, or in a remark above.
fn unit_of_results(layout: &Layout<'_>, notes: &mut Notes) -> Option<TimeUnit> {
    let (part, times) = Column::TIMES.into_iter().find_map(|column| {
        let mut headings =
            layout.parts.iter().filter_map(|part| Some((part, part.header.heading(column)?)));
        headings.find(|(_, heading)| !heading.cells().is_empty())
    })?;
    let mut counts = BTreeMap::<_, usize>::new();
    let mut others = BTreeMap::new();
    for (_, heading, unit) in stated_units(layout) {
        if std::ptr::eq(heading, times) {
            *counts.entry(unit).or_default() += 1;
        } else if heading.column() != Some(Column::Demand) {
            others.entry(unit).or_insert(heading.text.as_str());
        }
    }
    let most = counts.into_iter().max_by_key(|&(_, count)| count).map(|(unit, _)| unit);
    if let Some(unit) = times.time_unit().or(most) {
        return Some(unit);
    }
    let mut remarks =
        layout.loose.iter().filter_map(|&(at, row)| Some((at, unit_of_all_times_in(row)?)));
    if let Some((at, unit)) = remarks.next() {
        notes.assume(
            at,
            format!("`{}` is taken to be in {}s, from a remark", times.text, unit.name()),
        );
        return Some(unit);
    }
    let (title, (&unit, first)) = (&times.text, others.first_key_value()?);
    let name = times.column().map_or("time", Column::name);
    let advice = format!("add it to the title, or use --column '{title}={name} (min)'");
    match others.iter().nth(1) {
        None => notes.assume(
            part.header.at,
            format!(
                "`{title}` states no unit, and is taken to be in {}s, as `{first}` is; {advice}",
                unit.name()
            ),
        ),
        Some((other_unit, other)) => notes.fault(
            part.header.at,
            format!(
                "`{title}` states no unit, while `{first}` is in {}s and `{other}` is in {}s; {advice}",
                unit.name(),
                other_unit.name()
            ),
        ),
    }
    Some(unit)
}

fn facts(layout: &Layout<'_>, notes: &mut Notes) -> Vec<Fact> {
    let mut facts = Vec::new();
    for part in &layout.parts {
        for (position, _) in part.header.used().filter(|&(_, column)| column == Column::Hours) {
            facts.extend(fact_in_column(part, position, notes));
        }
    }
    for &(at, row) in &layout.loose {
        let stated = working_time_in(row);
        facts.extend(stated.map(|(count, of, per, source)| Fact { count, of, per, source, at }));
    }
    facts.retain(|fact| {
        let round_the_clock = Clock { unit: None, facts: Vec::new() };
        // A shift may be short or long, and so may a month.
        let slack = if fact.of == Shift || fact.per == Shift { 4.0 } else { 1.04 };
        let most = slack * round_the_clock.length(fact.per) / round_the_clock.length(fact.of);
        let is_possible = fact.count > 0.0 && fact.count <= most;
        if !is_possible {
            let (count, of, per) = (fact.count, fact.of.name(), fact.per.each());
            notes.fault(
                fact.at,
                format!("`{}` gives {count} {of}s in {per}, which cannot be", fact.source),
            );
        }
        is_possible
    });
    facts
}

/// All stations work at the same times, so the fewest hours count.
fn fact_in_column(part: &Part<'_>, position: usize, notes: &mut Notes) -> Option<Fact> {
    let (heading, at) = (&part.header.headings[position], part.header.at);
    let source = heading.text.clone();
    let Some((of, per)) =
        heading.title.unit.of.zip(heading.title.unit.per).filter(|(of, per)| of < per)
    else {
        notes
            .fault(at, format!("`{source}` needs its units, as in --column '{source}=hours/week'"));
        return None;
    };
    let counts =
        part.rows.iter().filter_map(|row| super::cells::working_time(part, row, position, notes));
    let counts: Vec<_> = counts.collect();
    let (count, most) =
        (counts.iter().copied().reduce(f64::min)?, counts.into_iter().reduce(f64::max)?);
    if most > count {
        let message = format!(
            "`{source}` runs from {count} to {most}, but shifts are not modelled, so every \
             station works {count}"
        );
        notes.leave_out(at, message);
    }
    Some(Fact { count, of, per, source, at })
}
