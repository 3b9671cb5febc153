//! The cells of the tables.

use crate::number::{self, MISSING};
use crate::{Measure, NetSummary, ProductResult, Reduction, Report, ResourceTime, StationTime};

impl NetSummary {
    /// Each table's two headings, and its rows.
    pub(super) fn tables(&self) -> [(&str, &str, &[Measure]); 2] {
        [
            ("Place", "Mean tokens", &self.mean_tokens),
            ("Transition", "Firing rate", &self.firing_rates),
        ]
    }
}

impl Report {
    /// How the stations, and then the resources, spend their time. A share that is always 0 is left out,
    /// unless every line has it.
    pub(super) fn time_charts(&self) -> Vec<TimeChart<'_>> {
        let stations = self.station_times.iter().map(|time| (time.name.as_str(), time.shares()));
        let resources = self.resource_times.iter().map(|time| (time.name.as_str(), time.shares()));
        let mut charts = vec![
            TimeChart { id: "stations", noun: "Station", rows: stations.collect() },
            TimeChart { id: "resources", noun: "Resource", rows: resources.collect() },
        ];
        charts.retain(|chart| !chart.rows.is_empty());
        for TimeChart { rows, .. } in &mut charts {
            for column in (0..rows[0].1.len()).rev() {
                let is_optional =
                    ["down", "setting-up", "waiting", "travelling"].contains(&rows[0].1[column].0);
                if is_optional && rows.iter().all(|(_, shares)| shares[column].2 == 0.0) {
                    for (_, shares) in rows.iter_mut() {
                        shares.remove(column);
                    }
                }
            }
        }
        charts
    }

    pub(super) fn has_scrap(&self) -> bool {
        self.product_results.iter().any(|product| product.scrap > 0.0)
    }

    pub(super) fn has_percentiles(&self) -> bool {
        self.product_results.iter().any(|product| product.percentiles.is_some())
    }
}

/// A share's class in the style sheet, its heading, and its value.
type Share = (&'static str, &'static str, f64);

/// The only share that overlaps the others, and so has no part in a bar.
const WAITED_FOR: &str = "waited-for";

pub(super) struct TimeChart<'a> {
    pub(super) id: &'static str,
    pub(super) noun: &'static str,
    pub(super) rows: Vec<(&'a str, Vec<Share>)>,
}

impl TimeChart<'_> {
    pub(super) fn columns(&self) -> &[Share] {
        &self.rows[0].1
    }

    pub(super) fn lead(&self) -> String {
        let sentences = self.columns().iter().filter_map(|&(class, ..)| match (self.id, class) {
            ("stations", "busy") => Some(
                "An idle server is blocked while finished jobs cannot leave its station, and \
             otherwise starved of work.",
            ),
            ("stations", "waiting") => {
                Some("It waits while its run has ended and nobody unloads it.")
            }
            (_, "down") => Some("It is down while it is repaired."),
            (_, "waiting") => Some(
                "A robot waits while it stands at a job that is not done, or with one that \
             has no room.",
            ),
            (_, WAITED_FOR) => Some(
                "A resource is waited for while none is free and a job in the line is ready \
             for one.",
            ),
            _ => None,
        });
        sentences.collect::<Vec<_>>().join(" ")
    }
}

pub(super) fn is_in_bar(class: &str) -> bool {
    class != WAITED_FOR
}

impl StationTime {
    fn shares(&self) -> Vec<Share> {
        vec![
            ("busy", "Busy", self.busy),
            ("setting-up", "Set-up", self.setting_up),
            ("waiting", "Waiting", self.waiting),
            ("down", "Down", self.down),
            ("blocked", "Blocked", self.blocked),
            ("starved", "Starved", self.starved),
        ]
    }
}

impl ResourceTime {
    fn shares(&self) -> Vec<Share> {
        vec![
            ("busy", "Work", self.working),
            ("setting-up", "Set-up", self.setting_up),
            ("travelling", "Travel", self.travelling),
            ("waiting", "Waiting", self.waiting),
            ("starved", "Idle", self.idle),
            (WAITED_FOR, "Waited for", self.waited_for),
        ]
    }
}

impl ProductResult {
    pub(super) fn title(&self) -> &str {
        if self.name.is_empty() { "All jobs" } else { &self.name }
    }

    /// Those that follow the good jobs and the scrap.
    pub(super) fn later_cells(&self) -> [Option<f64>; 3] {
        [Some(self.jobs), self.cycle_time, self.bottleneck_bound]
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
