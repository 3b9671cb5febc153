//! The picture of a line: a chart of each straight route, and a graph of each that branches.

use askama::Template;
use parsched_draw::{Diagram, Edge, Node, Shape};

use super::Picture;
use super::route_chart::{self, RouteChart};
use crate::number;
use crate::{Line, Product};

/// The style sheet shows one of these by the width of the page. With each goes the room, in
/// pixels, on the narrowest page that shows it.
const WIDTHS: [(&str, f64); 3] = [("narrow", 330.0), ("medium", 600.0), ("wide", 930.0)];

#[derive(Template)]
#[template(path = "line.html")]
pub(super) struct LineView<'a> {
    line: &'a Line,
    routes: Vec<(&'a Product, Route<'a>)>,
}

enum Route<'a> {
    Straight([(&'static str, Vec<RouteChart<'a>>); 3]),
    Branching(Picture),
}

impl<'a> LineView<'a> {
    pub(super) fn new(line: &'a Line) -> Self {
        let route = |product: &'a Product| {
            let count = product.steps.len();
            if (0..count)
                .all(|step| successors(product, step).into_iter().eq(following(step, count)))
            {
                Route::Straight(
                    WIDTHS.map(|(name, room)| (name, route_chart::charts(line, product, room))),
                )
            } else {
                Route::Branching(Picture::new(&graph(product)))
            }
        };
        Self {
            line,
            routes: line.products.iter().map(|product| (product, route(product))).collect(),
        }
    }

    fn steps(&self) -> impl Iterator<Item = &crate::Step> {
        self.line.products.iter().flat_map(|product| &product.steps)
    }

    fn visits(&self, station: &str) -> usize {
        self.steps().filter(|step| step.station == station).count()
    }

    fn sizes(&self) -> String {
        let products = self.line.products.len();
        let products = (products > 1).then(|| number::counted(products, "product"));
        let stations = number::counted(self.line.stations.len(), "station");
        let steps = number::counted(self.steps().count(), "step");
        products.into_iter().chain([stations, steps]).collect::<Vec<_>>().join(", ")
    }
}

fn following(step: usize, count: usize) -> Option<usize> {
    (step + 1 < count).then_some(step + 1)
}

fn successors(product: &Product, step: usize) -> Vec<usize> {
    let in_order = || following(step, product.steps.len()).into_iter().collect();
    product.steps[step].next.clone().unwrap_or_else(in_order)
}

fn has_step_names(product: &Product) -> bool {
    product.steps.iter().any(|step| !step.name.is_empty())
}

fn graph(product: &Product) -> Diagram {
    let mut diagram = Diagram::new(format!("Route of {}", product.name));
    let mut nodes = Vec::new();
    for (index, step) in product.steps.iter().enumerate() {
        let shape =
            if successors(product, index).is_empty() { Shape::DoubleBox } else { Shape::Box };
        let time = number::short(step.mean_time, 3);
        let text = format!("{}. {}\n{}, time {time}", index + 1, step.name, step.station);
        nodes.push(diagram.add_node(Node::new(shape, text)));
    }
    for (index, &from) in nodes.iter().enumerate() {
        for &to in successors(product, index).iter().filter_map(|&next| nodes.get(next)) {
            diagram.add_edge(Edge::new(from, to));
        }
    }
    diagram
}
