//! The vectors that an operation reads and writes, and the way in to the kernel.

#![allow(unsafe_code)]

use core::slice;

use bytemuck::{cast_slice, cast_slice_mut};
use rscl_scal::{LengthMismatch, Scalar, Strided};

use crate::elementwise::{Apply, Source};
use crate::{Cpu, Operation};

/// A vector to change in place, or a slice to read with another for the results.
pub struct Vectors<'a, T> {
    /// The first element of `target`, or of a slice that is as long and is borrowed for `'a`.
    source: *const T,
    target: Strided<'a, T>,
}

// SAFETY: it is a `Strided`, and perhaps a shared slice.
unsafe impl<T: Send + Sync> Send for Vectors<'_, T> {}

impl<'a, T: Scalar> Vectors<'a, T> {
    /// Reads `x`, and writes the results over it.
    #[cfg_attr(optimised, inline(always))]
    pub fn in_place(x: impl Into<Strided<'a, T>>) -> Self {
        let mut target = x.into();
        Self { source: target.as_mut_ptr(), target }
    }

    /// Reads `x`, and writes the results to `y`.
    ///
    /// # Errors
    ///
    /// If their lengths differ.
    #[cfg_attr(optimised, inline(always))]
    pub fn apart(x: &'a [T], y: &'a mut [T]) -> Result<Self, LengthMismatch> {
        LengthMismatch::check(x, y).map(|()| Self { source: x.as_ptr(), target: y.into() })
    }

    /// The number of elements.
    #[cfg_attr(optimised, inline(always))]
    #[expect(clippy::len_without_is_empty, reason = "nothing asks")]
    pub fn len(&self) -> usize {
        self.target.len()
    }

    /// The distance between elements, in elements.
    #[cfg_attr(optimised, inline(always))]
    pub fn stride(&self) -> usize {
        self.target.stride()
    }

    /// The slice that is read, unless the results replace it.
    #[cfg_attr(optimised, inline(always))]
    fn other_source(&mut self) -> Option<&'a [T]> {
        let is_apart = self.source != self.target.as_mut_ptr();
        // SAFETY: a source that is not the target came from such a slice.
        is_apart.then(|| unsafe { slice::from_raw_parts(self.source, self.len()) })
    }

    /// That slice and the target, for a backend, whose two routines take them so.
    #[cfg_attr(optimised, inline(always))]
    pub fn into_inner(mut self) -> (Option<&'a [T]>, Strided<'a, T>) {
        (self.other_source(), self.target)
    }

    /// The same memory as real vectors, unless it has gaps.
    #[cfg_attr(optimised, inline(always))]
    pub fn parts(&mut self) -> Option<Vectors<'_, T::Real>> {
        let (source, y) = (self.other_source(), cast_slice_mut(self.target.as_mut_slice()?));
        match source {
            Some(x) => Vectors::apart(cast_slice(x), y).ok(),
            None => Some(Vectors::in_place(y)),
        }
    }

    /// The first `mid` elements, or all if there are fewer, and the rest.
    #[cfg_attr(optimised, inline(always))]
    pub fn split_at(self, mid: usize) -> (Self, Self) {
        let skipped = if mid < self.len() { mid * self.stride() } else { 0 };
        let (first, rest) = self.target.split_at(mid);
        (
            Self { source: self.source, target: first },
            Self { source: self.source.wrapping_add(skipped), target: rest },
        )
    }

    /// Applies `operation` to every element. With the feature `rayon`, threads share a long vector.
    #[cfg_attr(optimised, inline(always))]
    pub fn apply<O: Operation<T>>(self, cpu: Cpu, operation: O) {
        #[cfg(feature = "rayon")]
        {
            const LINE_BYTES: usize = 64;
            let (len, mut x) = (self.len(), self);
            let read = if x.other_source().is_some() { size_of::<T>() } else { 0 };
            let footprint = (x.stride() * size_of::<T>()).min(LINE_BYTES) + read + O::OTHER_BYTES;
            if let useful @ 2.. = crate::threads::useful(len * footprint) {
                // Fresh copies of both keep the originals out of memory on the usual path.
                let work = move |x: Self, start: usize| x.run(cpu, operation.skip(start));
                return crate::threads::share(useful, x.split_at(len).0, len, Self::split_at, work);
            }
            x.run(cpu, operation);
        }
        #[cfg(not(feature = "rayon"))]
        self.run(cpu, operation);
    }

    /// Applies `operation` on this thread.
    #[cfg_attr(optimised, inline(always))]
    pub fn run<O: Operation<T>>(mut self, cpu: Cpu, operation: O) {
        if let Some(target) = self.target.as_mut_slice() {
            // Whole cache lines suit the widest registers, however few they are.
            let is_whole_lines = (target.as_ptr().addr() | size_of_val(target)).is_multiple_of(64);
            let cpu = if is_whole_lines { cpu } else { cpu.for_size(size_of_val(target)) };
            cpu.run(Apply(operation), Source(self.source), &raw mut *target);
        } else if const { O::OTHER_BYTES == 0 } {
            cpu.run(Apply(operation), self.target.reborrow(), ());
        } else {
            unreachable!("an operation with other streams takes slices only");
        }
    }
}
