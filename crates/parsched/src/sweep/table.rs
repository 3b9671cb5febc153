//! Designs as the rows of a file.

use parsched_engine::Method;
use parsched_text::{Cell, Row, Sheet};
use serde::Serialize;

use super::design::Design;
use super::study::{Shared, remarks};
use crate::error::Error;
use crate::file::extension;

/// A cell of a workbook holds no more.
const MOST_LETTERS: usize = 32_000;
const TITLES: [&str; 17] = [
    "reward",
    "reward_lower",
    "reward_upper",
    "gain_percent",
    "gain_lower",
    "gain_upper",
    "method",
    "throughput",
    "throughput_per_hour",
    "jobs",
    "cycle_time",
    "time_unit",
    "rules",
    "wip",
    "demand_met",
    "error",
    "notes",
];

/// Each row begins with the cells that name its design, under `titles`.
pub(crate) fn sheet<'a>(
    titles: Vec<String>,
    rows: impl Iterator<Item = (Vec<String>, &'a Design)>,
    shared: &Shared,
) -> Sheet {
    let header = titles.into_iter().chain(TITLES.map(String::from)).map(Cell::text).collect();
    let rows = rows.map(|(names, design)| {
        names.into_iter().map(cell).chain(figures(design, shared)).collect()
    });
    let rows = (1..).zip([header].into_iter().chain(rows));
    Sheet::new(
        Some("Designs".into()),
        rows.map(|(number, cells)| Row::new(number, cells)).collect(),
    )
}

/// JSON holds the `whole` result, and the other formats its `sheet`.
pub(crate) fn write(name: &str, whole: &impl Serialize, sheet: Sheet) -> Result<Vec<u8>, Error> {
    check_name(name)?;
    match extension(name).as_str() {
        "json" => Ok((crate::to_json(whole) + "\n").into()),
        "xlsx" => {
            parsched_workbook::to_xlsx(&[sheet], &|_| None).map_err(|why| Error::about(name, why))
        }
        _ => Ok(parsched_workbook::to_csv(&sheet).into()),
    }
}

/// A stream, such as /dev/stdout, has no ending, and gets CSV.
pub(crate) fn check_name(name: &str) -> Result<(), Error> {
    match extension(name).as_str() {
        "csv" | "xlsx" | "json" | "" => Ok(()),
        _ => Err(Error::usage(format!(
            "{name}: the name of a table must end in .csv, .xlsx or .json"
        ))),
    }
}

fn cell(text: String) -> Cell {
    if text.parse::<f64>().is_ok_and(f64::is_finite) {
        Cell::number(text)
    } else {
        Cell::text(text)
    }
}

fn figures(design: &Design, shared: &Shared) -> [Cell; TITLES.len()] {
    let number =
        |number: Option<f64>| number.map_or_else(Cell::default, |n| Cell::number(n.to_string()));
    let (reward, gain) = (design.reward, design.gain_percent);
    let method =
        design.method.map(|method| if method == Method::Exact { "exact" } else { "simulate" });
    // A row may be copied without the others, so each has all that bears on its figures.
    let notes = remarks(design).chain(shared.notes.iter().filter(|_| reward.is_some()).cloned());
    [
        number(reward.map(|reward| reward.value)),
        number(reward.map(|reward| reward.lower)),
        number(reward.map(|reward| reward.upper)),
        number(gain.map(|gain| gain.value)),
        number(gain.map(|gain| gain.lower)),
        number(gain.map(|gain| gain.upper)),
        Cell::text(method.unwrap_or_default()),
        number(design.throughput),
        number(design.throughput_per_hour),
        number(design.jobs),
        number(design.cycle_time),
        Cell::text(&shared.time_unit),
        number(design.rules.map(|rules| rules as f64)),
        number(design.wip.map(f64::from)),
        number(design.demand.map(|demand| demand.share)),
        Cell::text(design.error.clone().unwrap_or_default()),
        Cell::text(
            notes.collect::<Vec<_>>().join(" ").chars().take(MOST_LETTERS).collect::<String>(),
        ),
    ]
}
