//! LAPACK's names and arguments, with 32-bit integers.
//!
//! They may unwind, so that an exception from the program's `XERBLA` reaches the program. A panic
//! in rscl never does.

mod aligned;
mod getrf;
mod host;
mod routines;
mod xerbla;

use std::ffi::c_int;

use rscl_scal::{Complex32, Complex64};

use self::routines::{Lu, larfg, lu, rscl};

/// LAPACK's `SRSCL`.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn srscl_(
    n: *const c_int,
    a: *const f32,
    x: *mut f32,
    incx: *const c_int,
) {
    // SAFETY: the crate's promise.
    unsafe { rscl("SRSCL", *n, a, x, *incx) }
}

/// LAPACK's `DRSCL`.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn drscl_(
    n: *const c_int,
    a: *const f64,
    x: *mut f64,
    incx: *const c_int,
) {
    // SAFETY: the crate's promise.
    unsafe { rscl("DRSCL", *n, a, x, *incx) }
}

/// LAPACK's `CSRSCL`.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn csrscl_(
    n: *const c_int,
    a: *const f32,
    x: *mut Complex32,
    incx: *const c_int,
) {
    // SAFETY: the crate's promise.
    unsafe { rscl("CSRSCL", *n, a, x, *incx) }
}

/// LAPACK's `ZDRSCL`.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn zdrscl_(
    n: *const c_int,
    a: *const f64,
    x: *mut Complex64,
    incx: *const c_int,
) {
    // SAFETY: the crate's promise.
    unsafe { rscl("ZDRSCL", *n, a, x, *incx) }
}

/// LAPACK's `CRSCL`.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn crscl_(
    n: *const c_int,
    a: *const Complex32,
    x: *mut Complex32,
    incx: *const c_int,
) {
    // SAFETY: the crate's promise.
    unsafe { rscl("CRSCL", *n, a, x, *incx) }
}

/// LAPACK's `ZRSCL`.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn zrscl_(
    n: *const c_int,
    a: *const Complex64,
    x: *mut Complex64,
    incx: *const c_int,
) {
    // SAFETY: the crate's promise.
    unsafe { rscl("ZRSCL", *n, a, x, *incx) }
}

/// LAPACK's `SLARFG`.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn slarfg_(
    n: *const c_int,
    alpha: *mut f32,
    x: *mut f32,
    incx: *const c_int,
    tau: *mut f32,
) {
    // SAFETY: the crate's promise.
    unsafe { larfg("SLARFG", *n, alpha, x, *incx, tau) }
}

/// LAPACK's `DLARFG`.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn dlarfg_(
    n: *const c_int,
    alpha: *mut f64,
    x: *mut f64,
    incx: *const c_int,
    tau: *mut f64,
) {
    // SAFETY: the crate's promise.
    unsafe { larfg("DLARFG", *n, alpha, x, *incx, tau) }
}

/// LAPACK's `CLARFG`.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn clarfg_(
    n: *const c_int,
    alpha: *mut Complex32,
    x: *mut Complex32,
    incx: *const c_int,
    tau: *mut Complex32,
) {
    // SAFETY: the crate's promise.
    unsafe { larfg("CLARFG", *n, alpha, x, *incx, tau) }
}

/// LAPACK's `ZLARFG`.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn zlarfg_(
    n: *const c_int,
    alpha: *mut Complex64,
    x: *mut Complex64,
    incx: *const c_int,
    tau: *mut Complex64,
) {
    // SAFETY: the crate's promise.
    unsafe { larfg("ZLARFG", *n, alpha, x, *incx, tau) }
}

/// Exports LU routines, which all have the same arguments.
macro_rules! export_lu {
    ($($symbol:ident, $name:literal, $T:ty, $method:expr;)*) => {$(
        #[doc = concat!("LAPACK's `", $name, "`.")]
        #[unsafe(no_mangle)]
        pub unsafe extern "C-unwind" fn $symbol(
            m: *const c_int,
            n: *const c_int,
            a: *mut $T,
            lda: *const c_int,
            ipiv: *mut c_int,
            info: *mut c_int,
        ) {
            // SAFETY: the crate's promise.
            unsafe { lu($name, $method, [*m, *n], a, *lda, ipiv, info) }
        }
    )*};
}

export_lu! {
    sgetf2_, "SGETF2", f32, Lu::Unblocked;
    dgetf2_, "DGETF2", f64, Lu::Unblocked;
    cgetf2_, "CGETF2", Complex32, Lu::Unblocked;
    zgetf2_, "ZGETF2", Complex64, Lu::Unblocked;
    sgetrf_, "SGETRF", f32, Lu::Recursive;
    dgetrf_, "DGETRF", f64, Lu::Recursive;
    cgetrf_, "CGETRF", Complex32, Lu::Recursive;
    zgetrf_, "ZGETRF", Complex64, Lu::Recursive;
    sgetrf2_, "SGETRF2", f32, Lu::Recursive;
    dgetrf2_, "DGETRF2", f64, Lu::Recursive;
    cgetrf2_, "CGETRF2", Complex32, Lu::Recursive;
    zgetrf2_, "ZGETRF2", Complex64, Lu::Recursive;
}
