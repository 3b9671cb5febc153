//! Which servers and which stretch of a run a Gantt chart has room for.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::{Activity, Bar, Station, StationTime};

/// As many rows as fit on a printed page.
const MOST_ROWS: usize = 36;
/// The chart is this many median services long: more show more of the run, and fewer leave room
/// for the jobs' numbers. It grows past the first only to show two services of the slowest station.
const SERVICES: Range<f64> = 24.0..120.0;
/// Keeps the page small where a few servers work far faster than the rest.
const MOST_BARS: usize = 2000;

/// The servers that get a row.
pub(super) struct Rows {
    pub(super) stations: Range<usize>,
    /// The most servers of one station.
    pub(super) servers: u32,
}

impl Rows {
    /// Every station keeps a row for as long as possible. Past that, those around the busiest stay.
    pub(super) fn new(stations: &[Station], times: &[StationTime]) -> Self {
        let load = |time: &StationTime| time.busy + time.down;
        let busiest = times.iter().min_by(|a, b| load(b).total_cmp(&load(a)));
        let busiest =
            busiest.and_then(|time| stations.iter().position(|s| s.name == time.name)).unwrap_or(0);
        let count = stations.len().min(MOST_ROWS);
        let first = busiest.saturating_sub(count / 2).min(stations.len() - count);
        let shown = &stations[first..first + count];
        let rows = |most: u32| {
            shown.iter().map(|station| station.servers.min(most) as usize).sum::<usize>()
        };
        let servers = (1..=MOST_ROWS as u32).rev().find(|&most| rows(most) <= MOST_ROWS);
        Self { stations: first..first + count, servers: servers.unwrap_or(1) }
    }
}

/// The stretch of time to show, of a run with these bars in the order of their starts. It opens
/// at 0, unless it would then miss the first breakdown. Bars beyond the `stations` are of resources.
pub(super) fn window(bars: &[&Bar], stations: usize, length: f64) -> Range<f64> {
    let mut services = BTreeMap::<usize, Vec<f64>>::new();
    for bar in bars.iter().filter(|bar| bar.activity == Activity::Busy && bar.station < stations) {
        services.entry(bar.station).or_default().push(bar.end - bar.start);
    }
    let usual = median(services.values().flatten().copied().collect()).unwrap_or(length);
    let slowest = services.into_values().filter_map(median).fold(0.0, f64::max);
    let wanted = (2.0 * slowest).max(SERVICES.start * usual).min(SERVICES.end * usual);
    let crowding = (bars.len() as f64 / MOST_BARS as f64).max(1.0);
    let width = wanted.min(length / crowding);
    let start = match bars.iter().find(|bar| bar.activity == Activity::Down) {
        Some(down) if down.start > 0.75 * width => (down.start - 0.25 * width).min(length - width),
        _ => 0.0,
    };
    start..start + width
}

fn median(mut times: Vec<f64>) -> Option<f64> {
    times.sort_by(f64::total_cmp);
    times.get(times.len() / 2).copied()
}
