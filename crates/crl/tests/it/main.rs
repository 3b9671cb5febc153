//! Tests of lines through the public API.

mod bottleneck;
mod builder;
mod cells;
mod chance;
mod chance_twin;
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
mod supervisor;
mod tables;
mod times;
mod twin;

use cells::{Shape, random_cell};
use parsched_crl::{Line, LineNet};
use parsched_reach::{Diagram, Options, View, explore};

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
