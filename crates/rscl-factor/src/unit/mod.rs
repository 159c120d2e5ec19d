//! Scaling vectors to unit length.

mod columns;
mod rows;
mod short;

use num_traits::Zero;
use rscl_core::Algorithm;
use rscl_scal::{FloatBits, Real, Scal, Scalar, Strided};
use rscl_simd::{Lanes, Register};

pub use self::columns::normalize_columns;
pub use self::rows::normalize_rows;
use crate::method::{Method, NEAREST};
use crate::norm::Norm;
use crate::{Error, squares};

/// Divides `x` by its 2-norm with the default algorithm on `backend`, and returns the norm.
///
/// All finite nonzero data gives a unit vector, each part within 3.6 units of roundoff at any
/// length, plus the least subnormal number, even if the norm itself is subnormal or overflows to infinity.
///
/// | `x` | Returns | `x` becomes |
/// | --- | --- | --- |
/// | zero or empty | 0 | what it was |
/// | has a NaN | NaN | NaN everywhere |
/// | has an infinity and no NaN | ∞ | NaN in its infinite parts, zero in the others |
pub fn normalize<T: Scalar, B: Scal + ?Sized>(backend: &B, x: Strided<'_, T>) -> T::Real {
    to_unit_length(&Method::Planned(Algorithm::Default, backend), x)
}

#[inline(always)]
pub(crate) fn to_nearest_unit_length<T: Scalar>(mut x: Strided<'_, T>) -> T::Real {
    let norm = x.as_mut_slice().and_then(|x| short::normalize(bytemuck::cast_slice_mut(x)));
    norm.unwrap_or_else(|| to_unit_length(NEAREST, x))
}

fn to_unit_length<T: Scalar>(
    method: &Method<'_, impl Scal + ?Sized>,
    mut x: Strided<'_, T>,
) -> T::Real {
    let (shift, norm) = Norm::of(None, &mut x).moderated::<T::Real>(reach::<T::Real>());
    if shift != 0 {
        method.divide(T::Real::power_of_two(-shift), x.reborrow());
    }
    if !norm.is_zero() {
        method.divide(norm, x);
    }
    norm * T::Real::power_of_two(-shift)
}

/// A norm whose exponent is within this is divided by as it is.
const fn reach<R: Real>() -> i32 {
    R::MAX_EXPONENT - 2
}

/// The roots of clamped sums of squares strictly between these two are norms as they are. Any other
/// vector needs a pass of its own.
#[inline(always)]
fn plain_roots<R: Real>() -> [f64; 2] {
    let reach = if R::IS_SINGLE { reach::<R>() } else { squares::PLAIN - 1 };
    [f64::power_of_two(-reach), f64::power_of_two(reach)]
}

#[inline(always)]
fn plain_norm<R: Real>(root: f64) -> Option<R> {
    let [least, most] = plain_roots::<R>();
    (least < root && root < most).then(|| R::narrow(root))
}

/// What divides each vector in the common pass, in the first lanes, and the mask of the roots that
/// are not plain. Their vectors are divided by 1.
#[inline(always)]
fn common_divisors<R: Real, L: Lanes>(
    roots: Register<L, f64>,
) -> (Register<L, R>, Register<L, f64>) {
    let [least, most] = plain_roots::<R>();
    let is_plain = roots.constant(least).less(roots) & roots.less(roots.constant(most));
    let divisors = is_plain.select(roots, roots.constant(1.0));
    (
        if R::IS_SINGLE {
            Register::narrow(divisors, divisors).reinterpret()
        } else {
            divisors.reinterpret()
        },
        !is_plain,
    )
}

/// The number of rows, if `width` divides `len`.
fn rows_of(len: usize, width: usize) -> Result<usize, Error> {
    if len.is_multiple_of(width) {
        Ok(len / width.max(1))
    } else {
        Err(Error::Width { len, width })
    }
}

fn check_norms<R>(norms: &Option<&mut [R]>, needed: usize) -> Result<(), Error> {
    match norms {
        Some(norms) if norms.len() != needed => {
            Err(Error::NormsLength { found: norms.len(), needed })
        }
        _ => Ok(()),
    }
}
