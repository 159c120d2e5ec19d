//! rscl for C and Fortran, on rscl's own kernels.
//!
//! [`c`] has the functions of `include/rscl.h`. The feature `lapack-symbols` adds LAPACK's own
//! names, so that an existing program gains the repair by relinking or by `LD_PRELOAD`.
//!
//! # Safety
//!
//! For every function: a pointer that is not null points to as many initialised elements as the
//! sizes say, and nothing else uses those elements during the call.

// The rule above is the safety documentation of every function.
#![allow(unsafe_code, clippy::missing_safety_doc)]

pub mod c;
#[cfg(feature = "lapack-symbols")]
pub mod lapack;
pub mod status;
