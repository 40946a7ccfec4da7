//! `spinodal figure` and `spinodal run`, the two commands that take a spec.

use super::Outcome;
use super::files::check_writable;
use super::flags::tolerance;
use crate::Result;
use crate::campaign::{Context, Runner, check_runs};
use crate::figures::{BUILT_IN, Drawn, Spec, chart_table};
use std::path::{Path, PathBuf};

/// Draw a figure from a TOML spec, or one of those that are built in
#[derive(clap::Args)]
#[command(after_help = "Examples:
  spinodal figure --list
  spinodal figure figure3 --plot phase.pdf
  spinodal figure figure5 --print-spec
  spinodal figure figures/threshold.toml")]
pub(super) struct Figure {
    /// A TOML file, or a built-in figure's name. The figure goes to NAME.svg unless --plot says otherwise
    #[arg(required_unless_present = "list")]
    spec: Option<PathBuf>,
    /// List the built-in figures
    #[arg(long, conflicts_with = "spec")]
    list: bool,
    /// Print a built-in figure's spec, to copy and change
    #[arg(long, requires = "spec")]
    print_spec: bool,
    /// Take all counts from this store, and simulate nothing
    #[arg(long, value_name = "FILE")]
    store: Option<PathBuf>,
    /// The most threads for a simulation [default: one a core]
    #[arg(long)]
    threads: Option<usize>,
}

/// Simulate, validate and draw the whole grid of a TOML spec
#[derive(clap::Args)]
#[command(after_help = "Example:
  spinodal run figures/campaign.toml --store campaign.store --plot campaign.pdf")]
pub(super) struct Run {
    /// A TOML file with [[simulation]] or [threshold] tables. The figure goes to NAME.svg unless --plot says otherwise
    spec: PathBuf,
    /// Exit with status 1 if a point disagrees
    #[arg(long)]
    check: bool,
    /// How far the BER may lie from theory [default: the spec's, or 10%]
    #[arg(long, value_name = "SHARE", value_parser = tolerance, allow_hyphen_values = true)]
    tolerance: Option<f64>,
    #[command(flatten)]
    runner: Runner,
}

/// The spec, with its store's path made relative to it, and the file that its figure goes to by default.
fn open(context: &mut Context, path: &Path) -> Result<(Spec, PathBuf)> {
    let default_plot = PathBuf::from(format!("{}.svg", path.file_stem().unwrap_or_default().display()));
    if context.draws_by_default {
        check_writable(&default_plot)?;
    }
    if let Some(built_in) = BUILT_IN.iter().find(|built_in| path == built_in.name && !path.is_file()) {
        return Ok((built_in.open(context)?, default_plot));
    }
    let mut spec = context.read(path, |document, notes| Spec::parse(&document.bytes, notes))?;
    context.folder = path.parent().unwrap_or(path).to_owned();
    spec.store = spec.store.map(|store| context.folder.join(store));
    Ok((spec, default_plot))
}

impl Figure {
    pub fn run(self, context: &mut Context) -> Result<Outcome> {
        let Some(path) = self.spec else {
            let table = BUILT_IN
                .iter()
                .map(|figure| row! { "name": figure.name, "description": figure.description() })
                .collect();
            return Ok(Outcome { table, ..Outcome::default() });
        };
        if self.print_spec {
            let Some(built_in) = BUILT_IN.iter().find(|built_in| path.as_path() == built_in.name) else {
                bail!("{} is not a built-in figure; --list names them", path.display())
            };
            return Ok(Outcome { text: Some(built_in.spec.into()), ..Outcome::default() });
        }
        let (spec, default_plot) = open(context, &path)?;
        let store = self.store.or(spec.store.clone());
        let runner = Runner { replay: store.is_some(), store, threads: self.threads, ..Runner::default() };
        let Drawn { chart, .. } = spec.draw(context, &runner).map_err(|error| error.at(path.display()))?;
        let outcome = Outcome::new(chart_table(&chart), move || Ok(chart.clone()));
        Ok(Outcome { default_plot: Some(default_plot), only_on_request: true, ..outcome })
    }
}

impl Run {
    pub fn run(self, context: &mut Context) -> Result<Outcome> {
        let (spec, default_plot) = open(context, &self.spec)?;
        let runner = Runner { store: self.runner.store.or(spec.store.clone()), ..self.runner };
        let tolerance = self.tolerance.or(spec.tolerance()).unwrap_or(0.1);
        let Drawn { chart, runs, table } =
            spec.draw(context, &runner).map_err(|error| error.at(self.spec.display()))?;
        let outcome = match spec.is_campaign() {
            true => super::validate::summed_up(context, check_runs(&runs, None, tolerance)?, tolerance, self.check),
            false => Outcome { table: table.unwrap_or_else(|| chart_table(&chart)), ..Outcome::default() },
        };
        // The shards of a job array would all write the one file.
        let default_plot = runner.shard.is_none().then_some(default_plot);
        Ok(Outcome { drawing: Some(Box::new(move || Ok(chart.clone()))), default_plot, ..outcome })
    }
}
