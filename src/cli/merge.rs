//! `spinodal merge`.

use super::Outcome;
use crate::campaign::{Context, estimate_row};
use crate::figures::{BerPlot, Mark, Marks};
use crate::plot::Chart;
use crate::table::Table;
use crate::{Load, Measurement, Result, Store};
use std::path::PathBuf;

/// Pool stores without counting a frame twice, and print their results
#[derive(clap::Args)]
#[command(after_help = "Example:
  spinodal merge figures/threshold.store --out pooled.store --format csv")]
pub(super) struct Merge {
    /// The stores, which are only read
    #[arg(required = true, value_name = "STORE")]
    stores: Vec<PathBuf>,
    /// Also add the pooled counts to this store
    #[arg(long, visible_alias = "store", value_name = "FILE")]
    out: Option<PathBuf>,
}

impl Merge {
    pub fn run(self, context: &mut Context) -> Result<Outcome> {
        let mut pooled = Store::default();
        for path in &self.stores {
            pooled.merge(&Store::read(path)?).map_err(|error| error.at(path.display()))?;
        }
        if let Some(path) = &self.out {
            Store::open(path)?.merge(&pooled).map_err(|error| error.at(path.display()))?;
        }
        let (mut table, mut plot) = (
            Table::with_columns(&["detector", "bits", "dimensions", "load", "ebn0_db", "frames", "errors", "ber"]),
            BerPlot::default(),
        );
        for point in pooled.points() {
            let estimate = pooled.estimate(point);
            if pooled.pooled(point).1 > estimate.frames {
                context.note("some points have gaps in their frames: a shard is missing, or shards stopped at their own error targets");
            }
            table.push(estimate_row(point, &estimate));
            let load = point.bits as f64 / point.dimensions as f64;
            let measurement = Measurement::simulated(Load::new(load)?, point.ebn0_db.parse()?, &estimate);
            let label = format!("{}, {}, {}, {}", point.detector, point.start, point.ensemble, point.energy);
            if plot.marks.last().is_none_or(|marks| marks.label != label) {
                plot.marks.push(Marks { label, theory: None, points: Vec::new() });
            }
            let mark = Mark {
                load: (100.0 * load).round() / 100.0,
                bits: Some(point.bits as f64),
                measurement,
                cost: [0.0; 3],
            };
            if let Some(marks) = plot.marks.last_mut().filter(|_| mark.measurement.is_citable()) {
                marks.points.push(mark);
            }
        }
        Ok(Outcome::new(table, move || Ok(Chart::new(plot.panels()?))))
    }
}
