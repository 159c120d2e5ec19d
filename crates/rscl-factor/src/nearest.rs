//! The same routines with correctly rounded divisions, which use no backend.

use rscl_scal::{Scalar, Strided};
use rscl_simd::{Cpu, Vectors};

use crate::method::NEAREST;
use crate::{Error, Reflector, Shape, Status, householder, lu};
#[doc(inline)]
pub use rscl_norm::checked::{normalize_columns, normalize_rows};

/// As [`crate::getf2`], on a **column-major** matrix. A row that equals the pivot's gets the
/// multiplier 1 exactly, so a square matrix with two equal rows has a zero pivot at every order,
/// unless the elimination overflows and leaves an infinity or a NaN in the factors.
///
/// # Errors
///
/// As [`crate::getf2`].
pub fn getf2<T: Scalar>(shape: Shape, a: &mut [T], pivots: &mut [usize]) -> Result<Status, Error> {
    lu::factor(NEAREST, shape, a, pivots)
}

/// As [`crate::solve`], with **column-major** factors.
///
/// # Errors
///
/// As [`crate::solve`].
pub fn solve<T: Scalar>(
    shape: Shape,
    factors: &[T],
    pivots: &[usize],
    b: &mut [T],
) -> Result<(), Error> {
    lu::solve_with(NEAREST, shape, factors, pivots, b)
}

/// As [`crate::larfg`].
pub fn larfg<T: Scalar>(alpha: T, x: Strided<'_, T>) -> Reflector<T> {
    householder::reflect(NEAREST, alpha, x)
}

/// `rscl::normalize` for a strided vector: the norm and each quotient by it are correctly rounded.
#[inline]
pub fn normalize<T: Scalar>(x: Strided<'_, T>) -> T::Real {
    rscl_norm::whole(Cpu::best(), Vectors::in_place(x).into())
}
