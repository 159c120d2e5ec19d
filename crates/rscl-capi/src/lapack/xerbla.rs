//! Reporting a bad argument to the program's `XERBLA`.

use std::ffi::c_int;
use std::io::{self, Write};
use std::mem;

use super::integers::Either;
use super::loader::{self, Address, Scope};

/// The name, the position of the argument, and the length of the name.
type Xerbla = unsafe extern "C-unwind" fn(*const u8, &Either, usize);

/// Calls the `XERBLA` of the program or its LAPACK. If there is none, prints what that would print.
#[cold]
pub(super) fn report(routine: &str, position: c_int) {
    let loaded_later = || Scope::all().iter().find_map(|scope| scope.symbol("xerbla_"));
    match loader::linked("xerbla_").or_else(loaded_later) {
        Some(xerbla) => {
            // Handlers written in C look for a terminator instead of the length.
            let mut name = [0; 8];
            name.iter_mut().zip(routine.bytes()).for_each(|(slot, byte)| *slot = byte);
            // SAFETY: these are the arguments of `XERBLA`, and our names have at most seven letters.
            unsafe {
                mem::transmute::<Address, Xerbla>(xerbla)(
                    name.as_ptr(),
                    &Either::from(position),
                    routine.len(),
                )
            }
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
