//! The two charts of the search: what each rule adds, and how a simulation converged.

use super::plot::{Axis, Plot};
use super::scale::{self, Scale};
use crate::number::{self, Shown};
use crate::{Estimate, Report};

/// The gap by number of rules, or the reward where there is no gap to tell.
pub(super) fn trade_off(report: &Report) -> Option<Plot> {
    let points = &report.trade_off;
    if points.len() < 2 {
        return None;
    }
    let gap = |reward| report.gap_of(Estimate::new(reward, reward, reward))?.percent();
    let gaps: Option<Vec<f64>> = points.iter().map(|point| gap(point.reward)).collect();
    let (values, cell, y): (_, fn(f64) -> String, _) = if let Some(gaps) = gaps {
        let scale = Scale::new(gaps.iter().copied().chain([0.0]), 0.001);
        let label = |gap| format!("{}%", scale::plain(gap));
        (gaps, number::percent, Axis { title: "Gap to the optimum".into(), scale, label })
    } else {
        let rewards: Vec<f64> = points.iter().map(|point| point.reward).collect();
        let axis = reward_axis(report, rewards.iter().copied());
        (rewards, scale::plain, axis)
    };
    let rules = points.iter().map(|point| point.rules as f64);
    let series: Vec<_> =
        rules.clone().zip(values.iter().map(|&v| Estimate::new(v, v, v))).collect();
    let rows = points.iter().zip(values).map(|(point, v)| [point.rules.to_string(), cell(v)]);
    let x = Axis { title: "Rules".into(), scale: Scale::new(rules, 1.0), label: scale::plain };
    Some(Plot::new(x, y, &series, rows.collect()))
}

pub(super) fn convergence(report: &Report) -> Option<Plot> {
    let points = &report.convergence;
    if points.len() < 2 {
        return None;
    }
    let series: Vec<_> = points.iter().map(|point| (point.events as f64, point.reward)).collect();
    let events = Scale::new(series.iter().map(|point| point.0).chain([0.0]), 1.0);
    let x = Axis { title: "Simulated events".into(), scale: events, label: abbreviated };
    let y = reward_axis(report, series.iter().flat_map(|(_, r)| [r.value, r.lower, r.upper]));
    let rows = points.iter().map(|point| {
        let shown = Shown::new(point.reward);
        [number::grouped(point.events), format!("{} ({})", shown.value, shown.range)]
    });
    Some(Plot::new(x, y, &series, rows.collect()))
}

fn reward_axis(report: &Report, values: impl Iterator<Item = f64>) -> Axis {
    Axis { title: report.quantity_with_unit(), scale: Scale::new(values, 0.0), label: scale::plain }
}

fn abbreviated(count: f64) -> String {
    let units = [(1e9, "bn"), (1e6, "M"), (1e3, "k")];
    let (unit, suffix) = units.into_iter().find(|unit| count >= unit.0).unwrap_or((1.0, ""));
    format!("{}{suffix}", number::short(count / unit, 3))
}
