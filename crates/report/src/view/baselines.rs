//! The policy beside the optimum and the baselines, on one axis.

use askama::Template;

use super::scale::{self, Scale, Tick};
use crate::number::Shown;
use crate::{Estimate, Report};

#[derive(Template)]
#[template(path = "baselines.html")]
pub(super) struct Comparison<'a> {
    report: &'a Report,
    /// The best comes first.
    rows: Vec<Row<'a>>,
    scale: Scale,
    ticks: Vec<Tick>,
}

struct Row<'a> {
    name: &'a str,
    /// The row's class in the style sheet.
    kind: &'static str,
    reward: Shown,
    range: String,
    /// The policy's gain over a baseline.
    gain: String,
}

impl<'a> Comparison<'a> {
    pub(super) fn new(report: &'a Report) -> Option<Self> {
        if report.baselines.is_empty() {
            return None;
        }
        let row = |name, kind, reward: Estimate| Row {
            name,
            kind,
            reward: Shown::new(reward),
            range: Shown::new(reward).range,
            gain: String::new(),
        };
        let mut rows = Vec::from_iter(report.optimum.map(|best| row("Optimum", "optimum", best)));
        let fixed = rows.len();
        let never = report.optimum_never_waiting;
        rows.extend(never.map(|best| row("Optimum that never waits", "optimum", best)));
        let mut ours = row("This policy", "policy", report.reward);
        if report.period.is_some() {
            ours.range = "periodic run".into();
        }
        rows.push(ours);
        rows.extend(report.baselines.iter().map(|baseline| {
            let gain = report.gain_over(baseline).signed();
            Row {
                gain,
                range: report.range_of(baseline),
                ..row(&baseline.name, "baseline", baseline.reward)
            }
        }));
        let sign = if report.minimize { 1.0 } else { -1.0 };
        let cost = |row: &Row<'_>| sign * row.reward.estimate.value;
        rows[fixed..].sort_by(|a, b| cost(a).total_cmp(&cost(b)));

        let estimates = rows.iter().map(|row| row.reward.estimate);
        let scale = Scale::new(estimates.flat_map(|e| [e.value, e.lower, e.upper]), 0.0);
        Some(Self { report, rows, ticks: scale::thinned(scale.ticks(scale::plain)), scale })
    }

    fn has_ranges(&self) -> bool {
        self.report.is_exact() || self.rows.iter().any(|row| !row.reward.estimate.is_point())
    }
}
