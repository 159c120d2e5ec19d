//! The vector that kernels and FFI receive.
//!
//! It holds a pointer rather than a slice because the gaps between its elements may belong to
//! someone else, as the other rows of a matrix do.

#![allow(unsafe_code)]

use core::marker::PhantomData;
use core::{fmt, iter, slice};

use num_complex::Complex;

use crate::{Real, Scalar};

/// Small enough that a second pass finds a block in the first-level cache.
const BLOCK_BYTES: usize = 16 << 10;

/// Matching pieces of two vectors, which together fill one block.
pub(crate) fn cache_block_pairs<'a, T>(
    x: &'a [T],
    y: &'a mut [T],
) -> impl Iterator<Item = (&'a [T], &'a mut [T])> {
    let len = BLOCK_BYTES / 2 / size_of::<T>();
    x.chunks(len).zip(y.chunks_mut(len))
}

/// An exclusive borrow of `len` elements that lie `stride` elements apart.
#[derive(Debug)]
pub struct Strided<'a, T> {
    first: *mut T,
    len: usize,
    stride: usize,
    borrow: PhantomData<&'a mut T>,
}

// SAFETY: it is a set of `&mut T`.
unsafe impl<T: Send> Send for Strided<'_, T> {}
// SAFETY: a shared reference gives no access to the elements.
unsafe impl<T: Sync> Sync for Strided<'_, T> {}

impl<'a, T> Strided<'a, T> {
    /// The elements `data[0]`, `data[stride]`, …, `len` in all.
    ///
    /// # Errors
    ///
    /// If `stride` is zero, or the last element lies outside `data`.
    #[inline]
    pub fn new(data: &'a mut [T], len: usize, stride: usize) -> Result<Self, LayoutError> {
        vector_span(len, stride, data.len())?;
        // SAFETY: every element was just shown to lie in `data`, which is borrowed for `'a`.
        Ok(unsafe { Self::from_raw_parts(data.as_mut_ptr(), len, stride) })
    }

    /// The elements `first`, `first + stride`, …, `len` in all, with no claim on those between.
    ///
    /// # Safety
    ///
    /// `first` is aligned and not null, and `stride` is not zero if `len > 1`. The elements are
    /// initialised, lie in one allocation, and are accessed by nothing else during `'a`.
    #[inline]
    pub unsafe fn from_raw_parts(first: *mut T, len: usize, stride: usize) -> Self {
        let stride = if len > 1 { stride } else { 1 };
        Self { first, len, stride, borrow: PhantomData }
    }

    /// The number of elements.
    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no elements.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The distance between elements, in elements. It is 1 when there are fewer than two.
    #[inline]
    pub fn stride(&self) -> usize {
        self.stride
    }

    /// The address of the first element.
    #[inline]
    pub fn as_mut_ptr(&mut self) -> *mut T {
        self.first
    }

    /// The same vector, borrowed for a shorter time.
    #[inline]
    pub fn reborrow(&mut self) -> Strided<'_, T> {
        Strided { borrow: PhantomData, ..*self }
    }

    /// The elements as a slice, if the stride is 1.
    #[inline]
    pub fn as_mut_slice(&mut self) -> Option<&mut [T]> {
        // SAFETY: with no gaps, the whole span is ours.
        (self.stride == 1).then(|| unsafe { slice::from_raw_parts_mut(self.first, self.len) })
    }

    /// The elements, in order.
    #[inline]
    pub fn iter_mut(&mut self) -> impl ExactSizeIterator<Item = &mut T> {
        let (first, stride) = (self.first, self.stride);
        // SAFETY: each index names a different element of the vector, which stays borrowed.
        (0..self.len).map(move |index| unsafe { &mut *first.add(index * stride) })
    }

    /// The first `mid` elements, or all if there are fewer, and the rest.
    #[inline]
    pub fn split_at(self, mid: usize) -> (Self, Self) {
        let mid = mid.min(self.len);
        let rest = if mid < self.len { mid * self.stride } else { 0 };
        // SAFETY: the halves share no element, and `rest` is zero or the offset of an element.
        unsafe {
            (
                Self::from_raw_parts(self.first, mid, self.stride),
                Self::from_raw_parts(self.first.add(rest), self.len - mid, self.stride),
            )
        }
    }

    /// Consecutive pieces of at most `len` elements, and at least one.
    #[inline]
    pub fn chunks(self, len: usize) -> impl Iterator<Item = Self> {
        let mut remaining = Some(self);
        iter::from_fn(move || {
            let (chunk, rest) = remaining.take().filter(|x| !x.is_empty())?.split_at(len.max(1));
            remaining = Some(rest);
            Some(chunk)
        })
    }

    /// Consecutive pieces small enough that a second pass finds each in the first-level cache.
    #[inline]
    pub fn cache_blocks(self) -> impl Iterator<Item = Self> {
        const LINE_BYTES: usize = 64;
        let footprint = (self.stride * size_of::<T>()).clamp(1, LINE_BYTES);
        self.chunks(BLOCK_BYTES / footprint)
    }
}

impl<'a, T: Scalar> Strided<'a, T> {
    /// Renames the element type, where generic code knows that `U` is `T`.
    #[inline(always)]
    pub(crate) fn cast<U: Scalar>(self) -> Strided<'a, U> {
        assert!(size_of::<T>() == size_of::<U>() && align_of::<T>() == align_of::<U>());
        Strided {
            first: self.first.cast(),
            len: self.len,
            stride: self.stride,
            borrow: PhantomData,
        }
    }
}

impl<'a, R: Real> Strided<'a, Complex<R>> {
    /// The real parts and the imaginary parts, as two real vectors.
    #[inline]
    pub fn into_parts(self) -> [Strided<'a, R>; 2] {
        let re = self.first.cast::<R>();
        // SAFETY: `Complex<R>` is laid out as `[R; 2]`, so both vectors lie in ours and are disjoint.
        [re, re.wrapping_add(1)]
            .map(|part| unsafe { Strided::from_raw_parts(part, self.len, 2 * self.stride) })
    }
}

impl<'a, T> From<&'a mut [T]> for Strided<'a, T> {
    #[inline]
    fn from(data: &'a mut [T]) -> Self {
        Self { first: data.as_mut_ptr(), len: data.len(), stride: 1, borrow: PhantomData }
    }
}

/// Why a length and a stride describe no vector in a slice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LayoutError {
    /// The stride is zero.
    ZeroStride,
    /// The last element lies past the end of the slice.
    Overrun {
        /// The length asked for.
        len: usize,
        /// The stride asked for.
        stride: usize,
        /// The length of slice that they need.
        needed: usize,
        /// The length of the slice.
        available: usize,
    },
    /// The index of the last element overflows `usize`.
    Overflow {
        /// The length asked for.
        len: usize,
        /// The stride asked for.
        stride: usize,
    },
}

/// The length of slice that a vector needs, if that much is `available`.
#[inline]
pub fn vector_span(len: usize, stride: usize, available: usize) -> Result<usize, LayoutError> {
    if stride == 0 {
        return Err(LayoutError::ZeroStride);
    }
    let Some(steps) = len.checked_sub(1) else { return Ok(0) };
    match steps.checked_mul(stride).and_then(|last| last.checked_add(1)) {
        None => Err(LayoutError::Overflow { len, stride }),
        Some(needed) if needed > available => {
            Err(LayoutError::Overrun { len, stride, needed, available })
        }
        Some(needed) => Ok(needed),
    }
}

impl fmt::Display for LayoutError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::ZeroStride => f.write_str("the stride is zero; it must be at least 1"),
            Self::Overrun { len, stride, needed, available } => write!(
                f,
                "{len} elements at stride {stride} need a slice of {needed}, but it has {available}"
            ),
            Self::Overflow { len, stride } => {
                write!(f, "{len} elements at stride {stride} overflow usize")
            }
        }
    }
}

impl core::error::Error for LayoutError {}
