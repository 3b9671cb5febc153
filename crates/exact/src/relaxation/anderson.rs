//! Anderson's acceleration of a fixed-point iteration.

use parsched_policy::matrix::Matrix;

use crate::solver::dot;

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

    /// Solves `products · shares = 1`, and scales the shares to a sum of 1.
    fn shares(&self) -> Vec<f64> {
        let count = self.images.len();
        let mut matrix = Matrix::zero(count);
        for (index, products) in self.products[..count].iter().enumerate() {
            matrix.row_mut(index).copy_from_slice(&products[..count]);
            matrix.row_mut(index)[index] *= 1.0 + RIDGE;
        }
        let shares = matrix.inverse(0.0).times(&vec![1.0; count]);
        let total: f64 = shares.iter().sum();
        shares.into_iter().map(|share| share / total).collect()
    }
}
