//! One operand of a ufunc's inner loop.

#![allow(unsafe_code)]

use std::ops::Range;
use std::slice;

use bytemuck::Pod;
use rscl_simd::{Cast, Vectors, convert};

use crate::arrays::dtype::Dtype;

/// `len` elements, `step` bytes apart. They are valid while NumPy's call lasts.
#[derive(Clone, Copy)]
pub(crate) struct Stream<T> {
    pub(crate) first: *mut T,
    pub(crate) step: isize,
    pub(crate) len: usize,
}

impl<T> Stream<T> {
    pub(crate) fn at(self, index: usize) -> *mut T {
        self.first.wrapping_byte_offset(index as isize * self.step)
    }
}

impl<T: Dtype> Stream<T> {
    /// An element in double precision, in which a Python number already is.
    ///
    /// # Safety
    ///
    /// The stream is valid, and has that element.
    #[inline(always)]
    pub(crate) unsafe fn double(self, index: usize, is_number: bool) -> T::Double {
        let place = self.at(index);
        // SAFETY: the caller's promise.
        unsafe { if is_number { place.cast::<T::Double>().read() } else { place.read().cast() } }
    }

    /// Fills `places` with the elements from `start` on.
    ///
    /// # Safety
    ///
    /// The stream is valid, and has those elements.
    pub(crate) unsafe fn gather<U: Pod>(self, start: usize, places: &mut [U])
    where
        T: Cast<U>,
    {
        let line = [(places.len(), [self.step, size_of::<U>() as isize])];
        // SAFETY: the caller's promise.
        unsafe { convert::<T, U>(self.at(start).cast(), places.as_mut_ptr().cast(), &line) }
    }

    pub(crate) fn part(self, range: Range<usize>) -> Self {
        Self { first: self.at(range.start), len: range.len(), ..self }
    }

    pub(crate) fn cast<U>(self) -> Stream<U> {
        Stream { first: self.first.cast(), step: self.step, len: self.len }
    }

    /// Whether it is a slice of the computed type.
    pub(crate) fn is_dense(self) -> bool {
        self.step == size_of::<T>() as isize && size_of::<T>() == size_of::<T::Computed>()
    }

    /// Whether the two lie in ranges of addresses that do not meet. Neither is empty.
    fn is_apart_from<U: Dtype>(self, other: Stream<U>) -> bool {
        let (ours, theirs) = (self.addresses(), other.addresses());
        ours.end <= theirs.start || theirs.end <= ours.start
    }

    /// Its elements, if they are a slice that shares none with `y`.
    ///
    /// # Safety
    ///
    /// Both streams are valid and not empty.
    pub(crate) unsafe fn apart_from<'a, U: Dtype>(self, y: Stream<U>) -> Option<&'a [T::Computed]> {
        // SAFETY: the caller's promise, and they are such a slice.
        (self.is_dense() && self.is_apart_from(y))
            .then(|| unsafe { slice::from_raw_parts(self.first.cast(), self.len) })
    }

    /// Itself to read and `y` to write, if they are one slice or two that share no element.
    ///
    /// # Safety
    ///
    /// As for [`apart_from`](Self::apart_from), and nothing else uses `y` meanwhile.
    pub(crate) unsafe fn towards<'a>(self, y: Self) -> Option<Vectors<'a, T::Computed>> {
        // SAFETY: the caller's promise, and both are slices.
        unsafe {
            let target = || slice::from_raw_parts_mut(y.first.cast::<T::Computed>(), y.len);
            match self.is_dense() && y.is_dense() {
                true if self.first == y.first => Some(Vectors::in_place(target())),
                true => Vectors::apart(self.apart_from(y)?, target()).ok(),
                false => None,
            }
        }
    }

    fn addresses(self) -> Range<usize> {
        let (first, last) = (self.first.addr(), self.at(self.len - 1).addr());
        first.min(last)..first.max(last) + size_of::<T>()
    }

    /// Whether one of these results may be a later element of `operand`, as in `reduce` and
    /// `accumulate`.
    pub(crate) fn feeds<U: Dtype>(self, operand: Stream<U>) -> bool {
        if self.step != operand.step || self.step == 0 {
            return !self.is_apart_from(operand);
        }
        let ahead = self.first.addr().wrapping_sub(operand.first.addr()) as isize;
        ahead.unsigned_abs() < self.len * self.step.unsigned_abs()
            && ahead.signum() == self.step.signum()
            && ahead % self.step == 0
    }

    /// The index in `range` of the first element whose bits differ from those at its start, or its end.
    ///
    /// # Safety
    ///
    /// The stream is valid, and has those elements.
    pub(crate) unsafe fn end_of_run(self, Range { start, end }: Range<usize>) -> usize {
        // SAFETY: the indices are those of elements, which are plain bytes.
        let bytes =
            |index| unsafe { slice::from_raw_parts(self.at(index).cast::<u8>(), size_of::<T>()) };
        match self.step {
            0 => end,
            _ => (start..end).find(|&index| bytes(index) != bytes(start)).unwrap_or(end),
        }
    }
}
