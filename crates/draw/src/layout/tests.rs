use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{Layout, PlacedText, Point, Route, arrange};
use crate::{Diagram, Edge, Node, NodeId, Shape};

/// A centre and a size.
type Rectangle = (Point, Point);

fn random_diagram(seed: u64) -> Diagram {
    const TEXTS: [&str; 5] =
        ["", "t1", "two\nlines", "旋盤", "a name that is long enough to be wrapped once"];
    let shapes = [
        Shape::Box,
        Shape::DoubleBox,
        Shape::Place { tokens: 3 },
        Shape::BlackBar,
        Shape::WhiteBar,
    ];
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut diagram = Diagram::new("random");
    let count = rng.random_range(1..16);
    for _ in 0..count {
        let node = Node::new(shapes[rng.random_range(0..5)], TEXTS[rng.random_range(0..5)]);
        diagram.add_node(Node { hub: rng.random_bool(0.2), ..node });
    }
    for _ in 0..rng.random_range(0..2 * count + 3) {
        let [from, to] = [(); 2].map(|()| NodeId(rng.random_range(0..count)));
        diagram.add_edge(Edge::new(from, to).label(TEXTS[rng.random_range(0..5)]));
    }
    diagram
}

fn text_rectangle(text: &PlacedText) -> Option<Rectangle> {
    let size = Point { x: text.block.width, y: text.block.height() };
    (size.x > 0.0).then_some((text.centre, size))
}

fn rectangles(diagram: &Diagram, layout: &Layout) -> Vec<Rectangle> {
    let outlines = layout.nodes.iter().map(|node| (node.centre, node.size));
    let captions = layout.nodes.iter().zip(&diagram.nodes);
    let captions = captions.filter(|(_, node)| !node.shape.holds_text()).map(|(at, _)| &at.text);
    let labels = layout.routes.iter().map(|route| &route.label);
    outlines.chain(captions.chain(labels).filter_map(text_rectangle)).collect()
}

fn overlap((a, a_size): Rectangle, (b, b_size): Rectangle) -> bool {
    2.0 * (a.x - b.x).abs() < a_size.x + b_size.x && 2.0 * (a.y - b.y).abs() < a_size.y + b_size.y
}

fn samples(route: &Route) -> impl Iterator<Item = Point> {
    route.curve.windows(4).step_by(3).flat_map(|piece| {
        (0..=20).map(move |step| {
            let (t, u) = (f64::from(step) / 20.0, f64::from(20 - step) / 20.0);
            let weights = [u * u * u, 3.0 * u * u * t, 3.0 * u * t * t, t * t * t];
            piece.iter().zip(weights).fold(Point::default(), |sum, (&at, w)| sum.moved(at, w))
        })
    })
}

fn random_layouts() -> impl Iterator<Item = (u64, Diagram, Layout)> {
    (0..200).map(|seed| {
        let diagram = random_diagram(seed);
        let layout = arrange(&diagram).unwrap();
        (seed, diagram, layout)
    })
}

#[test]
fn nodes_and_texts_stay_apart_and_inside_the_picture() {
    for (seed, diagram, layout) in random_layouts() {
        let all = rectangles(&diagram, &layout);
        for (index, &(centre, size)) in all.iter().enumerate() {
            let (low, high) = (centre.moved(size, -0.5), centre.moved(size, 0.5));
            assert!(low.x > 0.0 && low.y > 0.0, "seed {seed}");
            assert!(high.x < layout.size.x && high.y < layout.size.y, "seed {seed}");
            assert!(!all[..index].iter().any(|&other| overlap(other, all[index])), "seed {seed}");
        }
    }
}

#[test]
fn edges_join_their_ends_and_cross_no_other_node_or_text() {
    for (seed, diagram, layout) in random_layouts() {
        let all = rectangles(&diagram, &layout);
        for (edge, route) in diagram.edges.iter().zip(&layout.routes) {
            let slack = Point { x: 0.1, y: 0.1 };
            assert!(overlap(all[edge.from], (route.curve[0], slack)), "seed {seed}");
            assert!(overlap(all[edge.to], (*route.curve.last().unwrap(), slack)), "seed {seed}");
            let ends = [all[edge.from].0, all[edge.to].0, route.label.centre];
            for &other in all.iter().filter(|other| !ends.contains(&other.0)) {
                let crosses = samples(route).any(|point| overlap(other, (point, Point::default())));
                assert!(!crosses, "seed {seed}: {edge:?} runs through {other:?}");
            }
        }
    }
}

#[test]
fn a_tree_points_downward_without_crossings() {
    let mut diagram = Diagram::new("tree");
    let nodes: Vec<_> = (0..31).map(|_| diagram.add_node(Node::new(Shape::Box, "n"))).collect();
    // Scrambled, so that the order of insertion is not already the answer.
    let node = |index: usize| index * 7 % 31;
    for child in 1..31 {
        diagram.add_edge(Edge::new(nodes[node((child - 1) / 2)], nodes[node(child)]));
    }
    let layout = arrange(&diagram).unwrap();
    let ends = |edge: &Edge| (layout.nodes[edge.from].centre, layout.nodes[edge.to].centre);
    for (from, to) in diagram.edges.iter().map(ends) {
        assert!(from.y < to.y);
        for (other_from, other_to) in diagram.edges.iter().map(ends) {
            assert!(from.y != other_from.y || (from.x - other_from.x) * (to.x - other_to.x) >= 0.0);
        }
    }
}
