//! The callers that the algorithm was made for: LU factorisation, Householder reflectors and
//! normalisation.
//!
//! All are generic over the four element types. They divide through a [`Plan`](rscl_core::Plan) on
//! any backend or, in [`nearest`], with correct rounding.

#![forbid(unsafe_code)]

mod division;
mod error;
mod householder;
mod lu;
pub mod nearest;
mod norm;
mod pivot;
mod shape;
mod squares;
mod unit;
mod update;

pub use error::Error;
pub use householder::{Reflector, larfg};
pub use lu::{Status, getf2, solve};
pub use shape::Shape;
pub use unit::normalize;
