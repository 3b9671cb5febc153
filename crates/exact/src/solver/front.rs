//! The elimination of some states of a small dense chain, after Grassmann, Taksar and Heyman.
//!
//! A state is eliminated by passing what enters it on to where it leads. Its probability of
//! leaving is taken as the sum of its row, not as 1 less its self-loop. So nothing is ever
//! subtracted, and every number keeps its relative accuracy however stiff the chain is.

use parsched_net::{Control, Stop};

use crate::double_double::DoubleDouble;

/// Pivots that are applied to the other rows together. More saves passes over those rows, until
/// the pivots no longer fit the processor's cache.
const PANEL: usize = 32;
/// A state from which it takes more jumps than this to reach another that is left is put off.
/// Values are then measured from where the chain spends its time, which keeps them from
/// cancelling, and visits from overflowing. Less costs more swaps, and more loses more digits.
const LONG_STAY: f64 = 1e8;
/// Where several states stay that long, the limit is raised to this many times the shortest stay.
const PATIENCE: f64 = 1e3;

/// A frontal matrix: jump probabilities among a few states. Its diagonal means nothing.
pub(super) struct Front {
    pub(super) states: Vec<u32>,
    /// Row by row. A pivot's row holds, right of the diagonal, where it leads when it leaves;
    /// left of it, every row holds its probabilities of entering the pivots.
    pub(super) matrix: Vec<f64>,
    /// For each state, the mean jumps of one visit, with those through eliminated states. For a
    /// pivot, the jumps until it leaves.
    pub(super) jumps: Vec<f64>,
    /// For each pivot, the probability of going to any other state that was left.
    pub(super) exits: Vec<f64>,
    /// For each row, the number of pivots that have been applied to it.
    applied: Vec<usize>,
}

impl Front {
    pub(super) fn new(states: Vec<u32>) -> Self {
        let size = states.len();
        let (matrix, jumps) = (vec![0.0; size * size], vec![0.0; size]);
        Self { states, matrix, jumps, exits: Vec::new(), applied: vec![0; size] }
    }

    /// Eliminates the first `candidates` states, but for at most one that is put off. They end up
    /// first, in their order of elimination. Fails if two of them can never be left.
    pub(super) fn eliminate(&mut self, candidates: usize, control: &Control) -> Result<bool, Stop> {
        let size = self.states.len();
        // The candidates from `untried` on have been put off under this limit.
        let (mut untried, mut limit, mut shortest) = (candidates, LONG_STAY, f64::INFINITY);
        loop {
            let next = self.exits.len();
            if next == untried {
                if next + 1 >= candidates {
                    break;
                } else if !(PATIENCE * shortest).is_finite() {
                    return Ok(false);
                }
                (untried, limit, shortest) = (candidates, PATIENCE * shortest, f64::INFINITY);
            }
            self.apply_pivots(next);
            let row = &mut self.matrix[next * size..][next + 1..size];
            let exit = row.iter().fold(DoubleDouble::default(), |sum, &p| sum + p).rounded();
            let stay = self.jumps[next] / exit;
            if stay <= if next + 1 == candidates { LONG_STAY } else { limit } {
                for p in row {
                    *p /= exit;
                }
                self.jumps[next] = stay;
                self.exits.push(exit);
                if self.exits.len().is_multiple_of(PANEL) {
                    control.check()?;
                    self.apply_pivots_to_all();
                }
            } else {
                shortest = shortest.min(stay);
                untried -= 1;
                self.swap(next, untried);
            }
        }
        self.apply_pivots_to_all();
        Ok(true)
    }

    fn apply_pivots_to_all(&mut self) {
        for row in self.exits.len()..self.states.len() {
            self.apply_pivots(row);
        }
    }

    /// Passes what one state sends to the pivots on to where they lead.
    fn apply_pivots(&mut self, index: usize) {
        let (size, end) = (self.states.len(), self.exits.len());
        let (above, row) = self.matrix.split_at_mut(index * size);
        let row = &mut row[..size];
        let mut first = std::mem::replace(&mut self.applied[index], end);
        while first < end {
            // Four pivots at once load and store the row a quarter as often.
            let after = if first + 4 <= end { first + 4 } else { first + 1 };
            for pivot in first..after {
                self.jumps[index] += row[pivot] * self.jumps[pivot];
                for later in pivot + 1..after {
                    row[later] += row[pivot] * above[pivot * size + later];
                }
            }
            let (entering, rest) = row.split_at_mut(after);
            let onward = |offset: usize| &above[(first + offset) * size..][after..size];
            match entering[first..] {
                [0.0] | [0.0, 0.0, 0.0, 0.0] => {}
                [a, b, c, d] => {
                    let onward = onward(0).iter().zip(onward(1)).zip(onward(2)).zip(onward(3));
                    for (p, (((w, x), y), z)) in rest.iter_mut().zip(onward) {
                        *p += (a * w + b * x) + (c * y + d * z);
                    }
                }
                _ => {
                    for (p, w) in rest.iter_mut().zip(onward(0)) {
                        *p += entering[first] * w;
                    }
                }
            }
            first = after;
        }
    }

    fn swap(&mut self, a: usize, b: usize) {
        let size = self.states.len();
        for column in 0..size {
            self.matrix.swap(a * size + column, b * size + column);
        }
        for row in self.matrix.chunks_exact_mut(size) {
            row.swap(a, b);
        }
        self.states.swap(a, b);
        self.jumps.swap(a, b);
        self.applied.swap(a, b);
    }
}
