//! The routines on raw pointers, generic over the type. Every argument is checked before
//! anything is written. The error is a status.
//!
//! # Safety
//!
//! For each: its pointers and sizes meet the terms of [`Vector::new`], and those that it writes
//! through can be written.

use std::ffi::c_int;

use rscl_core::Algorithm;
use rscl_factor::{Method, NEAREST, Status};
use rscl_native::Native;
use rscl_nearest::{Batch, divide_each};
use rscl_norm::{Offset, ROWS};
use rscl_scal::{MatrixError as Error, Scalar, Scales};
use rscl_simd::{Cpu, Matrix, matrix_span};

use crate::c::memory::Vector;
use crate::status::{
    RSCL_BAD_OFFSET, RSCL_INTERNAL_ERROR, RSCL_LEADING_DIMENSION, RSCL_OVERFLOW, RSCL_ZERO_PIVOT,
};

/// `a` may point into `x`: it is read first.
#[inline(always)]
pub(crate) unsafe fn rscl<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(
    method: &Method<'_, Native>,
    n: usize,
    a: *const A,
    (x, incx): (*const T, usize),
    (y, incy): (*mut T, usize),
) -> Result<(), c_int> {
    // SAFETY: the caller's pointers are valid, and `a` is read before anything is written.
    unsafe {
        let a = Vector::new(a, 1, 1)?.get(0);
        method.apply(a, Vector::new(x, n, incx)?.towards(Vector::new(y, n, incy)?)?);
        Ok(())
    }
}

pub(crate) unsafe fn rscl_each<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(
    n: usize,
    (a, inca): (*const A, usize),
    (x, incx): (*const T, usize),
    (y, incy): (*mut T, usize),
) -> Result<(), c_int> {
    // SAFETY: the caller's pointers are valid. `a` is shown to be apart from `y`, and `x` is read
    // only if it is too.
    unsafe {
        let (a, x, y) =
            (Vector::new(a, n, inca)?, Vector::new(x, n, incx)?, Vector::new(y, n, incy)?);
        a.check_apart_from(y)?;
        if a.is_contiguous() && y.is_contiguous() {
            return divide_each(Cpu::best(), a.slice(), x.towards(y)?).or(Err(RSCL_INTERNAL_ERROR));
        }
        let is_in_place = x.coincides_with(y);
        if !is_in_place {
            x.check_apart_from(y)?;
        }
        let mut y = y.strided();
        let mut batch = Batch::default();
        for (index, y) in y.iter_mut().enumerate() {
            batch.push(if is_in_place { *y } else { x.get(index) }, a.get(index), y);
        }
        Ok(())
    }
}

pub(crate) unsafe fn norm<T: Scalar>(
    n: usize,
    x: *const T,
    incx: usize,
    norm: *mut T::Real,
) -> Result<(), c_int> {
    // SAFETY: the caller's pointers are valid, and the two are shown to be apart.
    unsafe {
        let (x, norm) = (Vector::new(x, n, incx)?, Vector::new(norm, 1, 1)?);
        x.check_apart_from(norm)?;
        norm.slice_mut()[0] = rscl_norm::of_vector(Cpu::best(), x.column());
        Ok(())
    }
}

pub(crate) unsafe fn normalize<T: Scalar>(
    n: usize,
    (x, incx): (*const T, usize),
    (y, incy): (*mut T, usize),
    norm: *mut T::Real,
) -> Result<(), c_int> {
    // SAFETY: the caller's pointers are valid, and what is written is shown to be apart.
    unsafe {
        let (x, y, norm) =
            (Vector::new(x, n, incx)?, Vector::new(y, n, incy)?, Vector::optional(norm, 1)?);
        x.check_apart_from(norm)?;
        y.check_apart_from(norm)?;
        norm.slice_mut().fill(rscl_norm::of_vector(Cpu::best(), x.towards(y)?.into()));
        Ok(())
    }
}

/// `summed` says whether it normalises the rows or the columns.
pub(crate) unsafe fn normalize_each<T: Scalar>(
    summed: [bool; 2],
    [rows, width]: [usize; 2],
    x: *const T,
    y: *mut T,
    norms: *mut T::Real,
) -> Result<(), c_int> {
    // SAFETY: the caller's pointers are valid, and what is written is shown to be apart.
    unsafe {
        let (len, count) = (rows.saturating_mul(width), if summed == ROWS { rows } else { width });
        let (x, y, places) =
            (Vector::new(x, len, 1)?, Vector::new(y, len, 1)?, Vector::optional(norms, count)?);
        x.check_apart_from(places)?;
        y.check_apart_from(places)?;
        let norms = (!norms.is_null()).then(|| places.slice_mut());
        rscl_norm::of_matrix(Cpu::best(), x.towards(y)?, width, summed, norms);
        Ok(())
    }
}

/// Without `y` it finds only the norms, which then may not be declined.
pub(crate) unsafe fn ragged<T: Scalar>(
    rows: usize,
    offsets: *const impl Offset,
    n: usize,
    x: *const T,
    y: Option<*mut T>,
    norms: *mut T::Real,
) -> Result<(), c_int> {
    // SAFETY: the caller's pointers are valid, and what is written is shown to be apart.
    unsafe {
        let offsets = Vector::new(offsets, rows.saturating_add(rows.min(1)), 1)?;
        let (x, y) = (Vector::new(x, n, 1)?, y.map(|y| Vector::new(y, n, 1)).transpose()?);
        let is_declined = y.is_some() && norms.is_null();
        let places = Vector::new(norms, if is_declined { 0 } else { rows }, 1)?;
        offsets.check_apart_from(places)?;
        x.check_apart_from(places)?;
        let x = match y {
            Some(y) => {
                y.check_apart_from(places)?;
                y.check_apart_from(offsets)?;
                x.towards(y)?.into()
            }
            None => x.column(),
        };
        let norms = (!is_declined).then(|| places.slice_mut());
        rscl_norm::ragged(Cpu::best(), x.into(), offsets.slice(), norms).map_err(code)
    }
}

pub(crate) unsafe fn getf2<T: Scalar>(
    m: usize,
    n: usize,
    a: *mut T,
    lda: usize,
    pivots: *mut usize,
    zero_pivot: *mut usize,
) -> Result<(), c_int> {
    // SAFETY: the caller's pointers are valid, and are shown to be apart.
    let (a, pivots, report) = unsafe {
        let (whole, pivots, report) = (
            Vector::new(a, matrix_span([m, n], lda).map_err(code)?, 1)?,
            Vector::new(pivots, m.min(n), 1)?,
            Vector::optional(zero_pivot, 1)?,
        );
        pivots.check_apart_from(report)?;
        for other in [pivots, report].into_iter().filter(|&it| whole.check_apart_from(it).is_err())
        {
            // It may still lie in a gap.
            (0..n).try_for_each(|k| Vector::new(a.add(k * lda), m, 1)?.check_apart_from(other))?;
        }
        (Matrix::from_raw_parts(a, [m, n], lda), pivots.slice_mut(), report.slice_mut())
    };
    match rscl_factor::getf2(NEAREST, a, pivots) {
        Status::Regular => Ok(()),
        Status::ZeroPivot(step) => {
            report.fill(step);
            Err(RSCL_ZERO_PIVOT)
        }
    }
}

fn code(error: Error) -> c_int {
    match error {
        Error::LeadingDimension { .. } => RSCL_LEADING_DIMENSION,
        Error::Overflow => RSCL_OVERFLOW,
        Error::OffsetOrder { .. } | Error::OffsetRange { .. } => RSCL_BAD_OFFSET,
        _ => RSCL_INTERNAL_ERROR,
    }
}

pub(crate) unsafe fn larfg<T: Scalar>(
    n: usize,
    alpha: *mut T,
    x: *mut T,
    incx: usize,
    tau: *mut T,
) -> Result<(), c_int> {
    // SAFETY: the caller's pointers are valid, and are shown to be apart.
    let (alpha, x, tau) = unsafe {
        let (alpha, tau) = (Vector::new(alpha, n.min(1), 1)?, Vector::new(tau, 1, 1)?);
        let x = Vector::new(x, n.saturating_sub(1), incx)?;
        [(alpha, tau), (x, alpha), (x, tau)]
            .into_iter()
            .try_for_each(|(p, q)| p.check_apart_from(q))?;
        (alpha.slice_mut(), x.strided(), tau.slice_mut())
    };
    tau[0] = T::zero();
    if let [alpha] = alpha {
        let reflector =
            rscl_factor::larfg(&Method::Planned(Algorithm::Default, &Native::new()), *alpha, x);
        (*alpha, tau[0]) = (T::from_complex(reflector.beta.into()), reflector.tau);
    }
    Ok(())
}
