//! The room that a node takes, with its text and its self loops.
//!
//! Text that does not fit inside stands on the right; self loops nest on the left.

use super::{PlacedNode, PlacedText, Point, Route};
use crate::diagram::{Diagram, Shape};
use crate::text::TextBlock;

const TEXT_GAP: f64 = 7.0;
const LOOP_STEP: f64 = 24.0;
const PORT_WIDTH: f64 = 9.0;

#[derive(Debug)]
pub(super) struct Figure {
    pub(super) shape: Shape,
    pub(super) size: Point,
    text: TextBlock,
    /// Each self loop's edge and label, innermost first.
    loops: Vec<(usize, TextBlock)>,
}

impl Shape {
    pub(crate) fn holds_text(self) -> bool {
        matches!(self, Shape::Box | Shape::DoubleBox)
    }
}

pub(super) fn measure(diagram: &Diagram) -> Vec<Figure> {
    let mut degree = vec![0.0; diagram.nodes.len()];
    let mut loops = vec![Vec::new(); diagram.nodes.len()];
    for (index, edge) in diagram.edges.iter().enumerate() {
        if edge.is_loop() {
            loops[edge.from].push((index, TextBlock::new(&edge.label)));
        } else {
            degree[edge.from] += 1.0;
            degree[edge.to] += 1.0;
        }
    }
    let nodes = diagram.nodes.iter().zip(degree).zip(loops);
    nodes
        .map(|((node, degree), loops)| {
            let text = TextBlock::new(&node.text);
            let size = outline(node.shape, &text, (degree * PORT_WIDTH).clamp(40.0, 200.0));
            Figure { shape: node.shape, size, text, loops }
        })
        .collect()
}

fn outline(shape: Shape, text: &TextBlock, least_width: f64) -> Point {
    let padded = |pad: f64| Point {
        x: least_width.max(text.width + pad + 6.0),
        y: text.height().max(12.0) + pad,
    };
    match shape {
        Shape::Box => padded(12.0),
        Shape::DoubleBox => padded(18.0),
        Shape::Place { tokens } => {
            let diameter = (TextBlock::new(&tokens.to_string()).width + 8.0).max(30.0);
            Point { x: diameter, y: diameter }
        }
        Shape::BlackBar => Point { x: least_width, y: 5.0 },
        Shape::WhiteBar => Point { x: least_width, y: 13.0 },
    }
}

impl Figure {
    /// How far the figure reaches to the left of its centre.
    pub(super) fn left(&self) -> f64 {
        self.size.x / 2.0 + self.loops.iter().map(|(_, label)| loop_width(label)).sum::<f64>()
    }

    /// How far the figure reaches to the right of its centre.
    pub(super) fn right(&self) -> f64 {
        let beside = if self.shape.holds_text() { 0.0 } else { TEXT_GAP + self.text.width };
        self.size.x / 2.0 + beside
    }

    pub(super) fn height(&self) -> f64 {
        self.size.y.max(self.text.height()).max(2.0 * self.loop_rise(self.loops.len()))
    }

    /// Puts the figure at a point, and draws its self loops.
    pub(super) fn place(self, centre: Point, routes: &mut [Route]) -> PlacedNode {
        let side = centre.x - self.size.x / 2.0;
        let mut reach = side;
        for (depth, (edge, label)) in self.loops.iter().enumerate() {
            let (far, rise) = (reach - LOOP_STEP + 4.0, self.loop_rise(depth + 1));
            let foot = (self.size.y / 2.0).min(4.0);
            let at = |x: f64, dy: f64| Point { x, y: centre.y + dy };
            let half = [at(side, -foot), at(side - 16.0, -rise), at(far, -rise)];
            let mirrored = half.iter().rev().map(|point| at(point.x, centre.y - point.y));
            routes[*edge] = Route {
                curve: half.into_iter().chain([at(far, 0.0)]).chain(mirrored).collect(),
                bends: vec![at(far, -rise), at(far, rise)],
                label: PlacedText {
                    centre: at(far - 4.0 - label.width / 2.0, 0.0),
                    block: label.clone(),
                },
            };
            reach -= loop_width(label);
        }
        let shift =
            if self.shape.holds_text() { 0.0 } else { self.right() - self.text.width / 2.0 };
        let text = PlacedText { centre: Point { x: centre.x + shift, ..centre }, block: self.text };
        PlacedNode { centre, size: self.size, text }
    }

    /// How far above the centre the handles of the outermost of `count` loops lie.
    fn loop_rise(&self, count: usize) -> f64 {
        let tallest = self.loops.iter().map(|(_, label)| label.height()).fold(14.0, f64::max);
        tallest * count as f64
    }
}

fn loop_width(label: &TextBlock) -> f64 {
    LOOP_STEP + label.width
}
