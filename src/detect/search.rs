//! Detection of one received vector on the caller's own channel.

use super::engine::Engine;
use super::kernel::Kernel;
use super::matrix::Matrix;
use super::residual::Scene;
use super::{Detector, Start};
use crate::numeric::dot;
use crate::{Channel, Result};
use rand::SeedableRng;
use std::sync::Arc;

/// A detector with its options, for single vectors.
///
/// ```
/// use spinodal::{Channel, Detector, Search};
///
/// let channel = Channel::from_rows(&[[1.0, 0.6], [0.0, 0.8]])?;
/// let detection = Search::new(Detector::Slas).initial(vec![-1, -1]).detect(&channel, &[0.5, -0.9])?;
/// assert_eq!(detection.bits, [1, -1]);
/// assert!(detection.path.windows(2).all(|pair| pair[0].likelihood < pair[1].likelihood));
/// # Ok::<(), spinodal::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Search {
    detector: Detector,
    start: Start,
    initial: Option<Vec<i8>>,
    restarts: u32,
    seed: u64,
    noise_variance: Option<f64>,
}

/// The decision on one vector, and how it was reached.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Detection {
    /// The decision, as ±1.
    pub bits: Vec<i8>,
    /// Where the path begins. For a detector that does not search it is the decision.
    pub start: Vec<i8>,
    /// The start, and then each step that flipped a bit. With restarts it is the path of the best run.
    pub path: Vec<Step>,
    /// Flips, over all runs.
    pub flips: u64,
    /// Steps with a flip, or iterations, over all runs: the depth of the network of Section 5.1.
    pub steps: u64,
    /// Additions with y and H given: K a flip (Section 3.4), and those of any other search or iteration.
    pub additions: u64,
}

/// One vector on the path of a search.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// The bits, counted from 0, in which it differs from the one before.
    pub flipped: Vec<usize>,
    /// −‖r − SAb‖²/2, in the units of the received vector.
    pub likelihood: f64,
}

impl Search {
    /// A search from a random start, with seed 0.
    pub fn new(detector: Detector) -> Self {
        Self { detector, ..Self::default() }
    }

    /// How the first vector is chosen.
    pub fn start(self, start: Start) -> Self {
        Self { start, initial: None, ..self }
    }

    /// Starts from these bits.
    pub fn initial(self, bits: Vec<i8>) -> Self {
        Self { initial: Some(bits), ..self }
    }

    /// Searches this many more times from random vectors, and keeps the most likely end.
    pub fn restarts(self, restarts: u32) -> Self {
        Self { restarts, ..self }
    }

    /// The seed of random starts and orders.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// σ² in each real dimension, in the units of the received vector. MMSE and AMP need it.
    pub fn noise_variance(self, variance: f64) -> Self {
        Self { noise_variance: Some(variance), ..self }
    }

    /// Decides the bits of `received` = (the matrix that `channel` was made from)·b + noise.
    pub fn detect(&self, channel: &Channel, received: &[f64]) -> Result<Detection> {
        let (bits, dimensions, gain) = (channel.bits(), channel.dimensions(), channel.gain());
        self.check(channel, received)?;
        let received: Vec<f64> = received.iter().map(|value| value / gain).collect();
        let noise_variance = self.noise_variance.unwrap_or(0.0) / (gain * gain);
        let mut scene = Scene::new(Matrix::fixed(Arc::new(channel.clone())), bits, false, noise_variance);
        scene.amplitudes.copy_from_slice(channel.amplitudes());
        scene.matrix.project_all(&received, &mut scene.rest);

        let mut engine = Engine::new(Kernel::best(), &self.detector, bits, dimensions)?;
        engine.walk.path = Some(Vec::new());
        if let Some(initial) = &self.initial {
            engine.walk.bits.copy_from_slice(initial);
        }
        let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(self.seed);
        engine.run(&mut scene, self.initial.is_none().then_some(self.start), self.restarts, &mut rng)?;

        let start = if engine.origin.is_empty() { engine.walk.bits.clone() } else { engine.origin };
        let (mut current, mut residual) = (start.clone(), received);
        (0..bits).for_each(|k| scene.matrix.add(k, -f64::from(start[k]) * scene.amplitudes[k], &mut residual));
        let step = |flipped: Vec<usize>| {
            for &k in &flipped {
                scene.matrix.add(k, 2.0 * f64::from(current[k]) * scene.amplitudes[k], &mut residual);
                current[k] = -current[k];
            }
            Step { flipped, likelihood: -0.5 * gain * gain * dot(&residual, &residual) }
        };
        let path = [Vec::new()].into_iter().chain(engine.walk.path.unwrap_or_default()).map(step).collect();
        let cost = engine.walk.cost;
        Ok(Detection {
            bits: engine.walk.bits,
            start,
            path,
            flips: cost.flips,
            steps: cost.steps,
            additions: cost.additions,
        })
    }

    fn check(&self, channel: &Channel, received: &[f64]) -> Result<()> {
        let (bits, dimensions) = (channel.bits(), channel.dimensions());
        self.detector.check(self.start, bits, dimensions)?;
        ensure!(
            received.len() == dimensions,
            "the received vector has {} entries for {dimensions} dimensions",
            received.len()
        );
        ensure!(
            received.iter().all(|value| value.abs() <= 1e9 * channel.gain()),
            "the received vector must be finite, and below 1e9 times the channel's amplitudes"
        );
        ensure!(
            self.start != Start::Sent && self.detector != Detector::SingleBit,
            "only a simulation knows the bits that were sent; give them as the initial vector"
        );
        if let Some(initial) = &self.initial {
            ensure!(
                initial.len() == bits && initial.iter().all(|bit| matches!(bit, -1 | 1)),
                "the initial vector must be {bits} values of ±1"
            );
        }
        match self.noise_variance {
            Some(variance) if !(0.0..=1e100).contains(&variance) => {
                bail!("the noise variance must be from 0 to 1e100, not {variance}")
            }
            None if matches!(self.detector, Detector::Mmse | Detector::Amp) || self.start == Start::Mmse => {
                bail!("mmse and amp need the noise variance")
            }
            _ => Ok(()),
        }
    }
}
