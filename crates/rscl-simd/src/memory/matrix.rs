//! A column-major matrix that has no claim on the gaps between its columns.

#![allow(unsafe_code)]

use core::marker::PhantomData;
use core::slice;

use rscl_scal::MatrixError;

/// The length of the shortest slice that holds a matrix, unless its columns overlap or that overflows.
#[inline]
pub fn matrix_span([rows, columns]: [usize; 2], stride: usize) -> Result<usize, MatrixError> {
    if stride < rows.max(1) {
        return Err(MatrixError::LeadingDimension { found: stride, needed: rows.max(1) });
    }
    if rows == 0 || columns == 0 {
        return Ok(0);
    }
    (columns - 1)
        .checked_mul(stride)
        .and_then(|it| it.checked_add(rows))
        .ok_or(MatrixError::Overflow)
}

/// An exclusive borrow of a matrix's elements. Splitting is the only way to share them.
pub struct Matrix<'a, T> {
    first: *mut T,
    rows: usize,
    columns: usize,
    /// The elements from the start of one column to that of the next.
    stride: usize,
    borrow: PhantomData<&'a mut T>,
}

impl<'a, T> Matrix<'a, T> {
    /// The matrix whose element `(i, j)` is `elements[i + j·stride]`.
    ///
    /// # Panics
    ///
    /// If its columns overlap, or one lies outside `elements`.
    #[inline]
    pub fn new(elements: &'a mut [T], [rows, columns]: [usize; 2], stride: usize) -> Self {
        assert!(matrix_span([rows, columns], stride).is_ok_and(|span| span <= elements.len()));
        // SAFETY: that was just checked.
        unsafe { Self::from_raw_parts(elements.as_mut_ptr(), [rows, columns], stride) }
    }

    /// The matrix whose element `(i, j)` is at `first + i + j·stride`.
    ///
    /// # Safety
    ///
    /// Those elements are aligned, initialised and distinct, and nothing else accesses them during `'a`.
    #[inline]
    pub unsafe fn from_raw_parts(
        first: *mut T,
        [rows, columns]: [usize; 2],
        stride: usize,
    ) -> Self {
        Self { first, rows, columns, stride, borrow: PhantomData }
    }

    /// The number of rows.
    #[inline]
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns.
    #[inline]
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// The first element and the stride, as BLAS takes them.
    #[inline]
    pub fn raw_parts(&mut self) -> (*mut T, usize) {
        (self.first, self.stride)
    }

    /// The elements of one column.
    #[cfg_attr(optimised, inline(always))]
    pub fn column(&mut self, index: usize) -> &mut [T] {
        assert!(index < self.columns);
        if self.rows == 0 {
            // The pointer of an empty matrix may be anything.
            return &mut [];
        }
        // SAFETY: these elements are ours, and stay borrowed.
        unsafe { slice::from_raw_parts_mut(self.first.add(index * self.stride), self.rows) }
    }

    /// The same matrix, borrowed for a shorter time.
    #[inline]
    pub fn reborrow(&mut self) -> Matrix<'_, T> {
        Matrix { borrow: PhantomData, ..*self }
    }

    /// The first `mid` columns, or all if there are fewer, and the rest.
    #[inline]
    pub fn split_columns(self, mid: usize) -> (Self, Self) {
        let mid = mid.min(self.columns);
        let first = self.first.wrapping_add(mid.wrapping_mul(self.stride));
        (Self { columns: mid, ..self }, Self { first, columns: self.columns - mid, ..self })
    }

    /// Likewise, the first `mid` rows and the rest.
    #[inline]
    pub fn split_rows(self, mid: usize) -> (Self, Self) {
        let mid = mid.min(self.rows);
        let first = self.first.wrapping_add(mid);
        (Self { rows: mid, ..self }, Self { first, rows: self.rows - mid, ..self })
    }
}
