//! The one vector loop: a head, unrolled groups of registers, single registers and a tail.

use core::ops::Range;

use crate::Lanes;

/// What [`walk`] does at each position of a contiguous vector.
pub trait Steps {
    /// Registers per iteration of the main loop: 1, 2, 4 or 8.
    const UNROLL: usize;

    /// Handles `COUNT` wide registers from element `at`. Returns where to go on, which may be
    /// further, up to the end of the vector.
    fn wide<const COUNT: usize>(&mut self, at: usize) -> usize;

    /// Handles one element or one narrow register from element `at`. `len` is a constant.
    fn narrow(&mut self, at: usize, len: usize);
}

/// Visits each of `len` elements of type `T` once, the first `head` of them in narrow registers.
#[inline(always)]
pub fn walk<T, W: Lanes, S: Steps>(steps: &mut S, head: usize, len: usize) {
    let per_register = size_of::<W::Bits>() / size_of::<T>();
    edge::<T, W, S>(steps, 0..head);
    let mut at = head;
    // Eight registers of 64 bytes are slower than four, once the data is in the second cache.
    if const { S::UNROLL == 8 && size_of::<W::Bits>() < 64 } {
        while len - at >= 8 * per_register {
            at = steps.wide::<8>(at);
        }
    }
    if const { S::UNROLL >= 4 } {
        while len - at >= 4 * per_register {
            at = steps.wide::<4>(at);
        }
    }
    if const { S::UNROLL == 2 } {
        while len - at >= 2 * per_register {
            at = steps.wide::<2>(at);
        }
    }
    while len - at >= per_register {
        at = steps.wide::<1>(at);
    }
    edge::<T, W, S>(steps, at..len);
}

/// Handles less than one wide register. Masked stores would be shorter, but the next load of the
/// same elements cannot be forwarded from them.
#[inline(always)]
fn edge<T, W: Lanes, S: Steps>(steps: &mut S, Range { start: mut at, end }: Range<usize>) {
    let per_narrow = 16 / size_of::<T>();
    // The remainder changes nothing, but tells the compiler that these loops are short.
    let end = at + (end - at) % (size_of::<W::Bits>() / size_of::<T>());
    while end - at >= per_narrow {
        steps.narrow(at, per_narrow);
        at += per_narrow;
    }
    while at < end {
        steps.narrow(at, 1);
        at += 1;
    }
}
