//! The vectors that an operation can be applied to, and the way in to the kernel.

use rscl_scal::{Scalar, Strided};

use crate::elementwise::Apply;
use crate::{Cpu, Operation};

/// A vector to change in place, or one to read with one for the results.
pub trait Operands<T: Scalar>: Send + Sized {
    /// The number of elements, and the bytes that each brings into the cache.
    fn extent(&self) -> (usize, usize);

    /// The first `mid` elements, which there must be, and the rest.
    fn split(self, mid: usize) -> (Self, Self);

    /// Applies `operation` on this thread.
    fn run(self, cpu: Cpu, operation: impl Operation<T>);
}

/// A vector to read, and one of the same length for the results.
type SourceAndTarget<'a, T> = (&'a [T], &'a mut [T]);

/// Applies `operation` to every element. With the feature `rayon`, threads share a long vector.
#[inline(always)]
pub fn apply<T: Scalar, O: Operation<T>, X: Operands<T>>(cpu: Cpu, operation: O, x: X) {
    #[cfg(feature = "rayon")]
    if let (len, footprint) = x.extent()
        && let useful @ 2.. = crate::threads::useful(len * (footprint + O::OTHER_BYTES))
    {
        // Fresh copies of both keep the originals out of memory on the usual path.
        let work = move |x: X, start: usize| x.run(cpu, operation.skip(start));
        return crate::threads::share(useful, x.split(len).0, len, X::split, work);
    }
    x.run(cpu, operation);
}

impl<T: Scalar> Operands<T> for &mut [T] {
    #[inline(always)]
    fn extent(&self) -> (usize, usize) {
        (self.len(), size_of::<T>())
    }

    #[inline(always)]
    fn split(self, mid: usize) -> (Self, Self) {
        self.split_at_mut(mid)
    }

    #[inline(always)]
    fn run(self, cpu: Cpu, operation: impl Operation<T>) {
        // Whole cache lines suit the widest registers, however few they are.
        let is_whole_lines = (self.as_ptr().addr() | size_of_val(self)).is_multiple_of(64);
        let cpu = if is_whole_lines { cpu } else { cpu.for_size(size_of_val(self)) };
        cpu.run(Apply(operation), self);
    }
}

impl<T: Scalar> Operands<T> for Strided<'_, T> {
    #[inline(always)]
    fn extent(&self) -> (usize, usize) {
        const LINE_BYTES: usize = 64;
        (self.len(), (self.stride() * size_of::<T>()).min(LINE_BYTES))
    }

    #[inline(always)]
    fn split(self, mid: usize) -> (Self, Self) {
        self.split_at(mid)
    }

    /// Slices get entry points of their own, so that they arrive in registers.
    #[inline(always)]
    fn run(mut self, cpu: Cpu, operation: impl Operation<T>) {
        match self.as_mut_slice() {
            Some(elements) => elements.run(cpu, operation),
            None => cpu.run(Apply(operation), self.reborrow()),
        }
    }
}

impl<T: Scalar> Operands<T> for SourceAndTarget<'_, T> {
    #[inline(always)]
    fn extent(&self) -> (usize, usize) {
        (self.0.len(), 2 * size_of::<T>())
    }

    #[inline(always)]
    fn split(self, mid: usize) -> (Self, Self) {
        let (sources, targets) = (self.0.split_at(mid), self.1.split_at_mut(mid));
        ((sources.0, targets.0), (sources.1, targets.1))
    }

    #[inline(always)]
    fn run(self, cpu: Cpu, operation: impl Operation<T>) {
        cpu.run(Apply(operation), self);
    }
}
