//! The interface between rscl's algorithms and its backends.
//!
//! A backend implements [`Scal`], BLAS's six `x ← alpha·x` routines, on [`Strided`] vectors.
//! [`conformance::check`] tests that it does so correctly.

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

#[doc(hidden)]
pub use bits::FloatBits;
pub use factor::Factor;
pub use identity::Identity;
pub use length::LengthMismatch;
pub use matrix_error::MatrixError;
pub use num_complex::{Complex, Complex32, Complex64};
#[doc(hidden)]
pub use pointers::Lendable;
pub use scal::Scal;
pub use scalar::{Real, Scalar, Scales};
pub use strided::{LayoutError, Strided};
