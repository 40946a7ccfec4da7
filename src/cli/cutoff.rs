//! `spinodal cutoff`.

use super::Outcome;
use super::flags::TheoryFlags;
use crate::campaign::Context;
use crate::plot::Chart;
use crate::table::Table;
use crate::{Result, proved_load};

/// The cutoff load α*: the highest load at which the BER must vanish with the noise
#[derive(clap::Args)]
#[command(after_help = "Examples:
  spinodal cutoff
  spinodal cutoff --energy classes:0.3@0dB,0.7@-20dB --detector lml,io")]
pub(super) struct Cutoff {
    #[command(flatten)]
    theory: TheoryFlags,
}

impl Cutoff {
    pub fn run(self, context: &mut Context) -> Result<Outcome> {
        let (theories, mut table) = (self.theory.theories(context)?, Table::default());
        for theory in &theories {
            let cutoff = theory.cutoff()?;
            table.push(row! {
                "load": cutoff.load,
                "ber": cutoff.ber,
                "interference": cutoff.interference,
                "detector": theory.receiver().to_string(),
                "proved_load": theory.receiver().is_lml().then(proved_load),
            });
            if !theory.receiver().can_fold() {
                context.note("a linear receiver's AME is below 1 at any load, so in the chapter's stricter sense its cutoff is 0");
            }
        }
        Ok(Outcome::new(table, move || Ok(Chart::new(vec![crate::figures::cutoff_panel(&theories)?]))))
    }
}
