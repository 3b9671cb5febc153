//! Anderson's acceleration of a fixed-point iteration.

use crate::chain::dot;

/// The iterates remembered. More saves sweeps, at two vectors of memory each.
const DEPTH: usize = 5;
/// Keeps the equations solvable when the residuals are nearly parallel. More damps the step.
const RIDGE: f64 = 1e-8;

#[derive(Default)]
pub(super) struct Anderson {
    images: Vec<Vec<f64>>,
    residuals: Vec<Vec<f64>>,
    products: [[f64; DEPTH]; DEPTH],
    steps: usize,
}

impl Anderson {
    /// Takes the `image` of `point`, and makes both the mix of recent images with the least
    /// residual.
    pub(super) fn mix(&mut self, point: &mut [f64], image: &mut [f64]) {
        let newest = self.steps % DEPTH;
        self.steps += 1;
        if newest == self.images.len() {
            self.images.push(vec![0.0; point.len()]);
            self.residuals.push(vec![0.0; point.len()]);
        }
        self.images[newest].copy_from_slice(image);
        let changes = image.iter().zip(&*point).map(|(after, before)| after - before);
        for (residual, change) in self.residuals[newest].iter_mut().zip(changes) {
            *residual = change;
        }
        for (other, residual) in self.residuals.iter().enumerate() {
            let product = dot(&self.residuals[newest], residual);
            (self.products[newest][other], self.products[other][newest]) = (product, product);
        }
        let shares = self.shares();
        if shares.iter().all(|share| share.is_finite()) {
            image.fill(0.0);
            for (share, old) in shares.iter().zip(&self.images) {
                for (mixed, old) in image.iter_mut().zip(old) {
                    *mixed += share * old;
                }
            }
        }
        point.copy_from_slice(image);
    }

    /// Solves `products · shares = 1` by elimination, and scales the shares to a sum of 1.
    fn shares(&self) -> Vec<f64> {
        let (count, mut matrix) = (self.images.len(), self.products);
        for (index, row) in matrix.iter_mut().enumerate() {
            row[index] *= 1.0 + RIDGE;
        }
        let mut shares = vec![1.0; count];
        for pivot in 0..count {
            for row in (0..count).filter(|&row| row != pivot) {
                let factor = matrix[row][pivot] / matrix[pivot][pivot];
                let pivot_row = matrix[pivot];
                for (entry, above) in matrix[row].iter_mut().zip(pivot_row) {
                    *entry -= factor * above;
                }
                shares[row] -= factor * shares[pivot];
            }
        }
        for (row, share) in shares.iter_mut().enumerate() {
            *share /= matrix[row][row];
        }
        let total: f64 = shares.iter().sum();
        shares.into_iter().map(|share| share / total).collect()
    }
}
