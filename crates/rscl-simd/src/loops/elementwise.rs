//! An [`Operation`] on every element of a contiguous or strided vector.
//!
//! Every element goes through the same vector arithmetic, in a narrow register if need be. So its
//! result does not depend on its position, the alignment, the length or the stride.

#![allow(unsafe_code)]

use core::ops::Range;
use core::slice;
use core::sync::atomic::{Ordering, compiler_fence};

use rscl_scal::{Scalar, Strided};

use crate::{Cpu, Kernel, Lanes, Operation, Position, Register, Task, Vectors, walk};

/// Below this size, peeling to alignment costs more than the split cache lines that it avoids.
const PEEL_FROM_BYTES: usize = 512;

/// The task of applying an operation. Its arguments are the fields of a [`Vectors`], which arrive in
/// registers if they are passed one by one.
pub(crate) struct Apply<O>(pub(crate) O);

impl<T: Scalar, O: Operation<T>> Task<*const T, *mut [T]> for Apply<O> {
    type Output = ();

    #[cfg_attr(optimised, inline(always))]
    fn run<W: Lanes, N: Lanes>(self, cpu: Cpu, wide: W, narrow: N, x: *const T, y: *mut [T]) {
        if const { O::NEEDS_FUSED && !W::FUSED } {
            unreachable!("this operation has no loop for this CPU");
        }
        let (source, target, len) = (x, y.cast::<T>(), y.len());
        let to_alignment = target.addr().wrapping_neg() % size_of::<W::Bits>();
        let peels = len * size_of::<T>() >= PEEL_FROM_BYTES;
        let head = if peels { to_alignment / size_of::<T>() } else { 0 };
        let mut kernel = Contiguous { cpu, operation: self.0, source, target, len };
        walk::<T, _, _, _>(&mut kernel, (wide, narrow), head, len);
    }
}

impl<T: Scalar, O: Operation<T>> Task<*mut [T], usize> for Apply<O> {
    type Output = ();

    #[cfg_attr(optimised, inline(always))]
    fn run<W: Lanes, N: Lanes>(self, cpu: Cpu, wide: W, narrow: N, x: *mut [T], stride: usize) {
        if const { !O::TAKES_STRIDES || (O::NEEDS_FUSED && !W::FUSED) } {
            unreachable!("this operation has no loop for this stride and CPU");
        }
        // SAFETY: these are the first element, the length and the stride of a borrowed `Strided`.
        let x = unsafe { Strided::from_raw_parts(x.cast::<T>(), x.len(), stride) };
        let is_light = const { !O::IS_LONG && O::FALLBACK_BYTES == 0 && size_of::<T>() <= 8 };
        if is_light && W::IS_AVX512 && stride == 2 && x.len() >= 64 {
            return every_other(wide, &self.0, x);
        }
        // Light work gains from unrolling, which the compiler will not do to a loop that has the
        // inline assembly of a partly filled register.
        let fours = if is_light { x.len() / 4 } else { 0 };
        let (mut body, rest) = x.split_at(4 * fours);
        for start in (0..fours).map(|four| 4 * four * stride) {
            // SAFETY: these are four elements of `body`.
            let four = unsafe { Strided::from_raw_parts(body.as_mut_ptr().add(start), 4, stride) };
            one_by_one(cpu, narrow, &self.0, four);
        }
        one_by_one(cpu, narrow, &self.0, rest);
    }
}

/// `len` elements are borrowed at `source` to read and at `target` to write. The two are the same
/// elements or share none.
struct Contiguous<T, O> {
    cpu: Cpu,
    operation: O,
    source: *const T,
    target: *mut T,
    len: usize,
}

impl<T: Scalar, O: Operation<T>> Contiguous<T, O> {
    /// Handles the elements at a position, unless they are declined. All are loaded before any is stored.
    #[cfg_attr(optimised, inline(always))]
    fn group<L: Lanes, const COUNT: usize>(&mut self, at: Position<L, COUNT>) -> bool {
        // SAFETY: `walk` hands out only elements below `len`.
        unsafe {
            let start = at.range().start;
            let source = self.source.add(start);
            if const { O::FALLBACK_BYTES > 0 } {
                if !self.operation.admits(&at.load_from(source), at) {
                    return false;
                }
                // The fence makes the compiler load the elements again, which is cheaper than keeping
                // them. It also cannot start the arithmetic, and raise a flag, before the test.
                compiler_fence(Ordering::SeqCst);
            }
            let mut group = at.load_from(source);
            let is_settled = self.operation.transform(&mut group, at);
            if is_settled {
                at.store_to(self.target.add(start), group);
            }
            is_settled
        }
    }

    #[cfg_attr(optimised, inline(always))]
    fn decline(&mut self, at: usize, len: usize) {
        // SAFETY: `step` keeps `at + len` within the vectors.
        let (source, target) =
            unsafe { (self.source.add(at), Strided::from_raw_parts(self.target.add(at), len, 1)) };
        self.operation.skip(at).fallback(self.cpu, Vectors { source, target });
    }
}

impl<T: Scalar, O: Operation<T>> Kernel for Contiguous<T, O> {
    const UNROLL: usize = O::UNROLL;
    const IS_LONG: bool = O::IS_LONG;

    #[cfg_attr(optimised, inline(always))]
    fn step<L: Lanes, const COUNT: usize>(&mut self, at: Position<L, COUNT>) -> usize {
        if const { COUNT > 1 && L::IS_AVX512 && O::FALLBACK_BYTES == 0 } {
            // Registers of 64 bytes are 5% faster if each is stored before the next is loaded. That is
            // about our lead over the best vendor's SCAL.
            for index in 0..COUNT {
                self.step(at.nth(index));
            }
            return at.end();
        }
        let Range { start, end } = at.range();
        if O::COST > 1 {
            at.prefetch(self.source);
            if self.source != self.target {
                at.prefetch(self.target);
            }
        }
        if self.group(at) {
            return end;
        }
        // The fallback gets more than this group only in the unrolled loop, which alone can skip ahead.
        let least = if COUNT > 1 { O::FALLBACK_BYTES / size_of::<T>() } else { 0 };
        let len = least.max(end - start).min(self.len - start);
        self.decline(start, len);
        start + len
    }
}

#[cfg_attr(optimised, inline(always))]
fn one_by_one<T: Scalar, N: Lanes>(
    cpu: Cpu,
    narrow: N,
    operation: &impl Operation<T>,
    mut x: Strided<'_, T>,
) {
    let at = Position::<N, 1>::new(narrow, 0, 1);
    for element in x.iter_mut().map(slice::from_mut) {
        let mut group = at.load(element);
        if operation.admits(&group, at) && operation.transform(&mut group, at) {
            at.store(element, group);
        } else {
            operation.fallback(cpu, Vectors::in_place(element));
        }
    }
}

/// Handles elements of 4 or 8 bytes at stride 2, with a masked move for each cache line. That is 2 to 7
/// times as fast as one by one. They span several lines, and the operation declines none.
#[cfg_attr(optimised, inline(always))]
fn every_other<T: Scalar, W: Lanes>(wide: W, operation: &impl Operation<T>, mut x: Strided<'_, T>) {
    // Places are counted in words of 4 bytes, from the start of the line of the first element.
    let (words, before) = (size_of::<T>() / 4, x.as_mut_ptr().addr() % 64 / size_of::<T>());
    let (start, end) = (before * words, (before + 2 * x.len() - 1) * words);
    let first = x.as_mut_ptr().wrapping_sub(before).cast::<u8>();
    let pattern: u16 = if words == 1 { 0x5555 } else { 0x3333 } << (before % 2 * words);
    let (at, last) = (Position::<W, 1>::new(wide, 0, 16 / words), (end - 1) / 16);
    let (head, tail) = (pattern & (!0 << start), pattern & (!0 >> (15 - (end - 1) % 16)));
    for (lines, mask) in [(0..1, head), (1..last, pattern), (last..last + 1, tail)] {
        for line in lines {
            // SAFETY: the mask selects only elements of `x`.
            unsafe {
                wide.map_masked(
                    first.wrapping_add(64 * line),
                    mask,
                    #[inline(always)]
                    |bits| operation.attempt(Register::new(wide, bits), at).value.bits,
                );
            }
        }
    }
}
