//! The BLAS of the process that rscl finds itself in. The library links to none.

use std::ffi::c_void;
use std::mem;
use std::ptr::NonNull;
use std::sync::OnceLock;

use rscl_scal::Scalar;

/// Here a pointer to a small `i64` is also one to that `i32`, so a BLAS of either width is served.
#[cfg(target_endian = "little")]
type Int = i64;
#[cfg(target_endian = "big")]
type Int = i32;

// The last arguments are the lengths of the strings.
type Gemm<T> = unsafe extern "C" fn(
    &u8,
    &u8,
    &Int,
    &Int,
    &Int,
    &T,
    *const T,
    &Int,
    *const T,
    &Int,
    &T,
    *mut T,
    &Int,
    usize,
    usize,
);
type Trsm<T> = unsafe extern "C" fn(
    &u8,
    &u8,
    &u8,
    &u8,
    &Int,
    &Int,
    &T,
    *const T,
    &Int,
    *mut T,
    &Int,
    usize,
    usize,
    usize,
    usize,
);

/// The first element of a column-major matrix, and its leading dimension.
type Operand<T> = (*mut T, usize);

/// The host's `?GEMM` and `?TRSM`.
#[derive(Clone, Copy)]
pub(super) struct Level3<T> {
    gemm: Gemm<T>,
    trsm: Trsm<T>,
}

impl<T: Scalar> Level3<T> {
    /// Only a success is remembered, since a BLAS may be loaded at any time.
    pub(super) fn find() -> Option<Self> {
        static FOUND: [OnceLock<[usize; 2]>; 4] = [const { OnceLock::new() }; 4];
        let kind = 2 * usize::from(T::IS_COMPLEX) + usize::from(size_of::<T::Real>() == 8);
        let search = |prefix: &str| {
            let address = |name: &str| {
                let letter = ['s', 'd', 'c', 'z'][kind];
                symbol(&format!("{prefix}{letter}{name}_"))
                    .map(|address| address.as_ptr().expose_provenance())
            };
            Some([address("gemm")?, address("trsm")?])
        };
        let addresses = match FOUND[kind].get() {
            Some(addresses) => addresses,
            None => {
                let addresses = search("").or_else(|| search("scipy_"))?;
                FOUND[kind].get_or_init(|| addresses)
            }
        };
        // SAFETY: symbols of these names are those routines, and their library stays loaded.
        Some(unsafe {
            Self {
                gemm: mem::transmute_copy(&addresses[0]),
                trsm: mem::transmute_copy(&addresses[1]),
            }
        })
    }

    /// `B ← L⁻¹·B`, for an `m` by `n` matrix `B` and a unit lower triangular `L`.
    pub(super) unsafe fn solve_unit_lower(self, [m, n]: [usize; 2], l: Operand<T>, b: Operand<T>) {
        let [m, n, ldl, ldb] = [m, n, l.1, b.1].map(|size| size as Int);
        // SAFETY: the caller's matrices have these sizes.
        unsafe {
            (self.trsm)(
                &b'L',
                &b'L',
                &b'N',
                &b'U',
                &m,
                &n,
                &T::one(),
                l.0,
                &ldl,
                b.0,
                &ldb,
                1,
                1,
                1,
                1,
            )
        }
    }

    /// `C ← C − A·B`, for an `m` by `k` matrix `A` and a `k` by `n` matrix `B`.
    pub(super) unsafe fn subtract_product(
        self,
        [m, n, k]: [usize; 3],
        a: Operand<T>,
        b: Operand<T>,
        c: Operand<T>,
    ) {
        let [m, n, k, lda, ldb, ldc] = [m, n, k, a.1, b.1, c.1].map(|size| size as Int);
        let one = T::one();
        // SAFETY: the caller's matrices have these sizes.
        unsafe {
            (self.gemm)(
                &b'N', &b'N', &m, &n, &k, &-one, a.0, &lda, b.0, &ldb, &one, c.0, &ldc, 1, 1,
            )
        }
    }
}

/// Finds `name` among the global symbols, or else in a library that was opened privately, as
/// Python opens its extensions. The library that has it then stays loaded.
#[cfg(unix)]
pub(super) fn symbol(name: &str) -> Option<NonNull<c_void>> {
    let name = std::ffi::CString::new(name).ok()?;
    // SAFETY: the names are C strings, and `RTLD_NOLOAD` runs no code: it only counts a reference
    // to a library that is loaded already. `dlerror` clears our failures from the host's view.
    unsafe {
        let found = NonNull::new(libc::dlsym(libc::RTLD_DEFAULT, name.as_ptr())).or_else(|| {
            loaded_files().into_iter().find_map(|file| {
                let handle =
                    NonNull::new(libc::dlopen(file.as_ptr(), libc::RTLD_LAZY | libc::RTLD_NOLOAD))?;
                let found = NonNull::new(libc::dlsym(handle.as_ptr(), name.as_ptr()));
                if found.is_none() {
                    libc::dlclose(handle.as_ptr());
                }
                found
            })
        });
        libc::dlerror();
        found
    }
}

#[cfg(not(unix))]
pub(super) fn symbol(_: &str) -> Option<NonNull<c_void>> {
    None
}

/// The shared libraries of this process, in the order of their loading.
#[cfg(any(target_os = "linux", target_os = "freebsd"))]
fn loaded_files() -> Vec<std::ffi::CString> {
    use std::ffi::{CStr, CString, c_int};

    unsafe extern "C" fn note(
        info: *mut libc::dl_phdr_info,
        _: usize,
        files: *mut c_void,
    ) -> c_int {
        // SAFETY: the loader passes a valid record, and `files` is the vector below.
        unsafe {
            if !(*info).dlpi_name.is_null() {
                (*files.cast::<Vec<CString>>()).push(CStr::from_ptr((*info).dlpi_name).to_owned());
            }
        }
        0
    }
    let mut files = Vec::new();
    // SAFETY: `note` is given the vector that it expects.
    unsafe { libc::dl_iterate_phdr(Some(note), (&raw mut files).cast()) };
    files
}

#[cfg(all(unix, not(any(target_os = "linux", target_os = "freebsd"))))]
fn loaded_files() -> Vec<std::ffi::CString> {
    Vec::new()
}
