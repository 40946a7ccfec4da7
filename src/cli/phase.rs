//! `spinodal phase`.

use super::Outcome;
use super::flags::{TheoryFlags, check_grid};
use crate::campaign::Context;
use crate::figures::{Ranges, phase_panel};
use crate::model::{Levels, Sweep};
use crate::plot::Chart;
use crate::table::Table;
use crate::{PhasePoint, Result};

/// The lines of the phase diagram: whole, where they cross one Eb/N0 or load, or the region of a point
#[derive(clap::Args)]
#[command(after_help = "Examples:
  spinodal phase --ebn0 7.99
  spinodal phase --load 2.3 --ebn0 7.99
  spinodal phase --detector lml,io --format csv --plot phase.svg")]
pub(super) struct Phase {
    /// Give the crossings of this Eb/N0, in dB; with --load, the region of each point
    #[arg(long, value_name = "SWEEP", allow_hyphen_values = true)]
    ebn0: Option<Levels>,
    /// Give the crossings of this load
    #[arg(long, value_name = "SWEEP", allow_hyphen_values = true)]
    load: Option<Sweep>,
    /// Take the loads and the values of Eb/N0 in pairs, not as a grid
    #[arg(long)]
    pairs: bool,
    #[command(flatten)]
    theory: TheoryFlags,
}

impl Phase {
    pub fn run(self, context: &mut Context) -> Result<Outcome> {
        let loads = self.load.as_ref().map_or(Ok(Vec::new()), Sweep::loads)?;
        let ebn0s = self.ebn0.as_ref().map_or(Ok(Vec::new()), Sweep::ebn0s)?;
        ensure!(!self.pairs || loads.len() == ebn0s.len(), "--pairs needs as many loads as values of Eb/N0");
        let points = if self.pairs { loads.len() } else { loads.len() * ebn0s.len() };
        check_grid(points)?;
        let theories = self.theory.theories(context)?;
        let mut table = Table::with_columns(&["line", "load", "ebn0_db", "ber", "log10_load", "detector", "piece"]);
        for theory in &theories {
            let detector = theory.receiver().to_string();
            if points > 0 {
                for index in 0..points {
                    let (load, ebn0) =
                        (loads[if self.pairs { index } else { index / ebn0s.len() }], ebn0s[index % ebn0s.len()]);
                    context.check_interrupt()?;
                    let region = theory.region(load, ebn0)?;
                    let name = region.in_region_b.map(|inside| if inside { "B" } else { "A" });
                    table.push(row! { "load": load.get(), "ebn0_db": ebn0.db(), "solutions": region.solutions, "region": name, "detector": &*detector });
                }
                continue;
            }
            let row = |point: &PhasePoint, piece: Option<usize>| {
                row! {
                    "line": point.line.to_string(),
                    "load": point.load,
                    "ebn0_db": point.ebn0_db,
                    "ber": point.ber,
                    "log10_load": point.log10_load,
                    "detector": &*detector,
                    "piece": piece,
                }
            };
            let before = table.rows.len();
            if loads.is_empty() && ebn0s.is_empty() {
                table.extend(
                    theory
                        .phase_lines()
                        .iter()
                        .enumerate()
                        .flat_map(|(piece, curve)| curve.iter().map(move |point| row(point, Some(piece + 1)))),
                );
            }
            for crossings in loads
                .iter()
                .map(|&load| theory.crossings_at_load(load))
                .chain(ebn0s.iter().map(|&ebn0| theory.crossings_at_ebn0(ebn0)))
            {
                context.check_interrupt()?;
                table.extend(crossings.iter().map(|point| row(point, None)));
            }
            if !theory.receiver().can_fold() {
                context.note(format!("{detector} has one solution at every point, so it has no lines"));
            } else if table.rows.len() == before {
                context.note(format!("no line of {detector} crosses there"));
            }
        }
        Ok(Outcome::new(table, move || Ok(Chart::new(vec![phase_panel(&theories, Ranges::default(), true)?]))))
    }
}
