//! Evidence that a net is too large, or that time can stop in it.

use std::collections::HashMap;

use parsched_net::{Control, TransitionId};
use parsched_refine::RefineError;

use crate::{Diagram, Edge, Kind, Node, ReachError};

/// Nodes between two looks at the clock. More saves next to nothing, and stops later.
const POLL_INTERVAL: usize = 1 << 14;

/// The last node found of the most numerous kind.
pub(crate) fn newest(diagram: &Diagram) -> Node {
    let last = Kind::ALL.into_iter().filter_map(|kind| diagram.nodes(kind).next_back());
    last.max_by_key(|node| node.index()).unwrap_or(diagram.root)
}

pub(crate) fn too_large(diagram: &Diagram, node: Node, limit: usize) -> ReachError {
    let net = diagram.packed.net();
    let marking = diagram.packed.unpack(diagram.marking(node));
    let start: u64 = net.places().iter().map(|place| u64::from(place.initial)).sum();
    let fullest = net.place_ids().max_by_key(|&place| marking[place]);
    let suspect = fullest.filter(|&place| u64::from(marking[place]) > 2 * start + 2);
    ReachError::TooLarge { limit, suspect: suspect.map(|place| net[place].name.clone()) }
}

/// Fails if some policy (if `steered`, the one followed) can stay among vanishing nodes for ever.
pub(crate) fn check_time_passes(
    diagram: &Diagram,
    steered: bool,
    control: &Control,
) -> Result<(), ReachError> {
    let slot = |node: Node| match node.kind() {
        Kind::Draw => diagram.count(Kind::Choice) + node.index(),
        _ => node.index(),
    };
    let vanishing = || diagram.nodes(Kind::Choice).chain(diagram.nodes(Kind::Draw));
    // A node escapes once this many more of its edges do: all a policy's options, or one of chance's.
    let mut missing = vec![1; diagram.count(Kind::Choice) + diagram.count(Kind::Draw)];
    let mut inner_edges = Vec::new();
    // Edges mostly lead to later nodes, so from the last to the first, most nodes are settled at
    // once. Only the edges to the others are kept.
    for (step, node) in vanishing().rev().enumerate() {
        if step % POLL_INTERVAL == 0 {
            control.check()?;
        }
        let edges = diagram.edges(node);
        let needed = if node.kind() == Kind::Choice && !steered { edges.len() } else { 1 };
        let inner = edges.iter().filter(|edge| edge.target.kind() != Kind::Tangible);
        let open = inner.filter(|edge| missing[slot(edge.target)] > 0);
        let left = needed.saturating_sub(edges.len() - open.clone().count()) as u32;
        if left > 0 {
            inner_edges.extend(open.map(|edge| (slot(edge.target) as u32, slot(node) as u32)));
        }
        missing[slot(node)] = left;
    }
    inner_edges.sort_unstable();
    let mut escaped: Vec<u32> = inner_edges.iter().map(|&(target, _)| target).collect();
    escaped.dedup();
    escaped.retain(|&target| missing[target as usize] == 0);
    while let Some(target) = escaped.pop() {
        if (target as usize).is_multiple_of(POLL_INTERVAL) {
            control.check()?;
        }
        let incoming = &inner_edges[inner_edges.partition_point(|&(to, _)| to < target)..];
        for &(_, source) in incoming.iter().take_while(|&&(to, _)| to == target) {
            let missing = &mut missing[source as usize];
            if *missing == 1 {
                escaped.push(source);
            }
            *missing = missing.saturating_sub(1);
        }
    }
    let is_trapped = |node: Node| node.kind() != Kind::Tangible && missing[slot(node)] > 0;
    vanishing()
        .find(|&node| is_trapped(node))
        .map_or(Ok(()), |node| Err(trap(diagram, node, is_trapped)))
}

/// Walks among trapped nodes until one repeats.
fn trap(diagram: &Diagram, mut node: Node, is_trapped: impl Fn(Node) -> bool) -> ReachError {
    let mut fired: Vec<TransitionId> = Vec::new();
    let mut left_at = HashMap::new();
    while !left_at.contains_key(&node) {
        left_at.insert(node, fired.len());
        let stays = diagram.edges(node).iter().find(|edge| is_trapped(edge.target));
        let Edge { target, label, .. } = *stays.expect("a trapped node has a trapped successor");
        fired.extend(diagram.firings(label));
        node = target;
    }
    let net = diagram.packed.net();
    let start = diagram.packed.unpack(diagram.marking(node));
    let error = RefineError::cycle(net, &start, &fired[left_at[&node]..]);
    ReachError::Untimed { error, way: net.names(&diagram.way_to(node)) }
}
