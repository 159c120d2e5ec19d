//! BLAS's SCAL routines in Rust, on the widest vector instructions that the CPU has.
//!
//! ```
//! # mod rscl { pub use {rscl_native::Native, rscl_scal::Scal}; }
//! use rscl::{Native, Scal};
//!
//! let mut x = [1.0, 2.0, 3.0];
//! Native::new().dscal(0.5, x.as_mut_slice().into());
//! assert_eq!(x, [0.5, 1.0, 1.5]);
//! ```

#![no_std]

mod backend;
mod products;

pub use backend::Native;
pub use rscl_simd::{Isa, UnsupportedIsa};
