//! The one vector loop: a head, unrolled groups of registers, single registers and a tail.

use core::ops::Range;

use crate::{Lanes, Position};

/// What [`walk`] does at each position. It reads and writes as many streams as it likes there.
pub trait Kernel {
    /// Registers per iteration of the main loop: 1, 2, 4 or 8.
    const UNROLL: usize;

    /// Whether its step is so long that it should be compiled just once. It then gets one wide
    /// register at a time, the last of them partly filled.
    const IS_LONG: bool = false;

    /// Whether it is walked only over whole wide registers. No code is then compiled for a head or
    /// a tail.
    const IS_WHOLE: bool = false;

    /// Handles the elements at a position, and returns where to go on: its [`end`](Position::end)
    /// or, after wide registers, any later element up to the end of the vector.
    fn step<L: Lanes, const COUNT: usize>(&mut self, at: Position<L, COUNT>) -> usize;
}

/// Two kernels in one loop. The second says where to go on.
impl<A: Kernel, B: Kernel> Kernel for (A, B) {
    const UNROLL: usize = B::UNROLL;
    const IS_WHOLE: bool = A::IS_WHOLE;

    #[cfg_attr(optimised, inline(always))]
    fn step<L: Lanes, const COUNT: usize>(&mut self, at: Position<L, COUNT>) -> usize {
        self.0.step(at);
        self.1.step(at)
    }
}

/// Visits each of `len` elements of type `T` once. The first `head` of them, which are fewer than
/// fill a wide register, go in narrow ones: a caller uses that to align the rest.
#[cfg_attr(optimised, inline(always))]
pub fn walk<T, W: Lanes, N: Lanes, K: Kernel>(
    kernel: &mut K,
    (wide, narrow): (W, N),
    head: usize,
    len: usize,
) {
    if const { K::IS_LONG } {
        let (mut at, each) = (0, size_of::<W::Bits>() / size_of::<T>());
        while at < len {
            at = kernel.step(Position::<W, 1>::new(wide, at, each.min(len - at)));
        }
        return;
    }
    if const { !K::IS_WHOLE } {
        edge::<T, W, N, K>(kernel, narrow, 0..head);
    }
    let mut at = head;
    // Eight registers of 64 bytes are slower than four, once the data is in the second cache.
    if const { K::UNROLL == 8 && size_of::<W::Bits>() < 64 } {
        at = body::<T, W, K, 8>(kernel, wide, at..len);
    }
    if const { K::UNROLL >= 4 } {
        at = body::<T, W, K, 4>(kernel, wide, at..len);
    }
    if const { K::UNROLL == 2 } {
        at = body::<T, W, K, 2>(kernel, wide, at..len);
    }
    at = body::<T, W, K, 1>(kernel, wide, at..len);
    if const { !K::IS_WHOLE } {
        edge::<T, W, N, K>(kernel, narrow, at..len);
    }
}

/// Handles groups of `COUNT` registers while they fit, and returns where it stopped.
#[cfg_attr(optimised, inline(always))]
fn body<T, W: Lanes, K: Kernel, const COUNT: usize>(
    kernel: &mut K,
    wide: W,
    Range { start: mut at, end }: Range<usize>,
) -> usize {
    let each = size_of::<W::Bits>() / size_of::<T>();
    while end - at >= COUNT * each {
        at = kernel.step(Position::<W, COUNT>::new(wide, at, each));
    }
    at
}

/// Handles fewer elements than fill a wide register. One masked store would be less code, but a load
/// of those elements soon after would then have to wait until it reaches the cache.
#[cfg_attr(optimised, inline(always))]
fn edge<T, W: Lanes, N: Lanes, K: Kernel>(
    kernel: &mut K,
    narrow: N,
    Range { start: mut at, end }: Range<usize>,
) {
    let each = size_of::<N::Bits>() / size_of::<T>();
    // The `%` changes no value. It shows the compiler that the two loops below are short, so that it
    // does not unroll them.
    let end = at + (end - at) % (size_of::<W::Bits>() / size_of::<T>());
    if const { size_of::<T>() < size_of::<N::Bits>() } {
        while end - at >= each {
            kernel.step(Position::<N, 1>::new(narrow, at, each));
            at += each;
        }
    }
    while at < end {
        kernel.step(Position::<N, 1>::new(narrow, at, 1));
        at += 1;
    }
}
