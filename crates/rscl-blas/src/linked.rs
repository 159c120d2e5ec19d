//! The CBLAS that the application links.

#![allow(unsafe_code)]

use std::ffi::c_void;
use std::ptr::{NonNull, from_ref};

use cblas_sys::{cblas_cscal, cblas_csscal, cblas_dscal, cblas_sscal, cblas_zdscal, cblas_zscal};

use crate::address::file_of;
use crate::bare::{Routine, Routines};
use crate::library::Library;
use crate::vendor::Description;
use crate::{Blas, LoadError, LoadErrorKind};

// SAFETY: each shim passes on the promises of its caller, and `Complex<R>` is laid out as `[R; 2]`.
const ROUTINES: Routines = unsafe {
    Routines {
        s: Routine::C(|n, alpha, x, incx| cblas_sscal(n, *alpha, x, incx)),
        d: Routine::C(|n, alpha, x, incx| cblas_dscal(n, *alpha, x, incx)),
        c: Routine::C(|n, alpha, x, incx| cblas_cscal(n, from_ref(alpha).cast(), x.cast(), incx)),
        z: Routine::C(|n, alpha, x, incx| cblas_zscal(n, from_ref(alpha).cast(), x.cast(), incx)),
        cs: Routine::C(|n, alpha, x, incx| cblas_csscal(n, *alpha, x.cast(), incx)),
        zd: Routine::C(|n, alpha, x, incx| cblas_zdscal(n, *alpha, x.cast(), incx)),
    }
};

impl Blas {
    /// The CBLAS that the application links, usually through `blas-src`.
    ///
    /// Name the provider's crate in the application (`use blas_src as _;`), or Cargo leaves it off
    /// the link line.
    ///
    /// # Errors
    ///
    /// If the library says that it has 64-bit integers, which `cblas-sys` cannot pass.
    pub fn linked() -> Result<Self, LoadError> {
        // SAFETY: there are no symbols to vouch for.
        unsafe { linked_with(&[]) }
    }
}

/// As [`Blas::linked`], for the crate of one vendor. `marks` are that vendor's query
/// functions, by name: they identify a static library, whose symbols cannot be looked up.
///
/// # Safety
///
/// Each address is that of the function named beside it.
pub unsafe fn linked_with(marks: &[(&str, *const c_void)]) -> Result<Blas, LoadError> {
    // SAFETY: the caller's promise.
    let description = unsafe { describe(cblas_dscal as *const c_void, marks) };
    // Netlib's CBLAS only forwards to the first `dscal_` in the process, which may be another's.
    #[cfg(unix)]
    let description = match description.vendor {
        // SAFETY: the name is a C string, and there are no marks to vouch for.
        crate::Vendor::Netlib => unsafe {
            describe(libc::dlsym(libc::RTLD_DEFAULT, c"dscal_".as_ptr()), &[])
        },
        _ => description,
    };
    if description.declares_wide_integers {
        return Err(LoadError::new(
            LoadErrorKind::IntegerWidth,
            format!(
                "the linked BLAS ({}) has 64-bit integers, but cblas-sys passes 32",
                description.file.unwrap_or_default()
            ),
            "link a 32-bit build (Debian: libopenblas-dev), or load this one by path with the feature `dynamic`",
        ));
    }
    Ok(Blas::new(ROUTINES, description, None))
}

/// Describes the linked library that holds `routine`.
///
/// # Safety
///
/// As [`linked_with`].
unsafe fn describe(routine: *const c_void, marks: &[(&str, *const c_void)]) -> Description {
    let file = file_of(routine);
    // SAFETY: the application chose this BLAS, and it is already loaded, so no initialiser runs.
    let library = file.as_deref().and_then(|file| unsafe { Library::open(file) }.ok());
    let lookup = |name: &str| {
        let mark = marks.iter().find(|&&(mark, address)| mark == name && file_of(address) == file);
        mark.and_then(|(_, address)| NonNull::new(address.cast_mut()))
            .or_else(|| library?.symbol(name))
    };
    // SAFETY: the application chose this BLAS, and the caller vouches for `marks`.
    unsafe { Description::of(&lookup, library, file.as_deref()) }
}
