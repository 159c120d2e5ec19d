//! The choice of the routine that applies a factor to a vector of a given type.

use bytemuck::{cast, cast_slice, cast_slice_mut};

use crate::strided::cache_block_pairs;
use crate::{Factor, FloatBits, Real, Scal, Scalar, Strided};

/// The place of the routine for scalars of `A` and vectors of `T` in BLAS's order: s, d, c, z, cs, zd.
#[inline(always)]
pub fn routine_index<A: Scalar, T: Scalar>() -> usize {
    let pair = if A::IS_COMPLEX { 1 } else { 2 * usize::from(T::IS_COMPLEX) };
    2 * pair + usize::from(!T::Real::IS_SINGLE)
}

// Each `cast` only names the type that its branch has established.
impl<R: Real> Factor<R> {
    /// Multiplies `x` by the factor with the routine of `backend` that fits their types.
    /// A real vector takes the factor's real part.
    #[inline(always)]
    pub fn scal<T: Scalar<Real = R>, B: Scal + ?Sized>(self, backend: &B, x: Strided<'_, T>) {
        match (T::IS_COMPLEX, R::IS_SINGLE, self) {
            (false, true, _) => backend.sscal(cast(self.value().re), x.cast()),
            (false, false, _) => backend.dscal(cast(self.value().re), x.cast()),
            (true, true, Self::Real(alpha)) => backend.csscal(cast(alpha), x.cast()),
            (true, false, Self::Real(alpha)) => backend.zdscal(cast(alpha), x.cast()),
            (true, true, Self::Complex(alpha)) => backend.cscal(cast(alpha), x.cast()),
            (true, false, Self::Complex(alpha)) => backend.zscal(cast(alpha), x.cast()),
        }
    }

    /// As [`scal`](Self::scal) with this factor and then with `second`, in one trip through memory.
    #[inline]
    pub fn scal_twice<T, B>(self, second: Self, backend: &B, x: Strided<'_, T>)
    where
        T: Scalar<Real = R>,
        B: Scal + ?Sized,
    {
        let reals = [self.value().re, second.value().re];
        match (T::IS_COMPLEX, R::IS_SINGLE) {
            (false, true) => backend.sscal_twice(cast(reals[0]), cast(reals[1]), x.cast()),
            (false, false) => backend.dscal_twice(cast(reals[0]), cast(reals[1]), x.cast()),
            (true, true) => backend.cscal_twice(self.cast(), second.cast(), x.cast()),
            (true, false) => backend.zscal_twice(self.cast(), second.cast(), x.cast()),
        }
    }

    #[inline(always)]
    fn cast<S: Real>(self) -> Factor<S> {
        match self {
            Self::Real(alpha) => Factor::Real(cast(alpha)),
            Self::Complex(alpha) => Factor::Complex(cast(alpha)),
        }
    }
}

/// Writes `x` times `first`, and then times `second` if there is one, to `y` of the same length, in one
/// trip through memory.
#[inline(always)]
pub fn scal_into<T: Scalar, B: Scal + ?Sized>(
    (first, second): (Factor<T::Real>, Option<Factor<T::Real>>),
    backend: &B,
    x: &[T],
    y: &mut [T],
) {
    let is_complex = T::IS_COMPLEX && matches!(first, Factor::Complex(_));
    let alpha = first.value();
    let first = |x: &[T], y: &mut [T]| match (is_complex, T::Real::IS_SINGLE) {
        (false, true) => backend.sscal_into(cast(alpha.re), cast_slice(x), cast_slice_mut(y)),
        (false, false) => backend.dscal_into(cast(alpha.re), cast_slice(x), cast_slice_mut(y)),
        (true, true) => backend.cscal_into(cast(alpha), cast_slice(x), cast_slice_mut(y)),
        (true, false) => backend.zscal_into(cast(alpha), cast_slice(x), cast_slice_mut(y)),
    };
    let Some(second) = second else { return first(x, y) };
    for (x, y) in cache_block_pairs(x, y) {
        first(x, y);
        second.scal(backend, y.into());
    }
}
