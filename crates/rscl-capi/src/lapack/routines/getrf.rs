//! Recursive LU, as in LAPACK's `?GETRF2`: our panels, and the host's BLAS or our own code for the updates.

use rscl_factor::{NEAREST, Status};
use rscl_scal::Scalar;
use rscl_simd::Matrix;

use super::update;
use crate::lapack::process::caller::Caller;
use crate::lapack::process::host::Host;
use crate::lapack::process::loader;

/// A matrix with no more elements than a square of this order is factored unblocked, which is as
/// fast and keeps equal rows equal.
const UNBLOCKED_ORDER: usize = 99;

/// The recursion ends at panels of this many columns, or fewer if they are tall.
const PANEL_WIDTH: usize = 16;

/// Each step of a panel passes over all of it, so it should stay in the cache.
const PANEL_BYTES: usize = 32 << 10;

/// Factors `a` and returns its first zero pivot. `pivots` has a place for each step, and rows count
/// from 0.
pub(crate) fn factor<T: Scalar>(
    a: Matrix<'_, T>,
    caller: Caller,
    pivots: &mut [usize],
) -> Option<usize> {
    if a.rows() * a.columns() <= UNBLOCKED_ORDER * UNBLOCKED_ORDER {
        return factor_unblocked(a, pivots);
    }
    let host = if loader::has_lost_openmp_threads() { None } else { caller.host::<T>() };
    factor_recursively(a, host, pivots)
}

/// As [`factor`], one column at a time.
pub(crate) fn factor_unblocked<T: Scalar>(a: Matrix<'_, T>, pivots: &mut [usize]) -> Option<usize> {
    let status = rscl_factor::getf2(NEAREST, a, pivots);
    if let Status::ZeroPivot(step) = status { Some(step) } else { None }
}

/// The host, if there is one, was found for `T`.
fn factor_recursively<T: Scalar>(
    a: Matrix<'_, T>,
    host: Option<Host>,
    pivots: &mut [usize],
) -> Option<usize> {
    let steps = pivots.len();
    let width = (PANEL_BYTES / size_of::<T>() / a.rows()).clamp(2, PANEL_WIDTH);
    let width = 1 << width.ilog2();
    if a.columns() <= width {
        return factor_unblocked(a, pivots);
    }
    // The columns of a wide matrix beyond its square need only the swaps and a solve.
    let mid = if steps < a.columns() { steps } else { (steps / 2).next_multiple_of(width) };
    let (left_pivots, right_pivots) = pivots.split_at_mut(mid);
    let (mut left, mut right) = a.split_columns(mid);

    let left_zero = factor_recursively(left.reborrow(), host, left_pivots);
    swap_rows(right.reborrow(), host, left_pivots);
    let ((a11, mut a21), (mut a12, mut a22)) = (left.split_rows(mid), right.split_rows(mid));
    if let Some(host) = host {
        let sizes = [a22.rows(), a22.columns(), mid];
        let blocks = [a11, a12, a21.reborrow(), a22.reborrow()].map(|mut block| block.raw_parts());
        // SAFETY: the host is for this type, and the blocks have these sizes.
        unsafe { host.update(sizes, blocks) };
    } else {
        update::solve_unit_lower(a11, a12.reborrow());
        update::subtract_product(a21.reborrow(), a12, a22.reborrow());
    }
    if right_pivots.is_empty() {
        return left_zero;
    }
    let right_zero = factor_recursively(a22, host, right_pivots);
    swap_rows(a21, host, right_pivots);
    right_pivots.iter_mut().for_each(|row| *row += mid);
    left_zero.or(right_zero.map(|step| mid + step))
}

/// Swaps each row `k` with row `pivots[k]` in turn, a column at a time to stay in cache.
fn swap_rows<T>(mut a: Matrix<'_, T>, host: Option<Host>, pivots: &[usize]) {
    // The host's routine may have threads, which only many swaps repay.
    let host = host.filter(|_| a.columns() * pivots.len() >= 1 << 14);
    // SAFETY: the host is for this type, and the pivots are rows of this matrix.
    if host.is_some_and(|host| unsafe { host.swap_rows(a.columns(), a.raw_parts(), pivots) }) {
        return;
    }
    for index in 0..a.columns() {
        let column = a.column(index);
        pivots.iter().enumerate().for_each(|(step, &row)| column.swap(step, row));
    }
}
