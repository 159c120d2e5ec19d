//! LAPACK's integers, which have 32 or 64 bits under the same names.

use std::ffi::c_int;
use std::{env, mem, process};

use super::loader::{Address, Object};
use crate::status::warn;

const VARIABLE: &str = "RSCL_INTEGER_BITS";

/// What is passed to another library. A pointer to a small `i64` is here also one to that `i32`, so
/// a library of either width reads it.
#[cfg(target_endian = "little")]
pub(super) type Either = i64;
#[cfg(target_endian = "big")]
pub(super) type Either = i32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Width {
    Bits32,
    Bits64,
}

impl Width {
    /// That of the LAPACK with this `ILAVER`, from how much of an integer it overwrites. A library
    /// that forwards to nothing writes none.
    ///
    /// # Safety
    ///
    /// The address is that routine's.
    pub(super) unsafe fn of_lapack(ilaver: Address) -> Option<Self> {
        type Ilaver = unsafe extern "C" fn(*mut i64, *mut i64, *mut i64);
        let [mut major, mut minor, mut patch] = [-1_i64; 3];
        // SAFETY: these are its arguments, with room for either width.
        unsafe { mem::transmute::<Address, Ilaver>(ilaver)(&mut major, &mut minor, &mut patch) };
        let width = if (0..1000).contains(&major) { Self::Bits64 } else { Self::Bits32 };
        (major != -1).then_some(width)
    }

    /// # Safety
    ///
    /// An integer of this width can be read there.
    #[inline]
    pub(super) unsafe fn read(self, integer: *const c_int) -> i64 {
        // SAFETY: the caller's promise.
        unsafe {
            match self {
                Self::Bits32 => integer.read_unaligned().into(),
                Self::Bits64 => integer.cast::<i64>().read_unaligned(),
            }
        }
    }

    /// # Safety
    ///
    /// Element `index` of an array of this width can be written there.
    #[inline]
    pub(super) unsafe fn write(self, array: *mut c_int, index: usize, value: i64) {
        // SAFETY: the caller's promise.
        unsafe {
            match self {
                Self::Bits32 => array.add(index).write_unaligned(value as c_int),
                Self::Bits64 => array.cast::<i64>().add(index).write_unaligned(value),
            }
        }
    }
}

/// The width of a caller that reaches this `ILAVER`, and whether no other library could change it.
/// Where the evidence is missing or conflicts, it stops the program: a guess overwrites memory.
pub(super) fn width_of(ilaver: Option<Address>, links_rscl: bool, all: &[Object]) -> (Width, bool) {
    // SAFETY: a symbol of this name is that routine.
    let ask = |ilaver: Option<Address>| unsafe { Width::of_lapack(ilaver?) };
    match (ask(ilaver), env::var_os(VARIABLE).unwrap_or_default()) {
        (Some(width), _) => return (width, true),
        (_, bits) if bits == "32" => return (Width::Bits32, true),
        (_, bits) if bits == "64" => return (Width::Bits64, true),
        (_, bits) if !bits.is_empty() => stop(&format!("{VARIABLE} is {bits:?}")),
        _ => {}
    }
    if let Some(it) = all.iter().find(|it| it.own("ilaver_").is_none() && is_lapack(it)) {
        stop(&format!("{:?} has no ilaver_", it.file.as_deref().unwrap_or(c"the program")));
    }
    // A library that ends in this call returns to its own caller, which is all that rscl sees. So
    // any LAPACK may be the one, unless that caller links rscl itself.
    let mut widths = all.iter().filter(|_| !links_rscl).filter_map(|it| ask(it.own("ilaver_")));
    let first = widths.next().unwrap_or(Width::Bits32);
    if widths.any(|width| width != first) {
        stop("it has no LAPACK of its own, and the process has LAPACKs of both widths");
    }
    (first, links_rscl)
}

/// Whether it has row swaps, which rscl never defines, or a routine that rscl replaces.
fn is_lapack(object: &Object) -> bool {
    let has = |name: &&str| "sdcz".chars().any(|it| object.own(&format!("{it}{name}_")).is_some());
    let is_rscl = object.holds_rscl || object.own("rscl_status_message").is_some();
    has(&"laswp") || (!is_rscl && ["getrf", "getf2", "larfg", "rscl"].iter().any(has))
}

fn stop(cause: &str) -> ! {
    warn(&format!("the caller's integer width is unknown: {cause}. Set {VARIABLE} to 32 or 64."));
    process::abort()
}
