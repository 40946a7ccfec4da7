//! The detectors that iterate on products with R: the decorrelator, MMSE and AMP.

use super::residual::Scene;
use super::walk::Walk;
use crate::Result;
use crate::numeric::dot;

const MOST_AMP_ITERATIONS: usize = 200;

#[derive(Default)]
pub(super) struct Iteration {
    signal: Vec<f64>,
    vectors: [Vec<f64>; 5],
}

/// product = R·vector.
fn correlate(scene: &Scene, walk: &mut Walk, signal: &mut Vec<f64>, vector: &[f64], product: &mut [f64]) {
    signal.clear();
    signal.resize(scene.matrix.padded_dimensions(), 0.0);
    vector.iter().enumerate().for_each(|(k, &weight)| scene.matrix.add(k, weight, signal));
    scene.matrix.project_all(signal, product);
    walk.cost.steps += 1;
    walk.cost.additions += (vector.len() * vector.len()) as u64;
}

impl Iteration {
    fn reset(&mut self, scene: &mut Scene) {
        for vector in &mut self.vectors {
            vector.clear();
            vector.resize(scene.bits(), 0.0);
        }
        scene.matched_outputs(&mut self.vectors[0]);
    }

    /// The signs of the x with (R + `noise_variance`·A⁻²) x = y, by conjugate gradients.
    pub fn linear(&mut self, scene: &mut Scene, walk: &mut Walk, noise_variance: f64) -> Result<()> {
        self.reset(scene);
        let [shortfall, estimate, direction, product, scaled] = &mut self.vectors;
        let ridge = |k: usize| noise_variance / scene.amplitudes[k].powi(2);
        let (bits, mut size, mut first_size) = (scene.bits(), f64::INFINITY, None);
        for _ in 0..20 * bits + 100 {
            (0..bits).for_each(|k| scaled[k] = shortfall[k] / (1.0 + ridge(k)));
            let last_size = std::mem::replace(&mut size, dot(shortfall, scaled));
            if size <= 1e-20 * *first_size.get_or_insert(size) {
                // In units of each bit's own output, however weak the bit is.
                (0..bits).for_each(|k| estimate[k] *= 1.0 + ridge(k));
                walk.take_signs(estimate);
                return Ok(());
            }
            (0..bits).for_each(|k| direction[k] = scaled[k] + size / last_size * direction[k]);
            correlate(scene, walk, &mut self.signal, direction, product);
            (0..bits).for_each(|k| product[k] += ridge(k) * direction[k]);
            let length = size / dot(direction, product);
            for k in 0..bits {
                estimate[k] += length * direction[k];
                shortfall[k] -= length * product[k];
            }
        }
        bail!(
            "the linear detector's equations are too ill-conditioned to solve; use a lower load, or mmse at a finite Eb/N0"
        )
    }

    /// Approximate message passing. Its variance follows v = σ² + α ψ(v) down from the matched filter's.
    pub fn amp(&mut self, scene: &mut Scene, walk: &mut Walk) {
        self.reset(scene);
        let [outputs, means, corrected, product, fields] = &mut self.vectors;
        let (bits, dimensions, amplitudes) = (scene.bits(), scene.matrix.dimensions() as f64, &scene.amplitudes);
        let mut variance = scene.noise_variance + dot(amplitudes, amplitudes) / dimensions;
        corrected.copy_from_slice(outputs);
        for _ in 0..MOST_AMP_ITERATIONS {
            let (mut doubt, mut change) = (0.0, 0.0);
            for k in 0..bits {
                fields[k] = means[k] + corrected[k];
                let mean = amplitudes[k] * (amplitudes[k] * fields[k] / variance).tanh();
                doubt += (amplitudes[k].powi(2) - mean * mean) / dimensions;
                change += ((mean - means[k]) / amplitudes[k]).powi(2);
                means[k] = mean;
            }
            if change < 1e-9 * bits as f64 && walk.cost.steps > 1 {
                break;
            }
            correlate(scene, walk, &mut self.signal, means, product);
            // The last term is Onsager's, which takes out each bit's echo of itself.
            (0..bits).for_each(|k| corrected[k] = outputs[k] - product[k] + doubt / variance * corrected[k]);
            variance = (scene.noise_variance + doubt).max(1e-30);
        }
        walk.take_signs(fields);
    }
}
