//! The callers that the algorithm was made for: LU factorisation and Householder reflectors, and a
//! unit vector on any backend.
//!
//! All are generic over the four element types. They divide through a [`Plan`](rscl_core::Plan) on
//! any backend or, in [`nearest`], with correct rounding.

#![forbid(unsafe_code)]

mod householder;
mod lu;
mod method;
pub mod nearest;
mod pivot;
mod shape;
mod unit;
mod update;

pub use householder::{Reflector, larfg};
pub use lu::{Status, getf2, solve};
pub use method::Method;
#[doc(inline)]
pub use rscl_scal::MatrixError as Error;
pub use shape::Shape;
pub use unit::normalize;
