//! Eq. 43: ψ(v) = 4 E[A² Q(A/√v)].

use super::Psi;
use crate::EnergyLaw;
use crate::numeric::{DENSITY_AT_ZERO, scaled_q};

#[inline]
pub(super) fn psi(law: &EnergyLaw, variance: f64) -> Psi {
    let precision = variance.recip();
    let mut sums = [0.0; 3];
    let ln_scale = law.nodes(0.5 * precision, |weight, energy| {
        let snr = energy * precision;
        let x = snr.sqrt();
        let density = weight * energy * x * DENSITY_AT_ZERO;
        sums[0] += 4.0 * weight * energy * scaled_q(x);
        sums[1] += 2.0 * density;
        sums[2] += (snr - 3.0) * density;
    });
    Psi::from_sums(ln_scale, sums)
}
