//! The lines of the phase diagram, whole or where they cross a load or an Eb/N0.

use super::solve::walk;
use super::{Receiver, Theory};
use crate::numeric::{cosine_space, root};
use crate::{EbN0, Load, Result};

/// Whole lines end at this load; spinodal 1 runs on to infinity.
pub(super) const HIGHEST_LINE_LOAD: f64 = 1e4;
/// A line that runs on to the noiseless limit is sampled up to this many dB past its start.
pub(super) const LINE_LENGTH_DB: f64 = 55.0;

named_enum! {
    /// A feature of the phase diagram.
    pub enum Line("line") {
        /// Where a better solution ends as the load grows.
        Spinodal1 = "spinodal-1",
        /// Where a worse solution appears as the load grows.
        Spinodal2 = "spinodal-2",
        /// Where two spinodal lines meet.
        Cusp = "cusp",
        /// The de Almeida–Thouless line of GML's q < 1 solution, between regions A and B.
        At = "at",
        /// Where the individually optimal detector changes from one solution to another.
        EqualFreeEnergy = "equal-free-energy",
    }
}

/// A point on a line of the phase diagram.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct PhasePoint {
    /// The line that it is on.
    pub line: Line,
    /// The load. It overflows to infinity on spinodal 1 at high SNR.
    pub load: f64,
    /// log₁₀ of the load, right also where `load` overflows.
    pub log10_load: f64,
    /// Eb/N0 in dB; infinite at a noiseless end.
    pub ebn0_db: f64,
    /// The BER of the solution that appears, ends or takes over there.
    pub ber: f64,
}

/// One connected piece of a line, in order along it. A cusp is a piece of one point.
pub type PhaseCurve = Vec<PhasePoint>;

/// What holds at one point of the phase diagram.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Region {
    /// How many solutions there are, stable or not.
    pub solutions: usize,
    /// For LML and GML, whether this is region B, where GML also has a stable q < 1 solution.
    pub in_region_b: Option<bool>,
}

impl Theory {
    /// Every line and cusp. The linear receivers have none.
    pub fn phase_lines(&self) -> Vec<PhaseCurve> {
        let mut curves: Vec<PhaseCurve> =
            self.spinodal_pieces().filter_map(|piece| self.spinodal_curve(piece)).collect();
        curves.extend(self.cusps().into_iter().map(|cusp| vec![cusp]));
        match self.receiver {
            Receiver::IndividuallyOptimal => curves.extend(self.equal_free_energy_curves()),
            receiver if receiver.is_lml() => curves.extend(self.at_curves()),
            _ => {}
        }
        curves
    }

    /// The cusps, where ψ″ = 0, by ascending Eb/N0.
    pub fn cusps(&self) -> Vec<PhasePoint> {
        let real = self.inflections.iter().rev().filter(|&&variance| self.fold_noise(variance) >= 0.0);
        real.map(|&variance| self.fold_point(Line::Cusp, variance)).collect()
    }

    /// Where the lines cross an Eb/N0, by ascending load.
    pub fn crossings_at_ebn0(&self, ebn0: EbN0) -> Vec<PhasePoint> {
        let mut points = self.spinodals_at_ebn0(ebn0);
        match self.receiver {
            Receiver::IndividuallyOptimal => points.extend(self.equal_free_energy_at_ebn0(ebn0)),
            receiver if receiver.is_lml() => points.extend(self.at_crossings_at_ebn0(ebn0)),
            _ => {}
        }
        points.iter_mut().for_each(|point| point.ebn0_db = ebn0.db());
        points.sort_by(|a, b| a.log10_load.total_cmp(&b.log10_load));
        points
    }

    /// Where the lines cross a load, by ascending Eb/N0.
    pub fn crossings_at_load(&self, load: Load) -> Vec<PhasePoint> {
        let mut points = self.spinodals_at_load(load);
        match self.receiver {
            _ if load.get() == 0.0 => {}
            Receiver::IndividuallyOptimal => points.extend(self.equal_free_energy_at_load(load)),
            receiver if receiver.is_lml() => points.extend(self.at_crossings_at_load(load)),
            _ => {}
        }
        points.iter_mut().for_each(|point| (point.load, point.log10_load) = (load.get(), load.get().log10()));
        points.sort_by(|a, b| a.ebn0_db.total_cmp(&b.ebn0_db));
        points
    }

    /// The region that a point lies in.
    pub fn region(&self, load: Load, ebn0: EbN0) -> Result<Region> {
        let in_region_b = match self.receiver.is_lml() {
            true => {
                Some(self.soft_solutions(load, ebn0, EbN0::INFINITE)?.iter().any(|s| s.solution.stable && s.at_stable))
            }
            false => None,
        };
        Ok(Region { solutions: self.solutions(load, ebn0)?.len(), in_region_b })
    }

    pub(crate) fn spinodals_at_ebn0(&self, ebn0: EbN0) -> Vec<PhasePoint> {
        let point = |fold: &super::solve::Fold| {
            self.point(
                if fold.opens { Line::Spinodal2 } else { Line::Spinodal1 },
                fold.ln_load,
                ebn0.db(),
                fold.variance,
            )
        };
        self.at(ebn0).folds.iter().map(point).collect()
    }

    pub(crate) fn spinodals_at_load(&self, load: Load) -> Vec<PhasePoint> {
        let crossing = |piece: Piece| {
            let variance = self.fold_at_load(&piece, load.get())?;
            (self.fold_noise(variance) >= 0.0).then(|| self.fold_point(piece.line, variance))
        };
        self.spinodal_pieces().filter_map(crossing).collect()
    }

    pub(super) fn point(&self, line: Line, ln_load: f64, ebn0_db: f64, variance: f64) -> PhasePoint {
        let (load, log10_load) = (ln_load.exp(), ln_load / std::f64::consts::LN_10);
        PhasePoint { line, load, log10_load, ebn0_db, ber: self.law.ln_ber(variance).exp() }
    }

    /// The Eb/N0 of the cusp at an inflection, if it has one.
    pub(super) fn cusp_db(&self, inflection: f64) -> Option<f64> {
        Some(self.fold_point(Line::Cusp, inflection).ebn0_db).filter(|db| db.is_finite())
    }

    /// σ² = v − ψ/ψ′ at which the solution v is a fold.
    fn fold_noise(&self, variance: f64) -> f64 {
        variance * (1.0 - self.psi(variance).slope.recip())
    }

    /// ln α = −ln ψ′ at which the solution v is a fold.
    fn fold_ln_load(&self, variance: f64) -> f64 {
        let psi = self.psi(variance);
        (variance / psi.slope).ln() - psi.ln
    }

    fn fold_point(&self, line: Line, variance: f64) -> PhasePoint {
        self.point(
            line,
            self.fold_ln_load(variance),
            EbN0::from_noise_variance(self.fold_noise(variance)).db(),
            variance,
        )
    }

    fn spinodal_pieces(&self) -> impl Iterator<Item = Piece> {
        let count = self.inflections.len();
        let edge = |index: usize| self.inflections.get(index).map(|variance| variance.ln());
        (0..count + usize::from(count > 0)).filter_map(move |index| {
            let (before, after) = (index.checked_sub(1).and_then(edge), edge(index));
            Some(match index % 2 {
                0 => Piece { line: Line::Spinodal1, cusp: after?, far: before, direction: -1.0 },
                _ => Piece { line: Line::Spinodal2, cusp: before?, far: after, direction: 1.0 },
            })
        })
    }

    fn fold_at_load(&self, piece: &Piece, load: f64) -> Option<f64> {
        let excess = |ln_variance: f64| self.fold_ln_load(ln_variance.exp()) - load.ln();
        if excess(piece.cusp) > 0.0 {
            return None;
        }
        let far = piece.far.unwrap_or_else(|| walk(piece.cusp, piece.direction, |x| excess(x) > 0.0));
        root(piece.cusp, far, excess).map(f64::exp)
    }

    fn spinodal_curve(&self, piece: Piece) -> Option<PhaseCurve> {
        let noise = |ln_variance: f64| self.fold_noise(ln_variance.exp());
        if noise(piece.cusp) <= 0.0 {
            return None;
        }
        let far = self.fold_at_load(&piece, HIGHEST_LINE_LOAD).map(f64::ln).or(piece.far)?;
        let [first_db, far_db] = [piece.cusp, far].map(|x| EbN0::from_noise_variance(noise(x)).db());
        let point = |db: f64| {
            let target = 0.5 * crate::model::from_decibels(-db);
            let variance = root(piece.cusp, far, |x| noise(x) - target)?.exp();
            Some(PhasePoint { ebn0_db: db, ..self.fold_point(piece.line, variance) })
        };
        let last_db = far_db.min(first_db + LINE_LENGTH_DB);
        let mut curve = vec![self.fold_point(piece.line, piece.cusp.exp())];
        curve.extend(cosine_space(first_db, last_db, 161).skip(1).take(159).filter_map(point));
        curve.extend(if far_db.is_finite() { Some(self.fold_point(piece.line, far.exp())) } else { point(far_db) });
        Some(curve)
    }
}

/// A stretch of ln v on which ψ″ keeps its sign. Load and Eb/N0 both rise along it from `cusp`.
struct Piece {
    line: Line,
    cusp: f64,
    /// The next inflection, if there is one in `direction`.
    far: Option<f64>,
    direction: f64,
}
