//! The random channels.

use crate::{Channel, EbN0, Error, Experiment, Result};

/// How a new channel is drawn for each frame. Every column has unit length.
///
/// Loads count bits per real dimension, and Eb/N0 is a bit's energy summed over all of them.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ensemble {
    /// `binary`: chips of ±1/√N.
    #[default]
    Binary,
    /// `gaussian`: normal entries.
    Gaussian,
    /// `sparse:L`: L chips of ±1/√L in random places (Section 5.3).
    Sparse(usize),
    /// `complex-bpsk`: complex normal gains and one bit a transmitter. An antenna is two dimensions.
    ComplexBpsk,
    /// `complex-qpsk`: complex normal gains and two bits a transmitter. An antenna is two dimensions.
    ComplexQpsk,
}

impl Ensemble {
    /// One channel of the ensemble, with equal energies.
    pub fn draw(self, bits: usize, dimensions: usize, seed: u64) -> Result<Channel> {
        Ok(Experiment::new(bits, dimensions, EbN0::INFINITE).ensemble(self).seed(seed).frame(0)?.channel)
    }

    /// The whole number of dimensions, and of antennas, that comes nearest to a load.
    pub fn dimensions_for(self, bits: usize, load: f64) -> Result<usize> {
        ensure!(
            load > 0.0 && load.is_finite(),
            "a simulation needs a load above 0, not {load}; --detector single-bit has no interference"
        );
        let step = if self.is_complex() { 2 } else { 1 };
        let count = (bits as f64 / load / step as f64).round();
        ensure!(count >= 1.0 || bits == 0, "{bits} bits at load {load} leave no dimension");
        Ok((count as usize).saturating_mul(step))
    }

    pub(crate) fn is_complex(self) -> bool {
        matches!(self, Self::ComplexBpsk | Self::ComplexQpsk)
    }

    pub(super) fn check(self, bits: usize, dimensions: usize) -> Result<()> {
        if let Self::Sparse(chips) = self {
            ensure!((1..=dimensions).contains(&chips), "{self} needs from 1 to N = {dimensions} chips a column");
        }
        ensure!(
            !self.is_complex() || dimensions.is_multiple_of(2),
            "{self} has two dimensions an antenna, so {dimensions} will not do"
        );
        ensure!(
            self != Self::ComplexQpsk || bits.is_multiple_of(2),
            "{self} has two bits a transmitter, so {bits} will not do"
        );
        Ok(())
    }

    pub(super) fn bytes_per_column(self, dimensions: usize) -> f64 {
        match self {
            Self::Binary => dimensions.div_ceil(512) as f64 * 64.0,
            Self::Sparse(chips) => 8.0 * chips as f64,
            _ => 2.0 * dimensions as f64,
        }
    }
}

impl std::str::FromStr for Ensemble {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Ok(match text.trim().to_ascii_lowercase().as_str() {
            "binary" => Self::Binary,
            "gaussian" => Self::Gaussian,
            "complex-bpsk" => Self::ComplexBpsk,
            "complex-qpsk" => Self::ComplexQpsk,
            other => match other.strip_prefix("sparse:").and_then(|chips| chips.trim().parse().ok()) {
                Some(chips) => Self::Sparse(chips),
                None => bail!(
                    "unknown ensemble '{text}'; use binary, gaussian, sparse:L (as in sparse:16), complex-bpsk or complex-qpsk"
                ),
            },
        })
    }
}

impl std::fmt::Display for Ensemble {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Binary => f.write_str("binary"),
            Self::Gaussian => f.write_str("gaussian"),
            Self::Sparse(chips) => write!(f, "sparse:{chips}"),
            Self::ComplexBpsk => f.write_str("complex-bpsk"),
            Self::ComplexQpsk => f.write_str("complex-qpsk"),
        }
    }
}

serde_as_text!(Ensemble);
