//! Scaling vectors to unit length.

use num_traits::Zero;
use rscl_nearest::Divisor;
use rscl_scal::{Complex32, Complex64, FloatBits, MatrixError as Error, Real, Scalar, Strided};
use rscl_simd::{Lanes, Register, compiled};

use crate::norm::Norm;
use crate::{columns, rows, short, squares};

type Many<T> = fn(&mut [T], usize, Option<&mut [<T as Scalar>::Real]>) -> Result<(), Error>;

struct Routines<T: Scalar> {
    one: fn(Strided<'_, T>) -> T::Real,
    rows: Many<T>,
    columns: Many<T>,
}

impl<T: Scalar> Routines<T> {
    const ALL: Self = Self { one, rows: rows::normalize, columns: columns::normalize };
}

static S: Routines<f32> = Routines::ALL;
static D: Routines<f64> = Routines::ALL;
static C: Routines<Complex32> = Routines::ALL;
static Z: Routines<Complex64> = Routines::ALL;

#[inline(always)]
fn routines<T: Scalar>() -> &'static Routines<T> {
    compiled::<T, T, _>(&[&S, &D, &C, &Z])
}

/// Scales each row of a row-major matrix to unit length. With `norms`, it stores their 2-norms there.
///
/// Each row keeps the contract of `normalize`, whatever the others hold.
///
/// # Errors
///
/// If `width` does not divide the length of `x`, or `norms` does not have one place for each row.
pub fn normalize_rows<T: Scalar>(
    x: &mut [T],
    width: usize,
    norms: Option<&mut [T::Real]>,
) -> Result<(), Error> {
    (routines::<T>().rows)(x, width, norms)
}

/// As [`normalize_rows`], for each column of a row-major matrix.
///
/// # Errors
///
/// If `width` does not divide the length of `x`, or `norms` does not have `width` places.
pub fn normalize_columns<T: Scalar>(
    x: &mut [T],
    width: usize,
    norms: Option<&mut [T::Real]>,
) -> Result<(), Error> {
    (routines::<T>().columns)(x, width, norms)
}

/// Divides `x` by its norm with correct rounding, and returns the norm.
#[inline]
pub fn normalize<T: Scalar>(x: Strided<'_, T>) -> T::Real {
    (routines::<T>().one)(x)
}

fn one<T: Scalar>(mut x: Strided<'_, T>) -> T::Real {
    let norm = x.as_mut_slice().and_then(|x| short::normalize(bytemuck::cast_slice_mut(x)));
    norm.unwrap_or_else(|| to_unit_length(x, |a, x| Divisor::new(a).apply_strided(x)))
}

/// As [`normalize`], with this way to divide.
pub fn to_unit_length<T: Scalar>(
    mut x: Strided<'_, T>,
    divide: impl Fn(T::Real, Strided<'_, T>),
) -> T::Real {
    let (shift, norm) = Norm::of(None, &mut x).moderated::<T::Real>(reach::<T::Real>());
    if shift != 0 {
        divide(T::Real::power_of_two(-shift), x.reborrow());
    }
    if !norm.is_zero() {
        divide(norm, x);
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
    let reach = if R::IS_SINGLE { reach::<R>() } else { squares::UNSCALED_EXPONENT - 1 };
    [f64::power_of_two(-reach), f64::power_of_two(reach)]
}

#[inline(always)]
pub(crate) fn plain_norm<R: Real>(root: f64) -> Option<R> {
    let [least, most] = plain_roots::<R>();
    (least < root && root < most).then(|| R::narrow(root))
}

/// What divides each vector in the common pass, in the first lanes, and the mask of the roots that
/// are not plain. Their vectors are divided by 1.
#[inline(always)]
pub(crate) fn common_divisors<R: Real, L: Lanes>(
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
pub(crate) fn rows_of(len: usize, width: usize) -> Result<usize, Error> {
    if len.is_multiple_of(width) {
        Ok(len / width.max(1))
    } else {
        Err(Error::Width { len, width })
    }
}

pub(crate) fn check_norms<R>(norms: &Option<&mut [R]>, needed: usize) -> Result<(), Error> {
    match norms {
        Some(norms) if norms.len() != needed => {
            Err(Error::NormsLength { found: norms.len(), needed })
        }
        _ => Ok(()),
    }
}
