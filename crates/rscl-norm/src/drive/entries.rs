//! The ways in.

use rscl_scal::{MatrixError, Real, Scalar};
use rscl_simd::{Cpu, Tile, Vectors, compiled};

use crate::drive::passes::one_vector;
use crate::drive::{batches, ragged, short};
use crate::layout::array::{Array, ROWS};
use crate::layout::offsets::{Offset, Offsets, count_rows, index_of};
use crate::layout::rows::are_few;
use crate::root::norm::Norm;

/// The functions behind the public ones. Statics name them, so they are compiled here and not by users.
struct Entries<R> {
    norm: fn(Cpu, [R; 2], &mut Tile<'_, R>) -> Norm<R>,
    vector: fn(Cpu, &mut Tile<'_, R>) -> R,
    array: for<'a> fn(Cpu, Array<'a, R>, Option<&'a mut [R]>),
    ragged: Ragged<R>,
}

type Ragged<R> = for<'a> fn(Cpu, Array<'a, R>, Offsets<'_>, usize, Option<&'a mut [R]>);

impl<R: Real> Entries<R> {
    const ALL: Self = Self {
        norm: |cpu, first, x| match short::norm(cpu, first, x, false) {
            Some(norm) => Norm::unshifted(norm),
            None => one_vector(cpu, &first, x.read_only()),
        },
        vector: |cpu, x| {
            short::normalize(cpu, x).unwrap_or_else(|| one_vector(cpu, &[], x.reborrow()).value)
        },
        array: batches::normalize,
        ragged: ragged::normalize,
    };

    #[cfg_attr(optimised, inline(always))]
    fn get() -> &'static Self {
        static S: Entries<f32> = Entries::ALL;
        static D: Entries<f64> = Entries::ALL;
        compiled::<R, R, _>(&[&S, &D])
    }
}

/// The norm of the element `first` together with all of `x`, which is never divided.
#[inline]
pub fn norm<T: Scalar>(cpu: Cpu, first: T, mut x: Tile<'_, T::Real>) -> Norm<T::Real> {
    let first = first.to_complex();
    (Entries::get().norm)(cpu, [first.re, first.im], &mut x)
}

/// The norm of all of `x`, which is divided by it if it has a target.
#[inline]
pub fn of_vector<R: Real>(cpu: Cpu, mut x: Tile<'_, R>) -> R {
    (Entries::get().vector)(cpu, &mut x)
}

/// Finds the norm of each vector of `x`, and divides by it if `x` has a target. `norms` is a
/// row-major array with the axes that are not summed.
///
/// # Panics
///
/// If `norms` does not have one place for each vector. Nothing is written then.
#[inline]
pub fn of_each_vector<'a, R: Real>(cpu: Cpu, x: Array<'a, R>, norms: Option<&'a mut [R]>) {
    (Entries::get().array)(cpu, x, norms);
}

/// As [`of_each_vector`], for the rows or columns of a row-major matrix. `x` has no gaps, and `width`
/// divides its length.
pub fn of_matrix<T: Scalar>(
    cpu: Cpu,
    x: Vectors<'_, T>,
    width: usize,
    summed: [bool; 2],
    mut norms: Option<&mut [T::Real]>,
) {
    match x.len().checked_div(width).unwrap_or(0) {
        0 => norms.into_iter().for_each(|norms| norms.fill(num_traits::zero())),
        // A few short rows take up to 2.3 times as long if they are first described as an array.
        rows if summed == ROWS && are_few(rows) => {
            let mut x = Tile::from(x).take_joined(width);
            for row in 0..rows {
                let norm = of_vector(cpu, x.take_rows(1));
                norms.iter_mut().for_each(|norms| norms[row] = norm);
            }
        }
        _ => of_each_vector(cpu, Array::matrix::<T>(x.into(), width, summed), norms),
    }
}

/// As [`of_each_vector`], where `x` is one vector, and row `k` is its elements from `offsets[k]` up to
/// `offsets[k + 1]`.
///
/// # Errors
///
/// If an offset is out of order or outside `x`, or `norms` does not have one place for each row.
pub fn ragged<'a, R: Real>(
    cpu: Cpu,
    x: Array<'a, R>,
    offsets: &[impl Offset],
    norms: Option<&'a mut [R]>,
) -> Result<(), MatrixError> {
    assert!(!x.axes.is_empty() && x.count() == 1, "it must be one vector");
    let rows = count_rows(offsets, x.axes[0].len)?;
    if let Some(found) = norms.as_ref().map(|norms| norms.len()).filter(|&found| found != rows) {
        return Err(MatrixError::NormsLength { found, needed: rows });
    }
    let parts = x.len() / x.axes[0].len.max(1);
    let read = |first: usize, places: &mut [usize]| {
        places
            .iter_mut()
            .zip(&offsets[first..])
            .for_each(|(place, &it)| *place = index_of(it) * parts);
    };
    if parts == 0 {
        norms.into_iter().for_each(|norms| norms.fill(R::zero()));
    } else if rows > 0 {
        (Entries::get().ragged)(cpu, x, &read, rows, norms);
    }
    Ok(())
}
