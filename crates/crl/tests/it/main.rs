//! Tests of lines through the public API.

mod bottleneck;
mod builder;
mod cells;
mod chance;
mod chance_twin;
mod changes;
mod control;
mod demand;
mod equipment;
mod equipment_nets;
mod interlocks;
mod large_plants;
mod mangled;
mod net;
mod performance;
mod plant_nets;
mod plants;
mod rejections;
mod sheets;
mod step_numbers;
mod supervisor;
mod tables;
mod times;
mod titles;
mod twin;
mod units;

use cells::{Shape, random_cell};
use parsched_crl::{Line, LineNet, Table, TableOptions};
use parsched_reach::{Diagram, Options, View, explore};
use parsched_text::{Bearing, Fault};

fn fixture_text(name: &str) -> String {
    let path = format!("{}/../../fixtures/lines/{name}", env!("CARGO_MANIFEST_DIR"));
    std::fs::read_to_string(path).unwrap()
}

fn fixture(name: &str) -> Line {
    table(&fixture_text(&format!("{name}.csv")))
}

fn plant(name: &str) -> Line {
    fixture(&format!("../plants/{name}"))
}

fn warnings(text: &str) -> Vec<String> {
    let (_, warnings) = Line::from_table(text).unwrap_or_else(|faults| panic!("{faults}\n{text}"));
    warnings.iter().map(ToString::to_string).collect()
}

fn table(text: &str) -> Line {
    Line::from_table(text).unwrap_or_else(|faults| panic!("{faults}\n{text}")).0
}

/// The warnings that must stand beside a line's figures for this reason.
fn caveats(warnings: &[Fault], bearing: Bearing) -> String {
    let found = warnings.iter().filter(|warning| warning.bearing == Some(bearing));
    found.map(|warning| format!("{warning}\n")).collect()
}

/// Reads rows that are separated by ` / `.
#[track_caller]
fn read(rows: &str) -> Table {
    try_read(rows, &[]).unwrap_or_else(|faults| panic!("{faults}\n{rows}"))
}

fn try_read(rows: &str, columns: &[(&str, &str)]) -> Result<Table, String> {
    let mut options = TableOptions::default();
    options.columns = columns.iter().map(|&(title, name)| (title.into(), name.into())).collect();
    Table::from_text(&rows.replace(" / ", "\n"), &options).map_err(|faults| faults.to_string())
}

#[track_caller]
fn assert_says(said: &str, expected: &str) {
    assert!(said.contains(expected), "no `{expected}` in: {said}");
}

/// A single route with unit rates.
fn route(stations: &[usize], slots: &[u32]) -> Line {
    Line::single_route(stations, slots, &vec![1.0; stations.len()]).unwrap()
}

fn random_lines(shape: Shape, count: u64) -> impl Iterator<Item = Line> {
    (0..count).map(move |seed| table(&random_cell(shape, seed)))
}

fn diagram(model: &LineNet, view: View) -> Diagram {
    explore(model.net(), view, &Options::default()).unwrap()
}

#[track_caller]
fn assert_near(value: f64, expected: f64) {
    let is_near = (value - expected).abs() <= 1e-6 * expected.abs().max(0.1);
    assert!(is_near, "{value} is not {expected}");
}

/// Whether two lines mean the same, however they were written.
#[track_caller]
fn assert_same(one: &Line, other: &Line) {
    assert_eq!(one.stations(), other.stations());
    assert_eq!(one.products(), other.products());
    assert_eq!(one.steps(), other.steps());
    assert_eq!(one.turns(), other.turns());
}
