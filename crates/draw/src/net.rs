//! The picture of a net.

use parsched_net::{Arc, Net, Transition};

use crate::diagram::{Diagram, Edge, Node, NodeId, Shape};
use crate::layout::{self, Point};

const GRID_STEP: f64 = 100.0;

/// The net in its initial marking: places as circles, untimed transitions as black bars and
/// timed ones as white bars, each with its name and label.
///
/// Marked places that only lend tokens to the rest, such as resources and monitors, stand beside
/// the flow in blue.
pub fn net_diagram(net: &Net) -> Diagram {
    let mut diagram = Diagram::new(net.name());
    for (place, hub) in net.places().iter().zip(hubs(net)) {
        let mut text = caption(&place.name, place.words());
        text.extend(place.capacity.map(|most| format!("\nat most {most}")));
        diagram.add_node(Node {
            hub,
            ..Node::new(Shape::Place { tokens: place.initial.into() }, text)
        });
    }
    for transition in net.transitions() {
        let shape = if transition.is_timed() { Shape::WhiteBar } else { Shape::BlackBar };
        let mut text = caption(&transition.name, transition.words());
        text.extend(transition.guard.as_ref().map(|_| "\n[guard]"));
        let bar = diagram.add_node(Node::new(shape, text));
        let circle = |arc: &Arc| NodeId(arc.place.index());
        for arc in &transition.inputs {
            diagram.add_edge(Edge::new(circle(arc), bar).label(weight(arc)));
        }
        for arc in &transition.outputs {
            diagram.add_edge(Edge::new(bar, circle(arc)).label(weight(arc)));
        }
        for arc in &transition.inhibitors {
            diagram.add_edge(Edge::new(circle(arc), bar).label(weight(arc)).inhibitor());
        }
    }
    diagram
}

/// Where the parts of a net stand, in pixels. A place is about 30 pixels across.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NetLayout {
    /// The centre of each place, in the order of the ids.
    pub places: Vec<Point>,
    /// The centre of each transition, in the order of the ids.
    pub transitions: Vec<Point>,
    /// The bends of each transition's arcs, in the order of the ids.
    pub bends: Vec<ArcBends>,
}

/// For each arc of one transition, in the transition's own order, the corners on the way from
/// the arc's tail to its head. A straight arc has none.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ArcBends {
    /// Of the input arcs.
    pub inputs: Vec<Vec<Point>>,
    /// Of the output arcs.
    pub outputs: Vec<Vec<Point>>,
    /// Of the inhibitor arcs.
    pub inhibitors: Vec<Vec<Point>>,
}

/// Coordinates for file formats that store a drawing: those of [`net_diagram`]'s picture, or a
/// plain grid with straight arcs if the net is too large for one.
pub fn net_layout(net: &Net) -> NetLayout {
    let diagram = net_diagram(net);
    let (mut places, routes) = match layout::arrange(&diagram) {
        Some(layout) => (layout.nodes.iter().map(|node| node.centre).collect(), layout.routes),
        None => (grid(diagram.nodes.len()), Vec::new()),
    };
    let transitions = places.split_off(net.places().len());
    let mut routes = routes.into_iter().map(|route| route.bends);
    let mut take = |arcs: &[Arc]| arcs.iter().map(|_| routes.next().unwrap_or_default()).collect();
    let bends = net.transitions().iter().map(|transition| ArcBends {
        inputs: take(&transition.inputs),
        outputs: take(&transition.outputs),
        inhibitors: take(&transition.inhibitors),
    });
    NetLayout { places, transitions, bends: bends.collect() }
}

fn grid(count: usize) -> Vec<Point> {
    let columns = count.isqrt() + 1;
    let at = |index: usize| (index as f64 + 0.5) * GRID_STEP;
    (0..count).map(|index| Point { x: at(index % columns), y: at(index / columns) }).collect()
}

fn caption(name: &str, words: &str) -> String {
    if name == words { name.to_owned() } else { format!("{name}\n{words}") }
}

fn weight(arc: &Arc) -> String {
    match arc.weight.as_number() {
        Some(1.0) => String::new(),
        Some(weight) => weight.to_string(),
        None => "f(m)".to_owned(),
    }
}

/// A hub is a marked place whose transitions hang together without it.
fn hubs(net: &Net) -> Vec<bool> {
    let mut users = vec![Vec::new(); net.places().len()];
    for (index, arcs) in net.transitions().iter().map(Transition::arcs).enumerate() {
        arcs.for_each(|arc| users[arc.place.index()].push(index));
    }
    let is_marked = |place: usize| net.places()[place].initial > 0;
    let mut places: Vec<usize> = (0..users.len()).collect();
    places.sort_by_key(|&place| (is_marked(place), users[place].len()));

    let mut groups = Groups((0..net.transitions().len()).collect());
    let mut hubs = vec![false; users.len()];
    for place in places {
        let joins = users[place].windows(2).filter(|pair| groups.join(pair[0], pair[1])).count();
        hubs[place] = is_marked(place) && joins == 0 && users[place].len() > 1;
    }
    hubs
}

/// Disjoint sets, as the parent of each member.
struct Groups(Vec<usize>);

impl Groups {
    /// Whether the two were apart.
    fn join(&mut self, a: usize, b: usize) -> bool {
        let (a, b) = (self.root(a), self.root(b));
        self.0[b] = a;
        a != b
    }

    fn root(&mut self, mut member: usize) -> usize {
        while self.0[member] != member {
            self.0[member] = self.0[self.0[member]];
            member = self.0[member];
        }
        member
    }
}
