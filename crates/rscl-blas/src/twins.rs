//! Loading a BLAS into a program that links another build of the same one.
//!
//! On Linux and the BSDs a library's calls to its own functions go to the first of that name in the
//! process. So the loaded build would run on the linked one's internals, and crash.

#![allow(unsafe_code)]

use std::path::Path;

use libloading::os::unix::{Library as Unix, RTLD_LAZY};

use crate::address::file_of;
use crate::library::Library;

/// A function of each vendor that exports its internals.
const MARKS: [&str; 2] = ["bli_init", "openblas_get_config"];

/// Opens a library. With a twin in the process, it makes the library prefer its own functions if that
/// can be done. If not, the library comes with the name of the twin's file.
///
/// # Safety
///
/// As [`Library::open`].
pub(crate) unsafe fn open(path: &Path) -> Result<(Library, Option<String>), libloading::Error> {
    let linked = Vec::from_iter(MARKS.into_iter().filter_map(|it| Some(it).zip(global(it))));
    let flag = linked.iter().find_map(|(mark, _)| deep_binding(path, mark));
    // SAFETY: the caller's promise.
    let library = unsafe { Unix::open(Some(path), RTLD_LAZY | flag.unwrap_or(0)) }?;
    let library = Library::keeping(library.into());
    let mut twins = linked.iter().filter(|(mark, other)| {
        flag.is_none() && library.exactly(mark).is_some_and(|own| own.as_ptr() != *other)
    });
    Ok((library, twins.next().map(|it| file_of(it.1).unwrap_or_default().display().to_string())))
}

/// The function that a call of `name` from anywhere in the process reaches.
fn global(name: &str) -> Option<*mut std::ffi::c_void> {
    // SAFETY: the symbol is only read as an address.
    unsafe { Unix::this().get(name).ok().map(|it| *it) }
}

/// The flag that makes the library at `path` prefer its own functions, if that is safe.
///
/// It also makes the library, and those that come with it, pass over a replaced `malloc`. libgfortran
/// then frees with glibc what the replacement gave, and aborts. So there it is kept for a true twin,
/// which has the `mark`, whose libgfortran is loaded already.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn deep_binding(path: &Path, mark: &str) -> Option<i32> {
    let home = |name: &str| global(name).and_then(|it| file_of(it));
    if home("malloc") != home("gnu_get_libc_version") {
        let bytes = std::fs::read(path).ok()?;
        let texts = || bytes.split(|&byte| byte == 0).filter_map(|it| str::from_utf8(it).ok());
        // SAFETY: with this flag, nothing is loaded.
        let is_absent =
            |it| unsafe { Unix::open(Some(it), RTLD_LAZY | libc::RTLD_NOLOAD) }.is_err();
        let mut runtimes = texts().filter(|it| it.starts_with("libgfortran"));
        if !texts().any(|it| it.ends_with(mark)) || runtimes.any(is_absent) {
            return None;
        }
    }
    Some(libc::RTLD_DEEPBIND)
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
fn deep_binding(_: &Path, _: &str) -> Option<i32> {
    None
}
