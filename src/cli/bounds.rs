//! `spinodal bounds`.

use super::Outcome;
use super::flags::check_grid;
use crate::campaign::{ChannelSource, Context, Grid};
use crate::figures::bounds_panel;
use crate::model::{Levels, Sweep};
use crate::plot::Chart;
use crate::table::Table;
use crate::{Bound, BoundOptions, Channel, EbN0, Ensemble, Groups, Result};

/// Verdú's and Sun's union bounds for each bit of one channel, with the AME
#[derive(clap::Args)]
#[command(after_help = "Examples:
  spinodal bounds --rho 0.4 --amplitudes 1,0.6 --ebn0 8
  spinodal bounds --channel examples/channel.csv --ebn0 0:2:12 --groups 1,2/3,4 --plot bounds.svg
  spinodal bounds --ensemble gaussian --bits 40 --load 0.2 --ebn0 10 --max-weight 3")]
pub(super) struct Bounds {
    /// Mean Eb/N0 in dB, or inf
    #[arg(long, value_name = "SWEEP", allow_hyphen_values = true)]
    ebn0: Levels,
    /// Also bound GPLAS with these groups: a size, or bits such as 1,2/3-5
    #[arg(long)]
    groups: Option<Groups>,
    /// Leave out heavier error vectors. The result is then a partial sum, not a bound. Needed past 22 bits
    #[arg(long, value_name = "WEIGHT")]
    max_weight: Option<usize>,
    /// K, for --rho or for a drawn channel
    #[arg(long)]
    bits: Option<usize>,
    #[command(flatten)]
    channel: ChannelSource,
    #[command(flatten)]
    drawn: DrawnChannel,
}

#[derive(clap::Args)]
#[command(next_help_heading = "A drawn channel")]
#[group(conflicts_with_all = ["channel", "correlation", "rho"])]
struct DrawnChannel {
    /// binary, gaussian, sparse:L, complex-bpsk or complex-qpsk [default: binary]
    #[arg(long, value_name = "NAME")]
    ensemble: Option<Ensemble>,
    /// Bits per real dimension
    #[arg(long, allow_hyphen_values = true)]
    load: Option<Sweep>,
    /// N, the real dimensions, in place of --load
    #[arg(long)]
    dimensions: Option<Sweep>,
    /// The receive antennas of a complex ensemble, in place of --load
    #[arg(long)]
    antennas: Option<Sweep>,
    /// Which channel of the ensemble [default: 1]
    #[arg(long)]
    seed: Option<u64>,
}

impl DrawnChannel {
    fn draw(self, bits: Option<usize>) -> Result<Channel> {
        let Some(bits) = bits else {
            bail!("give a channel: --channel FILE, --correlation FILE, --rho, or --bits with --load to draw one")
        };
        let Self { ensemble, load, dimensions, antennas, seed } = self;
        let (bits, ebn0s, ensembles) =
            (Some(Sweep(vec![bits as f64])), vec![EbN0::INFINITE], ensemble.into_iter().collect());
        match &(Grid { bits, load, dimensions, antennas, ebn0s, ensembles, seed, ..Grid::default() }).jobs()?[..] {
            [job] => Ok(job.experiment.frame(0)?.channel),
            _ => bail!("the bounds are for one channel, so give one size"),
        }
    }
}

/// Such as `(+1 -3)`: the bits that are wrong, with their signs.
fn vector(bound: &Bound) -> String {
    let entries = bound
        .dominant
        .iter()
        .enumerate()
        .filter(|entry| *entry.1 != 0)
        .map(|(bit, &sign)| format!("{:+}", (bit as i64 + 1) * i64::from(sign)));
    format!("({})", entries.collect::<Vec<_>>().join(" "))
}

impl Bounds {
    pub fn run(self, context: &mut Context) -> Result<Outcome> {
        let ebn0s = self.ebn0.ebn0s()?;
        let channel = self.channel.channel(context, self.bits, || self.drawn.draw(self.bits))?;
        check_grid(ebn0s.len() * channel.bits())?;
        let options = self.groups.into_iter().fold(BoundOptions::default().monitor(context.host), BoundOptions::groups);
        let bounds = self.max_weight.into_iter().fold(options, BoundOptions::max_weight).enumerate(&channel)?;
        let (partial, mut table) = (bounds.is_partial(), Table::default());
        if partial {
            context.note("these are partial sums, not bounds: the BER may be higher, and the AME lower");
        }
        let unit = |bound: &Bound| (!partial).then_some(bound.unit_ame);
        for &ebn0 in &ebn0s {
            context.check_interrupt()?;
            for (index, bit) in bounds.at(ebn0).into_iter().enumerate() {
                let mut row = row! {
                    "bit": index + 1,
                    "ebn0_db": ebn0.db(),
                    "error_vectors": bit.error_vectors,
                    "single_bit": bit.single_bit,
                    "gml": bit.gml.ber,
                    "lml1": bit.lml1.ber,
                    "plas": bit.plas.ber,
                    "ame_gml": bit.gml.ame,
                    "ame_lml1": bit.lml1.ame,
                    "ame_plas": bit.plas.ame,
                    "unit_ame_gml": unit(&bit.gml),
                    "unit_ame_lml1": unit(&bit.lml1),
                    "unit_ame_plas": unit(&bit.plas),
                    "dominant_gml": vector(&bit.gml),
                    "dominant_lml1": vector(&bit.lml1),
                    "dominant_plas": vector(&bit.plas),
                    "kind": if partial { "partial sum" } else { "bound" },
                };
                if let Some(gplas) = &bit.gplas {
                    row.extend(row! { "gplas": gplas.ber, "ame_gplas": gplas.ame, "unit_ame_gplas": unit(gplas), "dominant_gplas": vector(gplas) });
                }
                table.push(row);
            }
        }
        Ok(Outcome::new(table, move || Ok(Chart::new(vec![bounds_panel(&bounds, &ebn0s, None, &[])?]))))
    }
}
