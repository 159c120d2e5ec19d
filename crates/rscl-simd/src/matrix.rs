//! Many [`Vectors`] of one length, for kernels that read a whole row or column before they write.

#![allow(unsafe_code)]

use core::marker::PhantomData;
use core::slice;

use rscl_scal::{Scalar, Strided};

use crate::Vectors;

/// Rows of consecutive elements, with no claim on the gaps between them. It is only read, or else
/// *written*: in place, or into another matrix of the same layout.
pub struct Matrix<'a, T> {
    source: *const T,
    target: Option<*mut T>,
    rows: usize,
    width: usize,
    stride: usize,
    borrow: PhantomData<&'a mut T>,
}

// SAFETY: it is a set of `&T` and `&mut T`.
unsafe impl<T: Send + Sync> Send for Matrix<'_, T> {}

impl<'a, T> Matrix<'a, T> {
    /// `rows` rows of `width` elements, which start `stride` elements apart.
    ///
    /// # Safety
    ///
    /// The pointers are aligned and not null. During `'a`, the elements at `source` can be read and
    /// nothing else writes them. Those at `target` are distinct, are the same ones or none of them,
    /// and are accessed by nothing else.
    #[cfg_attr(optimised, inline(always))]
    pub unsafe fn from_raw_parts(
        source: *const T,
        target: Option<*mut T>,
        [rows, width, stride]: [usize; 3],
    ) -> Self {
        Self { source, target, rows, width, stride, borrow: PhantomData }
    }

    /// One column to read: `x[0]`, `x[stride]` and so on, to the end of `x`.
    #[cfg_attr(optimised, inline(always))]
    pub fn column(x: &'a [T], stride: usize) -> Self {
        // SAFETY: they lie in `x`.
        unsafe { Self::from_raw_parts(x.as_ptr(), None, [x.len().div_ceil(stride), 1, stride]) }
    }

    /// The number of rows.
    #[cfg_attr(optimised, inline(always))]
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of elements in each.
    #[cfg_attr(optimised, inline(always))]
    pub fn width(&self) -> usize {
        self.width
    }

    /// Whether there is a place for results.
    #[cfg_attr(optimised, inline(always))]
    pub fn is_written(&self) -> bool {
        self.target.is_some()
    }

    /// The elements to read, if there are no gaps.
    #[cfg_attr(optimised, inline(always))]
    pub fn dense(&self) -> Option<&[T]> {
        let is_dense = self.stride == self.width || self.rows <= 1;
        // SAFETY: they are all ours, and are written only through `&mut self`.
        is_dense.then(|| unsafe { slice::from_raw_parts(self.source, self.rows * self.width) })
    }

    /// The elements to read in one row.
    #[cfg_attr(optimised, inline(always))]
    pub fn row(&self, row: usize) -> &[T] {
        assert!(row < self.rows);
        // SAFETY: as in `dense`.
        unsafe { slice::from_raw_parts(self.source.add(row * self.stride), self.width) }
    }

    /// The places for the results of one row, if it is written.
    #[cfg_attr(optimised, inline(always))]
    pub fn target(&mut self, row: usize) -> Option<&mut [T]> {
        assert!(row < self.rows);
        // SAFETY: they are ours alone, and no other slice of this matrix is in use.
        Some(unsafe { slice::from_raw_parts_mut(self.target?.add(row * self.stride), self.width) })
    }

    /// Its first element in the source and in the target, if it is written.
    #[cfg_attr(optimised, inline(always))]
    pub fn pointers(&mut self) -> Option<(*const T, *mut T)> {
        Some((self.source, self.target?))
    }

    /// The same matrix, borrowed for a shorter time.
    #[cfg_attr(optimised, inline(always))]
    pub fn reborrow(&mut self) -> Matrix<'_, T> {
        Matrix { borrow: PhantomData, ..*self }
    }

    /// The same elements, only to read.
    #[cfg_attr(optimised, inline(always))]
    pub fn read_only(&self) -> Matrix<'_, T> {
        Matrix { target: None, borrow: PhantomData, ..*self }
    }

    /// The results, to change in place. A matrix that is only read stays as it is.
    #[cfg_attr(optimised, inline(always))]
    #[must_use]
    pub fn results(self) -> Self {
        Self { source: self.target.map_or(self.source, <*mut T>::cast_const), ..self }
    }

    /// The same elements in rows of `width`, and a last, shorter row with those left over.
    ///
    /// # Panics
    ///
    /// If there are gaps, or `width` is zero.
    #[cfg_attr(optimised, inline(always))]
    pub fn reshaped(self, width: usize) -> (Self, Self) {
        let len = self.dense().expect("there are no gaps").len();
        let (rows, rest) = (len / width, len % width);
        let last =
            Self { rows: rest.min(1), width: rest, stride: rest, ..self.skipping(len - rest) };
        (Self { rows, width, stride: width, ..self }, last)
    }

    /// The same elements in one row.
    ///
    /// # Panics
    ///
    /// If there are gaps.
    #[cfg_attr(optimised, inline(always))]
    #[must_use]
    pub fn into_row(self) -> Self {
        let width = self.dense().expect("there are no gaps").len();
        Self { rows: 1, width, stride: width, ..self }
    }

    /// The first `mid` rows, or all if there are fewer, and the rest.
    #[cfg_attr(optimised, inline(always))]
    pub fn split_rows(self, mid: usize) -> (Self, Self) {
        let mid = mid.min(self.rows);
        let rest = Self { rows: self.rows - mid, ..self.skipping(mid * self.stride) };
        (Self { rows: mid, ..self }, rest)
    }

    /// The first `mid` columns, or all if there are fewer, and the rest.
    #[cfg_attr(optimised, inline(always))]
    pub fn split_columns(self, mid: usize) -> (Self, Self) {
        let mid = mid.min(self.width);
        let rest = Self { width: self.width - mid, ..self.skipping(mid) };
        (Self { width: mid, ..self }, rest)
    }

    #[cfg_attr(optimised, inline(always))]
    fn skipping(&self, count: usize) -> Self {
        let target = self.target.map(|target| target.wrapping_add(count));
        Self { source: self.source.wrapping_add(count), target, ..*self }
    }
}

impl<'a, T: Scalar> Matrix<'a, T> {
    /// The same memory as real numbers. A complex column becomes two.
    #[cfg_attr(optimised, inline(always))]
    pub fn parts(self) -> Matrix<'a, T::Real> {
        let each = size_of::<T>() / size_of::<T::Real>();
        let shape = [self.rows, each * self.width, each.wrapping_mul(self.stride)];
        // SAFETY: a complex number is laid out as its two parts.
        unsafe {
            Matrix::from_raw_parts(self.source.cast(), self.target.map(<*mut T>::cast), shape)
        }
    }

    /// All its elements as one vector, if it is written and has no gaps, or is one column that is
    /// written in place.
    #[cfg_attr(optimised, inline(always))]
    pub fn vectors(self) -> Option<Vectors<'a, T>> {
        let (target, stride) = (self.target?, if self.dense().is_some() { 1 } else { self.stride });
        let is_vector = stride == 1 || (self.width == 1 && self.source == target);
        // SAFETY: these are its elements, and a source with gaps is the target.
        let target = is_vector
            .then(|| unsafe { Strided::from_raw_parts(target, self.rows * self.width, stride) })?;
        Some(Vectors { source: self.source, target })
    }
}

impl<'a, T: Scalar> From<Vectors<'a, T>> for Matrix<'a, T> {
    /// One column.
    #[cfg_attr(optimised, inline(always))]
    fn from(mut x: Vectors<'a, T>) -> Self {
        let shape = [x.len(), 1, x.stride()];
        // SAFETY: `Vectors` makes the same promises.
        unsafe { Self::from_raw_parts(x.source, Some(x.target.as_mut_ptr()), shape) }
    }
}
