//! Recursive LU, as in LAPACK's `?GETRF2`: our panels, and the host's BLAS for the updates.

use std::ffi::c_int;
use std::slice;

use rscl_factor::{Shape, Status};
use rscl_scal::Scalar;

use super::host::Level3;

/// Up to this many steps the whole factorisation is unblocked, which keeps equal rows equal.
const UNBLOCKED_ORDER: usize = 63;

/// The recursion ends at panels of this many columns.
const PANEL_WIDTH: usize = 16;

/// A column-major block of the caller's matrix.
#[derive(Clone, Copy)]
pub(super) struct Matrix<T> {
    first: *mut T,
    rows: usize,
    columns: usize,
    stride: usize,
}

impl<T: Scalar> Matrix<T> {
    /// # Safety
    ///
    /// The matrix is aligned and not empty, and nothing else uses it while this value is in use.
    pub(super) unsafe fn new(first: *mut T, rows: usize, columns: usize, stride: usize) -> Self {
        Self { first, rows, columns, stride }
    }

    /// The first `mid` columns and the others.
    fn split_columns(self, mid: usize) -> (Self, Self) {
        let first = self.first.wrapping_add(mid * self.stride);
        (Self { columns: mid, ..self }, Self { first, columns: self.columns - mid, ..self })
    }

    /// The first `mid` rows and the others.
    fn split_rows(self, mid: usize) -> (Self, Self) {
        let first = self.first.wrapping_add(mid);
        (Self { rows: mid, ..self }, Self { first, rows: self.rows - mid, ..self })
    }

    fn operand(self) -> (*mut T, usize) {
        (self.first, self.stride)
    }

    /// Factors the matrix and returns its first zero pivot. `pivots` has a place for each step, and
    /// rows count from 0.
    pub(super) fn factor(self, pivots: &mut [c_int]) -> Option<usize> {
        match (pivots.len() > UNBLOCKED_ORDER).then(Level3::find).flatten() {
            Some(blas) => self.factor_recursively(blas, pivots),
            None => self.factor_unblocked(pivots),
        }
    }

    /// As [`factor`](Self::factor), with no BLAS.
    pub(super) fn factor_unblocked(self, pivots: &mut [c_int]) -> Option<usize> {
        let (mut few, mut many) = ([0; PANEL_WIDTH], Vec::new());
        let rows = few.get_mut(..pivots.len()).unwrap_or_else(|| {
            many.resize(pivots.len(), 0);
            &mut many
        });
        let shape = Shape::new(self.rows, self.columns).with_leading_dimension(self.stride);
        // SAFETY: the promise of `new`. The slice also spans the gaps between the columns, which
        // `getf2` neither reads nor writes.
        let elements = unsafe {
            slice::from_raw_parts_mut(self.first, (self.columns - 1) * self.stride + self.rows)
        };
        let status =
            rscl_factor::nearest::getf2(shape, elements, rows).expect("the shape was checked");
        pivots.iter_mut().zip(rows).for_each(|(pivot, row)| *pivot = *row as c_int);
        if let Status::ZeroPivot(step) = status { Some(step) } else { None }
    }

    fn factor_recursively(self, blas: Level3<T>, pivots: &mut [c_int]) -> Option<usize> {
        if pivots.len() <= PANEL_WIDTH {
            return self.factor_unblocked(pivots);
        }
        let mid = (pivots.len() / 2).next_multiple_of(PANEL_WIDTH);
        let (left_pivots, right_pivots) = pivots.split_at_mut(mid);
        let (left, right) = self.split_columns(mid);
        let ((a11, a21), (a12, a22)) = (left.split_rows(mid), right.split_rows(mid));

        let left_zero = left.factor_recursively(blas, left_pivots);
        right.swap_rows(left_pivots);
        // SAFETY: the four blocks are disjoint parts of the matrix, with the sizes given.
        unsafe {
            blas.solve_unit_lower([a12.rows, a12.columns], a11.operand(), a12.operand());
            blas.subtract_product(
                [a22.rows, a22.columns, mid],
                a21.operand(),
                a12.operand(),
                a22.operand(),
            );
        }
        let right_zero = a22.factor_recursively(blas, right_pivots);
        a21.swap_rows(right_pivots);
        right_pivots.iter_mut().for_each(|row| *row += mid as c_int);
        left_zero.or(right_zero.map(|step| mid + step))
    }

    /// Swaps each row `k` with row `pivots[k]` in turn, a column at a time to stay in cache.
    fn swap_rows(self, pivots: &[c_int]) {
        for index in 0..self.columns {
            // SAFETY: the promise of `new`.
            let column = unsafe {
                slice::from_raw_parts_mut(self.first.add(index * self.stride), self.rows)
            };
            pivots.iter().enumerate().for_each(|(step, &row)| column.swap(step, row as usize));
        }
    }
}
