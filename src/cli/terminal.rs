//! The program around a command: its streams, progress bar, Ctrl-C and exit status.

use super::files::{PlotFile, check_writable};
use super::{Cli, Format, Outcome};
use crate::campaign::{Context, Host};
use crate::table::printable;
use crate::{Error, Monitor, Result};
use clap::{ArgMatches, CommandFactory, FromArgMatches};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use serde_json::{Map, json};
use std::io::{ErrorKind, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

const DISAGREEMENT: u8 = 1;
const BAD_INPUT: u8 = 2;
const INTERRUPTED: u8 = 130;

static STOP: AtomicBool = AtomicBool::new(false);

struct Terminal(ProgressBar);

impl Monitor for Terminal {
    fn begin(&self, task: &str, total: u64) {
        self.0.set_message(task.to_owned());
        self.0.set_length(total);
        self.0.reset();
    }

    fn advance(&self, units: u64) {
        self.0.inc(units);
    }

    fn should_stop(&self) -> bool {
        STOP.load(Relaxed)
    }
}

impl Host for Terminal {
    fn stage(&self, name: &str) {
        if self.0.is_hidden() { say(name) } else { self.0.set_prefix(format!("{name}  ")) }
    }
}

/// A closed stderr is no reason to fail.
fn say(text: &str) {
    writeln!(std::io::stderr(), "{}", printable(text)).ok();
}

/// Runs the `spinodal` command with these arguments, the program's name first, and returns its exit status.
///
/// It takes over Ctrl-C for the rest of the process.
pub fn run_command(arguments: impl IntoIterator<Item = std::ffi::OsString>) -> u8 {
    let parsed = Cli::command()
        .try_get_matches_from(arguments)
        .and_then(|matches| Ok((Cli::from_arg_matches(&matches)?, matches)));
    let (cli, matches) = match parsed {
        Ok(parsed) => parsed,
        Err(error) => {
            error.print().ok();
            return error.exit_code() as u8;
        }
    };
    // The first Ctrl-C ends the work and prints what there is. A second does not wait for that.
    ctrlc::set_handler(|| {
        if STOP.swap(true, Relaxed) {
            std::process::exit(INTERRUPTED.into())
        }
    })
    .ok();
    let style = ProgressStyle::with_template("{prefix}{msg} {wide_bar} {pos}/{len} {elapsed}")
        .unwrap_or(ProgressStyle::default_bar());
    let terminal =
        Terminal(ProgressBar::with_draw_target(None, ProgressDrawTarget::stderr_with_hz(8)).with_style(style));
    let mut context = Context::new(&terminal);
    let (format, plots) = (cli.format, cli.plot.clone());
    context.draws_by_default = plots.is_empty();
    let outcome = plots.iter().try_for_each(|plot| check_writable(&plot.path)).and_then(|()| cli.execute(&mut context));
    terminal.0.finish_and_clear();
    let status = outcome.and_then(|outcome| {
        print(&outcome, format, &matches, &context.notes)?;
        draw(&outcome, plots, &mut context)?;
        context.failure.take().map_or(Ok(if outcome.failed_check { DISAGREEMENT } else { 0 }), Err)
    });
    context.notes.iter().for_each(|note| say(&format!("note: {note}")));
    status.unwrap_or_else(|error| {
        let interrupted = matches!(error, Error::Interrupted);
        say(&format!("{}{error}", if interrupted { "" } else { "error: " }));
        if interrupted { INTERRUPTED } else { BAD_INPUT }
    })
}

fn draw(outcome: &Outcome, mut plots: Vec<PlotFile>, context: &mut Context) -> Result<()> {
    if let Some(path) = outcome.default_plot.as_ref().filter(|_| plots.is_empty()) {
        plots.push(PlotFile::new(path.clone())?);
        context.note(format!("the figure goes to {}; --plot names another file or format", path.display()));
    }
    if plots.is_empty() {
        return Ok(());
    }
    let chart = outcome.chart()?;
    plots.iter().try_for_each(|plot| plot.write(&chart))
}

fn print(outcome: &Outcome, format: Format, matches: &ArgMatches, notes: &[String]) -> Result<()> {
    let mut out = std::io::BufWriter::new(std::io::stdout().lock());
    let written = match (&outcome.text, format) {
        (Some(text), _) => out.write_all(text.as_bytes()),
        (None, Format::Table) if outcome.only_on_request => Ok(()),
        (None, Format::Table) => outcome.table.write_aligned(&mut out),
        (None, Format::Csv) => outcome.table.write_csv(&mut out),
        (None, Format::Json) => outcome.table.write_json(&description(matches, notes), &mut out),
    };
    match written.and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(Error::file("write", "the output".as_ref())(error)),
        _ => Ok(()),
    }
}

/// The version, and the inputs as they were typed.
fn description(matches: &ArgMatches, notes: &[String]) -> Map<String, serde_json::Value> {
    let (mut description, mut inputs, command) = (Map::new(), Map::new(), Cli::command());
    description.insert("version".into(), json!(env!("CARGO_PKG_VERSION")));
    if let Some((name, matches)) = matches.subcommand() {
        description.insert("command".into(), json!(name));
        let own = command.find_subcommand(name).into_iter().flat_map(clap::Command::get_arguments);
        for id in
            own.chain(command.get_arguments()).map(|argument| argument.get_id().as_str()).filter(|&id| id != "format")
        {
            if let Ok(Some(values)) = matches.try_get_raw(id) {
                inputs.insert(
                    id.into(),
                    json!(values.map(|value| value.to_string_lossy()).collect::<Vec<_>>().join(",")),
                );
            }
        }
    }
    description.extend([("inputs".into(), inputs.into()), ("notes".into(), json!(notes))]);
    description
}
