//! The rank of each node. The two ends of an edge never share one.

use std::collections::{BTreeSet, VecDeque};

use crate::diagram::Diagram;

/// More rounds shorten the edges of a deep graph further, in proportional time.
const TIGHTENING_ROUNDS: usize = 50;

/// Ranks from 0, with none left empty.
pub(super) fn ranks(diagram: &Diagram) -> Vec<usize> {
    let is_hub = |node: usize| diagram.nodes[node].hub;
    let flow: Vec<(usize, usize)> = (diagram.edges.iter())
        .filter(|edge| !edge.is_loop() && !is_hub(edge.from) && !is_hub(edge.to))
        .map(|edge| (edge.from, edge.to))
        .collect();
    let mut rank = flow_ranks(diagram.nodes.len(), &flow);
    for hub in (0..rank.len()).filter(|&node| is_hub(node)) {
        rank[hub] = hub_rank(diagram, hub, &rank);
    }
    let used: BTreeSet<i64> = rank.iter().copied().collect();
    rank.iter().map(|rank| used.range(..rank).count()).collect()
}

fn flow_ranks(count: usize, flow: &[(usize, usize)]) -> Vec<i64> {
    let order = flow_order(count, flow);
    let mut turn = vec![0; count];
    for (index, &node) in order.iter().enumerate() {
        turn[node] = index;
    }
    let (mut above, mut below) = (vec![Vec::new(); count], vec![Vec::new(); count]);
    for &(from, to) in flow {
        let (upper, lower) = if turn[from] < turn[to] { (from, to) } else { (to, from) };
        above[lower].push(upper);
        below[upper].push(lower);
    }
    let mut rank = vec![0; count];
    for &node in &order {
        rank[node] = above[node].iter().map(|&upper| rank[upper] + 1).max().unwrap_or(0);
    }
    // A node with more edges below than above shortens them by sinking as far as it can.
    for _ in 0..TIGHTENING_ROUNDS {
        for &node in order.iter().rev().filter(|&&node| below[node].len() > above[node].len()) {
            rank[node] = below[node].iter().map(|&lower| rank[lower] - 1).min().unwrap_or(0);
        }
    }
    rank
}

/// A topological order. Where a cycle blocks it, the node reached first goes next, so a state
/// diagram unfolds breadth first.
fn flow_order(count: usize, flow: &[(usize, usize)]) -> Vec<usize> {
    let mut successors = vec![Vec::new(); count];
    let mut waiting_for = vec![0_usize; count];
    for &(from, to) in flow {
        successors[from].push(to);
        waiting_for[to] += 1;
    }
    let mut ready: VecDeque<usize> = (0..count).filter(|&node| waiting_for[node] == 0).collect();
    let mut reached = VecDeque::new();
    let mut unreached = 0..count;
    let mut done = vec![false; count];
    let mut order = Vec::with_capacity(count);
    while let Some(node) =
        ready.pop_front().or_else(|| reached.pop_front()).or_else(|| unreached.next())
    {
        if std::mem::replace(&mut done[node], true) {
            continue;
        }
        order.push(node);
        for &next in &successors[node] {
            waiting_for[next] -= 1;
            if waiting_for[next] == 0 { &mut ready } else { &mut reached }.push_back(next);
        }
    }
    order
}

/// The rank nearest the middle of the hub's neighbours that none of them has.
fn hub_rank(diagram: &Diagram, hub: usize, rank: &[i64]) -> i64 {
    let taken: BTreeSet<i64> = (diagram.edges.iter())
        .filter(|edge| !edge.is_loop() && (edge.from == hub || edge.to == hub))
        .map(|edge| rank[if edge.from == hub { edge.to } else { edge.from }])
        .collect();
    let (Some(first), Some(last)) = (taken.first(), taken.last()) else { return 0 };
    let free = (first - 1..=last + 1).filter(|rank| !taken.contains(rank));
    free.min_by_key(|rank| (2 * rank - first - last).abs()).unwrap_or(first - 1)
}
