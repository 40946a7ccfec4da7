//! `spinodal threshold`.

use super::Outcome;
use super::flags::{ENERGY_HELP, Names, listed};
use crate::campaign::{Context, Grid, Runner, threshold_row};
use crate::model::{Levels, Sweep, parse_count};
use crate::plot::Chart;
use crate::{Detector, Ensemble, Result, Start};

/// The load at which half of a detector's frames end on the bad side, for each size
#[derive(clap::Args)]
#[command(mut_arg("shard", |shard| shard.hide(true)))]
#[command(after_help = "Example:
  spinodal threshold --ebn0 7.99 --bits 512,1024 --store threshold.store")]
pub(super) struct Threshold {
    /// Mean Eb/N0 in dB, or inf; above that of the cusp
    #[arg(long, value_name = "SWEEP", allow_hyphen_values = true)]
    ebn0: Levels,
    /// K, the bits in a frame
    #[arg(long, value_name = "SWEEP", allow_hyphen_values = true)]
    bits: Sweep,
    #[arg(long, value_name = "LAW", help = ENERGY_HELP)]
    energy: Option<String>,
    /// One or more of slas, slas-random, wslas, ehe, fmd, lmlas:J, gml and amp [default: slas]
    #[arg(long, value_name = "NAMES")]
    detector: Option<Names<Detector>>,
    /// Where a search starts: random, matched or mmse [default: random]
    #[arg(long, value_name = "NAMES")]
    start: Option<Names<Start>>,
    /// binary, gaussian, sparse:L, complex-bpsk or complex-qpsk [default: binary]
    #[arg(long, value_name = "NAMES")]
    ensemble: Option<Names<Ensemble>>,
    /// About how many frames to spend on each size [default: 400]
    #[arg(long, value_name = "COUNT", value_parser = parse_count, allow_hyphen_values = true)]
    frames: Option<u64>,
    /// One seed gives the same counts on any threads and kernel [default: 1]
    #[arg(long)]
    seed: Option<u64>,
    #[command(flatten)]
    runner: Runner,
}

impl Threshold {
    pub fn run(self, context: &mut Context) -> Result<Outcome> {
        let grid = Grid {
            bits: Some(self.bits),
            ebn0s: self.ebn0.ebn0s()?,
            energies: vec![context.energy(self.energy.as_deref())?],
            detectors: listed(&self.detector),
            ensembles: listed(&self.ensemble),
            starts: listed(&self.start),
            seed: self.seed,
            ..Grid::default()
        };
        let found = self.runner.thresholds(context, grid, self.frames)?;
        Ok(Outcome::new(found.iter().map(threshold_row).collect(), move || {
            Ok(Chart::new(vec![crate::figures::threshold_panel(&found)]))
        }))
    }
}
