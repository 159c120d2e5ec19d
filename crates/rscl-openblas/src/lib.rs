//! The system's OpenBLAS, linked through `openblas-src` (Debian: `libopenblas-dev`).

#![allow(unsafe_code)]

use std::ffi::{c_char, c_int, c_void};

// A `-src` crate that no code names is dropped from the link line.
use openblas_src as _;
use rscl_blas::{Blas, LoadError, LoadErrorKind, Vendor};
use rscl_scal::Scal;

unsafe extern "C" {
    fn openblas_get_config() -> *const c_char;
    fn openblas_get_corename() -> *const c_char;
    fn openblas_get_num_threads() -> c_int;
    fn openblas_set_num_threads(count: c_int);
}

/// The linked OpenBLAS. Its [`identity`](Scal::identity) has the version and the kernel, and
/// [`Blas::set_threads`] sets its number of threads.
///
/// # Errors
///
/// If the CBLAS symbols of this program resolve to another library, or OpenBLAS was built with
/// 64-bit integers.
pub fn load() -> Result<Blas, LoadError> {
    let marks = [
        ("openblas_get_config", openblas_get_config as *const c_void),
        ("openblas_get_corename", openblas_get_corename as *const c_void),
        ("openblas_get_num_threads", openblas_get_num_threads as *const c_void),
        ("openblas_set_num_threads", openblas_set_num_threads as *const c_void),
    ];
    // SAFETY: each address stands beside its own name.
    let blas = unsafe { rscl_blas::linked_with(&marks) }?;
    if blas.vendor() != Vendor::OpenBlas {
        return Err(LoadError::new(
            LoadErrorKind::WrongVendor,
            format!("cblas_dscal resolves to {}, not to OpenBLAS", blas.identity()),
            "link or preload no other CBLAS before OpenBLAS, or load libraries by path with the feature `dynamic`",
        ));
    }
    Ok(blas)
}
