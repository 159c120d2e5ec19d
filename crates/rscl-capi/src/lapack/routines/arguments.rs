//! LAPACK's conventions, generic over the type: quick returns, `INFO` and `XERBLA`.
//!
//! # Safety
//!
//! For each routine: the pointers are as LAPACK documents them, to integers of the caller's width.

use std::ffi::c_int;
use std::mem::transmute;

use rscl_core::Algorithm;
use rscl_factor::Method;
use rscl_native::Native;
use rscl_scal::{Scalar, Scales};
use rscl_simd::Matrix;

use super::aligned::{Runs, with_aligned};
use super::getrf;
use crate::c::checked;
use crate::lapack::process::caller::Caller;
use crate::lapack::process::integers::{Either, QUESTION, Width};
use crate::lapack::process::object::Address;
use crate::status::{RSCL_OK, status_of, warn};

/// Reports a bad argument to the caller's `XERBLA`. If it has none, prints what that would print.
#[cold]
fn report(caller: Caller, routine: &str, position: c_int) {
    type Xerbla = unsafe extern "C-unwind" fn(*const u8, &Either, usize);
    let Some(xerbla) = caller.routine("xerbla_", |_| true) else {
        return warn(&format!("argument {position} of {routine} has an illegal value"));
    };
    // Handlers written in C look for a terminator instead of the length.
    let (name, position) = (format!("{routine}\0"), Either::from(position));
    // SAFETY: a symbol of that name is this routine.
    unsafe { transmute::<Address, Xerbla>(xerbla)(name.as_ptr(), &position, routine.len()) }
}

/// The routine of this name that the caller would have reached without rscl.
#[cold]
fn hidden(caller: Caller, name: &str, width: Width) -> Option<Address> {
    // SAFETY: a symbol of this name is an LU routine.
    caller.routine(
        &format!("{}_", name.to_lowercase()),
        |&it| unsafe { Width::of_lu(it) } == Some(width),
    )
}

/// Runs `work`, which fails with the position of the argument to blame, and reports that. A panic
/// is blamed on the data, at `data_position`.
fn reporting(
    name: &str,
    caller: Caller,
    data_position: c_int,
    work: impl FnOnce() -> Result<(), c_int>,
) {
    let status = status_of(work);
    if status != RSCL_OK {
        report(caller, name, if status > 0 { status } else { data_position });
    }
}

/// Like `?SCAL`, it does nothing unless `n` and `incx` are positive.
pub(crate) unsafe fn rscl<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(
    name: &str,
    caller: Caller,
    n: *const c_int,
    a: *const A,
    x: *mut T,
    incx: *const c_int,
) {
    // SAFETY: both point to the caller's integers.
    let [n, incx] = unsafe { caller.read([n, incx]) };
    if n <= 0 || incx <= 0 {
        return;
    }
    let runs = Runs { count: n as usize, len: 1, stride: incx as usize };
    // SAFETY: the caller's `x` has these runs, and `a` is not null.
    reporting(name, caller, 3, || unsafe {
        let a = if a.is_null() { return Err(2) } else { a.read_unaligned() };
        let method = Method::Planned(Algorithm::Default, &Native::new());
        with_aligned(x, runs, |x, stride| {
            checked::rscl(&method, runs.count, &a, (x, stride), (x, stride))
        })
    });
}

/// LAPACK asks for `incx > 0`. A negative one names the same elements as its magnitude, and with
/// zero the reflector is that of `alpha` alone.
pub(crate) unsafe fn larfg<T: Scalar>(
    name: &str,
    caller: Caller,
    n: *const c_int,
    alpha: *mut T,
    x: *mut T,
    incx: *const c_int,
    tau: *mut T,
) {
    // SAFETY: both point to the caller's integers.
    let [n, incx] = unsafe { caller.read([n, incx]) };
    let order = n.clamp(0, if incx == 0 { 1 } else { i64::MAX }) as usize;
    let runs = Runs {
        count: order.saturating_sub(1),
        len: 1,
        stride: incx.unsigned_abs().max(1) as usize,
    };
    reporting(name, caller, 3, || {
        if tau.is_null() || (order > 0 && alpha.is_null()) {
            return Err(if tau.is_null() { 5 } else { 2 });
        }
        let mut scalar = T::zero();
        // SAFETY: the caller's `x` has these runs, and the two scalars are not null.
        unsafe {
            if order > 0 {
                let mut beta = alpha.read_unaligned();
                with_aligned(x, runs, |x, stride| {
                    checked::larfg(order, &mut beta, x, stride, &mut scalar)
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
pub(crate) enum Lu {
    Unblocked,
    Recursive,
}

#[expect(clippy::too_many_arguments, reason = "six are LAPACK's")]
pub(crate) unsafe fn lu<T: Scalar>(
    name: &str,
    caller: Caller,
    method: Lu,
    m: *const c_int,
    n: *const c_int,
    a: *mut T,
    lda: *const c_int,
    ipiv: *mut c_int,
    info: *mut c_int,
) {
    if a.addr() == QUESTION {
        return;
    }
    let (width, sizes) = (caller.width(), [m, n, lda]);
    // SAFETY: all three point to the caller's integers.
    let [m, n, lda] = sizes.map(|integer| unsafe { width.read(integer) });
    let illegal = [(m < 0, 1), (n < 0, 2), (lda < m.max(1), 4)];
    let illegal = illegal.into_iter().find_map(|(is_illegal, at)| is_illegal.then_some(at));
    // Only that library knows which `XERBLA` it is bound to.
    if let Some(routine) = illegal.and_then(|_| hidden(caller, name, width)) {
        type Size = *const c_int;
        type Routine<T> =
            unsafe extern "C-unwind" fn(Size, Size, *mut T, Size, *mut c_int, *mut c_int);
        let [m, n, lda] = sizes;
        // SAFETY: it has this routine's arguments, and integers of the caller's width.
        return unsafe { transmute::<Address, Routine<T>>(routine)(m, n, a, lda, ipiv, info) };
    }
    let mut zero_pivot = None;
    let status = status_of(|| {
        if let Some(position) = illegal.or((m.min(n) > 0 && ipiv.is_null()).then_some(5)) {
            return Err(position);
        }
        let (rows, columns, steps) = (m as usize, n as usize, m.min(n) as usize);
        if steps == 0 {
            return Ok(());
        }
        let (mut few, mut many) = ([0; 16], Vec::new());
        let pivots = few.get_mut(..steps).unwrap_or_else(|| {
            many.resize(steps, 0);
            &mut many
        });
        let runs = Runs { count: columns, len: rows, stride: lda as usize };
        // SAFETY: the caller's matrix has these runs, and `ipiv` an integer for each step.
        unsafe {
            zero_pivot = with_aligned(a, runs, |first, stride| {
                let matrix = Matrix::from_raw_parts(first, [rows, columns], stride);
                Ok(match method {
                    Lu::Recursive => getrf::factor(matrix, caller, pivots),
                    Lu::Unblocked => getrf::factor_unblocked(matrix, pivots),
                })
            })?;
            for (step, &row) in pivots.iter().enumerate() {
                width.write(ipiv, step, row as i64 + 1);
            }
        }
        Ok(())
    });
    // What is left to be wrong, after the positions above, is the matrix itself.
    let blamed = (status != RSCL_OK).then_some(if status > 0 { status } else { 3 });
    let code = blamed.map_or(zero_pivot.map_or(0, |step| step as i64 + 1), |at| (-at).into());
    // SAFETY: it points to one of the caller's integers.
    unsafe { width.write(info, 0, code) };
    if let Some(position) = blamed {
        report(caller, name, position);
    }
}
