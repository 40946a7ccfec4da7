//! x

#[macro_use]
mod error;
mod model;
mod numeric;
mod replica;

pub use error::{Error, Result};
pub use model::{Channel, EbN0, EnergyLaw, Load, Modulation};
pub use replica::{
    AtEbN0, Branch, Cutoff, EnergyDesign, Line, PhaseCurve, PhasePoint, Receiver, Region, SoftSolution, Solution, Theory,
    design_energies, proved_load,
};
