//! The picture of a net.

use std::collections::BTreeSet;

use parsched_net::syntax::print_expr;
use parsched_net::{Arc, Net};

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
        text.extend(
            transition.guard.as_ref().map(|guard| format!("\n[{}]", print_expr(net, guard))),
        );
        let bar = diagram.add_node(Node::new(shape, text));
        let circle = |arc: &Arc| NodeId(arc.place.index());
        for arc in &transition.inputs {
            diagram.add_edge(Edge::new(circle(arc), bar).label(weight(net, arc)));
        }
        for arc in &transition.outputs {
            diagram.add_edge(Edge::new(bar, circle(arc)).label(weight(net, arc)));
        }
        for arc in &transition.inhibitors {
            diagram.add_edge(Edge::new(circle(arc), bar).label(weight(net, arc)).inhibitor());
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

fn weight(net: &Net, arc: &Arc) -> String {
    if arc.weight.as_number() == Some(1.0) { String::new() } else { print_expr(net, &arc.weight) }
}

/// A hub is a marked place to which each part of the net that uses its tokens gives them back.
fn hubs(net: &Net) -> Vec<bool> {
    let count = net.places().len();
    let (mut readers, mut givers) = (vec![Vec::new(); count], vec![Vec::new(); count]);
    for (index, transition) in net.transitions().iter().enumerate() {
        let read = transition.inputs.iter().chain(&transition.inhibitors);
        for arc in read {
            readers[arc.place.index()].push(index);
        }
        for arc in &transition.outputs {
            givers[arc.place.index()].push(index);
        }
    }
    let is_marked = |place: usize| net.places()[place].initial > 0;
    let mut places: Vec<usize> = (0..count).collect();
    places.sort_by_key(|&place| (is_marked(place), readers[place].len() + givers[place].len()));

    let mut parts = Parts((0..net.transitions().len()).collect());
    let mut hubs = vec![false; count];
    for place in places {
        let (reading, giving) = (parts.roots(&readers[place]), parts.roots(&givers[place]));
        hubs[place] = is_marked(place) && !reading.is_empty() && reading == giving;
        if !hubs[place] {
            parts.join(&reading | &giving);
        }
    }
    hubs
}

/// Disjoint sets of transitions, as the parent of each.
struct Parts(Vec<usize>);

impl Parts {
    fn join(&mut self, roots: BTreeSet<usize>) {
        if let Some(&first) = roots.first() {
            for root in roots {
                self.0[root] = first;
            }
        }
    }

    fn roots(&mut self, members: &[usize]) -> BTreeSet<usize> {
        members.iter().map(|&member| self.root(member)).collect()
    }

    fn root(&mut self, mut member: usize) -> usize {
        while self.0[member] != member {
            self.0[member] = self.0[self.0[member]];
            member = self.0[member];
        }
        member
    }
}
