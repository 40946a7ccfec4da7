//! `spinodal design`.

use super::Outcome;
use crate::campaign::Context;
use crate::model::parse_decibels;
use crate::plot::Chart;
use crate::{EnergyLaw, Load, Receiver, Result, Theory, design_energies};

/// The price is quoted at this share of the cutoff load, since at the cutoff itself no Eb/N0 is enough.
const WORKING_SHARE: f64 = 0.9;

/// The shares and energies with the highest cutoff load within a spread, and their price in Eb/N0
#[derive(clap::Args)]
#[command(after_help = "Examples:
  spinodal design --spread 20dB
  spinodal design --spread 30dB --classes 2 --load 2.5 --target-ber 1e-4")]
pub(super) struct Design {
    /// The most that two energies may differ, from 0 to 60 dB
    #[arg(long, value_name = "DB", value_parser = parse_decibels, allow_hyphen_values = true)]
    spread: f64,
    /// The most classes to use [default: any number]
    #[arg(long, value_name = "M")]
    classes: Option<usize>,
    /// The price is the mean Eb/N0 at which the weakest class reaches this BER
    #[arg(long, value_name = "BER", default_value = "1e-3", allow_hyphen_values = true)]
    target_ber: f64,
    /// The load at which to work out the price [default: 90% of the cutoff]
    #[arg(long, allow_hyphen_values = true)]
    load: Option<f64>,
}

impl Design {
    pub fn run(self, context: &mut Context) -> Result<Outcome> {
        let alone =
            Theory::new(Receiver::SingleBit, EnergyLaw::equal()).ebn0_for_ber(Load::new(0.0)?, self.target_ber)?;
        let load = self.load.map(Load::new).transpose()?;
        let design = design_energies(self.spread, self.classes)?;
        let load = load.map_or_else(|| Load::new(WORKING_SHARE * design.load), Ok)?;
        let price = Theory::new(Receiver::Lml, design.law.clone()).ebn0_for_weakest_ber(load, self.target_ber)?;
        context.note(format!("use it with --energy {}", design.law));
        context.note(format!(
            "at load {:.4} the weakest class reaches a BER of {:e} at a mean Eb/N0 of {:.2} dB; one bit alone needs {:.2} dB",
            load.get(),
            self.target_ber,
            price.db(),
            alone.db()
        ));
        context.note("these are the theory's limits; SLAS fails at a far lower load, which `threshold` measures");
        let row = |&(share, energy_db): &(f64, f64)| {
            row! {
                "share": share,
                "energy_db": energy_db,
                "load": design.load,
                "working_load": load.get(),
                "target_ber": self.target_ber,
                "ebn0_db": price.db(),
                "energy": design.law.to_string(),
            }
        };
        Ok(Outcome::new(design.classes.iter().map(row).collect(), move || {
            Ok(Chart::new(vec![crate::figures::design_panel(&design)]))
        }))
    }
}
