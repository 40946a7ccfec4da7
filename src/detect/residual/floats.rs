//! A sum of columns with any weights, in doubles.

use crate::detect::matrix::Matrix;

pub(super) struct Floats {
    values: Vec<f64>,
    /// Their sum, which packed chips need.
    total: f64,
}

impl Floats {
    pub fn new(matrix: &Matrix) -> Self {
        Self { values: vec![0.0; matrix.padded_dimensions()], total: 0.0 }
    }

    pub fn clear(&mut self) {
        self.values.fill(0.0);
        self.total = 0.0;
    }

    pub fn add(&mut self, matrix: &Matrix, bit: usize, weight: f64) {
        matrix.add(bit, weight, &mut self.values);
        if let Matrix::Chips(chips) = matrix {
            self.total += weight * chips.scale * chips.balance(bit) as f64;
        }
    }

    pub fn project(&self, matrix: &Matrix, bit: usize) -> f64 {
        matrix.project(bit, &self.values, self.total)
    }
}
