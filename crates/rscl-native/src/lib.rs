//! BLAS's SCAL routines in Rust, on the widest vector instructions that the CPU has.

#![no_std]

mod backend;
mod products;

pub use backend::Native;
pub use rscl_simd::{Isa, UnsupportedIsa};
