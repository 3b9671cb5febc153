//! A line chart. Positions are in percent, so it stretches while its text keeps its size.

use askama::Template;

use super::scale::{Scale, Tick};
use crate::Estimate;

/// More points than this get no dots.
const MOST_DOTS: usize = 40;

#[derive(Template)]
#[template(path = "plot.html")]
pub(super) struct Plot {
    x_title: String,
    y_title: String,
    x_ticks: Vec<Tick>,
    y_ticks: Vec<Tick>,
    /// From the left, and from the bottom.
    points: Vec<(f64, f64)>,
    /// The outline of the intervals.
    band: Vec<(f64, f64)>,
    /// A point that stands out.
    mark: Option<(f64, f64)>,
    /// The points as text, if they are not shown elsewhere.
    rows: Vec<[String; 2]>,
}

pub(super) struct Axis {
    pub(super) title: String,
    pub(super) scale: Scale,
    pub(super) label: fn(f64) -> String,
}

impl Plot {
    pub(super) fn new(
        x: Axis,
        y: Axis,
        series: &[(f64, Estimate)],
        rows: Vec<[String; 2]>,
    ) -> Self {
        let known: Vec<_> = series.iter().filter(|point| point.1.value.is_finite()).collect();
        let trace = |end: fn(&Estimate) -> f64| -> Vec<_> {
            known.iter().map(|(at, point)| (x.scale.at(*at), y.scale.at(end(point)))).collect()
        };
        let mut band = trace(|point| point.upper);
        band.extend(trace(|point| point.lower).into_iter().rev());
        Self {
            points: trace(|point| point.value),
            band,
            x_ticks: x.scale.ticks(x.label),
            y_ticks: y.scale.ticks(y.label),
            x_title: x.title,
            y_title: y.title,
            mark: None,
            rows,
        }
    }

    /// Makes the point at `x` on `scale`, the horizontal one, stand out.
    pub(super) fn marking(self, scale: &Scale, x: Option<f64>) -> Self {
        let at = x.map(|x| scale.at(x));
        Self { mark: self.points.iter().copied().find(|point| Some(point.0) == at), ..self }
    }

    fn dots(&self) -> &[(f64, f64)] {
        if self.points.len() <= MOST_DOTS { &self.points } else { &[] }
    }
}
