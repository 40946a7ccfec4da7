//! The command line: a file a command, which parses, calls the library, and yields one table.

mod ber;
mod bounds;
mod cutoff;
mod design;
mod figure;
mod files;
mod flags;
mod merge;
mod phase;
mod reproduce;
mod simulate;
mod terminal;
mod threshold;
mod validate;

#[cfg(feature = "python")]
pub(crate) use files::PlotFile;
pub use terminal::run_command;

use crate::Result;
use crate::campaign::Context;
use crate::input::Decimal;
use crate::plot::Chart;
use crate::table::Table;
use clap::{Parser, Subcommand};

named_enum! {
    #[derive(Default)]
    pub(crate) enum Format("format") {
        #[default]
        Table = "table",
        Csv = "csv",
        Json = "json",
    }
}

/// Theory and simulation of LML and LAS detection in large MIMO and CDMA channels.
///
/// The load is in bits per real dimension, and Eb/N0 = 1/(2σ²) is in dB. A sweep is 7.99, 2,4,6 or start:step:stop.
/// Equation numbers are those of Y. Sun, arXiv:2407.19709.
#[derive(Parser)]
#[command(name = "spinodal", bin_name = "spinodal", version, max_term_width = 110)]
#[command(
    after_help = "Example:\n  spinodal cutoff\n\nExit status: 0 done, 1 --check found a disagreement, 2 bad input, 130 interrupted."
)]
pub(crate) struct Cli {
    #[command(subcommand)]
    command: Command,
    /// table (for reading), csv or json
    #[arg(long, global = true, default_value = "table", help_heading = "Output")]
    format: Format,
    /// Also draw the result, as .svg, .pdf or .png
    #[arg(long, global = true, value_name = "FILE", help_heading = "Output")]
    plot: Vec<files::PlotFile>,
    /// The decimal mark of a text file in which it is ambiguous: point or comma
    #[arg(long, global = true, value_name = "MARK", help_heading = "Reading files")]
    decimal: Option<Decimal>,
    /// The variable to take from a .mat file
    #[arg(long, global = true, value_name = "NAME", help_heading = "Reading files")]
    variable: Option<String>,
}

#[derive(Subcommand)]
enum Command {
    Reproduce(reproduce::Reproduce),
    Ber(ber::Ber),
    Cutoff(cutoff::Cutoff),
    Phase(phase::Phase),
    Simulate(simulate::Simulate),
    Validate(validate::Validate),
    Bounds(bounds::Bounds),
    Design(design::Design),
    Threshold(threshold::Threshold),
    Figure(figure::Figure),
    Run(figure::Run),
    Merge(merge::Merge),
    /// Print a script that completes commands and flags in a shell
    #[command(after_help = "Example:\n  spinodal completions bash")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

type Drawing = Box<dyn Fn() -> Result<Chart> + Send + Sync>;

/// What a command yields.
#[derive(Default)]
pub(crate) struct Outcome {
    pub table: Table,
    /// Makes its figure, if one is asked for.
    pub drawing: Option<Drawing>,
    /// Printed in place of the table.
    pub text: Option<String>,
    /// Where the figure goes if `--plot` names no file.
    default_plot: Option<std::path::PathBuf>,
    /// Whether the table is too long to read, and is printed only as CSV or JSON.
    only_on_request: bool,
    failed_check: bool,
}

impl Outcome {
    pub fn chart(&self) -> Result<Chart> {
        self.drawing.as_ref().map_or_else(|| bail!("this command has nothing to draw"), |drawing| drawing())
    }

    fn new(table: Table, drawing: impl Fn() -> Result<Chart> + Send + Sync + 'static) -> Self {
        Self { table, drawing: Some(Box::new(drawing)), ..Self::default() }
    }
}

impl Cli {
    pub fn execute(self, context: &mut Context) -> Result<Outcome> {
        (context.decimal, context.variable) = (self.decimal, self.variable);
        match self.command {
            Command::Reproduce(_) if !self.plot.is_empty() => {
                bail!("reproduce writes all its figures to --out, so it takes no --plot")
            }
            Command::Reproduce(command) => command.run(context),
            Command::Ber(command) => command.run(context),
            Command::Cutoff(command) => command.run(context),
            Command::Phase(command) => command.run(context),
            Command::Simulate(command) => command.run(context),
            Command::Validate(command) => command.run(context),
            Command::Bounds(command) => command.run(context),
            Command::Design(command) => command.run(context),
            Command::Threshold(command) => command.run(context),
            Command::Figure(command) => command.run(context),
            Command::Run(command) => command.run(context),
            Command::Merge(command) => command.run(context),
            Command::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut <Self as clap::CommandFactory>::command(), "spinodal", &mut script);
                Ok(Outcome { text: Some(String::from_utf8_lossy(&script).into_owned()), ..Outcome::default() })
            }
        }
    }
}
