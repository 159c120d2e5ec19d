//! The judge of accuracy in rscl's tests and reports: exact quotients, the contracts, and the input
//! families that they are tried on. None of it uses rscl's algorithms.

pub mod contract;
pub mod exact;
pub mod families;
pub mod hard;
pub mod limits;
pub mod nearest;
pub mod norm;
mod random;
mod routine;

pub use random::Random;
pub use routine::{PerRoutine, Routine};
