//! Runs the work on a thread of its own, while the caller's thread serves Python: signals, progress and callbacks.

use super::frames::{from_json, to_json};
use crate::campaign::{Context, Host};
use crate::cli::{Cli, Outcome};
use crate::simulate::{Executor, Tally};
use crate::{Error, Experiment, Monitor, Result};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use std::collections::HashMap;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex};
use std::time::Duration;

const POLL: Duration = Duration::from_millis(50);
/// After Ctrl-C the work has this long to store its finished blocks. It is then left to end by itself.
const GRACE: Duration = Duration::from_secs(1);

enum Message {
    Begin(String, u64),
    /// An experiment, ranges of frames, and where the counts of each range's pieces go.
    Frames(String, Vec<(u64, u64)>, Sender<Vec<Vec<String>>>),
    Done(Box<Result<(Outcome, Vec<String>)>>),
}

struct PythonHost {
    messages: Sender<Message>,
    done: AtomicU64,
    stop: AtomicBool,
    width: Option<usize>,
    own_detector: Option<String>,
}

impl Monitor for PythonHost {
    fn begin(&self, task: &str, total: u64) {
        self.done.store(0, Relaxed);
        self.messages.send(Message::Begin(task.to_owned(), total)).ok();
    }

    fn advance(&self, units: u64) {
        self.done.fetch_add(units, Relaxed);
    }

    fn should_stop(&self) -> bool {
        self.stop.load(Relaxed)
    }
}

impl Host for PythonHost {
    fn executor(&self) -> Option<&dyn Executor> {
        self.width.map(|_| self as &dyn Executor)
    }

    fn own_detector(&self) -> Option<&str> {
        self.own_detector.as_deref()
    }
}

impl Executor for PythonHost {
    fn width(&self) -> usize {
        self.width.unwrap_or(1).max(1)
    }

    fn run(&self, experiment: &Experiment, blocks: &[Range<u64>], monitor: &dyn Monitor) -> Result<Vec<Tally>> {
        let (reply, replies) = channel();
        self.messages
            .send(Message::Frames(
                to_json(experiment)?,
                blocks.iter().map(|block| (block.start, block.end)).collect(),
                reply,
            ))
            .ok();
        let sum = |pieces: Vec<String>| {
            let mut total = Tally::default();
            pieces.iter().try_for_each(|piece| from_json(piece).map(|tally| total.add(&tally)))?;
            monitor.advance(total.frames());
            Ok(total)
        };
        replies.recv().map_err(|_| Error::Interrupted)?.into_iter().map(sum).collect()
    }
}

/// Waits with the GIL released.
fn receive<T: Send>(py: Python, inbox: &Mutex<Receiver<T>>, time: Duration) -> Result<T, RecvTimeoutError> {
    py.detach(|| inbox.lock().map_or(Err(RecvTimeoutError::Disconnected), |inbox| inbox.recv_timeout(time)))
}

fn died() -> PyErr {
    PyRuntimeError::new_err("spinodal's engine stopped without a result")
}

/// For work that cannot be stopped, so that Ctrl-C at least returns at once.
pub(super) fn in_background<T: Send + 'static>(
    py: Python,
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> PyResult<T> {
    let (outbox, inbox) = channel();
    std::thread::Builder::new().spawn(move || outbox.send(work()).ok())?;
    let inbox = Mutex::new(inbox);
    loop {
        match receive(py, &inbox, POLL) {
            Ok(result) => return Ok(result?),
            Err(RecvTimeoutError::Timeout) => py.check_signals()?,
            Err(RecvTimeoutError::Disconnected) => return Err(died()),
        }
    }
}

pub(super) fn run(
    py: Python,
    cli: Cli,
    attachments: HashMap<PathBuf, Vec<u8>>,
    progress: &Bound<PyAny>,
    frames: Option<(Bound<PyAny>, usize, Option<String>)>,
) -> PyResult<(Outcome, Vec<String>)> {
    let (messages, inbox) = channel();
    let (width, own_detector) = frames.as_ref().map_or((None, None), |frames| (Some(frames.1), frames.2.clone()));
    let host =
        Arc::new(PythonHost { messages, done: AtomicU64::new(0), stop: AtomicBool::new(false), width, own_detector });
    let shared = host.clone();
    let worker = std::thread::Builder::new().stack_size(8 << 20).spawn(move || {
        let mut context = Context::new(&*shared);
        context.attachments = attachments.into_iter().map(|(name, bytes)| (name, bytes.into())).collect();
        let outcome = cli.execute(&mut context).and_then(|outcome| context.failure.take().map_or(Ok(outcome), Err));
        shared.messages.send(Message::Done(Box::new(outcome.map(|outcome| (outcome, context.notes))))).ok();
    })?;
    let (inbox, mut task) = (Mutex::new(inbox), (String::new(), 0));
    let mut serve = || loop {
        let finished = worker.is_finished();
        match (receive(py, &inbox, POLL), &frames) {
            (Ok(Message::Done(result)), _) => return Ok(*result),
            (Ok(Message::Begin(name, total)), _) => task = (name, total),
            (Ok(Message::Frames(experiment, ranges, reply)), Some(frames)) => {
                drop(reply.send(frames.0.call1((experiment, ranges))?.extract()?))
            }
            _ if finished => return Err(died()),
            _ => {}
        }
        py.check_signals()?;
        progress.call1((&task.0, host.done.load(Relaxed), task.1))?;
    };
    let served: PyResult<_> = serve();
    if served.is_err() {
        host.stop.store(true, Relaxed);
        while !worker.is_finished()
            && receive(py, &inbox, GRACE).is_ok_and(|message| !matches!(message, Message::Done(_)))
        {}
    }
    Ok(served??)
}
