//! Division of a vector by a scalar, with multiplications only.
//!
//! A divisor becomes a [`Plan`] of one or two factors, which any [`Scal`](rscl_scal::Scal) backend
//! applies. This crate knows no backend, never allocates and never divides complex numbers.

#![no_std]
#![forbid(unsafe_code)]

mod default;
mod passes;
mod plan;
mod published;
mod reciprocal;
mod unbounded;

pub use plan::{Algorithm, Plan};
