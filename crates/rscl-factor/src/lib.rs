//! LU factorisation and Householder reflectors, for `rscl::factor` and the C library, which check the
//! arguments. It may change in any release.

#![forbid(unsafe_code)]

mod householder;
mod lu;
mod method;
mod pivot;
mod update;

pub use householder::{Reflector, larfg};
pub use lu::{Status, getf2, solve};
pub use method::{Method, NEAREST};
