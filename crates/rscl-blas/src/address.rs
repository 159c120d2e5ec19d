//! Addresses in shared libraries, and the files behind them.

#![allow(unsafe_code)]

use std::ffi::c_void;
use std::path::PathBuf;
use std::ptr::NonNull;

/// The address of a function or variable in a library.
pub(crate) type Address = NonNull<c_void>;

/// Looks up a symbol by its name.
pub(crate) type Lookup<'a> = &'a dyn Fn(&str) -> Option<Address>;

/// The file that holds `address`, with links resolved.
#[cfg(unix)]
pub(crate) fn file_of(address: *const c_void) -> Option<PathBuf> {
    use std::ffi::{CStr, OsStr};
    use std::os::unix::ffi::OsStrExt;
    use std::path::Path;

    // SAFETY: `Dl_info` is plain pointers, `dladdr` accepts any address, and on success the name
    // is null or a C string that lives as long as the library.
    let name = unsafe {
        let mut info: libc::Dl_info = std::mem::zeroed();
        if libc::dladdr(address, &mut info) == 0 || info.dli_fname.is_null() {
            return None;
        }
        CStr::from_ptr(info.dli_fname)
    };
    let path = Path::new(OsStr::from_bytes(name.to_bytes()));
    Some(path.canonicalize().unwrap_or_else(|_| path.to_owned()))
}

#[cfg(not(unix))]
pub(crate) fn file_of(_: *const c_void) -> Option<PathBuf> {
    None
}
