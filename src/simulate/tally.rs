//! Raw counts. They are whole numbers, so they add up to the same in any order.

use crate::detect::Cost;
use serde::{Deserialize, Serialize};

/// Importance weights are counted in units of 2^−32.
pub(super) const WEIGHT_UNIT: f64 = 1.0 / (1u64 << 32) as f64;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Tally {
    /// (bit errors in a frame, such frames), ascending. Importance sampling leaves the moved bit out.
    pub histogram: Vec<(u32, u64)>,
    pub flips: u64,
    pub steps: u64,
    pub additions: u128,
    /// The errors of each bit, on a fixed channel.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub bit_errors: Vec<u64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub weights: Option<Weights>,
}

/// The likelihood ratios of the frames whose moved bit was wrong, as multiples of `reference`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Weights {
    pub reference: f64,
    pub count: u64,
    pub sum: u128,
    pub squares: u128,
    pub largest: u128,
}

impl Weights {
    pub fn add(&mut self, other: &Self) {
        self.reference = other.reference;
        self.count = self.count.saturating_add(other.count);
        self.sum = self.sum.saturating_add(other.sum);
        self.squares = self.squares.saturating_add(other.squares);
        self.largest = self.largest.max(other.largest);
    }
}

impl Tally {
    pub fn frames(&self) -> u64 {
        self.frames_with_more_than(-1.0)
    }

    pub fn errors(&self) -> u64 {
        self.histogram.iter().fold(0, |sum, &(errors, frames)| sum.saturating_add(frames.saturating_mul(errors.into())))
    }

    pub fn frames_with_more_than(&self, errors: f64) -> u64 {
        self.histogram.iter().filter(|bin| f64::from(bin.0) > errors).fold(0, |sum, bin| sum.saturating_add(bin.1))
    }

    pub fn add_frames(&mut self, errors: u32, frames: u64) {
        match self.histogram.binary_search_by_key(&errors, |bin| bin.0) {
            Ok(index) => self.histogram[index].1 = self.histogram[index].1.saturating_add(frames),
            Err(index) => self.histogram.insert(index, (errors, frames)),
        }
    }

    /// Counts one frame, and with `per_bit` also which bits were wrong.
    pub fn add_decision(&mut self, sent: &[i8], decided: &[i8], per_bit: bool) {
        let wrong = || sent.iter().zip(decided).map(|(a, b)| u32::from(a != b));
        self.add_frames(wrong().sum(), 1);
        if per_bit {
            self.bit_errors.resize(sent.len(), 0);
            self.bit_errors.iter_mut().zip(wrong()).for_each(|(count, wrong)| *count += u64::from(wrong));
        }
    }

    pub fn add_cost(&mut self, cost: Cost) {
        self.flips += cost.flips;
        self.steps += cost.steps;
        self.additions += u128::from(cost.additions);
    }

    pub fn add(&mut self, other: &Self) {
        other.histogram.iter().for_each(|&(errors, frames)| self.add_frames(errors, frames));
        self.flips = self.flips.saturating_add(other.flips);
        self.steps = self.steps.saturating_add(other.steps);
        self.additions = self.additions.saturating_add(other.additions);
        self.bit_errors.resize(self.bit_errors.len().max(other.bit_errors.len()), 0);
        self.bit_errors
            .iter_mut()
            .zip(&other.bit_errors)
            .for_each(|(count, more)| *count = count.saturating_add(*more));
        if let Some(weights) = &other.weights {
            self.weights.get_or_insert_default().add(weights);
        }
    }
}
