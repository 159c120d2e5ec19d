//! LAPACK's conventions, generic over the type: quick returns, `INFO` and `XERBLA`.

use std::ffi::c_int;
use std::slice;

use rscl_scal::{Scalar, Scales};

use super::aligned::{Runs, with_aligned};
use super::getrf::Matrix;
use super::xerbla;
use crate::checked;
use crate::status::{RSCL_OK, status_of};

fn into_result(status: c_int) -> Result<(), c_int> {
    if status == RSCL_OK { Ok(()) } else { Err(status) }
}

/// Runs `work`, which fails with the position of the argument to blame, and reports that. A panic
/// is blamed on the data, at `data_position`.
fn reporting(name: &str, data_position: c_int, work: impl FnOnce() -> Result<(), c_int>) {
    let status = status_of(work);
    if status != RSCL_OK {
        xerbla::report(name, if status > 0 { status } else { data_position });
    }
}

/// Like `?SCAL`, it does nothing unless `n` and `incx` are positive.
pub(super) unsafe fn rscl<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(
    name: &str,
    n: c_int,
    a: *const A,
    x: *mut T,
    incx: c_int,
) {
    if n <= 0 || incx <= 0 {
        return;
    }
    let runs = Runs { count: n as usize, len: 1, stride: incx as usize };
    // SAFETY: the crate's promise, and `a` is not null.
    reporting(name, 3, || unsafe {
        let a = if a.is_null() { return Err(2) } else { a.read_unaligned() };
        with_aligned(x, runs, |x, stride| into_result(checked::rscl(runs.count, &a, x, stride)))
    });
}

/// LAPACK asks for `incx > 0`. A negative one names the same elements as its magnitude, and with
/// zero the reflector is that of `alpha` alone.
pub(super) unsafe fn larfg<T: Scalar>(
    name: &str,
    n: c_int,
    alpha: *mut T,
    x: *mut T,
    incx: c_int,
    tau: *mut T,
) {
    let order = n.clamp(0, if incx == 0 { 1 } else { c_int::MAX }) as usize;
    let runs = Runs {
        count: order.saturating_sub(1),
        len: 1,
        stride: incx.unsigned_abs().max(1) as usize,
    };
    reporting(name, 3, || {
        if tau.is_null() || (order > 0 && alpha.is_null()) {
            return Err(if tau.is_null() { 5 } else { 2 });
        }
        let mut scalar = T::zero();
        // SAFETY: the crate's promise, and the check above.
        unsafe {
            if order > 0 {
                let mut beta = alpha.read_unaligned();
                with_aligned(x, runs, |x, stride| {
                    into_result(checked::larfg(order, &mut beta, x, stride, &mut scalar))
                })?;
                alpha.write_unaligned(beta);
            }
            tau.write_unaligned(scalar);
        }
        Ok(())
    });
}

/// How an LU routine goes about it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Lu {
    Unblocked,
    Recursive,
}

pub(super) unsafe fn lu<T: Scalar>(
    name: &str,
    method: Lu,
    [m, n]: [c_int; 2],
    a: *mut T,
    lda: c_int,
    ipiv: *mut c_int,
    info: *mut c_int,
) {
    let mut zero_pivot = None;
    let status = status_of(|| {
        let illegal =
            [(m < 0, 1), (n < 0, 2), (lda < m.max(1), 4), (m.min(n) > 0 && ipiv.is_null(), 5)];
        if let Some(&(_, position)) = illegal.iter().find(|(is_illegal, _)| *is_illegal) {
            return Err(position);
        }
        let (rows, columns) = (m as usize, n as usize);
        if rows == 0 || columns == 0 {
            return Ok(());
        }
        let runs = Runs { count: columns, len: rows, stride: lda as usize };
        // SAFETY: the crate's promise, and the checks above.
        zero_pivot = unsafe {
            let pivots = slice::from_raw_parts_mut(ipiv, rows.min(columns));
            with_aligned(a, runs, |first, stride| {
                let matrix = Matrix::new(first, rows, columns, stride);
                let zero_pivot = if method == Lu::Recursive {
                    matrix.factor(pivots)
                } else {
                    matrix.factor_unblocked(pivots)
                };
                pivots.iter_mut().for_each(|row| *row += 1);
                Ok(zero_pivot)
            })?
        };
        Ok(())
    });
    let code = match status {
        RSCL_OK => zero_pivot.map_or(0, |step| step as c_int + 1),
        position @ 1.. => -position,
        // What is left to be wrong is the matrix itself.
        _ => -3,
    };
    // SAFETY: the crate's promise.
    unsafe { info.write(code) };
    if code < 0 {
        xerbla::report(name, -code);
    }
}
