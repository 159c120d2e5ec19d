//! Other crates' arrays as [`Strided`] vectors.
//!
//! A view owns its elements but not those between them, which another thread may be writing. So no
//! slice over a view is ever formed, and this boundary needs `unsafe`.

#![allow(unsafe_code)]

#[cfg(feature = "faer")]
pub mod faer;
#[cfg(feature = "nalgebra")]
pub mod nalgebra;
#[cfg(feature = "ndarray")]
pub mod ndarray;
#[cfg(any(feature = "nalgebra", feature = "faer"))]
mod unit;

use crate::Strided;

/// A length, and a stride in elements.
type Axis = (usize, isize);

/// The elements along `axis` from `first`, in the order of their addresses.
///
/// # Safety
///
/// They are distinct, and borrowed exclusively for `'a`. `first` is aligned and not null.
unsafe fn lane<'a, T>(first: *mut T, (len, stride): Axis) -> Strided<'a, T> {
    // SAFETY: with a negative stride the last element has the lowest address. The rest is the
    // caller's promise.
    unsafe {
        Strided::from_raw_parts(
            first.offset(len.saturating_sub(1) as isize * stride.min(0)),
            len,
            stride.unsigned_abs(),
        )
    }
}

/// Orders axes so that the least is the best to run along: more than one element, closely spaced.
fn cost((len, stride): Axis) -> (bool, usize) {
    (len < 2, stride.unsigned_abs())
}

/// Visits every element of a matrix once, in as few lanes as its layout allows. The norm's walk over
/// any array would take ten times as long as the division of a small matrix.
///
/// # Safety
///
/// The elements along `axes` from `first` are distinct and borrowed exclusively.
#[cfg(any(feature = "nalgebra", feature = "faer"))]
unsafe fn for_each_lane<T>(
    first: *mut T,
    mut axes: [Axis; 2],
    mut visit: impl FnMut(Strided<'_, T>),
) {
    if axes.iter().any(|&(len, _)| len == 0) {
        return;
    }
    axes.sort_unstable_by_key(|&axis| cost(axis));
    let [mut inner, mut outer] = axes;
    if inner.1.checked_mul(inner.0 as isize) == Some(outer.1) {
        (inner.0, outer.0) = (inner.0 * outer.0, 1);
    }
    for index in 0..outer.0 {
        // SAFETY: each lane is a part of the matrix that no other lane shares.
        visit(unsafe { lane(first.offset(index as isize * outer.1), inner) });
    }
}
