//! The headline figures.

use askama::Template;

use crate::number::{self, Shown};
use crate::{Baseline, Report};

#[derive(Template)]
#[template(path = "answer.html")]
pub(super) struct Answer<'a> {
    report: &'a Report,
    reward: Shown,
    optimum: Option<Shown>,
    gap: Option<f64>,
    /// The gap between the least favourable ends, where it reads differently.
    widest_gap: Option<String>,
    /// The baseline that is hardest to beat comes first.
    gains: Vec<Gain<'a>>,
}

struct Gain<'a> {
    over: &'a str,
    percent: f64,
    /// The simulated intervals overlap.
    uncertain: bool,
}

impl<'a> Answer<'a> {
    pub(super) fn new(report: &'a Report) -> Self {
        let reward = report.reward;
        let gap = report.optimum.and_then(|optimum| report.gap(reward.value, optimum.value));
        let widest_gap = report.optimum.and_then(|optimum| {
            if report.minimize {
                report.gap(reward.upper, optimum.lower)
            } else {
                report.gap(reward.lower, optimum.upper)
            }
        });
        let mut gains: Vec<_> =
            report.baselines.iter().filter_map(|baseline| Gain::new(report, baseline)).collect();
        gains.sort_by(|a, b| a.percent.total_cmp(&b.percent));
        Self {
            report,
            reward: Shown::new(reward),
            optimum: report.optimum.map(Shown::new),
            gap,
            widest_gap: (widest_gap.map(number::percent))
                .filter(|widest| gap.is_some_and(|gap| *widest != number::percent(gap))),
            gains,
        }
    }
}

impl<'a> Gain<'a> {
    fn new(report: &Report, baseline: &'a Baseline) -> Option<Self> {
        let (ours, theirs) = (report.reward, baseline.reward);
        let overlap = ours.lower <= theirs.upper && theirs.lower <= ours.upper;
        Some(Self {
            over: &baseline.name,
            percent: report.advantage(ours.value, theirs.value)?,
            uncertain: overlap && !report.is_exact(),
        })
    }
}
