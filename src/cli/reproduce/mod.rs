//! `spinodal reproduce`.

mod claims;

use super::Outcome;
use super::files::{PlotFile, check_writable, write_whole};
use crate::campaign::{Context, Runner};
use crate::figures::{BUILT_IN, chart_table};
use crate::{Error, Result};
use std::path::PathBuf;

/// Print the chapter's numbers beside the computed ones, and write its figures
#[derive(clap::Args)]
#[command(after_help = "Example:\n  spinodal reproduce --out reproduced")]
pub(super) struct Reproduce {
    /// The folder for the figures, each as SVG, PDF, PNG and CSV
    #[arg(long, value_name = "DIR", default_value = "reproduced")]
    out: PathBuf,
    /// The most threads for a simulation [default: one a core]
    #[arg(long)]
    threads: Option<usize>,
}

impl Reproduce {
    pub fn run(self, context: &mut Context) -> Result<Outcome> {
        let runner = Runner { threads: self.threads, ..Runner::default() };
        ensure!(self.threads != Some(0), "the number of threads must be from 1 to 4096, not 0");
        std::fs::create_dir_all(&self.out).map_err(Error::file("create the folder", &self.out))?;
        check_writable(&self.out.join("claims.csv"))?;
        let write_csv = |name: &str, table: &crate::table::Table| {
            let (path, mut bytes) = (self.out.join(format!("{name}.csv")), Vec::new());
            table.write_csv(&mut bytes).map_err(Error::file("write", &path))?;
            write_whole(&path, &bytes)
        };
        let mut table = claims::of_theory()?;
        let figures: Vec<_> = BUILT_IN.iter().filter(|figure| figure.of_chapter).collect();
        let mut draw_all = || {
            for (number, figure) in figures.iter().enumerate() {
                context.host.stage(&format!("[{}/{}] {}", number + 1, figures.len(), figure.name));
                let drawn = figure.draw(context, &runner)?;
                context.failure.take().map_or_else(|| context.check_interrupt(), Err)?;
                for format in ["svg", "pdf", "png"] {
                    PlotFile::new(self.out.join(format!("{}.{format}", figure.name)))?.write(&drawn.chart)?;
                }
                write_csv(figure.name, &chart_table(&drawn.chart))?;
                table.extend(claims::of_figure(figure.name, &drawn, context, &runner)?);
            }
            write_csv("claims", &table)
        };
        match draw_all() {
            Ok(()) => context.note(format!("the figures and this table are in {}", self.out.display())),
            Err(error) => context.failure = Some(error),
        }
        Ok(Outcome { table, ..Outcome::default() })
    }
}
