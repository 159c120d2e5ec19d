//! Recursive LU, as in LAPACK's `?GETRF2`: our panels, and the host's BLAS for the updates.

use std::slice;
use std::sync::Once;

use rscl_factor::{Shape, Status};
use rscl_scal::Scalar;

use super::caller::Caller;
use super::host::Host;
use crate::status::warn;

/// A matrix with no more elements than a square of this order is factored unblocked, which keeps
/// equal rows equal. OpenBLAS's own LU uses no threads up to this size, but its `?TRSM` does, and
/// with OpenMP that hangs a forked child.
const UNBLOCKED_ORDER: usize = 99;

/// The recursion ends at panels of this many columns, or fewer if they are tall.
const PANEL_WIDTH: usize = 16;

/// Each step of a panel passes over all of it, so it should stay in the cache.
const PANEL_BYTES: usize = 32 << 10;

/// From about this many multiplications on, the unblocked routine is several times slower.
const LARGE: usize = 1 << 26;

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
    pub(super) fn factor(self, caller: &Caller, pivots: &mut [usize]) -> Option<usize> {
        let elements = self.rows * self.columns;
        if elements > UNBLOCKED_ORDER * UNBLOCKED_ORDER {
            if let Some(host) = caller.host::<T>() {
                return self.factor_recursively(host, pivots);
            }
            if elements.saturating_mul(pivots.len()) >= LARGE {
                warn_of_no_host();
            }
        }
        self.factor_unblocked(pivots)
    }

    /// As [`factor`](Self::factor), with no BLAS.
    pub(super) fn factor_unblocked(self, pivots: &mut [usize]) -> Option<usize> {
        let shape = Shape::new(self.rows, self.columns).with_leading_dimension(self.stride);
        // SAFETY: `new` was given these elements. The slice also spans the gaps between the
        // columns, which `getf2` neither reads nor writes.
        let elements = unsafe {
            slice::from_raw_parts_mut(self.first, (self.columns - 1) * self.stride + self.rows)
        };
        let status =
            rscl_factor::nearest::getf2(shape, elements, pivots).expect("the shape was checked");
        if let Status::ZeroPivot(step) = status { Some(step) } else { None }
    }

    fn factor_recursively(self, host: Host, pivots: &mut [usize]) -> Option<usize> {
        let steps = pivots.len();
        let width = (PANEL_BYTES / size_of::<T>() / self.rows).clamp(2, PANEL_WIDTH);
        let width = 1 << width.ilog2();
        if self.columns <= width {
            return self.factor_unblocked(pivots);
        }
        // The columns of a wide matrix beyond its square need only the swaps and a solve.
        let mid = if steps < self.columns { steps } else { (steps / 2).next_multiple_of(width) };
        let (left_pivots, right_pivots) = pivots.split_at_mut(mid);
        let (left, right) = self.split_columns(mid);
        let ((a11, a21), (a12, a22)) = (left.split_rows(mid), right.split_rows(mid));

        let left_zero = left.factor_recursively(host, left_pivots);
        right.swap_rows(host, left_pivots);
        let blocks = [a11, a12, a21, a22].map(Self::operand);
        // SAFETY: the blocks are disjoint parts of the matrix, with the sizes given.
        unsafe { host.update([a22.rows, a22.columns, mid], blocks) };
        if right_pivots.is_empty() {
            return left_zero;
        }
        let right_zero = a22.factor_recursively(host, right_pivots);
        a21.swap_rows(host, right_pivots);
        right_pivots.iter_mut().for_each(|row| *row += mid);
        left_zero.or(right_zero.map(|step| mid + step))
    }

    /// Swaps each row `k` with row `pivots[k]` in turn, a column at a time to stay in cache.
    fn swap_rows(self, host: Host, pivots: &[usize]) {
        // The host's routine may have threads, which only many swaps repay.
        let is_large = self.columns * pivots.len() >= 1 << 14;
        // SAFETY: the host is for this type, and the pivots are rows of this matrix.
        if is_large && unsafe { host.swap_rows(self.columns, self.operand(), pivots) } {
            return;
        }
        for index in 0..self.columns {
            // SAFETY: `new` was given this column.
            let column = unsafe {
                slice::from_raw_parts_mut(self.first.add(index * self.stride), self.rows)
            };
            pivots.iter().enumerate().for_each(|(step, &row)| column.swap(step, row));
        }
    }
}

#[cold]
fn warn_of_no_host() {
    static WARNING: Once = Once::new();
    WARNING.call_once(|| {
        warn(
            "no working BLAS is loaded, so a large LU is about ten times slower; \
             link one after the flags from `pkg-config --libs rscl`",
        );
    });
}
