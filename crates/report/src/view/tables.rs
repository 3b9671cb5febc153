//! The cells of the tables.

use crate::number::{self, MISSING};
use crate::{Measure, NetSummary, ProductResult, Reduction, StationTime};

impl NetSummary {
    /// Each table's two headings, and its rows.
    pub(super) fn tables(&self) -> [(&str, &str, &[Measure]); 2] {
        [
            ("Place", "Mean tokens", &self.mean_tokens),
            ("Transition", "Firing rate", &self.firing_rates),
        ]
    }
}

impl StationTime {
    /// Each share, with its class in the style sheet.
    pub(super) fn shares(&self) -> [(&str, f64); 3] {
        [("busy", self.busy), ("blocked", self.blocked), ("starved", self.starved)]
    }
}

impl ProductResult {
    pub(super) fn cells(&self) -> [Option<f64>; 4] {
        [Some(self.throughput), Some(self.jobs), self.cycle_time, self.bottleneck_bound]
    }
}

impl Reduction {
    pub(super) fn cells(&self) -> [String; 3] {
        let removed = self.before.zip(self.after).map(|(was, is)| 1.0 - is as f64 / was as f64);
        [
            self.before.map(number::grouped),
            self.after.map(number::grouped),
            removed.map(number::share),
        ]
        .map(|cell| cell.unwrap_or_else(|| MISSING.to_owned()))
    }
}

/// The length of a bar, in percent of its track.
pub(super) fn bar(share: f64) -> String {
    format!("{:.1}", if share > 0.0 { 100.0 * share.min(1.0) } else { 0.0 })
}

pub(super) fn largest(measures: &[Measure]) -> f64 {
    measures.iter().map(|measure| measure.value).fold(0.0, f64::max)
}
