//! The trait that backends implement.

use num_complex::{Complex32, Complex64};

use crate::strided::cache_block_pairs;
use crate::{Factor, Identity, Scalar, Strided, check_lengths};

/// BLAS's six SCAL routines, `x ← alpha·x`. Usable statically and as `dyn Scal`.
///
/// A reference to a backend is one too, and so is a `Box`, `Rc` or `Arc` of it.
///
/// # What a backend must do
///
/// It multiplies every element of `x`, and touches nothing between or around them. No value of
/// `alpha` is a special case: in particular, zero does not mean "store zeros".
///
/// - **Real `alpha`.** Each part of each element becomes its IEEE 754 product with `alpha`, rounded
///   to nearest with gradual underflow. So `0·∞` and `0·NaN` are NaN, and the two parts of a
///   complex element never mix.
/// - **Complex `alpha`.** Each element becomes `(ar·xr − ai·xi) + (ar·xi + ai·xr)i`, with or without
///   fused multiply-adds. If `alpha` or the element has a NaN, the result has a NaN in some part.
///   If either has an infinity, the result is not finite. A product that overflows has an infinite
///   part.
///
/// The sign of a zero and the payload of a NaN are free. [`conformance::check`] tests these rules.
///
/// [`conformance::check`]: crate::conformance::check
pub trait Scal {
    /// Multiplies an `f32` vector by an `f32`.
    fn sscal(&self, alpha: f32, x: Strided<'_, f32>);

    /// Multiplies an `f64` vector by an `f64`.
    fn dscal(&self, alpha: f64, x: Strided<'_, f64>);

    /// Multiplies a `Complex32` vector by a `Complex32`.
    fn cscal(&self, alpha: Complex32, x: Strided<'_, Complex32>);

    /// Multiplies a `Complex64` vector by a `Complex64`.
    fn zscal(&self, alpha: Complex64, x: Strided<'_, Complex64>);

    /// Multiplies both parts of a `Complex32` vector by an `f32`.
    fn csscal(&self, alpha: f32, x: Strided<'_, Complex32>);

    /// Multiplies both parts of a `Complex64` vector by an `f64`.
    fn zdscal(&self, alpha: f64, x: Strided<'_, Complex64>);

    /// Multiplies by `first`, rounds, and multiplies by `second`.
    ///
    /// The provided method makes both calls on one cache-sized block after another. A backend
    /// overrides it to fuse the two, and must not multiply the factors together.
    fn sscal_twice(&self, first: f32, second: f32, x: Strided<'_, f32>) {
        twice_by_block(self, Factor::Real(first), Factor::Real(second), x);
    }

    /// [`sscal_twice`](Self::sscal_twice) for an `f64` vector.
    fn dscal_twice(&self, first: f64, second: f64, x: Strided<'_, f64>) {
        twice_by_block(self, Factor::Real(first), Factor::Real(second), x);
    }

    /// [`sscal_twice`](Self::sscal_twice) for a `Complex32` vector.
    fn cscal_twice(&self, first: Factor<f32>, second: Factor<f32>, x: Strided<'_, Complex32>) {
        twice_by_block(self, first, second, x);
    }

    /// [`sscal_twice`](Self::sscal_twice) for a `Complex64` vector.
    fn zscal_twice(&self, first: Factor<f64>, second: Factor<f64>, x: Strided<'_, Complex64>) {
        twice_by_block(self, first, second, x);
    }

    /// `y ← alpha·x`, for vectors of one length.
    ///
    /// The provided method copies and scales one cache-sized block after another. A backend
    /// overrides it to fuse the two.
    ///
    /// # Panics
    ///
    /// If the lengths differ, before anything is written. A plan checks them first, and returns an
    /// error instead.
    fn sscal_into(&self, alpha: f32, x: &[f32], y: &mut [f32]) {
        into_by_block(self, Factor::Real(alpha), x, y);
    }

    /// [`sscal_into`](Self::sscal_into) for `f64` vectors.
    fn dscal_into(&self, alpha: f64, x: &[f64], y: &mut [f64]) {
        into_by_block(self, Factor::Real(alpha), x, y);
    }

    /// [`sscal_into`](Self::sscal_into) for `Complex32` vectors.
    fn cscal_into(&self, alpha: Complex32, x: &[Complex32], y: &mut [Complex32]) {
        into_by_block(self, Factor::Complex(alpha), x, y);
    }

    /// [`sscal_into`](Self::sscal_into) for `Complex64` vectors.
    fn zscal_into(&self, alpha: Complex64, x: &[Complex64], y: &mut [Complex64]) {
        into_by_block(self, Factor::Complex(alpha), x, y);
    }

    /// What this backend really is. The provided method gives the name of the type.
    fn identity(&self) -> Identity<'_> {
        Identity::new(core::any::type_name::<Self>())
    }
}

fn twice_by_block<T: Scalar, B: Scal + ?Sized>(
    backend: &B,
    first: Factor<T::Real>,
    second: Factor<T::Real>,
    x: Strided<'_, T>,
) {
    for mut block in x.cache_blocks() {
        first.scal(backend, block.reborrow());
        second.scal(backend, block);
    }
}

fn into_by_block<T: Scalar, B: Scal + ?Sized>(
    backend: &B,
    alpha: Factor<T::Real>,
    x: &[T],
    y: &mut [T],
) {
    check_lengths(None, x.len(), y.len()).unwrap_or_else(|error| panic!("{error}"));
    for (x, y) in cache_block_pairs(x, y) {
        y.copy_from_slice(x);
        alpha.scal(backend, y.into());
    }
}
