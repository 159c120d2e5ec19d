//! The routines on raw pointers, generic over the type. Every argument is checked before
//! anything is written, and no panic gets out.

use std::ffi::c_int;
use std::slice;

use rscl_core::{Algorithm, Plan};
use rscl_factor::{Error, Shape, Status};
use rscl_native::Native;
use rscl_nearest::Divisor;
use rscl_scal::{Scalar, Scales, Strided};

use crate::status::{
    RSCL_INTERNAL_ERROR, RSCL_LEADING_DIMENSION, RSCL_MISALIGNED, RSCL_NULL_POINTER, RSCL_OVERFLOW,
    RSCL_ZERO_PIVOT, RSCL_ZERO_STRIDE, status_of,
};

/// Checks that `span` elements can start at `pointer`.
fn check<T>(pointer: *const T, span: usize) -> Result<(), c_int> {
    if span > isize::MAX as usize / size_of::<T>() {
        Err(RSCL_OVERFLOW)
    } else if pointer.is_null() {
        Err(RSCL_NULL_POINTER)
    } else if !pointer.is_aligned() {
        Err(RSCL_MISALIGNED)
    } else {
        Ok(())
    }
}

/// The pointer is ignored if `len` is zero.
unsafe fn elements<'a, T>(pointer: *mut T, len: usize) -> Result<&'a mut [T], c_int> {
    if len == 0 {
        return Ok(&mut []);
    }
    check(pointer, len)?;
    // SAFETY: the checks above and the crate's promise.
    Ok(unsafe { slice::from_raw_parts_mut(pointer, len) })
}

/// The pointer is ignored if `len` is zero.
unsafe fn vector<'a, T>(
    pointer: *mut T,
    len: usize,
    stride: usize,
) -> Result<Strided<'a, T>, c_int> {
    if stride == 0 {
        return Err(RSCL_ZERO_STRIDE);
    }
    if len == 0 {
        return Ok(<&mut [T]>::default().into());
    }
    check(pointer, (len - 1).saturating_mul(stride).saturating_add(1))?;
    // SAFETY: the checks above and the crate's promise.
    Ok(unsafe { Strided::from_raw_parts(pointer, len, stride) })
}

/// `a` may point into `x`: it is read first.
unsafe fn divide<A: Copy, T>(
    n: usize,
    a: *const A,
    x: *mut T,
    incx: usize,
    algorithm: impl FnOnce(A, Strided<'_, T>),
) -> c_int {
    status_of(|| {
        check(a, 1)?;
        // SAFETY: the check above and the crate's promise.
        let (a, x) = unsafe { (*a, vector(x, n, incx)?) };
        algorithm(a, x);
        Ok(())
    })
}

pub(crate) unsafe fn rscl<A, T>(n: usize, a: *const A, x: *mut T, incx: usize) -> c_int
where
    A: Scalar<Real = T::Real> + Scales<T>,
    T: Scalar,
{
    // SAFETY: the crate's promise.
    unsafe { divide(n, a, x, incx, |a, x| Plan::new(a).apply_strided(&Native::new(), x)) }
}

pub(crate) unsafe fn rscl_nearest<A, T>(n: usize, a: *const A, x: *mut T, incx: usize) -> c_int
where
    A: Scalar<Real = T::Real> + Scales<T>,
    T: Scalar,
{
    // SAFETY: the crate's promise.
    unsafe { divide(n, a, x, incx, |a, x| Divisor::new(a).apply_strided(x)) }
}

pub(crate) unsafe fn getf2<T: Scalar>(
    m: usize,
    n: usize,
    a: *mut T,
    lda: usize,
    pivots: *mut usize,
    zero_pivot: *mut usize,
) -> c_int {
    let code = |error: Error| match error {
        Error::LeadingDimension { .. } => RSCL_LEADING_DIMENSION,
        Error::Overflow => RSCL_OVERFLOW,
        _ => RSCL_INTERNAL_ERROR,
    };
    status_of(|| {
        let shape = Shape::new(m, n).with_leading_dimension(lda);
        // SAFETY: the crate's promise. The slice also spans the gaps between the columns, which
        // `getf2` neither reads nor writes.
        let (a, pivots, report) = unsafe {
            (
                elements(a, shape.span().map_err(code)?)?,
                elements(pivots, m.min(n))?,
                elements(zero_pivot, usize::from(!zero_pivot.is_null()))?,
            )
        };
        match rscl_factor::nearest::getf2(shape, a, pivots).map_err(code)? {
            Status::Regular => Ok(()),
            Status::ZeroPivot(step) => {
                report.fill(step);
                Err(RSCL_ZERO_PIVOT)
            }
        }
    })
}

pub(crate) unsafe fn larfg<T: Scalar>(
    n: usize,
    alpha: *mut T,
    x: *mut T,
    incx: usize,
    tau: *mut T,
) -> c_int {
    status_of(|| {
        // SAFETY: the crate's promise.
        let (alpha, x, tau) = unsafe {
            (elements(alpha, n.min(1))?, vector(x, n.saturating_sub(1), incx)?, elements(tau, 1)?)
        };
        tau[0] = T::zero();
        if let [alpha] = alpha {
            let reflector = rscl_factor::larfg(&Native::new(), Algorithm::Default, *alpha, x);
            (*alpha, tau[0]) = (T::from_complex(reflector.beta.into()), reflector.tau);
        }
        Ok(())
    })
}
