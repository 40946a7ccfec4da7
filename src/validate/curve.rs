//! Faults that show in a curve as a whole: a wrong SNR convention, and an error floor.

use super::{Measurement, Validator, Verdict};
use crate::model::to_decibels;
use crate::numeric::{linspace, minimum};
use crate::{EbN0, Result};

const WIDEST_SHIFT_DB: f64 = 30.0;
/// A shift is put down to a cause that is this near it.
const CAUSE_REACH_DB: f64 = 0.25;
/// The search for a shift uses at most this many points, and the check of it all.
const SEARCH_POINTS: usize = 24;

/// What is wrong with a curve as a whole.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Diagnosis {
    /// One change of every Eb/N0 that would end all disagreement.
    pub shift: Option<Shift>,
    /// The points, by their index, at which the BER has stopped falling while the theory's goes on.
    pub floor: Vec<usize>,
}

/// A constant error in a curve's Eb/N0.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Shift {
    /// What to add to each stated Eb/N0 to get the true one, in dB.
    pub db: f64,
    /// The usual mistakes that cause a shift of this size.
    pub causes: Vec<&'static str>,
}

impl std::fmt::Display for Shift {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let side = if self.db < 0.0 { "lower" } else { "higher" };
        write!(f, "the curve would agree if its Eb/N0 were {:.2} dB {side} than stated", self.db.abs())?;
        match self.causes.as_slice() {
            [] => f.write_str("; no usual mistake gives that shift"),
            causes => write!(f, "; usual cause: {}", causes.join(", or ")),
        }
    }
}

impl Validator {
    /// Looks for a fault that the points of one curve share.
    pub fn diagnose(&self, points: &[Measurement]) -> Result<Diagnosis> {
        let comparisons = self.compare_all(points)?;
        let wrong = comparisons.iter().filter(|comparison| comparison.verdict == Verdict::Disagrees).count();
        if let Some(shift) = (wrong >= 2).then(|| self.shift(points)).flatten() {
            return Ok(Diagnosis { shift: Some(shift), floor: Vec::new() });
        }
        let mut order: Vec<usize> = (0..points.len()).filter(|&i| points[i].ber > 0.0).collect();
        order.sort_by(|&i, &j| {
            points[i]
                .load
                .get()
                .total_cmp(&points[j].load.get())
                .then(points[i].ebn0.db().total_cmp(&points[j].ebn0.db()))
        });
        let mut floor = Vec::new();
        for curve in order.chunk_by(|&i, &j| points[i].load == points[j].load) {
            let above = |&&i: &&usize| {
                comparisons[i].verdict == Verdict::Disagrees && points[i].ber > comparisons[i].theory.ber
            };
            let (count, last) = (curve.iter().rev().take_while(above).count(), curve[curve.len() - 1]);
            // Over the last decade that the theory falls, a floor falls by less than a third as much.
            let predicted = |i: usize| comparisons[i].theory.log10_ber - comparisons[last].theory.log10_ber;
            let from = curve.iter().rev().find(|&&i| predicted(i) >= 1.0);
            if from.is_some_and(|&i| (points[i].ber / points[last].ber).log10() < predicted(i) / 3.0) {
                floor.extend(&curve[curve.len() - count..]);
            }
        }
        floor.sort_unstable();
        Ok(Diagnosis { shift: None, floor })
    }

    fn shift(&self, points: &[Measurement]) -> Option<Shift> {
        let shifted =
            |point: &Measurement, db: f64| self.nearest(point, EbN0::from_db(point.ebn0.db() + db).ok()?).ok();
        let usable: Vec<&Measurement> =
            points.iter().filter(|point| point.limits().0 > 0.0 && point.ebn0.db().is_finite()).collect();
        let sample: Vec<&Measurement> =
            usable.iter().copied().step_by(usable.len().div_ceil(SEARCH_POINTS).max(1)).collect();
        let misfit = |db: f64| {
            let term = |point: &&Measurement| {
                let spread = 0.03 + (point.ber / point.limits().0).log10();
                shifted(point, db).map_or(1e12, |solution| ((point.ber.log10() - solution.log10_ber) / spread).powi(2))
            };
            sample.iter().map(term).sum::<f64>()
        };
        let near = linspace(-WIDEST_SHIFT_DB, WIDEST_SHIFT_DB, 61)
            .map(|db| (misfit(db), db))
            .min_by(|a, b| a.0.total_cmp(&b.0))?
            .1;
        let db = minimum(near - 1.0, near + 1.0, misfit);
        let mut agreeing = Vec::new();
        for point in points {
            let theory = shifted(point, db)?.ber;
            match point.verdict(theory, theory, self.tolerance) {
                Verdict::Disagrees => return None,
                Verdict::Agrees => agreeing.push(point.ebn0),
                Verdict::Inconclusive => {}
            }
        }
        // Some shift fits any one point.
        let load = points.iter().all(|point| point.load == points[0].load).then(|| points[0].load.get());
        (agreeing.len() >= 2).then(|| Shift { db, causes: causes(db, load) })
    }
}

fn causes(db: f64, load: Option<f64>) -> Vec<&'static str> {
    let mut known = vec![
        (0.5, "N0 taken for the noise variance N0/2 (3.01 dB)"),
        (0.5, "Es/N0 with 2 bits a symbol, or 1/σ², given as Eb/N0 (3.01 dB)"),
        (2.0, "N0/2 taken for N0, which halves the noise twice (3.01 dB)"),
        (0.25, "4 bits a symbol, or 2 bits and N0 taken for N0/2 (6.02 dB)"),
        (4.0, "a factor of 2 applied twice, or to σ instead of σ² (6.02 dB)"),
        (1.0 / 3.0, "Es/N0 with 3 bits a symbol (4.77 dB)"),
        (1.0 / 6.0, "Es/N0 with 6 bits a symbol (7.78 dB)"),
    ];
    if let Some(load) = load {
        known.extend([
            (1.0 / load, "a factor of the load"),
            (load, "a factor of the load"),
            (0.5 / load, "the SNR per receive antenna, which is twice the load times Eb/N0 (see --snr)"),
        ]);
    }
    let mut causes: Vec<_> = known
        .into_iter()
        // At some loads a convention changes nothing, and so explains nothing.
        .filter(|cause| to_decibels(cause.0).abs() > CAUSE_REACH_DB)
        .filter(|cause| (to_decibels(cause.0) - db).abs() < CAUSE_REACH_DB)
        .map(|cause| cause.1)
        .collect();
    causes.dedup();
    causes
}
