//! The reward and the cycle time against the cap on jobs.

use askama::Template;

use super::plot::{Axis, Plot};
use super::scale::{self, Scale};
use crate::number::{self, Shown};
use crate::{CapPoint, Estimate, Method, Report};

#[derive(Template)]
#[template(path = "caps.html")]
pub(super) struct CapCurve<'a> {
    report: &'a Report,
    plots: [Plot; 2],
}

impl<'a> CapCurve<'a> {
    pub(super) fn new(report: &'a Report) -> Option<Self> {
        if report.cap_curve.len() < 2 {
            return None;
        }
        let caps = report.cap_curve.iter().map(|point| f64::from(point.wip));
        let scale = Scale::new(caps.clone(), 1.0);
        let plot = |title, figure: fn(&CapPoint) -> Estimate| {
            let series: Vec<_> = caps.clone().zip(report.cap_curve.iter().map(figure)).collect();
            let ends = series.iter().flat_map(|(_, figure)| [figure.lower, figure.upper]);
            let x = Axis { title: "Cap on jobs".into(), scale, label: scale::plain };
            let y = Axis { title, scale: Scale::new(ends.chain([0.0]), 0.0), label: scale::plain };
            Plot::new(x, y, &series, Vec::new()).marking(&scale, report.wip.map(f64::from))
        };
        let cycle_time = |point: &CapPoint| {
            let time = point.cycle_time.unwrap_or(f64::NAN);
            Estimate::new(time, time, time)
        };
        let plots = [
            plot(report.quantity_with_unit(), |point| point.reward),
            plot(report.of_times("Mean cycle time"), cycle_time),
        ];
        Some(Self { report, plots })
    }

    fn is_chosen(&self, point: &CapPoint) -> bool {
        self.report.wip == Some(point.wip)
    }

    fn is_simulated(&self) -> bool {
        self.report.cap_curve.iter().any(|point| point.method != Method::Exact)
    }

    fn has_chosen(&self) -> bool {
        self.report.cap_curve.iter().any(|point| self.is_chosen(point))
    }
}
