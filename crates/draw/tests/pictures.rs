//! SVG and DOT as a user of the crate gets them.

use parsched_draw::{Diagram, DrawError, Edge, Node, Point, Shape, net_diagram, net_layout};
use parsched_net::{Net, NetBuilder, Place, Transition};

/// A node and a self loop that both carry the text.
fn saying(text: &str) -> Diagram {
    let mut diagram = Diagram::new(text);
    let node = diagram.add_node(Node::new(Shape::Box, text));
    diagram.add_edge(Edge::new(node, node).label(text));
    diagram
}

/// The contents of the elements of one kind; the SVG must be well formed.
fn contents(diagram: &Diagram, tag: &str) -> Vec<String> {
    let svg = diagram.to_svg().unwrap();
    let document = roxmltree::Document::parse(&svg).unwrap();
    let elements = document.descendants().filter(|element| element.has_tag_name(tag));
    elements.map(|element| element.text().unwrap_or_default().to_owned()).collect()
}

fn chain(nodes: usize) -> Diagram {
    let mut diagram = Diagram::new("chain");
    let ids: Vec<_> = (0..nodes).map(|_| diagram.add_node(Node::new(Shape::Box, "n"))).collect();
    ids.windows(2).for_each(|pair| diagram.add_edge(Edge::new(pair[0], pair[1])));
    diagram
}

/// Jobs pass through stages, each of which borrows two of a machine's three tokens.
fn line(stages: usize) -> Net {
    let mut builder = NetBuilder::new("line");
    let machine = builder.place(Place::new("machine").tokens(3));
    let mut waiting = builder.place(Place::new("queue").label("jobs waiting"));
    for stage in 0..stages {
        let busy = builder.place(Place::new(format!("busy{stage}")));
        let done = builder.place(Place::new(format!("done{stage}")));
        let start = Transition::decision(format!("start{stage}")).inhibitor(done, 1);
        builder.transition(start.input(waiting, 1).input(machine, 2).output(busy, 1));
        let end = Transition::timed(format!("end{stage}"), 1.0);
        builder.transition(end.input(busy, 1).output(done, 1).output(machine, 2));
        waiting = done;
    }
    builder.build().unwrap()
}

#[test]
fn text_stays_text_in_svg() {
    for text in [
        "<script>alert(1)</script>",
        r#"a"b\c"#,
        "&amp; ]]>",
        "旋盤 №1",
        "نیم\u{200c}رخ 👩\u{200d}🔧",
    ] {
        assert_eq!(contents(&saying(text), "text"), [text, text]);
    }
    assert_eq!(contents(&saying("a\0\u{1b}\u{ffff}\u{202e}b"), "text")[0], "a����b");
    assert_eq!(contents(&saying("a\u{200f}\u{2028}\u{e0041}b"), "text")[0], "a���b");
}

#[test]
fn text_stays_text_in_dot() {
    let dot = saying("a\"b\\N &lt;\n\0\\").to_dot().unwrap();
    assert_eq!(dot.matches(r#"label="a\"b\\N &amp;lt;\n�\\""#).count(), 2);
}

#[test]
fn long_text_is_wrapped_and_endless_text_is_cut() {
    let name = "x".repeat(100);
    let lines = contents(&saying(&name), "text");
    assert!(lines.len() > 2 && lines.concat() == name.repeat(2));

    let lines = contents(&saying(&"x".repeat(1_000_000)), "text");
    assert!(lines.len() <= 16 && lines[lines.len() - 1].ends_with('…'));
}

#[test]
fn sizes_past_the_limits_are_refused() {
    assert!(contents(&chain(0), "text").is_empty());
    assert_eq!(contents(&chain(Diagram::MAX_SVG_NODES), "text").len(), Diagram::MAX_SVG_NODES);
    let large = chain(Diagram::MAX_SVG_NODES + 1);
    assert!(large.to_svg().unwrap_err().to_string().contains("write it as DOT"));
    assert!(large.to_dot().is_ok());
    let huge = chain(Diagram::MAX_DOT_NODES + 1);
    assert!(matches!(huge.to_dot(), Err(DrawError::TooLargeForDot { .. })));
}

#[test]
fn too_many_long_edges_are_refused() {
    let mut diagram = chain(400);
    let first = Diagram::default().add_node(Node::new(Shape::Box, ""));
    let last = chain(399).add_node(Node::new(Shape::Box, ""));
    (0..200).for_each(|_| diagram.add_edge(Edge::new(first, last)));
    assert_eq!(diagram.to_svg(), Err(DrawError::TooLargeForSvg { nodes: 400, edges: 599 }));
}

#[test]
fn too_wide_a_picture_is_refused() {
    let mut diagram = Diagram::new("wide");
    for _ in 0..200 {
        diagram.add_node(Node::new(Shape::Box, "a fairly long name for a node"));
    }
    assert_eq!(diagram.to_svg(), Err(DrawError::TooLargeForSvg { nodes: 200, edges: 0 }));
}

#[test]
fn a_node_of_another_diagram_is_refused() {
    let stranger = chain(5).add_node(Node::new(Shape::Box, ""));
    let mut diagram = chain(2);
    diagram.add_edge(Edge::new(stranger, stranger));
    assert_eq!(diagram.to_svg(), Err(DrawError::UnknownNode));
    assert_eq!(diagram.to_dot(), Err(DrawError::UnknownNode));
}

#[test]
fn a_net_shows_its_tokens_weights_bars_and_inhibitors() {
    let diagram = net_diagram(&line(1));
    assert_eq!(
        contents(&diagram, "text").join("|"),
        "2|2|machine|queue|jobs waiting|busy0|done0|start0|end0"
    );
    let (places, tokens, inhibitors) = (4, 3, 1);
    assert_eq!(contents(&diagram, "circle").len(), places + tokens + inhibitors);
    let dot = diagram.to_dot().unwrap();
    assert_eq!(dot.matches("fillcolor=black").count(), 1);
    assert!(dot.contains("n3 -> n4 [label=\"\", arrowhead=odot]"));
}

#[test]
fn the_flow_of_a_line_runs_straight_down() {
    let layout = net_layout(&line(6));
    assert!(layout.transitions.windows(2).all(|t| t[0].x == t[1].x && t[0].y < t[1].y));
}

#[test]
fn products_that_share_a_machine_stand_side_by_side() {
    let mut builder = NetBuilder::new("cell");
    let machine = builder.place(Place::new("machine").tokens(1));
    for product in ["a", "b"] {
        let busy = builder.place(Place::new(product));
        let start = Transition::decision(format!("start {product}"));
        builder.transition(start.input(machine, 1).output(busy, 1));
        let end = Transition::timed(format!("end {product}"), 1.0);
        builder.transition(end.input(busy, 1).output(machine, 1));
    }
    let places = net_layout(&builder.build().unwrap()).places;
    assert!(places.iter().all(|place| place.y == places[0].y));
}

#[test]
fn nets_of_any_size_get_distinct_positions_and_bends_for_every_arc() {
    for stages in [1, 6, 5000] {
        let net = line(stages);
        let layout = net_layout(&net);
        let pixel = |point: &Point| (point.x as i64, point.y as i64);
        let pixels: std::collections::BTreeSet<_> =
            layout.places.iter().chain(&layout.transitions).map(pixel).collect();
        assert_eq!(pixels.len(), net.places().len() + net.transitions().len());
        assert_eq!(layout.bends.len(), net.transitions().len());
        for (bends, t) in layout.bends.iter().zip(net.transitions()) {
            assert_eq!(
                (bends.inputs.len(), bends.outputs.len(), bends.inhibitors.len()),
                (t.inputs.len(), t.outputs.len(), t.inhibitors.len())
            );
        }
    }
}
