//! Reporting a bad argument to the program's `XERBLA`.

use std::ffi::c_int;
use std::io::{self, Write};
use std::mem;

use super::host;

/// The name, the position of the argument, and the length of the name.
type Xerbla = unsafe extern "C-unwind" fn(*const u8, &c_int, usize);

/// Calls the `XERBLA` of the program or its LAPACK. If there is none, prints what that would print.
#[cold]
pub(super) fn report(routine: &str, position: c_int) {
    // SAFETY: a symbol of this name is that routine.
    let loaded_later =
        || host::symbol("xerbla_").map(|address| unsafe { mem::transmute_copy(&address) });
    match linked_xerbla().or_else(loaded_later) {
        Some(xerbla) => {
            // Handlers written in C look for a terminator instead of the length.
            let mut name = [0; 8];
            name.iter_mut().zip(routine.bytes()).for_each(|(slot, byte)| *slot = byte);
            // SAFETY: these are the arguments of `XERBLA`, and our names have at most seven letters.
            unsafe { xerbla(name.as_ptr(), &position, routine.len()) }
        }
        None => {
            // There is nowhere to report a failure to print.
            let _ = writeln!(
                io::stderr(),
                "rscl: argument {position} of {routine} has an illegal value"
            );
        }
    }
}

// A weak reference lets the library link without a LAPACK, and still makes the linker export a
// program's own `XERBLA`, which `dlsym` would miss. Stable Rust has one only in assembly.
#[cfg(any(target_os = "linux", target_os = "freebsd"))]
std::arch::global_asm!(
    ".weak xerbla_",
    ".pushsection .data.rel.ro.rscl_xerbla, \"aw\"",
    ".balign 8",
    ".globl rscl_xerbla",
    ".hidden rscl_xerbla",
    "rscl_xerbla: .dc.a xerbla_",
    ".popsection",
);

#[cfg(any(target_os = "linux", target_os = "freebsd"))]
fn linked_xerbla() -> Option<Xerbla> {
    unsafe extern "C" {
        static rscl_xerbla: Option<Xerbla>;
    }
    // SAFETY: the linker sets the word to the address of `xerbla_`, or to zero.
    unsafe { rscl_xerbla }
}

#[cfg(not(any(target_os = "linux", target_os = "freebsd")))]
fn linked_xerbla() -> Option<Xerbla> {
    None
}
