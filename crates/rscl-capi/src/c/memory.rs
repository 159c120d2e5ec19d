//! From the caller's pointers and sizes to checked vectors.

use std::ffi::c_int;
use std::slice;

use rscl_scal::{Scalar, Strided};
use rscl_simd::{Tile, Vectors};

use crate::status::{
    RSCL_INTERNAL_ERROR, RSCL_MISALIGNED, RSCL_NULL_POINTER, RSCL_OVERFLOW, RSCL_OVERLAP,
    RSCL_ZERO_STRIDE,
};

/// `len` elements that lie `stride` apart, at an address where they can exist.
#[derive(Clone, Copy)]
pub(crate) struct Vector<T> {
    first: *mut T,
    len: usize,
    stride: usize,
}

impl<T: Copy> Vector<T> {
    /// The pointer is ignored if `len` is zero.
    ///
    /// # Safety
    ///
    /// A pointer that is not null points to these elements, initialised, for as long as this value
    /// is in use. Nothing outside rscl uses them meanwhile.
    #[inline]
    pub(crate) unsafe fn new(first: *const T, len: usize, stride: usize) -> Result<Self, c_int> {
        if stride == 0 {
            Err(RSCL_ZERO_STRIDE)
        } else if len == 0 {
            Ok(Self { first: std::ptr::dangling_mut(), len, stride: 1 })
        } else if (len - 1).saturating_mul(stride) >= isize::MAX as usize / size_of::<T>() {
            Err(RSCL_OVERFLOW)
        } else if first.is_null() {
            Err(RSCL_NULL_POINTER)
        } else if !first.is_aligned() {
            Err(RSCL_MISALIGNED)
        } else {
            Ok(Self { first: first.cast_mut(), len, stride: if len > 1 { stride } else { 1 } })
        }
    }

    /// As [`new`](Self::new) for a result that the caller declines with a null pointer.
    pub(crate) unsafe fn optional(first: *mut T, len: usize) -> Result<Self, c_int> {
        // SAFETY: the caller keeps the rule of `new`.
        unsafe { Self::new(first, if first.is_null() { 0 } else { len }, 1) }
    }

    pub(crate) fn is_contiguous(self) -> bool {
        self.stride == 1
    }

    /// Reads element `index`.
    #[inline]
    pub(crate) fn get(self, index: usize) -> T {
        assert!(index < self.len);
        // SAFETY: it is one of the elements that `new` was promised.
        unsafe { *self.first.add(index * self.stride) }
    }

    /// # Safety
    ///
    /// The elements can be written, and no other vector in use shares one.
    #[inline]
    pub(crate) unsafe fn strided<'a>(self) -> Strided<'a, T> {
        // SAFETY: `new` checked the layout, and the caller the access.
        unsafe { Strided::from_raw_parts(self.first, self.len, self.stride) }
    }

    /// # Safety
    ///
    /// As for [`strided`](Self::strided), and it is contiguous.
    pub(crate) unsafe fn slice_mut<'a>(self) -> &'a mut [T] {
        // SAFETY: as in `strided`.
        unsafe { slice::from_raw_parts_mut(self.first, self.len) }
    }

    /// # Safety
    ///
    /// It is contiguous, and nothing writes its elements while the slice is in use.
    pub(crate) unsafe fn slice<'a>(self) -> &'a [T] {
        // SAFETY: as in `strided`.
        unsafe { slice::from_raw_parts(self.first, self.len) }
    }

    /// Whether the two are the same elements in the same order.
    pub(crate) fn coincides_with<U>(self, other: Vector<U>) -> bool {
        (self.first.addr(), self.len, self.stride, size_of::<T>())
            == (other.first.addr(), other.len, other.stride, size_of::<U>())
    }

    /// Fails if the two share a byte. They may interleave, as the rows of a matrix do.
    #[inline]
    pub(crate) fn check_apart_from<U: Copy>(self, other: Vector<U>) -> Result<(), c_int> {
        // Most lie far apart, which needs no division to see.
        if self.end() <= other.first.addr() || other.end() <= self.first.addr() {
            return Ok(());
        }
        let (mut ours, mut theirs) = (0, 0);
        while ours < self.len && theirs < other.len {
            // Each skips the elements that end before the other's next one starts.
            let skipped =
                (self.first_after(other.address(theirs)), other.first_after(self.address(ours)));
            if skipped.0 <= ours && skipped.1 <= theirs {
                return Err(RSCL_OVERLAP);
            }
            (ours, theirs) = (ours.max(skipped.0), theirs.max(skipped.1));
            // With equal steps, the pattern of the first few elements repeats.
            if self.step() == other.step() && ours.min(theirs) >= 2 {
                break;
            }
        }
        Ok(())
    }

    fn step(self) -> usize {
        self.stride * size_of::<T>()
    }

    /// The address after its last element.
    fn end(self) -> usize {
        self.len.checked_sub(1).map_or(0, |last| self.address(last) + size_of::<T>())
    }

    fn address(self, index: usize) -> usize {
        self.first.addr() + index * self.step()
    }

    /// The index of the first element that ends after `address`.
    fn first_after(self, address: usize) -> usize {
        let passed = address.checked_sub(self.first.addr() + size_of::<T>());
        passed.map_or(0, |bytes| bytes / self.step() + 1)
    }
}

impl<T: Scalar> Vector<T> {
    /// # Safety
    ///
    /// Nothing writes its elements while the tile is in use.
    pub(crate) unsafe fn column<'a>(self) -> Tile<'a, T::Real> {
        // SAFETY: as in `strided`.
        unsafe { Tile::from_raw_parts(self.first, self.len, self.stride) }
    }

    /// This vector to read, and `y` of the same length for the results. If either has gaps, this
    /// one is copied to `y` first, so the call must be the last check.
    ///
    /// # Safety
    ///
    /// As for [`strided`](Self::strided), of `y`.
    #[inline(always)]
    pub(crate) unsafe fn towards<'a>(self, y: Self) -> Result<Vectors<'a, T>, c_int> {
        // SAFETY: the caller's promise, and this vector is read only if it is apart from `y`.
        unsafe {
            if !self.coincides_with(y) {
                self.check_apart_from(y)?;
                if self.is_contiguous() && y.is_contiguous() {
                    return Vectors::apart(self.slice(), y.slice_mut())
                        .or(Err(RSCL_INTERNAL_ERROR));
                }
                y.strided().iter_mut().enumerate().for_each(|(index, y)| *y = self.get(index));
            }
            Ok(Vectors::in_place(y.strided()))
        }
    }
}

#[test]
fn overlap_is_found_exactly() {
    let buffer = [0_u32; 64];
    let layouts =
        || (0..8).flat_map(|at| (0..6).flat_map(move |len| (1..5).map(move |by| (at, len, by))));
    for ((at, len, by), (pair_at, pairs, pair_by)) in
        layouts().flat_map(|x| layouts().map(move |y| (x, y)))
    {
        let shares = (0..len).map(|k| at + k * by).any(|word| {
            (0..pairs)
                .map(|k| pair_at + 2 * k * pair_by)
                .any(|first| (first..first + 2).contains(&word))
        });
        // SAFETY: both lie in the buffer.
        let (words, wide) = unsafe {
            (
                Vector::new(&raw const buffer[at], len, by).unwrap(),
                Vector::<[u32; 2]>::new(buffer[pair_at..].as_ptr().cast(), pairs, pair_by).unwrap(),
            )
        };
        assert_eq!(
            [words.check_apart_from(wide).is_err(), wide.check_apart_from(words).is_err()],
            [shares; 2]
        );
    }
}
