//! The LAS family, LMLAS-J, GML, the linear detectors and AMP.

mod detector;
mod engine;
mod greedy;
mod kernel;
mod las;
mod linear;
mod matrix;
mod neighbourhood;
mod residual;
mod search;
mod sphere;
mod walk;

pub use detector::{Detector, Start};
pub use kernel::Instructions;
pub use search::{Detection, Search, Step};

pub(crate) use engine::{Engine, draw_bits};
pub(crate) use kernel::{Bytes, Kernel};
pub(crate) use matrix::{Chips, Gaussian, Matrix, Sparse};
pub(crate) use residual::Scene;
pub(crate) use walk::Cost;
