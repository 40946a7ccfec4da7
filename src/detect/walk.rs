//! The state of a search: its bits, what it has cost, and on request its path.

use super::residual::Scene;

/// What a detector spent. Additions are counted as in Section 3.4, with y and H given.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Cost {
    pub flips: u64,
    /// Steps in which a bit flips, or iterations: the layers of the unrolled network.
    pub steps: u64,
    pub additions: u64,
}

#[derive(Default)]
pub(crate) struct Walk {
    pub bits: Vec<i8>,
    pub cost: Cost,
    /// The bits flipped in each step.
    pub path: Option<Vec<Vec<usize>>>,
}

impl Walk {
    /// Takes one step, and updates the residual.
    #[inline]
    pub fn step(&mut self, scene: &mut Scene, flipped: &[usize]) {
        flipped.iter().for_each(|&bit| scene.flip(&mut self.bits, bit));
        self.count(flipped);
    }

    /// Takes one step of a search that keeps the gradient itself.
    pub fn step_without_residual(&mut self, flipped: &[usize]) {
        flipped.iter().for_each(|&bit| self.bits[bit] = -self.bits[bit]);
        self.count(flipped);
    }

    #[inline]
    fn count(&mut self, flipped: &[usize]) {
        self.cost.flips += flipped.len() as u64;
        self.cost.steps += 1;
        self.cost.additions += (flipped.len() * self.bits.len()) as u64;
        if let Some(path) = &mut self.path {
            path.push(flipped.to_vec());
        }
    }

    pub fn take_signs(&mut self, values: &[f64]) {
        self.bits.clear();
        // Rounding must not decide an output that is exactly zero.
        self.bits.extend(values.iter().map(|&value| if value < -1e-13 { -1 } else { 1 }));
    }
}
