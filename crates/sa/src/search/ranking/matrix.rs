//! Small symmetric matrices.

#[derive(Clone, Debug)]
pub(super) struct Matrix {
    size: usize,
    entries: Vec<f64>,
}

impl Matrix {
    pub(super) fn zero(size: usize) -> Self {
        Self { size, entries: vec![0.0; size * size] }
    }

    pub(super) fn row(&self, index: usize) -> &[f64] {
        &self.entries[index * self.size..][..self.size]
    }

    pub(super) fn row_mut(&mut self, index: usize) -> &mut [f64] {
        &mut self.entries[index * self.size..][..self.size]
    }

    pub(super) fn add(&mut self, other: &Self, times: f64) {
        self.entries.iter_mut().zip(&other.entries).for_each(|(sum, x)| *sum += times * x);
    }

    pub(super) fn times(&self, vector: &[f64]) -> Vec<f64> {
        (0..self.size).map(|index| dot(self.row(index), vector)).collect()
    }

    /// The inverse of this matrix, which is positive semidefinite, plus `ridge` on its diagonal.
    pub(super) fn inverse(&self, ridge: f64) -> Self {
        let mut inverse = self.clone();
        (0..self.size).for_each(|index| inverse.row_mut(index)[index] += ridge);
        for pivot in 0..self.size {
            let scale = 1.0 / std::mem::replace(&mut inverse.row_mut(pivot)[pivot], 1.0);
            inverse.row_mut(pivot).iter_mut().for_each(|entry| *entry *= scale);
            let source = inverse.row(pivot).to_vec();
            for index in (0..self.size).filter(|&index| index != pivot) {
                let row = inverse.row_mut(index);
                let factor = std::mem::take(&mut row[pivot]);
                row.iter_mut().zip(&source).for_each(|(entry, x)| *entry -= factor * x);
            }
        }
        inverse
    }

    /// Turns an inverse into the inverse of the matrix without this row and column, with zeros
    /// in their place.
    pub(super) fn eliminate(&mut self, pivot: usize) {
        let source = self.row(pivot).to_vec();
        for index in 0..self.size {
            let factor = source[index] / source[pivot];
            self.row_mut(index).iter_mut().zip(&source).for_each(|(entry, x)| *entry -= factor * x);
        }
    }
}

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
