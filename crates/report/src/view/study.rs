//! The page that compares designs: curves, and each design's gain on one axis.

use askama::Template;

use super::plot::{Axis, Plot};
use super::scale::{self, Scale, Tick};
use crate::number::Shown;
use crate::{Curve, DesignRow, DesignTable, Study};

/// The study as one HTML page. Each reward has the `data-figure` `design`, and each gain `design-gain`.
pub fn render_study(study: &Study) -> String {
    let tables = study.tables.iter().filter(|table| !table.rows.is_empty());
    let page = StudyPage {
        study,
        plots: study.curves.iter().map(|curve| (plot(study, curve), &*curve.note)).collect(),
        charts: tables.map(Chart::new).collect(),
    };
    super::without_hidden(&page.to_string())
}

#[derive(Template)]
#[template(path = "study.html")]
struct StudyPage<'a> {
    study: &'a Study,
    plots: Vec<(Plot, &'a str)>,
    charts: Vec<Chart<'a>>,
}

struct Chart<'a> {
    table: &'a DesignTable,
    scale: Scale,
    ticks: Vec<Tick>,
}

impl<'a> Chart<'a> {
    fn new(table: &'a DesignTable) -> Self {
        let gains = table.rows.iter().filter_map(|row| row.gain);
        let scale = Scale::new(gains.flat_map(|gain| [gain.lower, gain.upper]).chain([0.0]), 0.001);
        let ticks = scale.ticks(|percent| scale::plain(percent).replace('-', "−") + "%");
        Self { table, scale, ticks: scale::thinned(ticks) }
    }
}

impl StudyPage<'_> {
    fn details(&self, row: &DesignRow) -> String {
        let parts = [
            ("Demand met", &row.demand),
            ("Jobs", &row.jobs),
            (&self.study.cycle_time, &row.cycle_time),
            ("Rules", &row.rules),
        ];
        let given = parts.into_iter().filter(|(_, figure)| !figure.is_empty());
        given
            .map(|(label, figure)| format!("{label}\u{a0}{figure}"))
            .collect::<Vec<_>>()
            .join(" · ")
    }
}

fn plot(study: &Study, curve: &Curve) -> Plot {
    let values = curve.points.iter().map(|point| point.0);
    let are_whole = values.clone().all(|value| value.fract() == 0.0);
    let scale = Scale::new(values, if are_whole { 1.0 } else { 0.0 });
    let ends = curve.points.iter().flat_map(|(_, reward)| [reward.lower, reward.upper]);
    let x = Axis { title: curve.title.clone(), scale, label: scale::plain };
    let y =
        Axis { title: study.quantity.clone(), scale: Scale::new(ends, 0.0), label: scale::plain };
    Plot::new(x, y, &curve.points, Vec::new()).marking(&scale, curve.mark)
}
