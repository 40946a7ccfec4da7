//! EHE and FMD (Section 5.2): one flip a step, chosen among the bits that meet the flip condition.

use super::kernel::Kernel;
use super::matrix::{ChipRows, Matrix};
use super::residual::{Scene, TIE};
use super::walk::Walk;

#[derive(Default)]
pub(super) struct Greedy {
    /// g_k/A_k, kept up to date by Eq. 18.
    projections: Vec<f64>,
    /// A row of R, and then each bit's rank.
    row: Vec<f64>,
    chip_rows: ChipRows,
}

impl Greedy {
    /// With `by_gain` a bit ranks by −b_k g_k − H_kk (FMD), and otherwise by |g_k|/A_k (EHE).
    pub fn climb(&mut self, kernel: Kernel, scene: &mut Scene, walk: &mut Walk, by_gain: bool) {
        self.projections.clear();
        self.projections.extend((0..scene.bits()).map(|k| scene.projection(k)));
        self.row.clear();
        self.row.resize(scene.bits(), 0.0);
        let by_rows = scene.bits() >= ChipRows::LEAST_BITS;
        if by_rows && let Matrix::Chips(chips) = &scene.matrix {
            self.chip_rows.copy_from(chips);
        }
        let mut change = 0.0;
        loop {
            let best = kernel.vectorised(
                #[inline(always)]
                || {
                    let mut best = 0;
                    for (((projection, entry), &bit), amplitude) in
                        self.projections.iter_mut().zip(&mut self.row).zip(&walk.bits).zip(&scene.amplitudes)
                    {
                        *projection += change * *entry;
                        let pull = -f64::from(bit) * *projection;
                        let rank = if by_gain { amplitude * (pull - amplitude) } else { pull };
                        *entry = if pull - amplitude > TIE { rank } else { 0.0 };
                        // Doubles from zero up have the order of their bits.
                        best = best.max(entry.to_bits() as i64);
                    }
                    f64::from_bits(best as u64)
                },
            );
            // The first of the bits that tie for the best rank.
            let leads = |rank: &f64| *rank > best * (1.0 - 1e-9);
            let Some(run) = self.row.chunks(32).position(|run| run.iter().fold(false, |any, rank| any | leads(rank)))
            else {
                return;
            };
            let bit = 32 * run + self.row[32 * run..].iter().take_while(|rank| !leads(rank)).count();
            change = 2.0 * f64::from(walk.bits[bit]) * scene.amplitudes[bit];
            walk.step_without_residual(&[bit]);
            match &mut scene.matrix {
                Matrix::Chips(chips) if by_rows => self.chip_rows.correlations(chips, bit, &mut self.row),
                matrix => matrix.correlations(bit, 0, &mut self.row),
            }
        }
    }
}
