//! LAPACK's names and arguments, with 32-bit integers.

use std::ffi::c_int;

use rscl_scal::{Complex32, Complex64, Scalar, Scales};

use crate::status::{RSCL_OK, RSCL_ZERO_PIVOT, status_of};
use crate::{checked, xerbla};

/// Like `?SCAL`, it does nothing unless `n` and `incx` are positive.
unsafe fn rscl<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(
    n: c_int,
    a: *const A,
    x: *mut T,
    incx: c_int,
) {
    if n > 0 && incx > 0 {
        // SAFETY: the crate's promise.
        unsafe { checked::rscl(n as usize, a, x, incx as usize) };
    }
}

unsafe fn getf2<T: Scalar>(
    name: &str,
    m: c_int,
    n: c_int,
    a: *mut T,
    lda: c_int,
    ipiv: *mut c_int,
    info: *mut c_int,
) {
    let mut zero_pivot = 0;
    let mut factor = || {
        let mut pivots = vec![0; m.min(n) as usize];
        // SAFETY: the crate's promise, and `pivots` has a place for each step.
        let status = unsafe {
            checked::getf2(
                m as usize,
                n as usize,
                a,
                lda as usize,
                pivots.as_mut_ptr(),
                &mut zero_pivot,
            )
        };
        if status >= RSCL_OK {
            for (step, row) in pivots.into_iter().enumerate() {
                // SAFETY: `ipiv` has a place for each step too.
                unsafe { ipiv.add(step).write(row as c_int + 1) };
            }
        }
        status
    };
    let code = if m < 0 {
        -1
    } else if n < 0 {
        -2
    } else if lda < m.max(1) {
        -4
    } else {
        match status_of(|| Err(factor())) {
            RSCL_OK => 0,
            RSCL_ZERO_PIVOT => zero_pivot as c_int + 1,
            // What is left to be wrong is the matrix itself.
            _ => -3,
        }
    };
    // SAFETY: the crate's promise.
    unsafe { info.write(code) };
    if code < 0 {
        xerbla::report(name, -code);
    }
}

/// LAPACK asks for `incx > 0`. A negative one names the same elements as its magnitude, and with
/// zero the reflector is that of `alpha` alone.
unsafe fn larfg<T: Scalar>(n: c_int, alpha: *mut T, x: *mut T, incx: c_int, tau: *mut T) {
    let order = n.clamp(0, if incx == 0 { 1 } else { c_int::MAX });
    // SAFETY: the crate's promise.
    unsafe { checked::larfg(order as usize, alpha, x, incx.unsigned_abs().max(1) as usize, tau) };
}

/// LAPACK's `SRSCL`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn srscl_(n: *const c_int, a: *const f32, x: *mut f32, incx: *const c_int) {
    // SAFETY: the crate's promise.
    unsafe { rscl(*n, a, x, *incx) }
}

/// LAPACK's `DRSCL`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn drscl_(n: *const c_int, a: *const f64, x: *mut f64, incx: *const c_int) {
    // SAFETY: the crate's promise.
    unsafe { rscl(*n, a, x, *incx) }
}

/// LAPACK's `CSRSCL`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn csrscl_(
    n: *const c_int,
    a: *const f32,
    x: *mut Complex32,
    incx: *const c_int,
) {
    // SAFETY: the crate's promise.
    unsafe { rscl(*n, a, x, *incx) }
}

/// LAPACK's `ZDRSCL`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn zdrscl_(
    n: *const c_int,
    a: *const f64,
    x: *mut Complex64,
    incx: *const c_int,
) {
    // SAFETY: the crate's promise.
    unsafe { rscl(*n, a, x, *incx) }
}

/// LAPACK's `CRSCL`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn crscl_(
    n: *const c_int,
    a: *const Complex32,
    x: *mut Complex32,
    incx: *const c_int,
) {
    // SAFETY: the crate's promise.
    unsafe { rscl(*n, a, x, *incx) }
}

/// LAPACK's `ZRSCL`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn zrscl_(
    n: *const c_int,
    a: *const Complex64,
    x: *mut Complex64,
    incx: *const c_int,
) {
    // SAFETY: the crate's promise.
    unsafe { rscl(*n, a, x, *incx) }
}

/// LAPACK's `SGETF2`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgetf2_(
    m: *const c_int,
    n: *const c_int,
    a: *mut f32,
    lda: *const c_int,
    ipiv: *mut c_int,
    info: *mut c_int,
) {
    // SAFETY: the crate's promise.
    unsafe { getf2("SGETF2", *m, *n, a, *lda, ipiv, info) }
}

/// LAPACK's `DGETF2`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dgetf2_(
    m: *const c_int,
    n: *const c_int,
    a: *mut f64,
    lda: *const c_int,
    ipiv: *mut c_int,
    info: *mut c_int,
) {
    // SAFETY: the crate's promise.
    unsafe { getf2("DGETF2", *m, *n, a, *lda, ipiv, info) }
}

/// LAPACK's `CGETF2`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cgetf2_(
    m: *const c_int,
    n: *const c_int,
    a: *mut Complex32,
    lda: *const c_int,
    ipiv: *mut c_int,
    info: *mut c_int,
) {
    // SAFETY: the crate's promise.
    unsafe { getf2("CGETF2", *m, *n, a, *lda, ipiv, info) }
}

/// LAPACK's `ZGETF2`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn zgetf2_(
    m: *const c_int,
    n: *const c_int,
    a: *mut Complex64,
    lda: *const c_int,
    ipiv: *mut c_int,
    info: *mut c_int,
) {
    // SAFETY: the crate's promise.
    unsafe { getf2("ZGETF2", *m, *n, a, *lda, ipiv, info) }
}

/// LAPACK's `SLARFG`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slarfg_(
    n: *const c_int,
    alpha: *mut f32,
    x: *mut f32,
    incx: *const c_int,
    tau: *mut f32,
) {
    // SAFETY: the crate's promise.
    unsafe { larfg(*n, alpha, x, *incx, tau) }
}

/// LAPACK's `DLARFG`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dlarfg_(
    n: *const c_int,
    alpha: *mut f64,
    x: *mut f64,
    incx: *const c_int,
    tau: *mut f64,
) {
    // SAFETY: the crate's promise.
    unsafe { larfg(*n, alpha, x, *incx, tau) }
}

/// LAPACK's `CLARFG`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn clarfg_(
    n: *const c_int,
    alpha: *mut Complex32,
    x: *mut Complex32,
    incx: *const c_int,
    tau: *mut Complex32,
) {
    // SAFETY: the crate's promise.
    unsafe { larfg(*n, alpha, x, *incx, tau) }
}

/// LAPACK's `ZLARFG`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn zlarfg_(
    n: *const c_int,
    alpha: *mut Complex64,
    x: *mut Complex64,
    incx: *const c_int,
    tau: *mut Complex64,
) {
    // SAFETY: the crate's promise.
    unsafe { larfg(*n, alpha, x, *incx, tau) }
}
