//! Energy laws: samples, or energies with shares.

use super::Document;
use super::columns::Name;
use super::sheet::{Cell, quoted};
use crate::model::from_decibels;
use crate::{EnergyLaw, Result};

const SHARES: [&str; 8] = ["share", "weight", "fraction", "probability", "prob", "count", "proportion", "lambda"];
const ENERGIES: [&str; 5] = ["energy", "energie", "power", "level", "sample"];

fn is_one_of(name: &str, words: &[&str]) -> bool {
    let stem = Name::new(name).stem;
    words.contains(&stem.strip_suffix('s').unwrap_or(&stem))
}

pub(crate) fn read_energies(document: &Document, notes: &mut Vec<String>) -> Result<EnergyLaw> {
    let is_energy = |name: &str| {
        is_one_of(name, &ENERGIES) || is_one_of(name, &["amplitude"]) || name.trim().eq_ignore_ascii_case("db")
    };
    let mut sheet = document.sheet(&|name| is_energy(name) || is_one_of(name, &SHARES))?.upright(1)?;
    notes.append(&mut sheet.notes);
    let all_in_decibels =
        |column: usize| (0..sheet.rows()).all(|row| matches!(sheet.cell(row, column), Cell::Decibels(_)));
    let (energy, share, name) = match &sheet.names {
        Some(names) => {
            let energies: Vec<usize> = (0..names.len()).filter(|&column| is_energy(&names[column])).collect();
            let [energy] = energies[..] else {
                bail!(
                    "it needs one column named energy, energy_db or amplitude, and may have one named share; it has {}",
                    quoted(&names.join(", "))
                )
            };
            let share = names.iter().position(|name| is_one_of(name, &SHARES));
            if share.is_none() && names.iter().filter(|name| !name.is_empty()).count() > 1 {
                notes.push("no column is named share, so each row was taken as one sample".into());
            }
            (energy, share, names[energy].as_str())
        }
        None => {
            let columns = sheet.rectangle()?;
            let pairs = if sheet.bare_comma_pairs {
                ", or --decimal comma if it is one column with decimal commas"
            } else {
                ""
            };
            ensure!(
                columns.len() == 1,
                "it has {} columns and no header; add one, such as energy,share or energy_db,share{pairs}",
                columns.len()
            );
            if !all_in_decibels(columns.start) {
                notes.push("its numbers were taken as samples of the energy, as power ratios; a header energy_db or amplitude says otherwise".into());
            }
            (columns.start, None, "energy")
        }
    };
    let (in_decibels, is_amplitude) =
        (Name::new(name).decibels || all_in_decibels(energy), is_one_of(name, &["amplitude"]));
    let class = |row: usize| {
        sheet.check_width(row)?;
        let number = |column: usize| {
            let value =
                if in_decibels && column == energy { sheet.level(row, column) } else { sheet.number(row, column) };
            value?.ok_or_else(|| input_error!("column {} is empty or NaN", column + 1))
        };
        let (value, share) = (number(energy)?, share.map_or(Ok(1.0), number)?);
        ensure!(
            in_decibels || value > 0.0,
            "an energy must be above zero, not {value}; if these are decibels, name the column energy_db"
        );
        ensure!(share > 0.0, "a share must be above zero, not {share}");
        Ok((
            share,
            if in_decibels {
                from_decibels(value)
            } else if is_amplitude {
                value * value
            } else {
                value
            },
        ))
    };
    let classes = (0..sheet.rows()).map(|row| class(row).map_err(|error| error.at(sheet.place(row))));
    EnergyLaw::from_classes(classes.collect::<Result<Vec<_>>>()?)
}
