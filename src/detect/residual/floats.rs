//! A sum of columns with any weights, in doubles.
//!
//! With packed chips a copy rounded to bytes answers most checks, with a strict bound on its error.

use crate::detect::kernel::Bytes;
use crate::detect::matrix::{Chips, Matrix};

/// The copy is made again after this many checks without a flip, which cost about as much.
const CHECKS_BEFORE_ROUNDING: u32 = 2;
/// Adding this leaves the nearest integer in the low bits of a double.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;

pub(super) struct Floats {
    values: Vec<f64>,
    total: f64,
    rounded: Vec<Bytes>,
    rounded_total: f64,
    step: f64,
    /// The most that the rounding errors can add up to.
    error: f64,
    checks_since_change: u32,
}

impl Floats {
    pub fn new(matrix: &Matrix) -> Self {
        let rounded = if let Matrix::Chips(chips) = matrix { chips.zero_bytes() } else { Vec::new() };
        let values = vec![0.0; matrix.padded_dimensions()];
        Self { values, total: 0.0, rounded, rounded_total: 0.0, step: 0.0, error: 0.0, checks_since_change: 0 }
    }

    pub fn clear(&mut self) {
        self.values.fill(0.0);
        (self.total, self.checks_since_change) = (0.0, 0);
    }

    pub fn add(&mut self, matrix: &Matrix, bit: usize, weight: f64) {
        matrix.add(bit, weight, &mut self.values);
        if let Matrix::Chips(chips) = matrix {
            self.total += weight * chips.scale * chips.balance(bit) as f64;
        }
        self.checks_since_change = 0;
    }

    pub fn project(&self, matrix: &Matrix, bit: usize) -> f64 {
        matrix.project(bit, &self.values, self.total)
    }

    /// A projection and the most by which it can be off, unless flips come too often for that to pay.
    #[inline]
    pub fn estimate(&mut self, chips: &Chips, bit: usize) -> Option<(f64, f64)> {
        self.checks_since_change = self.checks_since_change.saturating_add(1);
        if self.checks_since_change <= CHECKS_BEFORE_ROUNDING {
            return None;
        }
        if self.checks_since_change == CHECKS_BEFORE_ROUNDING + 1 {
            self.round(chips);
        }
        let sum = f64::from(chips.kernel.sum_bytes(chips.column(bit), &self.rounded));
        Some(((2.0 * sum - self.rounded_total) * self.step * chips.scale, self.error * chips.scale))
    }

    fn round(&mut self, chips: &Chips) {
        self.values[chips.dimensions..].fill(0.0);
        let (runs, bytes) = (self.values.as_chunks::<16>().0, bytemuck::cast_slice_mut::<_, i8>(&mut self.rounded));
        (self.step, self.error, self.rounded_total) = chips.kernel.vectorised(
            #[inline(always)]
            || {
                let mut largest = [1e-100; 16];
                for run in runs {
                    for i in 0..16 {
                        largest[i] = if run[i].abs() > largest[i] { run[i].abs() } else { largest[i] };
                    }
                }
                let step = largest.into_iter().fold(0.0, f64::max) / 127.0;
                let inverse = step.recip();
                let mut total = 0i32;
                for (byte, value) in bytes.iter_mut().zip(runs.as_flattened()) {
                    let rounded = (value * inverse + ROUNDER).to_bits() as i32;
                    (*byte, total) = (rounded as i8, total.wrapping_add(rounded));
                }
                (step, 0.5 * step * chips.dimensions as f64, f64::from(total))
            },
        );
    }
}
