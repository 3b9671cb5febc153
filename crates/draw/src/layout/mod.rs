//! Layered layout, after Sugiyama, Tagawa and Toda (1981).
//!
//! Nodes get ranks; ranks become layers, in which every passing edge and every label has a
//! cell of its own; the cells are ordered to avoid crossings, and then spaced. Edges bend only
//! between layers, so nothing runs through a node or a text.

mod coordinates;
mod figure;
mod layers;
mod order;
mod rank;
mod route;
#[cfg(test)]
mod tests;

use crate::diagram::Diagram;
use crate::text::TextBlock;

/// Nobody can follow an edge across a wider picture.
const MAX_WIDTH: f64 = 20_000.0;

/// A position in pixels; `y` grows downward.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    /// The distance from the left edge.
    pub x: f64,
    /// The distance from the top edge.
    pub y: f64,
}

#[derive(Debug)]
pub(crate) struct Layout {
    pub(crate) size: Point,
    pub(crate) nodes: Vec<PlacedNode>,
    /// One for each edge of the diagram.
    pub(crate) routes: Vec<Route>,
}

#[derive(Debug)]
pub(crate) struct PlacedNode {
    pub(crate) centre: Point,
    pub(crate) size: Point,
    pub(crate) text: PlacedText,
}

#[derive(Debug, Default)]
pub(crate) struct PlacedText {
    pub(crate) centre: Point,
    pub(crate) block: TextBlock,
}

#[derive(Debug, Default)]
pub(crate) struct Route {
    /// A start point, then three points for each cubic Bézier piece.
    pub(crate) curve: Vec<Point>,
    /// The corners of a polyline that follows the curve, without its two ends.
    pub(crate) bends: Vec<Point>,
    pub(crate) label: PlacedText,
}

/// Lays a diagram out, or gives `None` if it is too large.
pub(crate) fn arrange(diagram: &Diagram) -> Option<Layout> {
    if !diagram.is_within(Diagram::MAX_SVG_NODES) {
        return None;
    }
    let figures = figure::measure(diagram);
    let mut layers = layers::Layers::new(diagram, &figures, &rank::ranks(diagram))?;
    order::reduce_crossings(&mut layers);
    let xs = coordinates::positions(&layers);
    Some(route::connect(diagram, figures, &layers, &xs)).filter(|layout| layout.size.x <= MAX_WIDTH)
}

impl Point {
    pub(crate) fn moved(self, direction: Point, distance: f64) -> Point {
        Point { x: self.x + direction.x * distance, y: self.y + direction.y * distance }
    }

    /// The unit vector toward another point.
    pub(crate) fn direction_to(self, other: Point) -> Point {
        let difference = other.moved(self, -1.0);
        let length = difference.x.hypot(difference.y).max(f64::EPSILON);
        Point::default().moved(difference, 1.0 / length)
    }
}
