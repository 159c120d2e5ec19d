//! Environment variables that name a library to load.

#![allow(unsafe_code)]

use std::env;
use std::path::PathBuf;

/// The path in the variable `name`, unless it is unset or empty. A program with raised privileges
/// gets none, as it gets no `LD_PRELOAD`: its caller could otherwise run any code with them.
pub fn path_in_variable(name: &str) -> Option<PathBuf> {
    env::var_os(name).filter(|path| !path.is_empty() && !is_privileged()).map(PathBuf::from)
}

/// Whether the program is set-user-ID or set-group-ID, or has capabilities from its file.
#[cfg(any(target_os = "linux", target_os = "android"))]
fn is_privileged() -> bool {
    // SAFETY: it only reads what the kernel told the process at its start.
    unsafe { libc::getauxval(libc::AT_SECURE) != 0 }
}

#[cfg(all(unix, not(any(target_os = "linux", target_os = "android"))))]
fn is_privileged() -> bool {
    // SAFETY: these only read the process's identity.
    unsafe { libc::getuid() != libc::geteuid() || libc::getgid() != libc::getegid() }
}

#[cfg(not(unix))]
fn is_privileged() -> bool {
    false
}
