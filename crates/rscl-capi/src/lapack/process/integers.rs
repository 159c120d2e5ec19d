//! LAPACK's integers, which have 32 or 64 bits under the same names.

use std::{env, ffi::c_int, mem::transmute, process};

use super::object::{Address, LU_ROUTINES, Object, routines};
use crate::status::warn;

const VARIABLE: &str = "RSCL_INTEGER_BITS";

/// The address of the matrix in a call that only asks for the width. No real one is there.
pub(crate) const QUESTION: usize = !0xFF;

/// What is passed to another library. A pointer to a small `i64` is here also one to that `i32`, so
/// a library of either width reads it.
#[cfg(target_endian = "little")]
pub(crate) type Either = i64;
#[cfg(target_endian = "big")]
pub(crate) type Either = i32;

/// # Safety
///
/// For each method: the address is that of the routine named, or of integers of this width.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Width {
    Bits32,
    Bits64,
}

impl Width {
    /// Asks an LU routine, which with an empty matrix only clears `INFO`: four bytes or eight. Any
    /// copy of rscl, and a library that forwards to nothing, clears none.
    pub(crate) unsafe fn of_lu(routine: Address) -> Option<Self> {
        type Lu = unsafe extern "C" fn(&Either, &Either, usize, &Either, &mut i64, &mut i64);
        let mut info = -1;
        // SAFETY: these are its arguments, and it touches no element of the matrix.
        unsafe { transmute::<Address, Lu>(routine)(&0, &0, QUESTION, &1, &mut 0, &mut info) };
        Self::that_wrote(info)
    }

    /// Asks an `ILAVER`, which writes LAPACK's version.
    pub(crate) unsafe fn of_ilaver(ilaver: Address) -> Option<Self> {
        type Ilaver = unsafe extern "C" fn(*mut i64, *mut i64, *mut i64);
        let mut major = -1;
        // SAFETY: these are its arguments, with room for either width.
        unsafe { transmute::<Address, Ilaver>(ilaver)(&mut major, &mut 0, &mut 0) };
        Self::that_wrote(major)
    }

    /// The width of a small number that was written over −1.
    fn that_wrote(word: i64) -> Option<Self> {
        (word != -1).then_some(if (0..1000).contains(&word) { Self::Bits64 } else { Self::Bits32 })
    }

    #[inline]
    pub(crate) unsafe fn read(self, integer: *const c_int) -> i64 {
        // SAFETY: the caller's promise.
        unsafe {
            match self {
                Self::Bits32 => integer.read_unaligned().into(),
                Self::Bits64 => integer.cast::<i64>().read_unaligned(),
            }
        }
    }

    #[inline]
    pub(crate) unsafe fn write(self, array: *mut c_int, index: usize, value: i64) {
        // SAFETY: the caller's promise.
        unsafe {
            match self {
                Self::Bits32 => array.add(index).write_unaligned(value as c_int),
                Self::Bits64 => array.cast::<i64>().add(index).write_unaligned(value),
            }
        }
    }
}

/// A routine of the LAPACK in `scope`, and the width that it gives. A static link hides the LU
/// routines for good, and leaves only an `ILAVER` in the scope's first object.
pub(crate) fn lapack_of(scope: &[&Object]) -> Option<(Address, Width)> {
    let ask = |scope: &[&Object], name: &str, ask: unsafe fn(Address) -> Option<Width>| {
        // SAFETY: a symbol of this name is the routine that `ask` expects.
        routines(scope, name).find_map(|it| Some(it).zip(unsafe { ask(it) }))
    };
    ask(scope.get(..1)?, "ilaver_", Width::of_ilaver)
        .or_else(|| LU_ROUTINES.into_iter().find_map(|name| ask(scope, name, Width::of_lu)))
        .or_else(|| ask(scope, "ilaver_", Width::of_ilaver))
}

/// The width of a caller that reaches no LAPACK, and whether no other library could change it.
/// Where the answers conflict, it stops the program: a guess overwrites memory.
pub(crate) fn width_without_lapack(caller: Option<&Object>, all: &[Object]) -> (Width, bool) {
    match env::var_os(VARIABLE).unwrap_or_default() {
        bits if bits == "32" => return (Width::Bits32, true),
        bits if bits == "64" => return (Width::Bits64, true),
        bits if !bits.is_empty() => stop(&format!("{VARIABLE} is {bits:?}")),
        _ if caller.is_some_and(Object::links_rscl) => return (Width::Bits32, true),
        _ => {}
    }
    // A library that ends in this call returns to its own caller, which is all that rscl sees. So
    // any LAPACK may be the one.
    let mut widths = all.iter().filter_map(|it| lapack_of(&[it])).map(|(_, width)| width);
    let first = widths.next().unwrap_or(Width::Bits32);
    if widths.any(|width| width != first) {
        stop("it has no LAPACK of its own, and the process has LAPACKs of both widths");
    }
    (first, false)
}

fn stop(cause: &str) -> ! {
    warn(&format!("the caller's integer width is unknown: {cause}. Set {VARIABLE} to 32 or 64."));
    process::abort()
}
