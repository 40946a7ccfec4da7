//! Every solution of v = σ² + α ψ(v).
//!
//! The unknown is t = ln(v − σ²), which stays in range when the interference underflows. The load
//! on a branch is explicit in t. Between two inflections of ψ it folds at most once, and between
//! two folds it is monotone, so each solution has a bracket of its own.

use super::{Receiver, Theory};
use crate::numeric::root;
use crate::{EbN0, Load, Result};

named_enum! {
    /// A solution's place among those at the same load and Eb/N0.
    pub enum Branch("branch") {
        /// The only solution.
        Unique = "unique",
        /// The one with the lowest BER of several.
        Good = "good",
        /// Between the best and the worst.
        Middle = "middle",
        /// The one with the highest BER of several.
        Bad = "bad",
    }
}

impl Branch {
    pub(super) fn of(index: usize, count: usize) -> Self {
        match index {
            _ if count == 1 => Self::Unique,
            0 => Self::Good,
            _ if index + 1 == count => Self::Bad,
            _ => Self::Middle,
        }
    }
}

/// One solution of a receiver's fixed-point equation.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// Its place among the solutions at this point.
    pub branch: Branch,
    /// Whether iteration converges to it: α ψ′(v) < 1.
    pub stable: bool,
    /// The BER, averaged over the bits. It underflows to 0 at high SNR.
    pub ber: f64,
    /// log₁₀ of the BER, right also where `ber` underflows.
    pub log10_ber: f64,
    /// v: the variance of noise and interference that each bit sees.
    pub variance: f64,
    /// η = σ²/v, or its limit where there is no noise.
    pub efficiency: f64,
    /// The AME of Eq. 44: the limit of η as the noise is taken away and this solution is followed,
    /// on to the next better one if it ends on the way.
    pub ame: f64,
}

impl Solution {
    /// The BER Q(A/√v) of a bit with the energy A².
    pub fn ber_at_energy(&self, energy: f64) -> f64 {
        crate::numeric::q((energy / self.variance).sqrt())
    }
}

/// A turning point of the load along the curve of solutions.
#[derive(Debug, Clone, Copy)]
pub(super) struct Fold {
    ln_interference: f64,
    pub variance: f64,
    pub ln_load: f64,
    /// The second derivative of ln α in t: positive on spinodal 2, negative on spinodal 1.
    curvature: f64,
    /// Whether a worse pair of solutions appears here as the load grows.
    pub opens: bool,
}

/// A [`Theory`] at one Eb/N0, which solves for many loads at less cost.
#[derive(Debug, Clone)]
pub struct AtEbN0<'a> {
    theory: &'a Theory,
    noise: f64,
    ln_psi_of_noise: f64,
    pub(super) folds: Vec<Fold>,
}

impl Theory {
    /// Every solution, by ascending BER.
    pub fn solutions(&self, load: Load, ebn0: EbN0) -> Result<Vec<Solution>> {
        self.at(ebn0).solutions(load)
    }

    /// Fixes Eb/N0.
    pub fn at(&self, ebn0: EbN0) -> AtEbN0<'_> {
        let noise = ebn0.noise_variance();
        let ln_psi_of_noise = if noise > 0.0 { self.psi(noise).ln } else { f64::NEG_INFINITY };
        let mut at = AtEbN0 { theory: self, noise, ln_psi_of_noise, folds: Vec::new() };
        at.folds = at.find_folds();
        at
    }

    pub(super) fn noiseless_folds(&self) -> &[Fold] {
        self.noiseless_folds.get_or_init(|| self.at(EbN0::INFINITE).folds)
    }

    /// Whether removing the noise from this solution also removes the interference.
    fn ame(&self, load: f64, ln_load: f64, variance: f64, stable: bool) -> f64 {
        let trapped = |fold: &Fold| fold.ln_load <= ln_load && (fold.variance <= variance || !stable);
        if self.noiseless_folds().iter().any(trapped) {
            0.0
        } else {
            (1.0 - load * self.receiver.gain_at_zero()).max(0.0)
        }
    }
}

impl AtEbN0<'_> {
    /// Every solution, by ascending BER.
    pub fn solutions(&self, load: Load) -> Result<Vec<Solution>> {
        let (theory, load) = (self.theory, load.get());
        ensure!(
            theory.receiver != Receiver::Decorrelator || load < 1.0,
            "the decorrelator has no answer at load {load}: from load 1 up it cannot null the interference, \
             since there are no more dimensions than bits. Use a lower load, or mmse"
        );
        if load == 0.0 || theory.receiver == Receiver::SingleBit {
            return Ok(vec![self.solution(self.noise, true, 1.0)]);
        }
        let ln_load = load.ln();
        let mut found = Vec::with_capacity(self.folds.len() + 1);
        let mut push =
            |variance, stable| found.push(self.solution(variance, stable, theory.ame(load, ln_load, variance, stable)));
        let error_free = self.noise == 0.0 && load * theory.receiver.gain_at_zero() <= 1.0;
        if error_free {
            push(0.0, true);
        }
        for piece in 0..=self.folds.len() {
            let (before, after) = (piece.checked_sub(1).map(|i| &self.folds[i]), self.folds.get(piece));
            let starts_below = before.map_or(!error_free, |fold| fold.ln_load < ln_load);
            let ends_below = after.is_some_and(|fold| fold.ln_load < ln_load);
            if after.is_some_and(|fold| fold.ln_load == ln_load) {
                push(self.folds[piece].variance, false);
            } else if starts_below != ends_below && before.is_none_or(|fold| fold.ln_load != ln_load) {
                push(self.noise + self.solve_piece(before, after, ln_load, starts_below).exp(), starts_below);
            }
        }
        let count = found.len();
        found.iter_mut().enumerate().for_each(|(index, solution)| solution.branch = Branch::of(index, count));
        Ok(found)
    }

    fn solution(&self, variance: f64, stable: bool, ame: f64) -> Solution {
        let ln_ber = self.theory.law.ln_ber(variance);
        let efficiency = if variance > 0.0 { self.noise / variance } else { ame };
        let log10_ber = ln_ber / std::f64::consts::LN_10;
        Solution { branch: Branch::Unique, stable, ber: ln_ber.exp(), log10_ber, variance, efficiency, ame }
    }

    /// ln α(t) = t − ln ψ(σ² + exp t), and its first two derivatives.
    #[inline]
    fn ln_load(&self, t: f64) -> [f64; 3] {
        let interference = t.exp();
        let variance = self.noise + interference;
        let (psi, part) = (self.theory.psi(variance), interference / variance);
        let rise = part * psi.slope;
        [t - psi.ln, 1.0 - rise, rise * rise - rise - part * part * psi.bend]
    }

    fn find_folds(&self) -> Vec<Fold> {
        let above_noise = self.theory.inflections.iter().filter(|&&variance| variance > self.noise);
        let mut edges: Vec<f64> = above_noise.map(|variance| (variance - self.noise).ln()).collect();
        let Some((&first, &last)) = edges.first().zip(edges.last()) else { return Vec::new() };
        let slope = |t: f64| self.ln_load(t)[1];
        if self.noise > 0.0 {
            edges.insert(0, walk(first, -1.0, |t| slope(t) > 0.0));
        }
        edges.push(walk(last, 1.0, |t| slope(t) > 0.0));
        let signs: Vec<(f64, bool)> = edges.into_iter().map(|t| (t, slope(t) > 0.0)).collect();
        let fold = |[from, to]: &[(f64, bool); 2]| {
            let t = root(from.0, to.0, slope)?;
            let [ln_load, _, curvature] = self.ln_load(t);
            Some(Fold { ln_interference: t, variance: self.noise + t.exp(), ln_load, curvature, opens: to.1 })
        };
        signs.array_windows().filter(|[from, to]| from.1 != to.1).filter_map(fold).collect()
    }

    /// The t between two folds, or beyond the outermost, at which the load is the given one.
    fn solve_piece(&self, before: Option<&Fold>, after: Option<&Fold>, ln_load: f64, rising: bool) -> f64 {
        let past = |t: f64| (self.ln_load(t)[0] > ln_load) == rising;
        // ψ rises, and but for the decorrelator it stays below 2.
        let (least, most) = (ln_load + self.ln_psi_of_noise, ln_load + std::f64::consts::LN_2);
        let high = match after {
            Some(fold) => fold.ln_interference.min(most),
            None if self.theory.receiver == Receiver::Decorrelator => walk(least, 1.0, past),
            None => most,
        };
        let low = match before {
            Some(fold) => fold.ln_interference,
            None if self.noise > 0.0 => least,
            None => walk(high, -1.0, |t| !past(t)),
        };
        // Beside a fold the curve is a parabola.
        let beside = |fold: &Fold, side: f64| {
            fold.ln_interference + side * (2.0 * (ln_load - fold.ln_load) / fold.curvature).sqrt()
        };
        let guess = match (before, after) {
            (_, Some(fold)) if !rising => beside(fold, -1.0),
            (Some(fold), _) => beside(fold, 1.0),
            _ => low,
        };
        self.halley(low, high, guess, ln_load, rising)
    }

    /// Halley's method inside a bracket. It takes three or four values of ψ where Brent's takes ten.
    fn halley(&self, mut low: f64, mut high: f64, guess: f64, ln_load: f64, rising: bool) -> f64 {
        let mut t = if (low..=high).contains(&guess) { guess } else { low.midpoint(high) };
        for iteration in 0..200 {
            let [value, slope, curvature] = self.ln_load(t);
            let (newton, bend) = ((value - ln_load) / slope, curvature / slope);
            let step = newton / (1.0 - 0.5 * newton * bend);
            // The error after a step is about its cube.
            if newton.abs() * (1.0 + bend.abs()) < 1e-5 || newton.abs() < 4.0 * f64::EPSILON * t.abs() {
                return t - step;
            }
            if (value > ln_load) == rising {
                high = t
            } else {
                low = t
            }
            let inside = iteration < 20 && low < t - step && t - step < high;
            t = if inside { t - step } else { low.midpoint(high) };
            if t <= low || t >= high {
                break;
            }
        }
        t
    }
}

/// The first of ever longer steps from `from` that reaches a point where `done` holds.
pub(super) fn walk(from: f64, direction: f64, done: impl Fn(f64) -> bool) -> f64 {
    let place = |i: i32| from + direction * 1.25f64.powi(i);
    (0..25).map(place).find(|&t| done(t)).unwrap_or(place(25))
}
