//! From a generic function to code that is compiled once.

use core::any::Any;

use rscl_scal::{Scalar, routine_index};

/// The one of `statics` that is for vectors of `T` and scalars of `A`. They are listed as BLAS
/// does: s, d, c, z, cs, zd, as far as they exist.
///
/// A generic function is compiled in each crate that calls it, with that crate's profile, at each
/// edit. The functions that a `static` names are compiled in its own crate. So every public generic
/// function reaches its kernels through this, which an optimised build reduces to one load.
#[cfg_attr(optimised, inline(always))]
pub fn compiled<A: Scalar, T: Scalar, K: Any>(statics: &[&'static dyn Any]) -> &'static K {
    statics[routine_index::<A, T>()].downcast_ref().expect("the statics are listed in order")
}
