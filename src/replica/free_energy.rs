//! Which solution of the individually optimal detector holds: the one of least free energy.

use super::phase::HIGHEST_LINE_LOAD;
use super::receiver::optimal::mutual_information;
use super::{AtEbN0, Line, PhaseCurve, PhasePoint, Solution, Theory};
use crate::numeric::{linspace, root};
use crate::{EbN0, Load};
use rayon::prelude::*;

impl Theory {
    /// α E[I(A²/v)] + (η − 1 − ln η)/2 in nats per dimension, for a solution of the individually
    /// optimal detector. The least one, over ln 2, is the spectral efficiency of joint decoding.
    pub fn free_energy(&self, load: Load, solution: &Solution) -> f64 {
        let efficiency = solution.efficiency;
        load.get() * self.mutual_information(solution) + (efficiency - 1.0 - efficiency.ln()) / 2.0
    }

    /// `E[I(A²/v)]`, the nats that a bit carries when it is decoded on its own after the detector.
    pub(crate) fn mutual_information(&self, solution: &Solution) -> f64 {
        mutual_information(&self.law, solution.variance)
    }

    /// The variances at which ψ′ peaks. Two stable solutions always have one between them.
    fn barriers(&self) -> impl Iterator<Item = f64> {
        self.inflections.iter().step_by(2).copied()
    }

    /// The stable solution of least free energy on each side of a barrier, as (free energy, v).
    fn rivals(&self, at: &AtEbN0, load: f64, barrier: f64) -> [Option<(f64, f64)>; 2] {
        let mut best = [None; 2];
        let Ok(load) = Load::new(load) else { return best };
        for solution in at.solutions(load).iter().flatten().filter(|solution| solution.stable) {
            let (side, energy) =
                (&mut best[usize::from(solution.variance > barrier)], self.free_energy(load, solution));
            if side.is_none_or(|(least, _)| energy < least) {
                *side = Some((energy, solution.variance));
            }
        }
        best
    }

    /// Where along a path the least free energy jumps over a barrier, and the v that it jumps to.
    fn jump(from: f64, to: f64, rivals: impl Fn(f64) -> [Option<(f64, f64)>; 2]) -> Option<(f64, f64)> {
        let place = root(from, to, |x| match rivals(x) {
            [Some(better), Some(worse)] => (better.0 - worse.0).tanh(),
            [Some(_), None] => -1.0,
            _ => 1.0,
        })?;
        let [better, worse] = rivals(place);
        let (better, worse) = better.zip(worse)?;
        ((better.0 - worse.0).abs() < 1e-9 * better.0).then_some((place, worse.1))
    }

    fn jump_at_ebn0(&self, ebn0: EbN0, barrier: f64) -> Option<PhasePoint> {
        let at = self.at(ebn0);
        let loads = || at.folds.iter().map(|fold| fold.ln_load);
        let (from, to) = (loads().reduce(f64::min)?, loads().reduce(f64::max)?.min(HIGHEST_LINE_LOAD.ln()));
        let (ln_load, variance) = Self::jump(from - 0.01, to + 0.01, |x| self.rivals(&at, x.exp(), barrier))?;
        Some(self.point(Line::EqualFreeEnergy, ln_load, ebn0.db(), variance))
    }

    pub(super) fn equal_free_energy_at_ebn0(&self, ebn0: EbN0) -> Vec<PhasePoint> {
        // Without noise the error-free solution always wins.
        let barriers = self.barriers().filter(|_| ebn0 != EbN0::INFINITE);
        distinct(barriers.filter_map(|barrier| self.jump_at_ebn0(ebn0, barrier)).collect())
    }

    pub(super) fn equal_free_energy_at_load(&self, load: Load) -> Vec<PhasePoint> {
        let crossing = |barrier| {
            let rivals =
                |db| EbN0::from_db(db).map_or([None; 2], |ebn0| self.rivals(&self.at(ebn0), load.get(), barrier));
            let (db, variance) = Self::jump(-EbN0::LIMIT_DB, EbN0::LIMIT_DB, rivals)?;
            Some(self.point(Line::EqualFreeEnergy, load.get().ln(), db, variance))
        };
        distinct(self.barriers().filter_map(crossing).collect())
    }

    pub(super) fn equal_free_energy_curves(&self) -> Vec<PhaseCurve> {
        let curve = |barrier: f64| {
            let first_db = self.cusp_db(barrier)?;
            let steps: Vec<f64> = linspace(0.0, 1.0, 81).skip(1).collect();
            let point = |step: &f64| {
                self.jump_at_ebn0(EbN0::from_db(first_db + super::phase::LINE_LENGTH_DB * step * step).ok()?, barrier)
            };
            Some(steps.par_iter().filter_map(point).collect::<PhaseCurve>())
        };
        self.barriers().filter_map(curve).filter(|curve| !curve.is_empty()).collect()
    }
}

/// One jump may clear several barriers.
fn distinct(mut points: Vec<PhasePoint>) -> Vec<PhasePoint> {
    points.dedup_by(|a, b| (a.ber / b.ber - 1.0).abs() < 1e-6);
    points
}
