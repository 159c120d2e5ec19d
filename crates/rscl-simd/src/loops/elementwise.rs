//! An [`Operation`] on every element of a contiguous or strided vector.
//!
//! Every element goes through the same vector arithmetic, in a narrow register if need be. So its
//! result does not depend on its position, the alignment, the length or the stride.

#![allow(unsafe_code)]

use core::ops::Range;
use core::slice;
use core::sync::atomic::{Ordering, compiler_fence};

use rscl_scal::{Scalar, Strided};

use crate::memory::position::prefetch;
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
    fn run<W: Lanes, N: Lanes>(self, cpu: Cpu, _: W, narrow: N, x: *mut [T], stride: usize) {
        if const { !O::TAKES_STRIDES || (O::NEEDS_FUSED && !W::FUSED) } {
            unreachable!("this operation has no loop for this stride and CPU");
        }
        // Masked moves beat one store per element only while they fill half a register.
        if const { W::MASKED && !O::IS_LONG && size_of::<T>() <= 8 } && stride == 2 && x.len() >= 64
        {
            return cpu.run(EveryOther(self.0), x, ());
        }
        // SAFETY: these are the first element, the length and the stride of a borrowed `Strided`.
        let x = unsafe { Strided::from_raw_parts(x.cast::<T>(), x.len(), stride) };
        // The hardware looks too few lines ahead when the elements skip whole cache lines.
        if const { !O::IS_LONG } && stride * size_of::<T>() >= 128 && x.len() >= 4096 {
            in_fours::<true, _, _, _>(cpu, narrow, &self.0, x);
        } else {
            in_fours::<false, _, _, _>(cpu, narrow, &self.0, x);
        }
    }
}

/// As [`Apply`] at stride 2. It is a call of its own, so that short vectors do not pay for its frame.
struct EveryOther<O>(O);

impl<T: Scalar, O: Operation<T>> Task<*mut [T]> for EveryOther<O> {
    type Output = ();

    #[cfg_attr(optimised, inline(always))]
    fn run<W: Lanes, N: Lanes>(self, cpu: Cpu, wide: W, _: N, x: *mut [T], (): ()) {
        if const { W::MASKED } {
            // SAFETY: as in `Apply`.
            let x = unsafe { Strided::from_raw_parts(x.cast::<T>(), x.len(), 2) };
            for end in every_other(cpu, wide, &self.0, x) {
                Vectors::in_place(end).run(cpu, self.0);
            }
        }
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
    /// Handles the elements at a position, unless they are declined. All are loaded before any is
    /// stored, which is faster than one after another.
    #[cfg_attr(optimised, inline(always))]
    fn group<L: Lanes, const COUNT: usize>(&mut self, at: Position<L, COUNT>) -> bool {
        // SAFETY: `walk` hands out only elements below `len`.
        unsafe {
            let start = at.range().start;
            let source = self.source.add(start);
            if const { O::SCREENS } {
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
        if const { COUNT > 1 && size_of::<L::Bits>() == 64 && O::FALLBACK_BYTES == 0 } {
            // For data in the second cache, registers of 64 bytes are 5% faster if each is stored
            // before the next is loaded.
            for index in 0..COUNT {
                self.step(at.nth(index));
            }
            return at.end();
        }
        let Range { start, end } = at.range();
        if O::PREFETCHES {
            at.prefetch(self.source);
            if self.source != self.target {
                at.prefetch(self.target);
            }
        }
        if self.group(at) {
            return end;
        }
        // Only the main loop can go on from a later element, so only it may hand over more.
        let least = if COUNT > 1 { O::FALLBACK_BYTES / size_of::<T>() } else { 0 };
        let len = least.max(end - start).min(self.len - start);
        self.decline(start, len);
        start + len
    }
}

/// Handles one element at a time. Small ones gain from unrolling, which the compiler will not do to
/// a loop with inline assembly in it.
#[cfg_attr(optimised, inline(always))]
fn in_fours<const PREFETCHES: bool, T: Scalar, N: Lanes, O: Operation<T>>(
    cpu: Cpu,
    narrow: N,
    operation: &O,
    mut x: Strided<'_, T>,
) {
    while const { !O::IS_LONG && !O::SCREENS && size_of::<T>() <= 8 } && x.len() >= 4 {
        let four;
        (four, x) = x.split_at(4);
        in_turn::<PREFETCHES, _, _>(cpu, narrow, operation, four);
    }
    in_turn::<PREFETCHES, _, _>(cpu, narrow, operation, x);
}

#[cfg_attr(optimised, inline(always))]
fn in_turn<const PREFETCHES: bool, T: Scalar, N: Lanes>(
    cpu: Cpu,
    narrow: N,
    operation: &impl Operation<T>,
    mut x: Strided<'_, T>,
) {
    let ahead = x.stride().wrapping_mul(32);
    for element in x.iter_mut() {
        if PREFETCHES {
            prefetch(core::ptr::from_ref(element).wrapping_add(ahead), 1);
        }
        single(cpu, narrow, operation, element);
    }
}

#[cfg_attr(optimised, inline(always))]
fn single<T: Scalar, N: Lanes>(
    cpu: Cpu,
    narrow: N,
    operation: &impl Operation<T>,
    element: &mut T,
) {
    let element = slice::from_mut(element);
    let at = Position::<N, 1>::new(narrow, 0, 1);
    let mut group = at.load(element);
    if operation.admits(&group, at) && operation.transform(&mut group, at) {
        at.store(element, group);
    } else {
        operation.fallback(cpu, Vectors::in_place(element));
    }
}

/// Handles the aligned middle of a vector of stride 2 with masked moves of 64 bytes, and returns
/// its two ends. The elements have 4 or 8 bytes.
#[cfg_attr(optimised, inline(always))]
fn every_other<'a, T: Scalar, W: Lanes>(
    cpu: Cpu,
    wide: W,
    operation: &impl Operation<T>,
    mut x: Strided<'a, T>,
) -> [Strided<'a, T>; 2] {
    let step = 2 * size_of::<T>();
    let per_register = size_of::<W::Bits>() / step;
    // From a register boundary, the elements take either the even or the odd slots.
    let odd = x.as_mut_ptr().addr() / size_of::<T>() % 2;
    let to_alignment = (x.as_mut_ptr().addr() / step).wrapping_neg() % per_register;
    let mask: u16 = if size_of::<T>() == 4 { 0x5555 << odd } else { 0x3333 << (2 * odd) };

    let (head, rest) = x.split_at(to_alignment);
    let registers = rest.len() / per_register;
    let (mut body, tail) = rest.split_at(registers * per_register);
    let at = Position::<W, 1>::new(wide, 0, per_register);
    for index in 0..registers {
        let first = body.as_mut_ptr().wrapping_add(2 * per_register * index);
        let address = first.wrapping_sub(odd).cast();
        // SAFETY: the mask selects the `per_register` elements of `body` from `first` on.
        unsafe {
            let mut group = [Register::new(wide, wide.load_masked(address, mask))];
            if operation.admits(&group, at) && operation.transform(&mut group, at) {
                wide.store_masked(address, mask, group[0].bits);
            } else {
                operation.fallback(
                    cpu,
                    Vectors::in_place(Strided::from_raw_parts(first, per_register, 2)),
                );
            }
        }
    }
    [head, tail]
}
