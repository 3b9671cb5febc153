//! The horizontal position of each cell.
//!
//! As in Brandes and Köpf (2002), links that do not cross join cells into vertical blocks.
//! Each block then slides toward its neighbours as far as the blocks beside it allow.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::layers::{Cell, DOWN, Layers, UP};

/// More rounds straighten the edges of a wide graph further, in proportional time.
const SLIDING_ROUNDS: usize = 40;

/// The blocks on one side of a block, with the least distance to each.
type Beside = Vec<Vec<(usize, f64)>>;

/// The centre of each cell; the leftmost cell touches 0.
pub(super) fn positions(layers: &Layers) -> Vec<f64> {
    let block = blocks(layers);
    let count = layers.cells.len();
    let (mut on_left, mut on_right) = (vec![Vec::new(); count], vec![Vec::new(); count]);
    for pair in layers.rows.iter().flat_map(|row| row.windows(2)) {
        let distance = least_distance(&layers.cells[pair[0]], &layers.cells[pair[1]]);
        on_left[block[pair[1]]].push((block[pair[0]], distance));
        on_right[block[pair[0]]].push((block[pair[1]], distance));
    }
    let mut pulls = vec![Vec::new(); count];
    for link in &layers.links {
        let [a, b] = link.ends.map(|cell| block[cell]);
        if a != b {
            pulls[a].push((b, link.weight as f64));
            pulls[b].push((a, link.weight as f64));
        }
    }

    let order = left_to_right(&on_left, &on_right);
    let (from_left, from_right) =
        (packed(order.iter(), &on_left), packed(order.iter().rev(), &on_right));
    let mut x: Vec<f64> = from_left.iter().zip(from_right).map(|(a, b)| (a - b) / 2.0).collect();
    for &b in (0..SLIDING_ROUNDS).flat_map(|_| order.iter().chain(order.iter().rev())) {
        let total: f64 = pulls[b].iter().map(|pull| pull.1).sum();
        if total > 0.0 {
            let wish = pulls[b].iter().map(|&(to, weight)| x[to] * weight).sum::<f64>() / total;
            let wish = on_left[b].iter().map(|&(other, gap)| x[other] + gap).fold(wish, f64::max);
            x[b] = on_right[b].iter().map(|&(other, gap)| x[other] - gap).fold(wish, f64::min);
        }
    }
    let edges = layers.cells.iter().zip(&block).map(|(cell, &b)| x[b] - cell.left);
    let leftmost = edges.fold(f64::INFINITY, f64::min);
    block.iter().map(|&b| x[b] - leftmost).collect()
}

fn least_distance(left: &Cell, right: &Cell) -> f64 {
    let gap = match (left.is_node, right.is_node) {
        (true, true) => 22.0,
        (false, false) => 11.0,
        _ => 14.0,
    };
    left.right + gap + right.left
}

/// For each cell, the top cell of its block.
fn blocks(layers: &Layers) -> Vec<usize> {
    let columns = layers.columns();
    let mut block: Vec<usize> = (0..layers.cells.len()).collect();
    for row in &layers.rows {
        let mut links: Vec<_> = (row.iter().flat_map(|&cell| &layers.cells[cell].links[DOWN]))
            .map(|&link| &layers.links[link])
            .collect();
        links.sort_by_cached_key(|link| {
            let [upper, lower] = link.ends;
            let nodes = link.ends.iter().filter(|&&cell| layers.cells[cell].is_node).count();
            let off_centre = |cell: usize, side: usize, other: usize| {
                let offsets =
                    layers.neighbours(cell, side).map(|(c, _)| columns[c].cmp(&columns[other]));
                offsets.map(|ordering| ordering as i64).sum::<i64>().abs()
            };
            let skew = off_centre(upper, DOWN, lower) + off_centre(lower, UP, upper);
            (Reverse(link.weight), nodes > 0, skew, Reverse(nodes))
        });
        let mut joined: BTreeMap<usize, usize> = BTreeMap::new();
        for link in links {
            let [upper, lower] = link.ends.map(|cell| columns[cell]);
            let clear_left = joined.range(..upper).next_back().is_none_or(|(_, &l)| l < lower);
            let clear_right =
                joined.range(upper..).next().is_none_or(|(&u, &l)| u > upper && l > lower);
            if clear_left && clear_right {
                joined.insert(upper, lower);
                block[link.ends[DOWN]] = block[link.ends[UP]];
            }
        }
    }
    block
}

/// Blocks never cross, so "stands left of" has a topological order.
fn left_to_right(on_left: &Beside, on_right: &Beside) -> Vec<usize> {
    let mut waiting_for: Vec<usize> = on_left.iter().map(Vec::len).collect();
    let mut order: Vec<usize> = (0..on_left.len()).filter(|&b| waiting_for[b] == 0).collect();
    let mut next = 0;
    while let Some(&block) = order.get(next) {
        next += 1;
        for &(other, _) in &on_right[block] {
            waiting_for[other] -= 1;
            if waiting_for[other] == 0 {
                order.push(other);
            }
        }
    }
    order
}

/// The distance of each block from a wall against which all are pushed.
fn packed<'a>(order: impl Iterator<Item = &'a usize>, toward_wall: &Beside) -> Vec<f64> {
    let mut distance = vec![0.0; toward_wall.len()];
    for &block in order {
        let beside = toward_wall[block].iter().map(|&(other, gap)| distance[other] + gap);
        distance[block] = beside.fold(0.0, f64::max);
    }
    distance
}
