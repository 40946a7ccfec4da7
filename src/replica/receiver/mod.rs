//! A receiver is its ψ: the interference that one unit of load adds when a bit sees variance v.

mod linear;
mod lml;
pub(super) mod optimal;

use crate::EnergyLaw;

named_enum! {
    /// A receiver that has a large-system theory.
    #[derive(Default)]
    pub enum Receiver("detector") {
        /// Any LML-1 detector, such as SLAS (Eq. 43).
        #[default]
        Lml = "lml" | "lml1" | "slas" | "wslas",
        /// The global maximum-likelihood detector. Its solutions with q = 1 are those of Eq. 43;
        /// [`Theory::soft_solutions`](crate::Theory::soft_solutions) gives the others.
        Gml = "gml",
        /// The individually optimal detector (Tanaka; Guo and Verdú). AMP has the same fixed points.
        IndividuallyOptimal = "io" | "amp",
        /// The linear MMSE detector (Tse and Hanly).
        Mmse = "mmse",
        /// The decorrelator, below load 1.
        Decorrelator = "zf" | "decorrelator",
        /// The matched filter.
        MatchedFilter = "mf" | "matched",
        /// One bit alone on the channel, at any load.
        SingleBit = "single-bit",
    }
}

/// ψ and two derivatives, in forms that stay in range where ψ underflows.
#[derive(Debug, Clone, Copy)]
pub(super) struct Psi {
    /// ln ψ.
    pub ln: f64,
    /// vψ′/ψ.
    pub slope: f64,
    /// v²ψ″/ψ.
    pub bend: f64,
}

impl Psi {
    /// From ψ, vψ′ and v²ψ″, all divided by exp(`ln_scale`).
    #[inline]
    fn from_sums(ln_scale: f64, [value, first, second]: [f64; 3]) -> Self {
        Self { ln: ln_scale + value.ln(), slope: first / value, bend: second / value }
    }
}

impl Receiver {
    #[inline]
    pub(super) fn psi(self, law: &EnergyLaw, variance: f64) -> Psi {
        match self {
            Self::Lml | Self::Gml => lml::psi(law, variance),
            Self::IndividuallyOptimal => optimal::psi(law, variance),
            Self::Mmse => linear::mmse(law, variance),
            Self::Decorrelator => linear::decorrelator(variance),
            Self::MatchedFilter => linear::MATCHED_FILTER,
            Self::SingleBit => Psi { ln: f64::NEG_INFINITY, slope: 0.0, bend: 0.0 },
        }
    }

    /// The limit of ψ(v)/v as v → 0, which settles what happens without noise.
    pub(super) fn gain_at_zero(self) -> f64 {
        match self {
            Self::Lml | Self::Gml | Self::IndividuallyOptimal | Self::SingleBit => 0.0,
            Self::Mmse | Self::Decorrelator => 1.0,
            Self::MatchedFilter => f64::INFINITY,
        }
    }

    /// Whether ψ is convex anywhere. If not, there is one solution and no phase line.
    pub(crate) fn can_fold(self) -> bool {
        matches!(self, Self::Lml | Self::Gml | Self::IndividuallyOptimal)
    }

    /// Whether the receiver's equation is Eq. 43.
    pub(crate) fn is_lml(self) -> bool {
        matches!(self, Self::Lml | Self::Gml)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_derivative_belongs_to_its_function() {
        const STEP: f64 = 1e-5;
        for receiver in [Receiver::Lml, Receiver::IndividuallyOptimal, Receiver::Mmse, Receiver::Decorrelator] {
            for law in ["equal", "classes:1@0dB,2@-13dB", "rayleigh", "lognormal:8dB", "uniform:20dB"] {
                let law: EnergyLaw = law.parse().unwrap();
                for variance in [1e-3, 0.05, 0.4, 30.0] {
                    let [below, at, above] = [-STEP, 0.0, STEP].map(|step| receiver.psi(&law, variance * step.exp()));
                    let scale = 1.0 + at.slope * at.slope;
                    assert!(((above.ln - below.ln) / (2.0 * STEP) - at.slope).abs() < 1e-8 * scale);
                    let change = at.slope + at.bend - at.slope * at.slope;
                    assert!(((above.slope - below.slope) / (2.0 * STEP) - change).abs() < 1e-8 * scale);
                }
            }
        }
    }
}
