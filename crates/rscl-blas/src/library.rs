//! Shared libraries: opening one, finding its symbols, and finding the file behind an address.

#![allow(unsafe_code)]

use std::ffi::c_void;
use std::path::{Path, PathBuf};
use std::ptr::NonNull;

/// The address of a function or variable in a library.
pub(crate) type Address = NonNull<c_void>;

/// What builds put around the standard names: SciPy's prefix and the suffix of ILP64 builds.
/// Plain names come first, since MKL has both kinds.
const DECORATIONS: [(&str, &str); 4] = [("", ""), ("scipy_", ""), ("", "64_"), ("scipy_", "64_")];

/// A library that stays loaded, because a vendor's threads may outlive any handle to it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Library {
    handle: &'static libloading::Library,
    /// The position in `DECORATIONS` of the one to try first.
    decoration: usize,
}

impl Library {
    /// # Safety
    ///
    /// The library's initialisers are sound to run.
    pub(crate) unsafe fn open(path: &Path) -> Result<Self, libloading::Error> {
        // SAFETY: the caller's promise.
        let library = unsafe { libloading::Library::new(path) }?;
        Ok(Self { handle: Box::leak(Box::new(library)), decoration: 0 })
    }

    /// The library under each decoration with which it has `name`.
    #[cfg(feature = "dynamic")]
    pub(crate) fn with_each_spelling_of(self, name: &str) -> impl Iterator<Item = Self> {
        let found = spellings(name)
            .enumerate()
            .filter(move |(_, spelling)| self.exactly(spelling).is_some());
        found.map(move |(decoration, _)| Self { decoration, ..self })
    }

    /// Finds `name`, however it is decorated, in the library or in one that it depends on.
    pub(crate) fn symbol(self, name: &str) -> Option<Address> {
        let preferred = spellings(name).nth(self.decoration);
        preferred.into_iter().chain(spellings(name)).find_map(|spelling| self.exactly(&spelling))
    }

    fn exactly(self, spelling: &str) -> Option<Address> {
        // SAFETY: the symbol is only read as an address.
        NonNull::new(*unsafe { self.handle.get::<*mut c_void>(spelling) }.ok()?)
    }
}

/// The names under which a library may export `name`.
pub(crate) fn spellings(name: &str) -> impl Iterator<Item = String> {
    DECORATIONS.into_iter().map(move |(prefix, suffix)| format!("{prefix}{name}{suffix}"))
}

/// The file that holds `address`, with links resolved.
#[cfg(unix)]
pub(crate) fn file_of(address: *const c_void) -> Option<PathBuf> {
    use std::ffi::{CStr, OsStr};
    use std::os::unix::ffi::OsStrExt;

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
