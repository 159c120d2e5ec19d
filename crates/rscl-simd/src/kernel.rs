//! An [`Operation`] on every element of a contiguous or strided vector.
//!
//! Every element goes through the same vector arithmetic, in a narrow register if need be. So its
//! result does not depend on its position, the alignment, the length or the stride.

#![allow(unsafe_code)]

use core::ptr::NonNull;
use core::slice;
use core::sync::atomic::{Ordering, compiler_fence};

use rscl_scal::{Scalar, Strided};

use crate::{Cpu, Lanes, Operation, Register, Steps, Task, walk};

/// Below this size, peeling to alignment costs more than the split cache lines that it avoids.
const PEEL_FROM_BYTES: usize = 512;

/// The task of applying an operation.
pub(crate) struct Apply<O>(pub(crate) O);

impl<T: Scalar, O: Operation<T>> Task<&mut [T]> for Apply<O> {
    type Output = ();

    #[inline(always)]
    fn run<W: Lanes, N: Lanes>(self, cpu: Cpu, wide: W, narrow: N, x: &mut [T]) {
        let (len, target) = (x.len(), NonNull::from(x).cast());
        Contiguous { cpu, wide, narrow, operation: self.0, source: target, target, len }.run();
    }
}

impl<T: Scalar, O: Operation<T>> Task<(&[T], &mut [T])> for Apply<O> {
    type Output = ();

    #[inline(always)]
    fn run<W: Lanes, N: Lanes>(self, cpu: Cpu, wide: W, narrow: N, (x, y): (&[T], &mut [T])) {
        let len = x.len().min(y.len());
        let (source, target) = (NonNull::from(x).cast(), NonNull::from(y).cast());
        Contiguous { cpu, wide, narrow, operation: self.0, source, target, len }.run();
    }
}

impl<T: Scalar, O: Operation<T>> Task<Strided<'_, T>> for Apply<O> {
    type Output = ();

    #[inline(always)]
    fn run<W: Lanes, N: Lanes>(self, cpu: Cpu, wide: W, narrow: N, x: Strided<'_, T>) {
        // Masked moves beat one store per element only while they fill half a register.
        if const { W::MASKED && size_of::<T>() <= 8 } && x.stride() == 2 && x.len() >= 64 {
            for end in every_other(cpu, wide, &self.0, x) {
                one_by_one(cpu, narrow, &self.0, end);
            }
        } else {
            one_by_one(cpu, narrow, &self.0, x);
        }
    }
}

/// Whether every lane is inside the operation's window.
#[inline(always)]
fn admits<T: Scalar, O: Operation<T>, L: Lanes, const COUNT: usize>(
    operation: &O,
    group: &[Register<L, T::Real>; COUNT],
) -> bool {
    match operation.window() {
        Some(window) => window.holds(group),
        None => true,
    }
}

/// Replaces each register by its results, and says whether they are beyond doubt.
#[inline(always)]
fn transform<T: Scalar, O: Operation<T>, L: Lanes, const COUNT: usize>(
    operation: &O,
    group: &mut [Register<L, T::Real>; COUNT],
) -> bool {
    let mut doubts = None;
    for register in group {
        let attempt = operation.attempt(*register);
        *register = attempt.value;
        doubts = match (doubts, attempt.doubt) {
            (Some(earlier), Some(doubt)) => Some(earlier | doubt),
            (_, doubt) => doubt,
        };
    }
    match doubts {
        Some(doubts) => doubts.is_clear(),
        None => true,
    }
}

/// `len` elements are borrowed at `source` to read and at `target` to write. The two are the same
/// elements or share none.
struct Contiguous<T, O, W, N> {
    cpu: Cpu,
    wide: W,
    narrow: N,
    operation: O,
    source: NonNull<T>,
    target: NonNull<T>,
    len: usize,
}

impl<T: Scalar, O: Operation<T>, W: Lanes, N: Lanes> Contiguous<T, O, W, N> {
    #[inline(always)]
    fn run(mut self) {
        let len = self.len;
        let to_alignment = self.target.addr().get().wrapping_neg() % size_of::<W::Bits>();
        let peels = len * size_of::<T>() >= PEEL_FROM_BYTES;
        walk::<T, W, _>(&mut self, if peels { to_alignment / size_of::<T>() } else { 0 }, len);
    }

    #[inline(always)]
    fn load<L: Lanes, const COUNT: usize>(
        &self,
        lanes: L,
        at: usize,
        each: usize,
    ) -> [Register<L, T::Real>; COUNT] {
        let mut group = [Register::load::<T>(lanes, &[]); COUNT];
        for (index, register) in group.iter_mut().enumerate() {
            // SAFETY: `walk` asks only for elements below `len`, and for a register of them at most.
            unsafe {
                let source = self.source.add(at + index * each).as_ptr().cast::<u8>();
                source
                    .copy_to_nonoverlapping((&raw mut register.bits).cast(), each * size_of::<T>());
            }
        }
        group
    }

    /// Handles `COUNT` registers of `each` elements from `at`, unless they are declined. All are
    /// loaded before any is stored, which is faster than one after another.
    #[inline(always)]
    fn group<L: Lanes, const COUNT: usize>(&mut self, lanes: L, at: usize, each: usize) -> bool {
        if self.operation.window().is_some() {
            if !admits(&self.operation, &self.load::<L, COUNT>(lanes, at, each)) {
                return false;
            }
            // Loading again costs less than the registers and shuffles that keeping the group takes.
            compiler_fence(Ordering::SeqCst);
        }
        let mut group = self.load::<L, COUNT>(lanes, at, each);
        if !transform(&self.operation, &mut group) {
            return false;
        }
        for (index, register) in group.iter().enumerate() {
            // SAFETY: as for the loads.
            unsafe {
                let target = self.target.add(at + index * each).as_ptr().cast::<u8>();
                target.copy_from_nonoverlapping(
                    (&raw const register.bits).cast(),
                    each * size_of::<T>(),
                );
            }
        }
        true
    }

    #[inline(always)]
    fn decline(&mut self, at: usize, len: usize) {
        // SAFETY: both callers keep `at + len` within the vectors.
        let declined = unsafe {
            if self.source != self.target {
                self.target.add(at).copy_from(self.source.add(at), len);
            }
            slice::from_raw_parts_mut(self.target.add(at).as_ptr(), len)
        };
        self.operation.fallback(self.cpu, declined.into());
    }
}

impl<T: Scalar, O: Operation<T>, W: Lanes, N: Lanes> Steps for Contiguous<T, O, W, N> {
    const UNROLL: usize = O::UNROLL;

    #[inline(always)]
    fn wide<const COUNT: usize>(&mut self, at: usize) -> usize {
        let each = size_of::<W::Bits>() / size_of::<T>();
        if COUNT > 1 && size_of::<W::Bits>() == 64 && self.operation.window().is_none() {
            // Whole cache lines go 5% faster one at a time, once the data is in the second cache.
            for at in (0..COUNT).map(|index| at + index * each) {
                if !self.group::<W, 1>(self.wide, at, each) {
                    self.decline(at, each);
                }
            }
            return at + COUNT * each;
        }
        #[cfg(target_arch = "x86_64")]
        if O::PREFETCHES {
            for line in 0..COUNT * size_of::<W::Bits>() / 64 {
                let ahead = at * size_of::<T>() + 64 * line + 2048;
                crate::x86::prefetch(self.source.as_ptr().wrapping_byte_add(ahead));
                if self.source != self.target {
                    crate::x86::prefetch(self.target.as_ptr().wrapping_byte_add(ahead));
                }
            }
        }
        if self.group::<W, COUNT>(self.wide, at, each) {
            return at + COUNT * each;
        }
        let len = (O::FALLBACK_BYTES / size_of::<T>()).max(COUNT * each).min(self.len - at);
        self.decline(at, len);
        at + len
    }

    #[inline(always)]
    fn narrow(&mut self, at: usize, len: usize) {
        if !self.group::<N, 1>(self.narrow, at, len) {
            self.decline(at, len);
        }
    }
}

#[inline(always)]
fn one_by_one<T: Scalar, N: Lanes>(
    cpu: Cpu,
    narrow: N,
    operation: &impl Operation<T>,
    mut x: Strided<'_, T>,
) {
    // The hardware looks too few lines ahead when the elements skip whole cache lines.
    #[cfg(target_arch = "x86_64")]
    if x.stride() * size_of::<T>() >= 128 && x.len() >= 4096 {
        let ahead = x.stride().wrapping_mul(32);
        for element in x.iter_mut() {
            crate::x86::prefetch(core::ptr::from_ref(element).wrapping_add(ahead));
            single(cpu, narrow, operation, element);
        }
        return;
    }
    for element in x.iter_mut() {
        single(cpu, narrow, operation, element);
    }
}

#[inline(always)]
fn single<T: Scalar, N: Lanes>(
    cpu: Cpu,
    narrow: N,
    operation: &impl Operation<T>,
    element: &mut T,
) {
    let element = slice::from_mut(element);
    let mut group = [Register::load(narrow, element)];
    if admits(operation, &group) && transform(operation, &mut group) {
        group[0].store(element);
    } else {
        operation.fallback(cpu, element.into());
    }
}

/// Handles the aligned middle of a vector of stride 2 with masked moves of 64 bytes, and returns
/// its two ends. The elements have 4 or 8 bytes.
#[inline(always)]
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
    for index in 0..registers {
        let first = body.as_mut_ptr().wrapping_add(2 * per_register * index);
        let address = first.wrapping_sub(odd).cast();
        // SAFETY: the mask selects the `per_register` elements of `body` from `first` on.
        unsafe {
            let mut group = [Register::new(wide, wide.load_masked(address, mask))];
            if admits(operation, &group) && transform(operation, &mut group) {
                wide.store_masked(address, mask, group[0].bits);
            } else {
                operation.fallback(cpu, Strided::from_raw_parts(first, per_register, 2));
            }
        }
    }
    [head, tail]
}
