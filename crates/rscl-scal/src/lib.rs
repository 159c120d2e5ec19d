//! The interface between rscl's algorithms and its backends.
//!
//! A backend implements [`Scal`], BLAS's six `x ← alpha·x` routines, on [`Strided`] vectors.
//! [`conformance::check`] tests that it does so correctly. What `rscl` does not re-export
//! serves its own crates, and may change in any release.

#![no_std]

#[cfg(feature = "std")]
extern crate std;

mod bits;
pub mod conformance;
mod factor;
mod identity;
mod length;
mod matrix_error;
mod pointers;
mod routine;
mod scal;
mod scalar;
mod strided;

pub use bits::FloatBits;
pub use conformance::sweep::{FactorKind, probe};
pub use factor::Factor;
pub use identity::Identity;
pub use length::{LengthMismatch, check_lengths};
pub use matrix_error::MatrixError;
pub use num_complex::{Complex, Complex32, Complex64};
pub use routine::{routine_index, scal_into};
pub use scal::Scal;
pub use scalar::{Real, Scalar, Scales};
pub use strided::{LayoutError, Strided, vector_span};
