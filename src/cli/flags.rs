//! Flags and values that several commands share.

use crate::campaign::Context;
use crate::model::{MOST_POINTS, parse_number};
use crate::{Error, Receiver, Result, Theory};

pub(super) const ENERGY_HELP: &str = "The energy law: equal, classes:0.3@0dB,0.7@-20dB (share@energy), rayleigh, nakagami:2, \
    lognormal:8dB, uniform:20dB or file:PATH [default: equal]";

/// Names with commas between them. A comma before a digit belongs to a name, as in `gplas:1,2/3`.
#[derive(Debug, Clone)]
pub(super) struct Names<T>(pub Vec<T>);

impl<T: std::str::FromStr<Err = Error>> std::str::FromStr for Names<T> {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut names: Vec<String> = Vec::new();
        for part in text.split(',') {
            match names.last_mut() {
                Some(last) if part.trim_start().starts_with(|c: char| c.is_ascii_digit()) => {
                    *last += &format!(",{part}")
                }
                _ => names.push(part.to_owned()),
            }
        }
        names.iter().map(|name| name.parse()).collect::<Result<_>>().map(Self)
    }
}

pub(super) fn listed<T: Clone>(names: &Option<Names<T>>) -> Vec<T> {
    names.as_ref().map(|names| names.0.clone()).unwrap_or_default()
}

/// `0.1` or `10%`.
pub(super) fn tolerance(text: &str) -> Result<f64> {
    let share = text
        .trim()
        .strip_suffix('%')
        .map_or_else(|| parse_number(text), |percent| Ok(parse_number(percent)? / 100.0))?;
    crate::validate::check_tolerance(share)
}

pub(super) fn check_grid(points: usize) -> Result<()> {
    ensure!(points <= MOST_POINTS, "the grid has {points} points, more than the limit of a million");
    Ok(())
}

#[derive(clap::Args)]
pub(super) struct TheoryFlags {
    /// One or more of lml (Eq. 43), gml (adds the solutions with q < 1), io, mmse, zf, mf and single-bit
    #[arg(long, value_name = "NAMES", default_value = "lml")]
    detector: Names<Receiver>,
    #[arg(long, value_name = "LAW", help = ENERGY_HELP)]
    energy: Option<String>,
}

impl TheoryFlags {
    pub fn theories(&self, context: &mut Context) -> Result<Vec<Theory>> {
        let law = context.energy(self.energy.as_deref())?;
        Ok(self.detector.0.iter().map(|&receiver| Theory::new(receiver, law.clone())).collect())
    }
}
