//! The rows and columns of a slice, with the sizes checked. Users call these as `rscl::…`.

use rscl_scal::{MatrixError as Error, Scalar};
use rscl_simd::{Cpu, Tile, Vectors};

use crate::Array;
use crate::layout::rows::GROUP;

/// Scales each row of a row-major matrix to unit length. With `norms`, it stores their 2-norms there.
///
/// Each row gets the bits that `normalize` gives it alone, whatever the others hold.
///
/// ```
/// # use rscl_norm::checked as rscl;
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
    rows(Vectors::in_place(x), width, norms)
}

/// As [`normalize_rows`], but leaves `x` alone and writes to `y`, in one trip through memory.
///
/// ```
/// # use rscl_norm::checked as rscl;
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
    rows(apart(x, y)?, width, norms)
}

/// As [`normalize_rows`], for each column of a row-major matrix.
///
/// ```
/// # use rscl_norm::checked as rscl;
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
    columns(Vectors::in_place(x), width, norms)
}

/// As [`normalize_columns`], but leaves `x` alone and writes to `y`.
///
/// ```
/// # use rscl_norm::checked as rscl;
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
    columns(apart(x, y)?, width, norms)
}

/// Both forms for rows. `x` has no gaps.
pub fn rows<T: Scalar>(
    x: Vectors<'_, T>,
    width: usize,
    norms: Option<&mut [T::Real]>,
) -> Result<(), Error> {
    // Any number of empty rows is empty.
    let count = x.len().checked_div(width).or(norms.as_ref().map(|norms| norms.len()));
    matrix(x, [count.unwrap_or(0), width], [false, true], norms)
}

/// Both forms for columns. `x` has no gaps.
pub fn columns<T: Scalar>(
    x: Vectors<'_, T>,
    width: usize,
    norms: Option<&mut [T::Real]>,
) -> Result<(), Error> {
    let rows = x.len().checked_div(width).unwrap_or(0);
    matrix(x, [rows, width], [true, false], norms)
}

/// `x` to read, and `y` of the same length for the results.
pub fn apart<'a, T: Scalar>(x: &'a [T], y: &'a mut [T]) -> Result<Vectors<'a, T>, Error> {
    Vectors::apart(x, y)
        .map_err(|error| Error::MatrixLength { found: error.target, needed: error.source })
}

fn matrix<T: Scalar>(
    x: Vectors<'_, T>,
    [rows, width]: [usize; 2],
    summed: [bool; 2],
    norms: Option<&mut [T::Real]>,
) -> Result<(), Error> {
    let needed = if summed[0] { width } else { rows };
    match (x.len(), norms) {
        (len, _) if !len.is_multiple_of(width) => return Err(Error::Width { len, width }),
        (_, Some(norms)) if norms.len() != needed => {
            return Err(Error::NormsLength { found: norms.len(), needed });
        }
        (0, norms) => norms.into_iter().for_each(|norms| norms.fill(num_traits::zero())),
        // Describing these as an array would take longer than their norms do.
        (_, mut norms) if summed[1] && rows <= GROUP => {
            let mut x = Tile::from(x).take_joined(width);
            for row in 0..rows {
                let norm = crate::of_vector(Cpu::best(), x.take_rows(1));
                norms.iter_mut().for_each(|norms| norms[row] = norm);
            }
        }
        (_, norms) => crate::of_each_vector(
            Cpu::best(),
            Array::matrix::<T>(Tile::from(x), width, summed),
            norms,
        ),
    }
    Ok(())
}
