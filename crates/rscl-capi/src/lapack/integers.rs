//! LAPACK's integers, which have 32 or 64 bits under the same names.

use std::ffi::c_int;
use std::mem;

use super::loader::Address;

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
        (major != -1).then_some(if (0..1000).contains(&major) {
            Self::Bits64
        } else {
            Self::Bits32
        })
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
