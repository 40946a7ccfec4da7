//! `spinodal ber`.

use super::Outcome;
use super::flags::{TheoryFlags, check_grid};
use crate::campaign::Context;
use crate::figures::BerPlot;
use crate::model::{Levels, Sweep, to_decibels};
use crate::plot::{Chart, Style, Text};
use crate::table::{Row, Table};
use crate::{AtEbN0, EbN0, Error, Load, Receiver, Result, SoftSolution, Solution, Theory};
use rayon::prelude::*;
use std::f64::consts::LN_2;

/// Every large-system solution for the BER, with its stability and efficiency
#[derive(clap::Args)]
#[command(after_help = "Examples:
  spinodal ber --load 1.5 --ebn0 7.99
  spinodal ber --load 0.8 --ebn0 0:2:10 --detector lml,mmse --energy rayleigh --plot ber.pdf
  spinodal ber --load 1.25 --target-ber 1e-4")]
pub(super) struct Ber {
    /// Bits per real dimension
    #[arg(long, value_name = "SWEEP", allow_hyphen_values = true, required_unless_present = "target_ber")]
    load: Option<Sweep>,
    /// Mean Eb/N0 in dB, or inf
    #[arg(long, value_name = "SWEEP", allow_hyphen_values = true, required_unless_present = "target_ber")]
    ebn0: Option<Levels>,
    #[command(flatten)]
    theory: TheoryFlags,
    /// Take the loads and the values of Eb/N0 in pairs, not as a grid
    #[arg(long, conflicts_with = "target_ber")]
    pairs: bool,
    /// Add a row for each energy class, with its own BER
    #[arg(long)]
    per_class: bool,
    /// For io: the Eb/N0 that the detector assumes, in dB. With inf it is GML
    #[arg(long, value_name = "DB", allow_hyphen_values = true, conflicts_with = "target_ber")]
    assumed_ebn0: Option<EbN0>,
    /// Find the Eb/N0 needed at --load, or the highest load at --ebn0, for the worst stable solution to have this BER
    #[arg(long, value_name = "SWEEP", allow_hyphen_values = true)]
    target_ber: Option<Sweep>,
}

/// Which columns the detectors in hand call for.
#[derive(Clone, Copy)]
struct Extras {
    overlap: bool,
    free_energy: bool,
    per_class: bool,
}

/// A solution, with its overlap and AT stability where those are known, and whether q is below 1.
struct Found {
    solution: Solution,
    overlap: Option<(f64, bool)>,
    soft: bool,
}

impl From<SoftSolution> for Found {
    fn from(soft: SoftSolution) -> Self {
        Self { solution: soft.solution, overlap: Some((soft.q, soft.at_stable)), soft: true }
    }
}

impl Ber {
    pub fn run(self, context: &mut Context) -> Result<Outcome> {
        let loads = self.load.as_ref().map_or(Ok(Vec::new()), Sweep::loads)?;
        let ebn0s = self.ebn0.as_ref().map_or(Ok(Vec::new()), Sweep::ebn0s)?;
        let theories = self.theory.theories(context)?;
        let uses = |receiver: Receiver| theories.iter().any(|theory| theory.receiver() == receiver);
        let only_optimal = theories.iter().all(|theory| theory.receiver() == Receiver::IndividuallyOptimal);
        ensure!(self.assumed_ebn0.is_none() || only_optimal, "--assumed-ebn0 is for --detector io");
        let classes = theories[0].law().classes().map(<[_]>::len);
        ensure!(
            !self.per_class || classes.is_some(),
            "--per-class needs an energy law with classes, and {} is continuous",
            theories[0].law()
        );
        let extras = Extras {
            overlap: uses(Receiver::Gml) || self.assumed_ebn0.is_some(),
            free_energy: uses(Receiver::IndividuallyOptimal) && self.assumed_ebn0.is_none(),
            per_class: self.per_class,
        };
        ensure!(!self.pairs || loads.len() == ebn0s.len(), "--pairs needs as many loads as values of Eb/N0");
        let points = if self.pairs { loads.len() } else { loads.len().max(1) * ebn0s.len().max(1) };
        let targets = self.target_ber.as_ref().map_or(1, |targets| targets.0.len());
        check_grid(
            [targets, theories.len(), classes.filter(|_| self.per_class).unwrap_or(1)]
                .into_iter()
                .fold(points, usize::saturating_mul),
        )?;
        if let Some(Sweep(targets)) = &self.target_ber {
            ensure!(
                loads.is_empty() != ebn0s.is_empty(),
                "--target-ber needs either --load or --ebn0, and finds the other"
            );
            return inverse(context, &theories, targets, &loads, &ebn0s, extras);
        }

        let (host, mut table, mut soft_points) = (context.host, Table::default(), Vec::new());
        host.begin("solutions", (points * theories.len()) as u64);
        for theory in &theories {
            let levels: Vec<AtEbN0> = ebn0s.par_iter().map(|&ebn0| theory.at(ebn0)).collect();
            let solve = |index: usize| {
                let (load, level) =
                    if self.pairs { (loads[index], index) } else { (loads[index / ebn0s.len()], index % ebn0s.len()) };
                if host.should_stop() {
                    return Err(Error::Interrupted);
                }
                host.advance(1);
                Ok((load, ebn0s[level], self.solutions(theory, &levels[level], load, ebn0s[level])?))
            };
            for (load, ebn0, found) in (0..points).into_par_iter().map(solve).collect::<Result<Vec<_>>>()? {
                table.extend(rows(theory, load, ebn0, &found, extras));
                soft_points.extend(
                    found.iter().filter(|_| self.assumed_ebn0.is_some()).map(|found| (load, ebn0, found.solution)),
                );
            }
        }
        let mut plot = BerPlot {
            theories,
            loads: loads.iter().map(|load| load.get()).collect(),
            ebn0s: ebn0s.iter().map(|e| e.db()).collect(),
            ..BerPlot::default()
        };
        plot.theory(Receiver::SingleBit, &plot.theories[0].law().clone());
        Ok(Outcome::new(table, move || {
            let mut panels = plot.panels()?;
            let against_load = panels[0].x.column == "load";
            for (stable, name, shape) in [(true, "Mismatched", 0), (false, "Mismatched, unstable", 4)] {
                let points = soft_points.iter().filter(|point| point.2.stable == stable);
                panels[0].add(
                    Text::plain(name),
                    Style::points(2, shape),
                    points.map(|(load, ebn0, found)| (if against_load { load.get() } else { ebn0.db() }, found.ber)),
                );
            }
            Ok(Chart::new(panels))
        }))
    }

    fn solutions(&self, theory: &Theory, level: &AtEbN0, load: Load, ebn0: EbN0) -> Result<Vec<Found>> {
        let mut found = Vec::new();
        let assumed = self.assumed_ebn0.or((theory.receiver() == Receiver::Gml).then_some(EbN0::INFINITE));
        if let Some(assumed) = assumed {
            found.extend(theory.soft_solutions(load, ebn0, assumed)?.into_iter().map(Found::from));
        }
        let hard = match self.assumed_ebn0 {
            None => level.solutions(load)?,
            Some(EbN0::INFINITE) => Theory::new(Receiver::Gml, theory.law().clone()).solutions(load, ebn0)?,
            Some(_) => Vec::new(),
        };
        // With q = 1 the AT condition fails wherever bits interfere and err.
        let overlap = |solution: &Solution| assumed.map(|_| (1.0, solution.variance == 0.0 || load.get() == 0.0));
        found.extend(hard.into_iter().map(|solution| Found { solution, overlap: overlap(&solution), soft: false }));
        found.sort_by(|a, b| a.solution.variance.total_cmp(&b.solution.variance));
        Ok(found)
    }
}

fn rows(theory: &Theory, load: Load, ebn0: EbN0, found: &[Found], extras: Extras) -> Vec<Row> {
    let optimal = extras.free_energy && theory.receiver() == Receiver::IndividuallyOptimal;
    let free_energies: Vec<f64> =
        found.iter().filter(|_| optimal).map(|found| theory.free_energy(load, &found.solution)).collect();
    let least = (0..free_energies.len()).min_by(|&i, &j| free_energies[i].total_cmp(&free_energies[j]));
    let mut rows = Vec::new();
    for (index, Found { solution, overlap, soft }) in found.iter().enumerate() {
        let beside_hard = *soft && found.iter().any(|other| !other.soft);
        let mut row = row! {
            "detector": theory.receiver().to_string(),
            "load": load.get(),
            "ebn0_db": ebn0.db(),
            "branch": if beside_hard { "soft".into() } else { solution.branch.to_string() },
            "stable": solution.stable,
            "ber": solution.ber,
            "log10_ber": solution.log10_ber,
            "efficiency": solution.efficiency,
            "ame": (!soft).then_some(solution.ame),
        };
        if extras.overlap {
            row.extend(row! { "q": overlap.map(|overlap| overlap.0), "at_stable": overlap.map(|overlap| overlap.1) });
        }
        if extras.free_energy {
            row.extend(row! {
                "free_energy": free_energies.get(index).copied(),
                "least_free_energy": least.map(|least| least == index),
                "spectral_efficiency": free_energies.get(index).filter(|_| least == Some(index)).map(|nats| nats / LN_2),
                "separate_spectral_efficiency": optimal.then(|| load.get() * theory.mutual_information(solution) / LN_2),
            });
        }
        match theory.law().classes().filter(|_| extras.per_class) {
            Some(classes) => rows.extend(classes.iter().rev().enumerate().map(|(class, &(share, energy))| {
                let own = row! { "class": class + 1, "share": share, "energy_db": to_decibels(energy), "class_ber": solution.ber_at_energy(energy) };
                [row.clone(), own].concat()
            })),
            None => rows.push(row),
        }
    }
    rows
}

/// One of `loads` and `ebn0s` is empty, and is what is looked for.
fn inverse(
    context: &mut Context,
    theories: &[Theory],
    targets: &[f64],
    loads: &[Load],
    ebn0s: &[EbN0],
    extras: Extras,
) -> Result<Outcome> {
    let (mut table, mut panel, mut refusals) = (Table::default(), crate::figures::load_against_ebn0(), Vec::new());
    let extras = Extras { overlap: false, free_energy: false, ..extras };
    for (index, (theory, &target)) in
        theories.iter().flat_map(|theory| targets.iter().map(move |target| (theory, target))).enumerate()
    {
        ensure!(target > 0.0 && target < 0.5, "a target BER must lie between 0 and 0.5, not {target}");
        let at_loads = loads.iter().map(|&load| Ok((load, theory.ebn0_for_ber(load, target)?)));
        let mut line = Vec::new();
        for answer in at_loads.chain(ebn0s.iter().map(|&ebn0| Ok((theory.load_for_ber(ebn0, target)?, ebn0)))) {
            context.check_interrupt()?;
            let answer = answer.and_then(|(load, ebn0)| Ok((load, ebn0, theory.solutions(load, ebn0)?)));
            let Ok((load, ebn0, solutions)) = answer.map_err(|error: Error| refusals.push(error)) else { continue };
            // On a spinodal, the pair that just appears there is not yet a solution to fear.
            let worst = solutions
                .iter()
                .rfind(|solution| solution.stable && solution.ber <= target * (1.0 + 1e-6))
                .or(solutions.first());
            let found: Vec<Found> =
                worst.map(|&solution| Found { solution, overlap: None, soft: false }).into_iter().collect();
            table.extend(
                rows(theory, load, ebn0, &found, extras)
                    .into_iter()
                    .map(|row| [row, row! { "target_ber": target }].concat()),
            );
            line.push((ebn0.db(), load.get()));
        }
        let style = if line.len() > 1 { Style::curve(index) } else { Style::points(index, index) };
        panel.add(Text::plain(&format!("{}, BER {target:e}", theory.receiver())), style, line);
    }
    match (table.rows.is_empty(), refusals.len(), refusals.into_iter().next()) {
        (true, _, Some(refusal)) => return Err(refusal),
        (false, count, Some(refusal)) => {
            context.note(format!("{count} of the questions have no answer and no row; the first: {refusal}"))
        }
        _ => {}
    }
    Ok(Outcome::new(table, move || Ok(Chart::new(vec![panel.clone()]))))
}
