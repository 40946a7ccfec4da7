//! Runs a detector with its start and restarts. It keeps its buffers from one vector to the next.

use super::greedy::Greedy;
use super::kernel::Kernel;
use super::las::{self, Schedule};
use super::linear::Iteration;
use super::neighbourhood::Neighbourhood;
use super::residual::{Scene, TIE};
use super::walk::{Cost, Walk};
use super::{Detector, Start, sphere};
use crate::Result;
use crate::model::consecutive;
use rand::Rng;

pub(crate) struct Engine {
    pub walk: Walk,
    /// Where the search that gave the result started, if its path is kept.
    pub origin: Vec<i8>,
    kernel: Kernel,
    detector: Detector,
    schedules: Vec<Schedule>,
    greedy: Greedy,
    neighbourhood: Neighbourhood,
    iteration: Iteration,
    order: Vec<usize>,
    outputs: Vec<f64>,
    best: Vec<i8>,
}

/// Fills `bits` with independent signs.
pub(crate) fn draw_bits(rng: &mut impl Rng, bits: &mut [i8]) {
    for run in bits.chunks_mut(64) {
        let word = rng.next_u64();
        run.iter_mut().enumerate().for_each(|(i, bit)| *bit = (word >> i & 1) as i8 * 2 - 1);
    }
}

impl Engine {
    pub fn new(kernel: Kernel, detector: &Detector, bits: usize, dimensions: usize) -> Result<Self> {
        let periods = match detector {
            Detector::Plas => vec![consecutive(bits, bits)],
            Detector::Gplas(groups) | Detector::Las(groups) => vec![groups.sets(bits, false)?],
            Detector::Wslas(first) => {
                let sizes =
                    std::iter::successors(Some(first.unwrap_or(dimensions.isqrt()).min(bits)), |size| Some(size / 2));
                sizes.take_while(|&size| size > 1).map(|size| consecutive(bits, size)).collect()
            }
            _ => Vec::new(),
        };
        Ok(Self {
            walk: Walk { bits: vec![1; bits], ..Walk::default() },
            origin: Vec::new(),
            kernel,
            detector: detector.clone(),
            schedules: periods.into_iter().map(Schedule::new).collect(),
            greedy: Greedy::default(),
            neighbourhood: Neighbourhood::default(),
            iteration: Iteration::default(),
            order: Vec::new(),
            outputs: Vec::new(),
            best: Vec::new(),
        })
    }

    /// Leaves the decision in `walk`. With no `start`, a search begins at the bits that are there.
    pub fn run(&mut self, scene: &mut Scene, start: Option<Start>, restarts: u32, rng: &mut impl Rng) -> Result<()> {
        self.walk.cost = Cost::default();
        match self.detector {
            Detector::MatchedFilter => return self.start(scene, Start::Matched, rng),
            Detector::Decorrelator => return self.start(scene, Start::Decorrelator, rng),
            Detector::Mmse => return self.start(scene, Start::Mmse, rng),
            Detector::Amp => self.iteration.amp(scene, &mut self.walk),
            Detector::SingleBit => {
                self.outputs.clear();
                self.outputs
                    .extend((0..scene.bits()).map(|k| f64::from(scene.known[k]) + scene.rest[k] / scene.amplitudes[k]));
                self.walk.take_signs(&self.outputs);
            }
            Detector::Gml => {
                self.start(scene, Start::Matched, rng)?;
                self.climb(scene, rng);
                sphere::decode(scene, &mut self.walk, &mut self.neighbourhood.energy_matrix, &mut self.outputs)?;
            }
            _ => {
                self.schedules.iter_mut().for_each(|schedule| schedule.set_thresholds(scene));
                if matches!(self.detector, Detector::Lmlas(_)) {
                    scene.energy_matrix(&mut self.neighbourhood.energy_matrix);
                }
                start.map_or(Ok(()), |start| self.start(scene, start, rng))?;
                self.climb(scene, rng);
                self.restart(scene, restarts, rng);
            }
        }
        Ok(())
    }

    fn start(&mut self, scene: &mut Scene, start: Start, rng: &mut impl Rng) -> Result<()> {
        match start {
            Start::Random => draw_bits(rng, &mut self.walk.bits),
            Start::Sent => self.walk.bits.copy_from_slice(&scene.known),
            Start::Matched => {
                scene.matched_outputs(&mut self.outputs);
                self.walk.take_signs(&self.outputs);
            }
            Start::Decorrelator => self.iteration.linear(scene, &mut self.walk, 0.0)?,
            Start::Mmse => self.iteration.linear(scene, &mut self.walk, scene.noise_variance)?,
        }
        Ok(())
    }

    fn climb(&mut self, scene: &mut Scene, rng: &mut impl Rng) {
        let walk = &mut self.walk;
        if let Some(path) = &mut walk.path {
            path.clear();
            self.origin.clone_from(&walk.bits);
        }
        scene.set(Some(&walk.bits));
        match self.detector {
            Detector::RandomSlas => las::shuffled(scene, walk, &mut self.order, rng),
            Detector::Plas | Detector::Gplas(_) | Detector::Las(_) => while self.schedules[0].sweep(scene, walk) {},
            Detector::Ehe | Detector::Fmd => {
                self.greedy.climb(self.kernel, scene, walk, self.detector == Detector::Fmd)
            }
            Detector::Lmlas(largest_set) => self.neighbourhood.climb(scene, walk, largest_set),
            _ => {
                for schedule in &mut self.schedules {
                    schedule.sweep(scene, walk);
                }
                las::cyclic(scene, walk);
            }
        }
    }

    /// Climbs again from random vectors, and keeps the most likely end.
    fn restart(&mut self, scene: &mut Scene, restarts: u32, rng: &mut impl Rng) {
        if restarts == 0 {
            return;
        }
        scene.matched_outputs(&mut self.outputs);
        let (mut best_likelihood, mut best_path) = (f64::NEG_INFINITY, None);
        for round in 0..=restarts {
            if round > 0 {
                draw_bits(rng, &mut self.walk.bits);
                self.climb(scene, rng);
            }
            // bᵀAy − bᵀHb/2 = bᵀ(Ay + g)/2.
            scene.set(Some(&self.walk.bits));
            let term =
                |k: usize| f64::from(self.walk.bits[k]) * scene.amplitudes[k] * (self.outputs[k] + scene.projection(k));
            let likelihood = 0.5 * (0..scene.bits()).map(term).sum::<f64>();
            if likelihood - TIE * scene.bits() as f64 > best_likelihood {
                best_likelihood = likelihood;
                self.best.clone_from(&self.walk.bits);
                best_path = self.walk.path.clone().map(|path| (self.origin.clone(), path));
            }
        }
        self.walk.bits.copy_from_slice(&self.best);
        if let Some((origin, path)) = best_path {
            (self.origin, self.walk.path) = (origin, Some(path));
        }
    }
}
