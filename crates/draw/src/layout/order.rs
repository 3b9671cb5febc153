//! The order of the cells in each layer: barycentre sweeps, then swaps of neighbours.

use super::layers::{DOWN, Layers, UP};

/// Passes over all layers from one start. More remove a few more crossings, in proportional time.
const SWEEPS: usize = 12;
/// Passes that swap neighbours after a sweep, with the same trade.
const SWAP_ROUNDS: usize = 4;
/// Small graphs get several starts; their number times the cells stays below this.
const CELL_BUDGET: usize = 20_000;
const MOST_STARTS: usize = 24;

pub(super) fn reduce_crossings(layers: &mut Layers) {
    let mut best = (crossings(layers), layers.rows.clone());
    let starts = (CELL_BUDGET / layers.cells.len().max(1)).clamp(1, MOST_STARTS);
    for start in 0..starts {
        if best.0 == 0 {
            break;
        }
        if start > 0 {
            scatter(layers, start);
        }
        for round in 0..SWEEPS {
            sweep(layers, if (round + start) % 2 == 0 { UP } else { DOWN });
            swap_neighbours(layers);
            let count = crossings(layers);
            if count < best.0 {
                best = (count, layers.rows.clone());
            }
        }
    }
    layers.rows = best.1;
}

/// Shuffles the rows by a fixed hash, so that a picture is the same on every run.
fn scatter(layers: &mut Layers, start: usize) {
    const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;
    for row in &mut layers.rows {
        row.sort_by_key(|&cell| ((cell as u64 + 1).pow(2) * start as u64).wrapping_mul(GOLDEN));
    }
}

/// Sorts each row in turn by the mean column of its cells' neighbours on one side.
fn sweep(layers: &mut Layers, side: usize) {
    let mut columns = layers.columns();
    for step in 0..layers.rows.len() {
        let layer = if side == UP { step } else { layers.rows.len() - 1 - step };
        let is_linked = |cell: usize| !layers.cells[cell].links[side].is_empty();
        let barycentre = |cell: usize| {
            let (sum, total) =
                layers.neighbours(cell, side).fold((0, 0), |sums, (other, weight)| {
                    (sums.0 + columns[other] * weight, sums.1 + weight)
                });
            sum as f64 / total as f64
        };
        let mut row = layers.rows[layer].clone();
        let mut moving: Vec<(f64, usize)> =
            row.iter().filter(|&&cell| is_linked(cell)).map(|&c| (barycentre(c), c)).collect();
        moving.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (spot, (_, cell)) in row.iter_mut().filter(|cell| is_linked(**cell)).zip(moving) {
            *spot = cell;
        }
        for (column, &cell) in row.iter().enumerate() {
            columns[cell] = column;
        }
        layers.rows[layer] = row;
    }
}

fn swap_neighbours(layers: &mut Layers) {
    let mut columns = layers.columns();
    let count = layers.rows.len();
    for layer in (0..SWAP_ROUNDS).flat_map(|_| 0..count) {
        for column in 1..layers.rows[layer].len() {
            let (a, b) = (layers.rows[layer][column - 1], layers.rows[layer][column]);
            if pair_crossings(layers, &columns, b, a) < pair_crossings(layers, &columns, a, b) {
                layers.rows[layer].swap(column - 1, column);
                columns.swap(a, b);
            }
        }
    }
}

/// The weight of the crossings among the links of two cells, with `left` before `right`.
fn pair_crossings(layers: &Layers, columns: &[usize], left: usize, right: usize) -> usize {
    let mut total = 0;
    for side in [UP, DOWN] {
        for (a, weight) in layers.neighbours(left, side) {
            let crossed = layers.neighbours(right, side).filter(|&(b, _)| columns[b] < columns[a]);
            total += weight * crossed.map(|(_, weight)| weight).sum::<usize>();
        }
    }
    total
}

fn crossings(layers: &Layers) -> usize {
    let columns = layers.columns();
    let mut total = 0;
    for pair in layers.rows.windows(2) {
        let mut arrived = vec![0; pair[1].len()];
        for &cell in &pair[0] {
            for (lower, weight) in layers.neighbours(cell, DOWN) {
                total += weight * arrived[columns[lower] + 1..].iter().sum::<usize>();
            }
            for (lower, weight) in layers.neighbours(cell, DOWN) {
                arrived[columns[lower]] += weight;
            }
        }
    }
    total
}
