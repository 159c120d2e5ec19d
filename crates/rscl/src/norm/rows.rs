//! The norms and unit vectors of the rows or columns of a slice.

use rscl_norm::{COLUMNS, ROWS};
use rscl_simd::{Cpu, Tile, Vectors};

use crate::{MatrixError as Error, Offset, Scalar};

/// Scales each row of a row-major matrix to unit length. With `norms`, it stores their 2-norms there.
///
/// Each row gets the bits that [`normalize`](crate::normalize) gives it alone, whatever the others hold.
///
/// ```
/// let (mut x, mut norms) = ([3.0_f32, 4.0, 0.0, 0.0], [0.0; 2]);
/// rscl::normalize_rows(&mut x, 2, Some(&mut norms)).unwrap();
/// assert_eq!((x, norms), ([0.6, 0.8, 0.0, 0.0], [5.0, 0.0]));
/// ```
///
/// Complex rows of width 1 become their phases `z / |z|`, and their norms are their moduli.
///
/// # Errors
///
/// If `width` does not divide the length of `x`, or `norms` does not have one place for each row.
pub fn normalize_rows<T: Scalar>(
    x: &mut [T],
    width: usize,
    norms: Option<&mut [T::Real]>,
) -> Result<(), Error> {
    matrix(Vectors::in_place(x), width, ROWS, norms)
}

/// As [`normalize_rows`], but leaves `x` alone and writes to `y`, in one trip through memory.
///
/// ```
/// let mut y = [0.0; 4];
/// rscl::normalize_rows_into(&[3.0, 4.0, 0.0, 49.0], &mut y, 2, None).unwrap();
/// assert_eq!(y, [0.6, 0.8, 0.0, 1.0]);
/// ```
///
/// # Errors
///
/// As [`normalize_rows`], and if `y` has another length than `x`.
pub fn normalize_rows_into<T: Scalar>(
    x: &[T],
    y: &mut [T],
    width: usize,
    norms: Option<&mut [T::Real]>,
) -> Result<(), Error> {
    matrix(apart(x, y)?, width, ROWS, norms)
}

/// As [`normalize_rows`], for each column of a row-major matrix.
///
/// ```
/// let mut x = [3.0, 0.0, 4.0, 49.0];
/// rscl::normalize_columns(&mut x, 2, None).unwrap();
/// assert_eq!(x, [0.6, 0.0, 0.8, 1.0]);
/// ```
///
/// # Errors
///
/// If `width` does not divide the length of `x`, or `norms` does not have `width` places.
pub fn normalize_columns<T: Scalar>(
    x: &mut [T],
    width: usize,
    norms: Option<&mut [T::Real]>,
) -> Result<(), Error> {
    matrix(Vectors::in_place(x), width, COLUMNS, norms)
}

/// As [`normalize_columns`], but leaves `x` alone and writes to `y`.
///
/// ```
/// let mut y = [0.0; 4];
/// rscl::normalize_columns_into(&[3.0, 0.0, 4.0, 49.0], &mut y, 2, None).unwrap();
/// assert_eq!(y, [0.6, 0.0, 0.8, 1.0]);
/// ```
///
/// # Errors
///
/// As [`normalize_columns`], and if `y` has another length than `x`.
pub fn normalize_columns_into<T: Scalar>(
    x: &[T],
    y: &mut [T],
    width: usize,
    norms: Option<&mut [T::Real]>,
) -> Result<(), Error> {
    matrix(apart(x, y)?, width, COLUMNS, norms)
}

/// Stores the [`norm`](crate::norm()) of each row in `norms`. Row `k` is `values[offsets[k]..offsets[k + 1]]`, as in
/// a sparse matrix in CSR format, or an Arrow column of lists. A row may be empty.
///
/// ```
/// let mut norms = [9.0; 3];
/// rscl::norm_ragged(&[3.0, 4.0, 49.0], &[0, 2, 2, 3], &mut norms).unwrap();
/// assert_eq!(norms, [5.0, 0.0, 49.0]);
/// ```
///
/// # Errors
///
/// If an offset is less than the one before or lies outside `values`, or `norms` does not have one
/// place for each row. Nothing is written then.
pub fn norm_ragged<T: Scalar, O: Offset>(
    values: &[T],
    offsets: &[O],
    norms: &mut [T::Real],
) -> Result<(), Error> {
    rscl_norm::ragged(Cpu::best(), Tile::column(values, 1).into(), offsets, Some(norms))
}

/// Scales each row to unit length, as [`normalize`](crate::normalize) does. With `norms`, it stores their norms there.
/// The rows are as for [`norm_ragged`], and values that are in none stay as they are.
///
/// ```
/// let mut values = [3.0, 4.0, 49.0];
/// rscl::normalize_ragged(&mut values, &[0, 2, 2, 3], None).unwrap();
/// assert_eq!(values, [0.6, 0.8, 1.0]);
/// ```
///
/// # Errors
///
/// As [`norm_ragged`].
pub fn normalize_ragged<T: Scalar, O: Offset>(
    values: &mut [T],
    offsets: &[O],
    norms: Option<&mut [T::Real]>,
) -> Result<(), Error> {
    rscl_norm::ragged(Cpu::best(), Tile::from(Vectors::in_place(values)).into(), offsets, norms)
}

/// As [`normalize_ragged`], but leaves `values` alone and writes the rows to the same places of `y`.
///
/// ```
/// let mut y = [0.0; 3];
/// rscl::normalize_ragged_into(&[3.0, 4.0, 49.0], &mut y, &[0_u64, 2, 3], None).unwrap();
/// assert_eq!(y, [0.6, 0.8, 1.0]);
/// ```
///
/// # Errors
///
/// As [`norm_ragged`], and if `y` has another length than `values`.
pub fn normalize_ragged_into<T: Scalar, O: Offset>(
    values: &[T],
    y: &mut [T],
    offsets: &[O],
    norms: Option<&mut [T::Real]>,
) -> Result<(), Error> {
    rscl_norm::ragged(Cpu::best(), Tile::from(apart(values, y)?).into(), offsets, norms)
}

fn apart<'a, T: Scalar>(x: &'a [T], y: &'a mut [T]) -> Result<Vectors<'a, T>, Error> {
    Vectors::apart(x, y)
        .map_err(|error| Error::MatrixLength { found: error.target, needed: error.source })
}

fn matrix<T: Scalar>(
    x: Vectors<'_, T>,
    width: usize,
    summed: [bool; 2],
    norms: Option<&mut [T::Real]>,
) -> Result<(), Error> {
    if !x.len().is_multiple_of(width) {
        return Err(Error::Width { len: x.len(), width });
    }
    // Any number of empty rows is empty.
    let needed = if summed == COLUMNS { Some(width) } else { x.len().checked_div(width) };
    if let Some((found, needed)) = norms.as_ref().map(|norms| norms.len()).zip(needed)
        && found != needed
    {
        return Err(Error::NormsLength { found, needed });
    }
    rscl_norm::of_matrix(Cpu::best(), x, width, summed, norms);
    Ok(())
}
