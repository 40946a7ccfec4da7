//! The conventions for the signal-to-noise ratio.

use crate::model::to_decibels;
use crate::{EbN0, Error, Result};

named_enum! {
    pub(crate) enum Measure("SNR") {
        EbN0 = "ebn0" | "eb/n0" | "ebno",
        EsN0 = "esn0" | "es/n0" | "esno",
        InverseVariance = "inverse-variance" | "1/sigma2" | "1/sigma^2" | "1/σ²",
        PerAntenna = "per-antenna" | "antenna",
    }
}

/// What a file's SNR column holds, as `--snr` names it: a measure, with `:linear` unless it is in dB.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Snr {
    pub measure: Measure,
    /// `None` leaves it to the column's name, and then to dB.
    pub linear: Option<bool>,
}

impl Snr {
    pub(super) fn to_ebn0(self, value: f64, load: f64, bits_per_symbol: Option<f64>) -> Result<EbN0> {
        let linear = self.linear == Some(true);
        ensure!(!linear || value > 0.0, "a linear SNR must be above zero, not {value}");
        let per_ebn0 = match (self.measure, bits_per_symbol) {
            (Measure::EbN0, _) => 1.0,
            (Measure::EsN0, Some(bits)) => bits,
            (Measure::EsN0, None) => bail!("Es/N0 needs --bits-per-symbol: 1 for BPSK, 2 for QPSK"),
            (Measure::InverseVariance, _) => 2.0,
            (Measure::PerAntenna, _) if load > 0.0 => 2.0 * load,
            (Measure::PerAntenna, _) => bail!("the SNR per antenna needs a load above 0"),
        };
        EbN0::from_db(if linear { to_decibels(value / per_ebn0) } else { value - to_decibels(per_ebn0) })
    }
}

impl std::str::FromStr for Snr {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let lower = text.to_lowercase();
        let unit = |unit: &str| lower.strip_suffix(unit)?.strip_suffix([':', '-']);
        let (name, linear) = unit("linear")
            .map(|name| (name, Some(true)))
            .or(unit("db").map(|name| (name, Some(false))))
            .unwrap_or((&lower, None));
        Ok(Self {
            measure: name.parse().map_err(|error| input_error!("{error}, with :linear after it if it is not in dB"))?,
            linear,
        })
    }
}
