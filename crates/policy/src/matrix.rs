//! Small symmetric matrices, for the optimisers of this workspace. Not a stable interface.

#[derive(Clone, Debug)]
pub struct Matrix {
    size: usize,
    entries: Vec<f64>,
}

impl Matrix {
    pub fn zero(size: usize) -> Self {
        Self { size, entries: vec![0.0; size * size] }
    }

    #[inline]
    pub fn row(&self, index: usize) -> &[f64] {
        &self.entries[index * self.size..][..self.size]
    }

    #[inline]
    pub fn row_mut(&mut self, index: usize) -> &mut [f64] {
        &mut self.entries[index * self.size..][..self.size]
    }

    pub fn add(&mut self, other: &Self) {
        for (sum, x) in self.entries.iter_mut().zip(&other.entries) {
            *sum += x;
        }
    }

    pub fn times(&self, vector: &[f64]) -> Vec<f64> {
        (0..self.size).map(|index| dot(self.row(index), vector)).collect()
    }

    /// The inverse of this matrix, which is positive semidefinite, plus `ridge` on its diagonal.
    ///
    /// Gauss-Jordan elimination in place: each column, once cleared, holds that of the inverse. A
    /// positive definite matrix needs no exchange of rows.
    pub fn inverse(&self, ridge: f64) -> Self {
        let mut inverse = self.clone();
        for index in 0..self.size {
            inverse.row_mut(index)[index] += ridge;
        }
        for pivot in 0..self.size {
            let scale = 1.0 / std::mem::replace(&mut inverse.row_mut(pivot)[pivot], 1.0);
            for entry in inverse.row_mut(pivot) {
                *entry *= scale;
            }
            let source = inverse.row(pivot).to_vec();
            for index in (0..self.size).filter(|&index| index != pivot) {
                let factor = std::mem::take(&mut inverse.row_mut(index)[pivot]);
                inverse.subtract_from_row(index, factor, &source);
            }
        }
        inverse
    }

    /// Turns an inverse into the inverse of the matrix without this row and column, with zeros
    /// in their place.
    pub fn eliminate(&mut self, pivot: usize) {
        let source = self.row(pivot).to_vec();
        for index in 0..self.size {
            self.subtract_from_row(index, source[index] / source[pivot], &source);
        }
    }

    fn subtract_from_row(&mut self, index: usize, factor: f64, source: &[f64]) {
        for (entry, x) in self.row_mut(index).iter_mut().zip(source) {
            *entry -= factor * x;
        }
    }
}

#[inline]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
