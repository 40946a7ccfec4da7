//! The LAS rule (Eqs. 20 and 21) over a schedule that does not depend on the gradient.

use super::residual::Scene;
use super::walk::Walk;
use rand::Rng;
use rand::seq::SliceRandom;

/// SLAS in cyclic order, until K checks in a row flip nothing.
pub(super) fn cyclic(scene: &mut Scene, walk: &mut Walk) {
    let (bits, mut settled) = (scene.bits(), 0);
    for bit in (0..bits).cycle() {
        if settled == bits {
            break;
        }
        settled += 1;
        if scene.should_flip(bit, walk.bits[bit], scene.amplitudes[bit]) {
            walk.step(scene, &[bit]);
            settled = 1;
        }
    }
}

/// SLAS with each sweep in a new order, until a sweep flips nothing.
pub(super) fn shuffled(scene: &mut Scene, walk: &mut Walk, order: &mut Vec<usize>, rng: &mut impl Rng) {
    order.clear();
    order.extend(0..scene.bits());
    loop {
        order.shuffle(rng);
        let before = walk.cost.flips;
        for &bit in order.iter() {
            if scene.should_flip(bit, walk.bits[bit], scene.amplitudes[bit]) {
                walk.step(scene, &[bit]);
            }
        }
        if walk.cost.flips == before {
            break;
        }
    }
}

/// One period of candidate sets, with their thresholds on the current channel.
pub(super) struct Schedule {
    sets: Vec<Vec<usize>>,
    /// t_k/A_k for each member of each set in turn.
    thresholds: Vec<f64>,
    row: Vec<f64>,
    flipped: Vec<usize>,
}

impl Schedule {
    pub fn new(sets: Vec<Vec<usize>>) -> Self {
        let largest = sets.iter().map(Vec::len).max().unwrap_or(0);
        Self { sets, thresholds: Vec::new(), row: vec![0.0; largest], flipped: Vec::with_capacity(largest) }
    }

    /// Eq. 21.
    pub fn set_thresholds(&mut self, scene: &mut Scene) {
        self.thresholds.clear();
        for set in &self.sets {
            for &bit in set {
                let mut threshold = 0.0;
                for run in set.chunk_by(|a, b| a + 1 == *b) {
                    let row = &mut self.row[..run.len()];
                    scene.matrix.correlations(bit, run[0], row);
                    threshold += row.iter().zip(&scene.amplitudes[run[0]..]).map(|(r, a)| r.abs() * a).sum::<f64>();
                }
                self.thresholds.push(threshold);
            }
        }
    }

    /// Goes through the sets once, and says whether any bit flipped.
    pub fn sweep(&mut self, scene: &mut Scene, walk: &mut Walk) -> bool {
        let (before, mut thresholds) = (walk.cost.flips, self.thresholds.iter());
        for set in &self.sets {
            self.flipped.clear();
            for (&bit, &threshold) in set.iter().zip(&mut thresholds) {
                if scene.should_flip(bit, walk.bits[bit], threshold) {
                    self.flipped.push(bit);
                }
            }
            if !self.flipped.is_empty() {
                walk.step(scene, &self.flipped);
            }
        }
        walk.cost.flips > before
    }
}
