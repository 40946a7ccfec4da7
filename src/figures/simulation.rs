//! `[[simulation]]`: a grid of points to simulate.

use super::lists::List;
use crate::campaign::{Context, Grid, Job, budget};
use crate::model::{Levels, Sweep};
use crate::{Detector, EnergyLaw, Ensemble, Method, Result, Start};
use serde::Deserialize;

/// The keys are the flags of `spinodal simulate`.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SimulationSpec {
    pub label: Option<String>,
    bits: Sweep,
    load: Option<Sweep>,
    dimensions: Option<Sweep>,
    antennas: Option<Sweep>,
    ebn0: Option<Levels>,
    #[serde(default)]
    energy: List<String>,
    #[serde(default)]
    detector: List<Detector>,
    #[serde(default)]
    ensemble: List<Ensemble>,
    #[serde(default)]
    start: List<Start>,
    #[serde(default)]
    restarts: u32,
    #[serde(default)]
    method: Method,
    seed: Option<u64>,
    #[serde(default, deserialize_with = "super::lists::count")]
    frames: Option<u64>,
    #[serde(default, deserialize_with = "super::lists::count")]
    errors: Option<u64>,
    #[serde(default, deserialize_with = "super::lists::count")]
    min_frames: Option<u64>,
    #[serde(default, deserialize_with = "super::lists::count")]
    max_frames: Option<u64>,
}

pub(super) fn energies(context: &mut Context, texts: &List<String>) -> Result<Vec<EnergyLaw>> {
    texts.0.iter().map(|text| context.energy(Some(text))).collect()
}

impl SimulationSpec {
    /// What it leaves out, it takes from `[ber]`.
    pub fn jobs(
        &self,
        context: &mut Context,
        load: Option<&Sweep>,
        ebn0: Option<&Levels>,
        laws: &[EnergyLaw],
    ) -> Result<Vec<Job>> {
        let own_laws = energies(context, &self.energy)?;
        let Some(ebn0) = self.ebn0.as_ref().or(ebn0) else { bail!("a [[simulation]] needs ebn0") };
        let sized = self.dimensions.is_some() || self.antennas.is_some();
        ensure!(sized || self.load.is_some() || load.is_some(), "a [[simulation]] needs load, dimensions or antennas");
        let grid = Grid {
            bits: Some(self.bits.clone()),
            load: self.load.as_ref().or(load.filter(|_| !sized)).cloned(),
            dimensions: self.dimensions.clone(),
            antennas: self.antennas.clone(),
            ebn0s: ebn0.ebn0s()?,
            energies: if own_laws.is_empty() { laws.to_vec() } else { own_laws },
            detectors: self.detector.0.clone(),
            ensembles: self.ensemble.0.clone(),
            starts: self.start.0.clone(),
            restarts: self.restarts,
            method: self.method,
            seed: self.seed,
            budget: budget(self.frames, self.errors, self.min_frames, self.max_frames)?,
            ..Grid::default()
        };
        grid.jobs()
    }
}
