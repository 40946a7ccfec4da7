//! The linear receivers (Tse and Hanly, 1999).

use super::Psi;
use crate::EnergyLaw;

/// ψ = 1.
pub(super) const MATCHED_FILTER: Psi = Psi { ln: 0.0, slope: 0.0, bend: 0.0 };

/// ψ = v.
pub(super) fn decorrelator(variance: f64) -> Psi {
    Psi { ln: variance.ln(), slope: 1.0, bend: 0.0 }
}

/// ψ = E[A² v/(v + A²)].
pub(super) fn mmse(law: &EnergyLaw, variance: f64) -> Psi {
    let mut sums = [0.0; 3];
    let ln_scale = law.nodes(0.0, |weight, energy| {
        let (signal, noise) = (energy / (energy + variance), variance / (energy + variance));
        let term = weight * energy * noise;
        sums[0] += term;
        sums[1] += term * signal;
        sums[2] -= 2.0 * term * signal * noise;
    });
    Psi::from_sums(ln_scale, sums)
}
