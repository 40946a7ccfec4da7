//! The ways to name one fixed channel.

use super::Context;
use crate::input::{read_channel, read_correlation};
use crate::model::Sweep;
use crate::{Channel, Modulation, Result};
use std::path::PathBuf;

#[derive(Debug, Default, Clone, clap::Args)]
#[command(next_help_heading = "One fixed channel")]
pub(crate) struct ChannelSource {
    /// A file with the N by K matrix S, real or complex: text, .npy or .mat. Its column norms multiply the amplitudes
    #[arg(long, value_name = "FILE", conflicts_with_all = ["correlation", "rho"])]
    pub channel: Option<PathBuf>,
    /// A file with the correlation matrix R, or with H = ARA
    #[arg(long, value_name = "FILE", conflicts_with = "rho")]
    pub correlation: Option<PathBuf>,
    /// The same correlation between any two bits; give --bits or --amplitudes too
    #[arg(long, allow_hyphen_values = true)]
    pub rho: Option<f64>,
    /// An amplitude for each bit. The energies are then scaled to mean 1
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    pub amplitudes: Option<Sweep>,
    /// What a column of a complex matrix carries: bpsk or qpsk
    #[arg(long)]
    pub modulation: Option<Modulation>,
}

impl ChannelSource {
    pub fn is_given(&self) -> bool {
        self.channel.is_some() || self.correlation.is_some() || self.rho.is_some()
    }

    /// The channel, or the one from `otherwise` if none is named.
    pub fn channel(
        &self,
        context: &mut Context,
        bits: Option<usize>,
        otherwise: impl FnOnce() -> Result<Channel>,
    ) -> Result<Channel> {
        ensure!(
            self.modulation.is_none() || self.channel.is_some() || self.correlation.is_some(),
            "--modulation is for a matrix from a file"
        );
        let channel = match (&self.channel, &self.correlation, self.rho) {
            (Some(path), None, None) => {
                context.read(path, |document, notes| read_channel(document, self.modulation, notes))?
            }
            (None, Some(path), None) => {
                context.read(path, |document, notes| read_correlation(document, self.modulation, notes))?
            }
            (None, None, Some(rho)) => match bits.or(self.amplitudes.as_ref().map(|amplitudes| amplitudes.0.len())) {
                Some(bits) => Channel::equicorrelated(bits, rho)?,
                None => bail!("--rho needs the number of bits: give --bits or --amplitudes"),
            },
            (None, None, None) => otherwise()?,
            _ => bail!("give only one of channel, correlation and rho"),
        };
        ensure!(
            bits.is_none_or(|bits| bits == channel.bits()),
            "the channel has {} bits, so --bits does not apply",
            channel.bits()
        );
        match &self.amplitudes {
            // The two bits of a QPSK symbol may share one amplitude.
            Some(Sweep(each)) if self.modulation == Some(Modulation::Qpsk) && 2 * each.len() == channel.bits() => {
                channel.with_amplitudes(&each.iter().flat_map(|&amplitude| [amplitude; 2]).collect::<Vec<_>>())
            }
            Some(Sweep(each)) => channel.with_amplitudes(each),
            None => Ok(channel),
        }
    }
}
