//! LU factorisation with partial pivoting, and the solve with its factors.

use rscl_scal::{Complex32, Complex64, Scal, Scalar};
use rscl_simd::{Matrix, compiled};

use crate::method::Method;
use crate::pivot;
use crate::update::{subtract_multiple, subtract_outer_product};

/// What `getf2` found on the diagonal of `U`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use = "a zero pivot means that the matrix is singular"]
pub enum Status {
    /// No pivot is exactly zero. This is LAPACK's `INFO = 0`.
    Regular,
    /// The first exactly zero pivot is at this position, from 0: LAPACK's `INFO` is one more.
    /// The factorisation is complete all the same.
    ZeroPivot(usize),
}

/// The division of a slice, with the algorithm and the backend already chosen.
type Divide<'a, T> = &'a dyn Fn(T, &mut [T]);
type Factor<T> = fn(Divide<'_, T>, Matrix<'_, T>, &mut [usize]) -> Status;
type Solve<T> = fn(Divide<'_, T>, &[T], usize, &[usize], &mut [T]);

static S: (Factor<f32>, Solve<f32>) = (eliminate, substitute);
static D: (Factor<f64>, Solve<f64>) = (eliminate, substitute);
static C: (Factor<Complex32>, Solve<Complex32>) = (eliminate, substitute);
static Z: (Factor<Complex64>, Solve<Complex64>) = (eliminate, substitute);

#[inline(always)]
fn routines<T: Scalar>() -> (Factor<T>, Solve<T>) {
    *compiled::<T, T, _>(&[&S, &D, &C, &Z])
}

/// Factors `a` in place as `P·L·U`. `pivots` has a place for each step.
pub fn getf2<T: Scalar>(
    method: &Method<'_, impl Scal + ?Sized>,
    a: Matrix<'_, T>,
    pivots: &mut [usize],
) -> Status {
    routines().0(&|a, x| method.divide::<T, T>(a, x.into()), a, pivots)
}

fn eliminate<T: Scalar>(
    divide: Divide<'_, T>,
    mut a: Matrix<'_, T>,
    pivots: &mut [usize],
) -> Status {
    let (steps, mut status) = (a.rows().min(a.columns()), Status::Regular);
    for (k, pivot_row) in pivots[..steps].iter_mut().enumerate() {
        *pivot_row = k + pivot::position(&a.column(k)[k..]);
        let pivot = a.column(k)[*pivot_row];

        if !pivot.is_zero() {
            if *pivot_row != k {
                (0..a.columns()).for_each(|column| a.column(column).swap(k, *pivot_row));
            }
            if k + 1 < a.rows() {
                divide(pivot, &mut a.column(k)[k + 1..]);
            }
        } else if status == Status::Regular {
            status = Status::ZeroPivot(k);
        }
        if k + 1 < steps {
            let (mut left, trailing) = a.reborrow().split_rows(k).1.split_columns(k + 1);
            subtract_outer_product(&left.column(k)[1..], trailing);
        }
    }
    status
}

/// Overwrites `b` with the solution of `A·x = b`. The columns of the factors lie `stride` apart.
pub fn solve<T: Scalar>(
    method: &Method<'_, impl Scal + ?Sized>,
    factors: &[T],
    stride: usize,
    pivots: &[usize],
    b: &mut [T],
) {
    routines().1(&|a, x| method.divide::<T, T>(a, x.into()), factors, stride, pivots, b);
}

fn substitute<T: Scalar>(
    divide: Divide<'_, T>,
    factors: &[T],
    stride: usize,
    pivots: &[usize],
    b: &mut [T],
) {
    let order = b.len();
    let column = |k: usize| &factors[k * stride..][..order];
    for (k, &row) in pivots[..order].iter().enumerate() {
        b.swap(k, row);
    }
    for k in 0..order {
        subtract_multiple(b[k], &column(k)[k + 1..], &mut b[k + 1..]);
    }
    for k in (0..order).rev() {
        divide(column(k)[k], &mut b[k..=k]);
        subtract_multiple(b[k], &column(k)[..k], &mut b[..k]);
    }
}
