//! The residual e = r − SAb, which spares a search the matrix H: g_k = A_k s_kᵀe.
//!
//! The received vector is held as r = SA·known + rest, with the rest projected on each column once.
//! A simulation knows the bits that it sent, so only the wrong bits are left in the vector part.

mod counts;
mod floats;
mod weighted;

use super::matrix::Matrix;
use counts::Counts;
use floats::Floats;
use weighted::{Weighted, amplitude_step};

/// A flip must gain more than this, so that rounding never decides a tie. Energies have mean 1.
pub(crate) const TIE: f64 = 1e-11;

/// Amplitudes are rounded only to steps below this share of σ, which changes no BER that can be measured.
const FINEST_NOISE_STEP: f64 = 1.0 / 4096.0;

/// One received vector with its channel, and the residual of some bit vector in it.
pub(crate) struct Scene {
    pub matrix: Matrix,
    pub amplitudes: Vec<f64>,
    /// ±1 in a simulation, and 0 for a vector from outside.
    pub known: Vec<i8>,
    /// s_kᵀ(r − SA·known).
    pub rest: Vec<f64>,
    pub noise_variance: f64,
    interference: Interference,
}

enum Interference {
    Counts(Counts),
    Weighted(Weighted),
    Floats(Floats),
}

impl Scene {
    pub fn new(matrix: Matrix, bits: usize, equal_energies: bool, noise_variance: f64) -> Self {
        let interference = match &matrix {
            Matrix::Chips(chips) if equal_energies => Interference::Counts(Counts::new(chips)),
            Matrix::Chips(chips) if amplitude_step(bits as f64) < FINEST_NOISE_STEP * noise_variance.sqrt() => {
                Interference::Weighted(Weighted::new(chips))
            }
            _ => Interference::Floats(Floats::new(&matrix)),
        };
        Self {
            matrix,
            amplitudes: vec![1.0; bits],
            known: vec![0; bits],
            rest: vec![0.0; bits],
            noise_variance,
            interference,
        }
    }

    pub fn bits(&self) -> usize {
        self.amplitudes.len()
    }

    /// Follows any change of the amplitudes, which it may round so that the residual is a whole number.
    pub fn round_amplitudes(&mut self) {
        if let Interference::Weighted(weighted) = &mut self.interference {
            weighted.round(&mut self.amplitudes);
        }
    }

    /// Makes e the residual of `bits`, or r itself for `None`.
    pub fn set(&mut self, bits: Option<&[i8]>) {
        let unit = if bits.is_some() { 2.0 } else { 1.0 };
        match &mut self.interference {
            Interference::Counts(counts) => counts.clear(unit),
            Interference::Weighted(weighted) => weighted.clear(unit),
            Interference::Floats(floats) => floats.clear(),
        }
        for k in 0..self.bits() {
            let weight = self.known[k] - bits.map_or(0, |bits| bits[k]);
            if weight != 0 {
                self.add(k, weight);
            }
        }
    }

    #[inline]
    fn add(&mut self, bit: usize, weight: i8) {
        match (&mut self.interference, &self.matrix) {
            (Interference::Counts(counts), Matrix::Chips(chips)) => counts.add(chips, bit, weight > 0),
            (Interference::Weighted(weighted), Matrix::Chips(chips)) => {
                weighted.add(chips, bit, f64::from(weight.signum()) * self.amplitudes[bit]);
            }
            (Interference::Floats(floats), matrix) => floats.add(matrix, bit, f64::from(weight) * self.amplitudes[bit]),
            _ => unreachable!("whole numbers are kept for packed chips only"),
        }
    }

    #[inline]
    pub fn flip(&mut self, bits: &mut [i8], bit: usize) {
        self.add(bit, 2 * bits[bit]);
        bits[bit] = -bits[bit];
    }

    /// s_kᵀe = g_k/A_k.
    #[inline]
    pub fn projection(&self, bit: usize) -> f64 {
        self.rest[bit]
            + match (&self.interference, &self.matrix) {
                (Interference::Counts(counts), Matrix::Chips(chips)) => counts.project(chips, bit),
                (Interference::Weighted(weighted), Matrix::Chips(chips)) => weighted.project(chips, bit),
                (Interference::Floats(floats), matrix) => floats.project(matrix, bit),
                _ => unreachable!("whole numbers are kept for packed chips only"),
            }
    }

    /// The flip condition of Eq. 20, b_k g_k < −t_k, for the threshold t_k/A_k.
    #[inline]
    pub fn should_flip(&mut self, bit: usize, value: i8, threshold: f64) -> bool {
        let value = f64::from(value);
        let (limit, slack) = (-value * threshold - self.rest[bit], 1e3 * TIE);
        let settled = match (&mut self.interference, &self.matrix) {
            (Interference::Weighted(weighted), Matrix::Chips(chips)) => weighted.is_below(chips, bit, limit, slack),
            (Interference::Floats(floats), Matrix::Gaussian(columns)) => floats.is_below(columns, bit, limit, slack),
            _ => None,
        };
        settled.map_or_else(|| value * self.projection(bit) + threshold < -TIE, |below| below == (value > 0.0))
    }

    /// The matched filter's outputs y = Sᵀr. This resets the residual.
    pub fn matched_outputs(&mut self, outputs: &mut Vec<f64>) {
        self.set(None);
        outputs.clear();
        outputs.extend((0..self.bits()).map(|k| self.projection(k)));
    }

    /// H = ARA, row after row.
    pub fn energy_matrix(&mut self, matrix: &mut Vec<f64>) {
        let bits = self.bits();
        matrix.resize(bits * bits, 0.0);
        for j in 0..bits {
            self.matrix.correlations(j, 0, &mut matrix[j * bits..][..=j]);
            for k in 0..=j {
                matrix[j * bits + k] *= self.amplitudes[j] * self.amplitudes[k];
                matrix[k * bits + j] = matrix[j * bits + k];
            }
        }
    }
}
