//! The extension module of the Python package. Python builds a command line, and gets the command's table.

mod frames;
mod host;

use crate::cli::{Cli, Outcome, PlotFile};
use crate::input::{Document, read_channel};
use crate::model::{Levels, Sweep};
use crate::table::Value;
use crate::{Error, Search};
use clap::Parser;
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyKeyboardInterrupt, PyValueError};
use pyo3::prelude::*;
use std::collections::HashMap;
use std::path::PathBuf;

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        match error {
            Error::Interrupted => PyKeyboardInterrupt::new_err(()),
            other => PyValueError::new_err(other.to_string()),
        }
    }
}

type Column = (&'static str, Vec<Py<PyAny>>);

/// A command's table and figure.
#[pyclass(frozen, module = "spinodal._engine")]
struct Answer {
    outcome: Outcome,
    #[pyo3(get)]
    notes: Vec<String>,
}

#[pymethods]
impl Answer {
    fn columns(&self, py: Python) -> PyResult<Vec<Column>> {
        let object = |value: &Value| match value {
            Value::Empty => Ok(py.None()),
            Value::Number(number) => number.into_py_any(py),
            Value::Count(count) => count.into_py_any(py),
            Value::Flag(flag) => flag.into_py_any(py),
            Value::Text(text) => text.into_py_any(py),
        };
        let table = &self.outcome.table;
        let column = |(index, &name)| {
            Ok((name, table.rows.iter().map(|row: &Vec<Value>| object(&row[index as usize])).collect::<PyResult<_>>()?))
        };
        (0u32..).zip(&table.columns).map(column).collect()
    }

    fn text(&self) -> PyResult<String> {
        let mut bytes = Vec::new();
        self.outcome.table.write_aligned(&mut bytes)?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }

    fn svg(&self, py: Python) -> PyResult<String> {
        Ok(py.detach(|| self.outcome.chart().map(|chart| chart.to_svg()))?)
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        Ok(py.detach(|| PlotFile::new(path)?.write(&self.outcome.chart()?))?)
    }
}

/// Runs a command. `frames`, if given, runs `width` frames at once in place of this machine's threads.
#[pyfunction]
fn execute(
    py: Python,
    arguments: Vec<String>,
    attachments: HashMap<PathBuf, Vec<u8>>,
    progress: Bound<PyAny>,
    frames: Option<(Bound<PyAny>, usize, Option<String>)>,
) -> PyResult<Answer> {
    let cli = Cli::try_parse_from(["spinodal".into()].into_iter().chain(arguments)).map_err(|error| {
        let text = error.render().to_string();
        PyValueError::new_err(text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default().to_owned())
    })?;
    let (outcome, notes) = host::run(py, cli, attachments, &progress, frames)?;
    Ok(Answer { outcome, notes })
}

#[pyfunction]
fn sweep(text: &str, decibels: bool) -> PyResult<Vec<f64>> {
    Ok(if decibels { text.parse::<Levels>()?.0 } else { text.parse::<Sweep>()?.0 })
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct SearchOptions {
    detector: String,
    start: String,
    initial: Option<Vec<i8>>,
    restarts: u32,
    seed: u64,
    noise_variance: Option<f64>,
    modulation: Option<String>,
}

type Found = (Vec<i8>, Vec<i8>, Vec<(Vec<usize>, f64)>, [u64; 3]);

/// The channel comes as the bytes of a .npy file.
#[pyfunction]
fn detect(py: Python, channel: Vec<u8>, received: Vec<f64>, options: SearchOptions) -> PyResult<Found> {
    host::in_background(py, move || {
        let modulation = options.modulation.as_deref().map(str::parse).transpose()?;
        let channel = read_channel(&Document { bytes: channel, ..Document::default() }, modulation, &mut Vec::new())?;
        let search = Search::new(options.detector.parse()?)
            .start(options.start.parse()?)
            .restarts(options.restarts)
            .seed(options.seed);
        let search = options.noise_variance.into_iter().fold(search, Search::noise_variance);
        let found = options.initial.into_iter().fold(search, Search::initial).detect(&channel, &received)?;
        let path = found.path.into_iter().map(|step| (step.flipped, step.likelihood)).collect();
        Ok((found.bits, found.start, path, [found.flips, found.steps, found.additions]))
    })
}

#[pyfunction]
fn main(py: Python, arguments: Vec<std::ffi::OsString>) -> u8 {
    py.detach(|| crate::run_command(arguments))
}

#[pymodule]
fn _engine(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("version", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<Answer>()?;
    module.add_function(wrap_pyfunction!(execute, module)?)?;
    module.add_function(wrap_pyfunction!(sweep, module)?)?;
    module.add_function(wrap_pyfunction!(detect, module)?)?;
    module.add_function(wrap_pyfunction!(frames::run_frames, module)?)?;
    module.add_function(wrap_pyfunction!(frames::run_own_frames, module)?)?;
    module.add_function(wrap_pyfunction!(main, module)?)
}
