//! A straight route as a chart: a row for each station and a numbered point for each step. A
//! route wider than the page goes on in a further chart.

use askama::Template;

use crate::number;
use crate::{Line, Product, Step};

const LEAST_COLUMN: f64 = 29.0;
const DIGIT_WIDTH: f64 = 6.4;
const LETTER_WIDTH: f64 = 8.0;
/// Enough for the caption of the times.
const LEAST_NAMES_WIDTH: f64 = 80.0;

#[derive(Template)]
#[template(path = "route_chart.html")]
pub(super) struct RouteChart<'a> {
    /// The stations that these steps visit.
    lanes: Vec<&'a str>,
    notes: Vec<Note>,
    columns: usize,
    names_width: f64,
}

/// Positions are in percent of the chart.
struct Note {
    number: usize,
    x: f64,
    y: f64,
    time: String,
}

/// Breaks the route into charts of equal length that fit in `room` pixels.
pub(super) fn charts<'a>(line: &Line, product: &'a Product, room: f64) -> Vec<RouteChart<'a>> {
    let steps = &product.steps;
    let longest = steps.iter().map(|step| time(step).len()).max().unwrap_or(0);
    let column = LEAST_COLUMN.max(DIGIT_WIDTH * longest as f64 + 4.0);
    let letters = steps.iter().map(|step| step.station.chars().count()).max().unwrap_or(0);
    let names_width = (LETTER_WIDTH * letters as f64 + 12.0).clamp(LEAST_NAMES_WIDTH, 0.4 * room);
    let count = steps.len().div_ceil((((room - names_width) / column) as usize).max(1));
    let columns = steps.len().div_ceil(count.max(1)).max(1);
    let chunks = steps.chunks(columns).enumerate();
    chunks
        .map(|(index, steps)| RouteChart::new(line, steps, index * columns, columns, names_width))
        .collect()
}

impl<'a> RouteChart<'a> {
    fn new(
        line: &Line,
        steps: &'a [Step],
        earlier: usize,
        columns: usize,
        names_width: f64,
    ) -> Self {
        let mut lanes: Vec<&str> = steps.iter().map(|step| step.station.as_str()).collect();
        lanes.sort_by_cached_key(|&name| (line.stations.iter().position(|s| s.name == name), name));
        lanes.dedup();
        let notes = steps.iter().enumerate().map(|(index, step)| Note {
            number: earlier + index + 1,
            x: middle(index, columns),
            y: middle(lanes.iter().take_while(|&&lane| lane != step.station).count(), lanes.len()),
            time: time(step),
        });
        Self { notes: notes.collect(), lanes, columns, names_width }
    }
}

fn time(step: &Step) -> String {
    number::short(step.mean_time, 3)
}

fn middle(index: usize, count: usize) -> f64 {
    (1e4 * (index as f64 + 0.5) / count as f64).round() / 100.0
}
