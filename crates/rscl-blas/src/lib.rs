//! The one adapter from [`Scal`](rscl_scal::Scal) to a vendor's BLAS.
//!
//! `Blas::linked` (feature `linked`) takes the CBLAS that the application links, and `Blas::load`
//! (feature `dynamic`) takes any BLAS by path. With neither feature the crate is empty.

#![cfg(any(feature = "linked", feature = "dynamic"))]

mod adapter;
mod address;
mod bare;
mod environment;
mod error;
mod library;
#[cfg(feature = "linked")]
mod linked;
#[cfg(feature = "dynamic")]
mod loaded;
mod probe;
mod trampoline;
#[cfg(all(feature = "dynamic", unix, not(target_vendor = "apple")))]
mod twins;
mod variable;
mod vendor;

pub use adapter::Blas;
pub use error::{LoadError, LoadErrorKind};
#[cfg(feature = "linked")]
pub use linked::linked_with;
pub use trampoline::destination;
pub use variable::path_in_variable;
pub use vendor::{FixedThreads, Vendor};
