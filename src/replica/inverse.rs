//! The inverse questions: what it takes for the worst stable solution to reach a BER.
//!
//! The worst solution lies at or below a variance v₀ exactly when σ² + α ψ(v) < v for all v > v₀.
//! The tightest v is v₀ itself or a fold above it.

use super::{Receiver, Theory};
use crate::numeric::root;
use crate::{EbN0, Load, Result};

impl Theory {
    /// The least Eb/N0 at which the worst stable solution has a mean BER of at most `ber`.
    ///
    /// Where that solution ends on a spinodal, the BER just above this Eb/N0 is lower than asked.
    pub fn ebn0_for_ber(&self, load: Load, ber: f64) -> Result<EbN0> {
        self.ebn0_for_variance(load, variance_for_ber(&self.law, ber)?)
    }

    /// The same for the weakest class of a discrete law, not for the mean.
    pub fn ebn0_for_weakest_ber(&self, load: Load, ber: f64) -> Result<EbN0> {
        let Some(classes) = self.law.classes() else { bail!("a continuous energy law has no weakest class") };
        self.ebn0_for_variance(load, classes[0].1 * variance_for_ber(&crate::EnergyLaw::equal(), ber)?)
    }

    fn ebn0_for_variance(&self, load: Load, variance: f64) -> Result<EbN0> {
        let worst = self.solutions(load, EbN0::INFINITE)?.pop().filter(|worst| worst.variance >= variance);
        if let Some(worst) = worst {
            bail!(
                "no Eb/N0 reaches that BER at load {}: even without noise the worst stable solution has a BER of {:.4e}",
                load.get(),
                worst.ber
            );
        }
        let own = EbN0::from_noise_variance(variance - load.get() * self.psi(variance).ln.exp());
        let ber = self.law.ln_ber(variance).exp();
        let folds = self.spinodals_at_load(load).into_iter().filter(|fold| fold.ber > ber);
        EbN0::from_db(folds.fold(own.db(), |db, fold| db.max(fold.ebn0_db)))
            .map_err(|error| error.at("the answer is out of range"))
    }

    /// The highest load at which the worst stable solution has a mean BER of at most `ber`.
    pub fn load_for_ber(&self, ebn0: EbN0, ber: f64) -> Result<Load> {
        let (variance, noise) = (variance_for_ber(&self.law, ber)?, ebn0.noise_variance());
        ensure!(self.receiver != Receiver::SingleBit, "the single-bit bound does not depend on the load");
        ensure!(
            self.receiver != Receiver::Decorrelator || noise > 0.0,
            "without noise the decorrelator makes no errors below load 1 and has no answer from there up, so no load is the highest"
        );
        ensure!(
            variance >= noise,
            "no load reaches that BER at {ebn0} dB: even one bit alone has a BER of {:.4e}",
            self.law.single_bit_ber(ebn0)
        );
        let own = (variance - noise).ln() - self.psi(variance).ln;
        let folds = self.at(ebn0).folds.into_iter().filter(|fold| fold.variance > variance);
        Load::new(folds.fold(own, |least, fold| least.min(fold.ln_load)).exp())
            .map_err(|error| error.at("the answer is out of range"))
    }
}

fn variance_for_ber(law: &crate::EnergyLaw, ber: f64) -> Result<f64> {
    ensure!(ber > 0.0 && ber < 0.5, "a target BER must lie between 0 and 0.5, not {ber}");
    let ln_variance = root(-80.0, 80.0, |x| (law.ln_ber(x.exp()) / ber.ln()).ln());
    ln_variance.map(f64::exp).ok_or_else(|| input_error!("no Eb/N0 within the limits gives a BER of {ber:e}"))
}
