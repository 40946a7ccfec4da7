//! Frames, stopping, tallies, intervals and the store.

mod budget;
mod ensemble;
mod estimate;
mod executor;
mod experiment;
mod importance;
mod interval;
mod simulator;
mod store;
mod tally;
mod threshold;
mod transmitter;
mod worker;

pub use budget::{Budget, Shard};
pub use ensemble::Ensemble;
pub use estimate::{Estimate, Stop};
pub use experiment::{Experiment, Frame, Method};
pub use importance::Importance;
pub use interval::Interval;
pub use simulator::Simulator;
pub use store::Store;
pub use threshold::Threshold;

#[cfg(feature = "python")]
pub(crate) use executor::Threads;
pub(crate) use tally::Tally;
#[cfg(feature = "cli")]
pub(crate) use {executor::Executor, store::Point};
