//! The vectors that an operation reads and writes.

#![allow(unsafe_code)]

use core::slice;

use bytemuck::{cast_slice, cast_slice_mut};
use rscl_scal::{LengthMismatch, Scalar, Strided, check_lengths};

/// A vector to change in place, or a slice to read with another for the results.
pub struct Vectors<'a, T> {
    /// The first element of `target`, or of a slice that is as long and is borrowed for `'a`.
    pub(crate) source: *const T,
    pub(crate) target: Strided<'a, T>,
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
        check_lengths(None, x.len(), y.len())
            .map(|()| Self { source: x.as_ptr(), target: y.into() })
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
    pub(crate) fn other_source(&mut self) -> Option<&'a [T]> {
        let is_apart = self.source != self.target.as_mut_ptr();
        // SAFETY: a source that is not the target came from such a slice.
        is_apart.then(|| unsafe { slice::from_raw_parts(self.source, self.len()) })
    }

    /// The elements that are read, unless they have gaps.
    #[cfg_attr(optimised, inline(always))]
    pub fn source(&mut self) -> Option<&[T]> {
        self.other_source().or(self.target.as_mut_slice().map(|x| &*x))
    }

    /// The slice that is read, unless the results replace it, and the target.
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
}
