//! LAPACK's names and arguments. The integers have 32 or 64 bits, by the rule in
//! `docs/c-and-fortran.md`.
//!
//! They may unwind, so that an exception from the program's `XERBLA` reaches the program. A panic
//! in rscl never does.

/// What else is in the process: who calls, with which integers, and whose BLAS is at hand.
mod process {
    pub(crate) mod caller;
    #[cfg(any(target_os = "linux", target_os = "freebsd"))]
    pub(crate) mod fork;
    pub(crate) mod host;
    pub(crate) mod integers;
    #[cfg_attr(not(any(target_os = "linux", target_os = "freebsd")), path = "no_loader.rs")]
    pub(crate) mod loader;
    pub(crate) mod object;
    #[cfg(any(target_os = "linux", target_os = "freebsd"))]
    pub(crate) mod on_load;
    pub(crate) mod scopes;
}

/// What each routine does with its arguments.
mod routines {
    pub(crate) mod aligned;
    pub(crate) mod arguments;
    pub(crate) mod getrf;
    pub(crate) mod update;
}

use std::ffi::c_int;

use rscl_scal::{Complex32, Complex64};

use self::process::caller::Caller;
use self::routines::arguments::{Lu, larfg, lu, rscl};

/// Exports each symbol as a routine that calls `$serve` with its name, its return address and its
/// arguments. In those, `T` is the type of the elements, and `A` that of the scalar.
///
/// The caller is known by the return address, which stable Rust can read only in assembly. It
/// travels in the first floating-point register, as the arguments fill the others.
macro_rules! export {
    ($arguments:tt as $($symbol:ident $name:literal $serve:ident<$A:ty, $T:ty> $($method:expr)?;)+) => {
        $(export!($symbol $name $arguments $serve $A, $T $(, $method)?);)+
    };
    ($symbol:ident $name:literal ($($argument:ident: $type:ty),+) $serve:ident $A:ty, $T:ty $(, $method:expr)?) => {
        pub use $symbol::$symbol;

        #[allow(dead_code)]
        mod $symbol {
            use super::*;

            type A = $A;
            type T = $T;

            unsafe extern "C-unwind" fn serve($($argument: $type,)+ return_address: f64) {
                let caller = Caller(return_address.to_bits() as usize);
                // SAFETY: the caller keeps the rule for pointers in this crate's documentation.
                unsafe { $serve($name, caller, $($method,)? $($argument),+) }
            }

            #[doc = concat!("LAPACK's `", $name, "`.")]
            #[unsafe(no_mangle)]
            #[cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]
            #[unsafe(naked)]
            pub unsafe extern "C-unwind" fn $symbol($($argument: $type),+) {
                #[cfg(target_arch = "x86_64")]
                std::arch::naked_asm!("movq xmm0, qword ptr [rsp]", "jmp {}", sym serve);
                #[cfg(target_arch = "aarch64")]
                std::arch::naked_asm!("fmov d0, x30", "b {}", sym serve);
            }

            #[doc = concat!("LAPACK's `", $name, "`.")]
            #[unsafe(no_mangle)]
            #[cfg(not(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64"))))]
            pub unsafe extern "C-unwind" fn $symbol($($argument: $type),+) {
                // SAFETY: the same arguments, from an unknown caller.
                unsafe { serve($($argument,)+ 0.0) }
            }
        }
    };
}

export! {
    (n: *const c_int, a: *const A, x: *mut T, incx: *const c_int) as
    srscl_ "SRSCL" rscl<f32, f32>;
    drscl_ "DRSCL" rscl<f64, f64>;
    csrscl_ "CSRSCL" rscl<f32, Complex32>;
    zdrscl_ "ZDRSCL" rscl<f64, Complex64>;
    crscl_ "CRSCL" rscl<Complex32, Complex32>;
    zrscl_ "ZRSCL" rscl<Complex64, Complex64>;
}

export! {
    (n: *const c_int, alpha: *mut A, x: *mut T, incx: *const c_int, tau: *mut T) as
    slarfg_ "SLARFG" larfg<f32, f32>;
    dlarfg_ "DLARFG" larfg<f64, f64>;
    clarfg_ "CLARFG" larfg<Complex32, Complex32>;
    zlarfg_ "ZLARFG" larfg<Complex64, Complex64>;
}

export! {
    (m: *const c_int, n: *const c_int, a: *mut T, lda: *const c_int, ipiv: *mut c_int, info: *mut c_int) as
    sgetf2_ "SGETF2" lu<f32, f32> Lu::Unblocked;
    dgetf2_ "DGETF2" lu<f64, f64> Lu::Unblocked;
    cgetf2_ "CGETF2" lu<Complex32, Complex32> Lu::Unblocked;
    zgetf2_ "ZGETF2" lu<Complex64, Complex64> Lu::Unblocked;
    sgetrf_ "SGETRF" lu<f32, f32> Lu::Recursive;
    dgetrf_ "DGETRF" lu<f64, f64> Lu::Recursive;
    cgetrf_ "CGETRF" lu<Complex32, Complex32> Lu::Recursive;
    zgetrf_ "ZGETRF" lu<Complex64, Complex64> Lu::Recursive;
    sgetrf2_ "SGETRF2" lu<f32, f32> Lu::Recursive;
    dgetrf2_ "DGETRF2" lu<f64, f64> Lu::Recursive;
    cgetrf2_ "CGETRF2" lu<Complex32, Complex32> Lu::Recursive;
    zgetrf2_ "ZGETRF2" lu<Complex64, Complex64> Lu::Recursive;
}
