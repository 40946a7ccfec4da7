//! The individually optimal detector: ψ(v) = E[A² (1 − tanh(γ + √γ z))] with γ = A²/v.
//!
//! The field u = γ + √γ z has the density exp(u − γ/2) times a centred normal one. Taking the even
//! part in u turns each mean into exp(−γ/2) times a mild integral, at any SNR.

use super::Psi;
use crate::EnergyLaw;
use crate::numeric::DENSITY_AT_ZERO;

/// The trapezoid rule for the mean of an even function of u = √γ·y, y standard normal, that falls
/// like exp(−|u|). Calls `visit(weight, u, exp(−u))` for u ≥ 0.
#[inline]
fn even_nodes(snr: f64, mut visit: impl FnMut(f64, f64, f64)) {
    let deviation = snr.sqrt();
    let step = (0.5 * deviation).min(0.25);
    let (fall, narrowing) = ((-step).exp(), (-step * step / snr).exp());
    let (mut weight, mut ratio, mut decay) = (DENSITY_AT_ZERO * step / deviation, narrowing.sqrt(), 1.0);
    visit(weight, 0.0, decay);
    weight *= 2.0;
    for i in 1..=((10.0 * deviation).min(42.0) / step) as u32 {
        weight *= ratio;
        ratio *= narrowing;
        decay *= fall;
        visit(weight, f64::from(i) * step, decay);
    }
}

pub(super) fn psi(law: &EnergyLaw, variance: f64) -> Psi {
    let mut sums = [0.0; 3];
    let ln_scale = law.nodes(0.5 / variance, |share, energy| {
        let snr = energy / variance;
        // Means of sech u, sech³ u and sech⁵ u; the heat equation gives the derivatives from them.
        let mut m = [0.0; 3];
        even_nodes(snr, |weight, _, decay| {
            let sech = 2.0 * decay / (1.0 + decay * decay);
            m[0] += weight * sech;
            m[1] += weight * sech.powi(3);
            m[2] += weight * sech.powi(5);
        });
        sums[0] += share * energy * m[0];
        sums[1] += share * energy * snr * m[1];
        sums[2] += share * energy * snr * (snr * (6.0 * m[2] - 4.0 * m[1]) - 2.0 * m[1]);
    });
    Psi::from_sums(ln_scale, sums)
}

/// `E[I(A²/v)]`, the mean mutual information of BPSK in nats.
pub(in crate::replica) fn mutual_information(law: &EnergyLaw, variance: f64) -> f64 {
    if variance == 0.0 {
        return std::f64::consts::LN_2;
    }
    let mut equivocation = 0.0;
    let ln_scale = law.nodes(0.5 / variance, |share, energy| {
        even_nodes(energy / variance, |weight, u, decay| {
            equivocation += share * weight * ((decay + decay.recip()) / 2.0 * (decay * decay).ln_1p() + u * decay);
        });
    });
    (std::f64::consts::LN_2 - ln_scale.exp() * equivocation).max(0.0)
}
