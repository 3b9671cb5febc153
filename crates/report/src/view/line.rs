//! The picture of a line: a chart of each straight route, and a graph of each that branches.

use askama::Template;

use super::route_chart::{self, RouteChart};
use super::{Picture, lists, route_graph};
use crate::number::{self, MISSING};
use crate::{Line, Outcome, Product, Station};

/// The style sheet shows one of these by the width of the page. With each goes the room, in
/// pixels, on the narrowest page that shows it.
const WIDTHS: [(&str, f64); 3] = [("narrow", 330.0), ("medium", 600.0), ("wide", 930.0)];

#[derive(Template)]
#[template(path = "line.html")]
pub(super) struct LineView<'a> {
    line: &'a Line,
    time_unit: &'a str,
    routes: Vec<(&'a Product, Route<'a>)>,
}

enum Route<'a> {
    Straight([(&'static str, Vec<RouteChart<'a>>); 3]),
    Branching(Picture),
}

impl<'a> LineView<'a> {
    pub(super) fn new(line: &'a Line, time_unit: &'a str) -> Self {
        let route = |product: &'a Product| {
            if product.is_straight() {
                Route::Straight(
                    WIDTHS.map(|(name, room)| (name, route_chart::charts(line, product, room))),
                )
            } else {
                Route::Branching(Picture::new(&route_graph::graph(product)))
            }
        };
        Self {
            line,
            time_unit,
            routes: line.products.iter().map(|product| (product, route(product))).collect(),
        }
    }

    fn steps(&self) -> impl Iterator<Item = &crate::Step> {
        self.line.products.iter().flat_map(|product| &product.steps)
    }

    fn visits(&self, station: &str) -> usize {
        self.steps().filter(|step| step.station == station).count()
    }

    fn has_slots(&self) -> bool {
        self.line.stations.iter().any(|station| station.buffer.is_none())
    }

    fn has_buffers(&self) -> bool {
        self.line.stations.iter().any(|station| station.buffer.is_some())
    }

    fn has_breakdowns(&self) -> bool {
        self.line.stations.iter().any(|station| !station.breakdowns.is_empty())
    }

    fn has_remarks(&self) -> bool {
        self.line.stations.iter().any(|station| !station.remarks.is_empty())
    }

    fn sizes(&self) -> String {
        let products = self.line.products.len();
        let products = (products > 1).then(|| number::counted(products, "product"));
        let stations = number::counted(self.line.stations.len(), "station");
        let steps = number::counted(self.steps().count(), "step");
        products.into_iter().chain([stations, steps]).collect::<Vec<_>>().join(", ")
    }
}

impl Station {
    /// The cells under "Slots" and "Buffer", of which it has one.
    fn places(&self) -> [String; 2] {
        let count = |places| match places {
            Self::UNLIMITED => "unlimited".to_owned(),
            places => format!("{places}"),
        };
        match self.buffer {
            Some(buffer) => [MISSING.to_owned(), count(buffer)],
            None => [count(self.slots), MISSING.to_owned()],
        }
    }
}

impl Product {
    /// The outcomes of a step; without chance, its only one.
    pub(super) fn outcomes(&self, index: usize) -> Vec<Outcome> {
        let step = &self.steps[index];
        if !step.outcomes.is_empty() {
            return step.outcomes.clone();
        }
        let next = step.next.clone().unwrap_or_else(|| self.following(index));
        let may_end = next.is_empty();
        vec![Outcome::new(1.0, next, may_end)]
    }

    fn following(&self, index: usize) -> Vec<usize> {
        if index + 1 < self.steps.len() { vec![index + 1] } else { Vec::new() }
    }

    /// Whether a job that passes every step takes them all, in order.
    fn is_straight(&self) -> bool {
        (0..self.steps.len()).all(|index| {
            let next = self.following(index);
            self.outcomes(index).iter().all(|outcome| match outcome.is_rework {
                true => outcome.next.len() == 1 && !outcome.may_end,
                false => {
                    outcome.is_scrap()
                        || (outcome.next == next && outcome.may_end == next.is_empty())
                }
            })
        })
    }

    fn has_step_names(&self) -> bool {
        self.steps.iter().any(|step| !step.name.is_empty())
    }

    fn has_distributions(&self) -> bool {
        self.steps.iter().any(|step| !step.distribution.is_empty())
    }

    fn has_chance(&self) -> bool {
        self.steps.iter().any(|step| step.outcomes.len() > 1)
    }
}
