//! What is behind libblastrampoline.
//!
//! It exports every BLAS and LAPACK name, in both integer widths. A name with no library behind it
//! jumps to a null pointer or only prints a complaint.

#![allow(unsafe_code)]

use std::ffi::{CString, c_char, c_void};
use std::mem;
use std::ptr::NonNull;

use crate::address::{Address, Lookup};

/// Where a call of the symbol `spelling` ends up: at its own address, at the routine that
/// libblastrampoline forwards it to, or nowhere. `lookup` searches one library alone.
///
/// # Safety
///
/// A symbol of libblastrampoline that `lookup` finds is what its header declares.
pub unsafe fn destination(lookup: Lookup<'_>, spelling: &str) -> Option<Address> {
    type GetForward = unsafe extern "C" fn(*const c_char, i32, i32) -> *mut c_void;
    type GetDefault = unsafe extern "C" fn() -> *mut c_void;
    /// The answer for a name that is not one of those that it forwards.
    const NOT_FORWARDED: usize = usize::MAX;

    let address = lookup(spelling)?;
    let Some(get_forward) = lookup("lbt_get_forward") else {
        return Some(address);
    };
    let (name, bits) = spelling.strip_suffix("64_").map_or((spelling, 32), |name| (name, 64));
    let name = CString::new(name).ok()?;
    // SAFETY: the caller's promise, and the name is a C string.
    let (forward, complaint) = unsafe {
        let default = lookup("lbt_get_default_func");
        (
            mem::transmute::<Address, GetForward>(get_forward)(name.as_ptr(), bits, 0),
            default.map(|get| mem::transmute::<Address, GetDefault>(get)()),
        )
    };
    match forward.addr() {
        NOT_FORWARDED => Some(address),
        _ => NonNull::new(forward).filter(|_| complaint != Some(forward)),
    }
}
