//! Grids of simulations and their rows, which the commands and the figure specs share.

mod channel_source;
mod context;
mod grid;
mod rows;

pub(crate) use channel_source::ChannelSource;
pub(crate) use context::{Context, Host};
pub(crate) use grid::{Grid, Job, Runner, budget};
pub(crate) use rows::{Checked, Run, check_runs, estimate_row, threshold_row, verdict_row};
