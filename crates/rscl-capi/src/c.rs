//! The C interface. `include/rscl.h` is generated from this file and `status.rs`.

use std::ffi::c_int;

use rscl_scal::{Complex32, Complex64};

use crate::checked::{getf2, larfg, rscl, rscl_nearest};

/// Divides the `n` elements `x[0]`, `x[incx]`, ... by `a`. Every divisor is accepted.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rscl_srscl(n: usize, a: f32, x: *mut f32, incx: usize) -> c_int {
    // SAFETY: the crate's promise.
    unsafe { rscl(n, &a, x, incx) }
}

/// `rscl_srscl` for a double vector and a double divisor.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rscl_drscl(n: usize, a: f64, x: *mut f64, incx: usize) -> c_int {
    // SAFETY: the crate's promise.
    unsafe { rscl(n, &a, x, incx) }
}

/// `rscl_srscl` for a complex float vector and a float divisor.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rscl_csrscl(n: usize, a: f32, x: *mut Complex32, incx: usize) -> c_int {
    // SAFETY: the crate's promise.
    unsafe { rscl(n, &a, x, incx) }
}

/// `rscl_srscl` for a complex double vector and a double divisor.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rscl_zdrscl(n: usize, a: f64, x: *mut Complex64, incx: usize) -> c_int {
    // SAFETY: the crate's promise.
    unsafe { rscl(n, &a, x, incx) }
}

/// `rscl_srscl` for a complex float vector and a complex float divisor.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rscl_crscl(
    n: usize,
    a: *const Complex32,
    x: *mut Complex32,
    incx: usize,
) -> c_int {
    // SAFETY: the crate's promise.
    unsafe { rscl(n, a, x, incx) }
}

/// `rscl_srscl` for a complex double vector and a complex double divisor.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rscl_zrscl(
    n: usize,
    a: *const Complex64,
    x: *mut Complex64,
    incx: usize,
) -> c_int {
    // SAFETY: the crate's promise.
    unsafe { rscl(n, a, x, incx) }
}

/// `rscl_srscl` with each part of each quotient correctly rounded.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rscl_srscl_nearest(n: usize, a: f32, x: *mut f32, incx: usize) -> c_int {
    // SAFETY: the crate's promise.
    unsafe { rscl_nearest(n, &a, x, incx) }
}

/// `rscl_drscl` with each part of each quotient correctly rounded.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rscl_drscl_nearest(n: usize, a: f64, x: *mut f64, incx: usize) -> c_int {
    // SAFETY: the crate's promise.
    unsafe { rscl_nearest(n, &a, x, incx) }
}

/// `rscl_csrscl` with each part of each quotient correctly rounded.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rscl_csrscl_nearest(
    n: usize,
    a: f32,
    x: *mut Complex32,
    incx: usize,
) -> c_int {
    // SAFETY: the crate's promise.
    unsafe { rscl_nearest(n, &a, x, incx) }
}

/// `rscl_zdrscl` with each part of each quotient correctly rounded.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rscl_zdrscl_nearest(
    n: usize,
    a: f64,
    x: *mut Complex64,
    incx: usize,
) -> c_int {
    // SAFETY: the crate's promise.
    unsafe { rscl_nearest(n, &a, x, incx) }
}

/// `rscl_crscl` with each part of each quotient correctly rounded.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rscl_crscl_nearest(
    n: usize,
    a: *const Complex32,
    x: *mut Complex32,
    incx: usize,
) -> c_int {
    // SAFETY: the crate's promise.
    unsafe { rscl_nearest(n, a, x, incx) }
}

/// `rscl_zrscl` with each part of each quotient correctly rounded.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rscl_zrscl_nearest(
    n: usize,
    a: *const Complex64,
    x: *mut Complex64,
    incx: usize,
) -> c_int {
    // SAFETY: the crate's promise.
    unsafe { rscl_nearest(n, a, x, incx) }
}

/// Factors the column-major `m` by `n` matrix `a` as P L U, like LAPACK's SGETF2.
/// Its divisions are correctly rounded.
///
/// At step k, row k is swapped with row `pivots[k]`; there are min(m, n) steps, and rows count from
/// 0. With `RSCL_ZERO_PIVOT`, the first such step is stored in `zero_pivot` unless that is null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rscl_sgetf2(
    m: usize,
    n: usize,
    a: *mut f32,
    lda: usize,
    pivots: *mut usize,
    zero_pivot: *mut usize,
) -> c_int {
    // SAFETY: the crate's promise.
    unsafe { getf2(m, n, a, lda, pivots, zero_pivot) }
}

/// `rscl_sgetf2` for a double matrix.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rscl_dgetf2(
    m: usize,
    n: usize,
    a: *mut f64,
    lda: usize,
    pivots: *mut usize,
    zero_pivot: *mut usize,
) -> c_int {
    // SAFETY: the crate's promise.
    unsafe { getf2(m, n, a, lda, pivots, zero_pivot) }
}

/// `rscl_sgetf2` for a complex float matrix.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rscl_cgetf2(
    m: usize,
    n: usize,
    a: *mut Complex32,
    lda: usize,
    pivots: *mut usize,
    zero_pivot: *mut usize,
) -> c_int {
    // SAFETY: the crate's promise.
    unsafe { getf2(m, n, a, lda, pivots, zero_pivot) }
}

/// `rscl_sgetf2` for a complex double matrix.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rscl_zgetf2(
    m: usize,
    n: usize,
    a: *mut Complex64,
    lda: usize,
    pivots: *mut usize,
    zero_pivot: *mut usize,
) -> c_int {
    // SAFETY: the crate's promise.
    unsafe { getf2(m, n, a, lda, pivots, zero_pivot) }
}

/// Finds the elementary reflector of order `n`, like LAPACK's SLARFG.
///
/// `alpha` becomes beta, and the `n - 1` elements of `x` become v.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rscl_slarfg(
    n: usize,
    alpha: *mut f32,
    x: *mut f32,
    incx: usize,
    tau: *mut f32,
) -> c_int {
    // SAFETY: the crate's promise.
    unsafe { larfg(n, alpha, x, incx, tau) }
}

/// `rscl_slarfg` for a double vector.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rscl_dlarfg(
    n: usize,
    alpha: *mut f64,
    x: *mut f64,
    incx: usize,
    tau: *mut f64,
) -> c_int {
    // SAFETY: the crate's promise.
    unsafe { larfg(n, alpha, x, incx, tau) }
}

/// `rscl_slarfg` for a complex float vector.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rscl_clarfg(
    n: usize,
    alpha: *mut Complex32,
    x: *mut Complex32,
    incx: usize,
    tau: *mut Complex32,
) -> c_int {
    // SAFETY: the crate's promise.
    unsafe { larfg(n, alpha, x, incx, tau) }
}

/// `rscl_slarfg` for a complex double vector.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rscl_zlarfg(
    n: usize,
    alpha: *mut Complex64,
    x: *mut Complex64,
    incx: usize,
    tau: *mut Complex64,
) -> c_int {
    // SAFETY: the crate's promise.
    unsafe { larfg(n, alpha, x, incx, tau) }
}
