//! LMLAS-J (Section 2.5): flips sets of up to J bits while any raises the likelihood, smaller sets first.

use super::las;
use super::residual::{Scene, TIE};
use super::walk::Walk;

#[derive(Default)]
pub(super) struct Neighbourhood {
    pub energy_matrix: Vec<f64>,
    /// Half the likelihood that each bit's flip gains.
    gains: Vec<f64>,
    chosen: Vec<usize>,
}

impl Neighbourhood {
    pub fn climb(&mut self, scene: &mut Scene, walk: &mut Walk, largest_set: usize) {
        loop {
            las::cyclic(scene, walk);
            let gain =
                |k: usize| -scene.amplitudes[k] * (f64::from(walk.bits[k]) * scene.projection(k) + scene.amplitudes[k]);
            self.gains.clear();
            self.gains.extend((0..scene.bits()).map(gain));
            self.chosen.clear();
            if !(2..=largest_set.min(scene.bits())).any(|size| self.extend(walk, size, 0.0)) {
                return;
            }
            walk.step(scene, &self.chosen);
        }
    }

    /// Looks for `missing` more bits whose flip, with those chosen, gains likelihood (Eq. 19).
    fn extend(&mut self, walk: &mut Walk, missing: usize, gain: f64) -> bool {
        let bits = self.gains.len();
        for k in self.chosen.last().map_or(0, |last| last + 1)..=bits - missing {
            let coupling: f64 =
                self.chosen.iter().map(|&j| f64::from(walk.bits[j]) * self.energy_matrix[j * bits + k]).sum();
            let gain = gain + self.gains[k] - 2.0 * f64::from(walk.bits[k]) * coupling;
            walk.cost.additions += self.chosen.len() as u64 + 1;
            self.chosen.push(k);
            if if missing == 1 { gain > TIE } else { self.extend(walk, missing - 1, gain) } {
                return true;
            }
            self.chosen.pop();
        }
        false
    }
}
