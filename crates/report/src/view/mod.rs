//! The page. Each module turns part of a report into the text and positions that one template
//! prints; the templates do all the escaping.

mod answer;
mod baselines;
mod caps;
mod cards;
mod gantt;
mod line;
mod lists;
mod plot;
mod route_chart;
mod route_graph;
mod scale;
mod search;
mod study;
mod tables;

use askama::Template;
pub use cards::render_cards;
use parsched_draw::Diagram;
pub use study::render_study;

use crate::number::{self, MISSING};
use crate::{Method, Report};

/// The report as one HTML page.
pub fn render(report: &Report) -> String {
    let page = Page {
        report,
        answer: answer::Answer::new(report),
        line: report.line.as_ref().map(|line| line::LineView::new(line, &report.units.time)),
        picture: report.net.as_ref().and_then(|net| net.diagram.as_ref()).map(Picture::new),
        policy: report.policy.iter().map(lists::Group::new).collect(),
        cards: report.cards.as_ref().map(|cards| cards::CardsView { title: &report.title, cards }),
        trade_off: search::trade_off(report).filter(|_| report.sizes.is_empty()),
        caps: caps::CapCurve::new(report),
        gantt: gantt::Gantt::new(report),
        comparison: baselines::Comparison::new(report),
        convergence: search::convergence(report),
    };
    without_hidden(&page.to_string())
}

fn without_hidden(html: &str) -> String {
    let shown = |hidden: char| if hidden.is_ascii_whitespace() { hidden } else { '\u{fffd}' };
    parsched_text::replace_hidden(html, shown)
}

#[derive(Template)]
#[template(path = "page.html")]
struct Page<'a> {
    report: &'a Report,
    answer: answer::Answer<'a>,
    line: Option<line::LineView<'a>>,
    picture: Option<Picture>,
    policy: Vec<lists::Group<'a>>,
    cards: Option<cards::CardsView<'a>>,
    trade_off: Option<plot::Plot>,
    caps: Option<caps::CapCurve<'a>>,
    gantt: Option<gantt::Gantt<'a>>,
    comparison: Option<baselines::Comparison<'a>>,
    convergence: Option<plot::Plot>,
}

#[derive(Template)]
#[template(path = "picture.html")]
struct Picture {
    /// The SVG, or why there is none.
    svg: Result<String, parsched_draw::DrawError>,
}

impl Picture {
    fn new(diagram: &Diagram) -> Self {
        Self { svg: diagram.to_svg() }
    }
}

impl Report {
    fn is_exact(&self) -> bool {
        self.method == Method::Exact
    }

    fn name_of_optimum(&self) -> &str {
        if self.optimum_name.is_empty() { "optimum" } else { &self.optimum_name }
    }

    fn quantity(&self) -> &'static str {
        match (&self.objective, self.minimize) {
            (None, _) => "Throughput",
            (Some(_), true) => "Cost",
            (Some(_), false) => "Reward",
        }
    }

    fn quantity_with_unit(&self) -> String {
        number::with_unit(self.quantity(), &self.units.reward)
    }

    /// The heading of a column of times.
    fn of_times(&self, heading: &str) -> String {
        number::heading_in(heading, &self.units.time)
    }

    fn range_name(&self) -> &'static str {
        match self.is_exact() {
            true if self.is_cut => "Bounds, up to the cut",
            true => "Proven bounds",
            false => "95% interval",
        }
    }

    fn measured(&self, value: Option<f64>) -> String {
        let digits = if self.is_exact() { 4 } else { 3 };
        value.map_or(MISSING.to_owned(), |value| number::significant(value, digits))
    }
}
