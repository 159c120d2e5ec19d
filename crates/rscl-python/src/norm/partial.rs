//! The exact sums of a chunk's pieces of vectors, and the norms from their totals.

#![allow(unsafe_code)]

use numpy::Element;
use numpy::prelude::*;
use pyo3::prelude::*;
use rscl::Real;
use rscl_norm::partial::{self, BINS_BYTES, Pieces};

use crate::arrays::gil::without_gil;
use crate::arrays::memory::{check_room, check_room_for};
use crate::arrays::slices::{new_array, read, written};
use crate::arrays::spans::Array;

/// Sums the squares of `parts`, which has `run` of each vector in turn, and writes their `marks`. Returns
/// the place of the first digit, and a row of digits for each vector.
#[pyfunction]
pub(crate) fn sum_squares<'py>(
    parts: &Array<'py>,
    run: usize,
    marks: &Array<'py>,
) -> PyResult<(usize, Bound<'py, PyAny>)> {
    fn of<'py, R: Real + Element>(
        py: Python<'py>,
        parts: &[R],
        run: usize,
        marks: &mut [R],
    ) -> PyResult<(usize, Bound<'py, PyAny>)> {
        // SAFETY: the work uses only slices, and the array of digits is new.
        unsafe {
            let pieces = without_gil(py, parts.len(), || Pieces::new(parts, marks.len(), run));
            let digits = new_array::<u64>(py, &[marks.len(), pieces.places().len()])?;
            check_room_for(py, BINS_BYTES)?;
            let places = digits.as_slice_mut()?;
            without_gil(py, parts.len(), || pieces.sum(places, marks));
            Ok((pieces.places().start, digits.into_any()))
        }
    }
    // SAFETY: these two are the only arrays in use, but for a new one.
    unsafe {
        match read::<f32>(parts) {
            Ok(singles) => of(parts.py(), singles, run, written(marks, &[parts])?),
            Err(_) => of::<f64>(parts.py(), read(parts)?, run, written(marks, &[parts])?),
        }
    }
}

/// Writes three numbers to `roots` for each mark and row of digits: the norm, and what its vector is
/// divided by, first and second.
#[pyfunction]
pub(crate) fn take_roots(
    first: usize,
    digits: &Array<'_>,
    marks: &Array<'_>,
    roots: &Array<'_>,
) -> PyResult<()> {
    fn of<R: Real>(py: Python<'_>, first: usize, digits: &[u64], marks: &[R], roots: &mut [R]) {
        let (width, roots) = (digits.len() / marks.len().max(1), roots.as_chunks_mut().0);
        let root = |(at, (root, &mark)): (usize, (&mut [R; 3], &R))| {
            *root = partial::roots(first, &digits[at * width..][..width], mark);
        };
        let work = roots.iter_mut().zip(marks).enumerate();
        // SAFETY: it uses only slices.
        unsafe { without_gil(py, digits.len(), || work.for_each(root)) }
    }
    let (py, others, digits) = (marks.py(), [digits, marks], read(digits)?);
    check_room(py)?;
    // SAFETY: these three are the only arrays in use.
    unsafe {
        match read::<f32>(marks) {
            Ok(singles) => of(py, first, digits, singles, written(roots, &others)?),
            Err(_) => of::<f64>(py, first, digits, read(marks)?, written(roots, &others)?),
        }
    }
    Ok(())
}
