//! The sorting of a sparse array's entries into ragged rows, and back.

#![allow(unsafe_code)]

use numpy::{Element, PyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use rscl::{Complex32, Complex64, Offset, Scalar};

use crate::arrays::gil::without_gil;
use crate::arrays::memory::check_room;
use crate::arrays::slices::{Any, read, written};

/// Sorts `values` into `rows`, where `keys` has the row of each. `offsets` has a zero for each row
/// and two more, and gets the offsets and one spare number.
#[pyfunction]
pub(crate) fn sort_into_rows(
    values: &Any<'_>,
    keys: &Any<'_>,
    rows: &Any<'_>,
    offsets: &Any<'_>,
) -> PyResult<()> {
    fn run<T: Scalar + Element, I: Offset + Element>(
        values: &Any<'_>,
        keys: &Any<'_>,
        rows: &Any<'_>,
        offsets: &mut [i64],
    ) -> PyResult<()> {
        let (py, values, keys, rows) =
            (values.py(), read::<T>(values)?, read::<I>(keys)?, written::<T>(rows)?);
        let sort = || {
            // Each row's count goes two places on. The running total then has its start one place on,
            // where placing its values moves that to its end.
            keys.iter().try_for_each(|&key| advance(offsets.get_mut(2..)?, key).map(drop))?;
            (1..offsets.len()).for_each(|at| offsets[at] += offsets[at - 1]);
            let ends = offsets.get_mut(1..)?;
            each_place(keys, ends, rows.as_ptr(), |entry, place| {
                *rows.get_mut(place)? = *values.get(entry)?;
                Some(())
            })
        };
        // SAFETY: it uses only slices.
        unsafe { without_gil(py, sort) }.ok_or_else(changed)
    }
    for_types!(run(values, keys, rows, written(offsets)?))
}

/// The reverse of [`sort_into_rows`], which uses up the `offsets`.
#[pyfunction]
pub(crate) fn take_from_rows(
    values: &Any<'_>,
    keys: &Any<'_>,
    rows: &Any<'_>,
    offsets: &Any<'_>,
) -> PyResult<()> {
    fn run<T: Scalar + Element, I: Offset + Element>(
        values: &Any<'_>,
        keys: &Any<'_>,
        rows: &Any<'_>,
        starts: &mut [i64],
    ) -> PyResult<()> {
        let (py, values, keys, rows) =
            (values.py(), written::<T>(values)?, read::<I>(keys)?, read::<T>(rows)?);
        let take = |entry: usize, place: usize| {
            *values.get_mut(entry)? = *rows.get(place)?;
            Some(())
        };
        // SAFETY: it uses only slices.
        unsafe { without_gil(py, || each_place(keys, starts, rows.as_ptr(), take)) }
            .ok_or_else(changed)
    }
    for_types!(run(values, keys, rows, written(offsets)?))
}

/// Visits each entry with its place among the `rows`, the next that its key's cursor points to.
fn each_place<T, I: Offset>(
    keys: &[I],
    cursors: &mut [i64],
    rows: *const T,
    mut visit: impl FnMut(usize, usize) -> Option<()>,
) -> Option<()> {
    // The places are scattered, so each is fetched this many entries before it is needed.
    const AHEAD: usize = 24;
    keys.iter().enumerate().try_for_each(|(entry, &key)| {
        let later = keys.get(entry + AHEAD).and_then(|&key| key.try_into().ok());
        if let Some(&place) = later.and_then(|key: usize| cursors.get(key)) {
            rscl_simd::prefetch(rows.wrapping_add(place as usize), 1);
        }
        visit(entry, advance(cursors, key)?)
    })
}

/// Adds 1 to the counter of `key`, and returns what it was.
fn advance(counters: &mut [i64], key: impl Offset) -> Option<usize> {
    let counter = counters.get_mut(TryInto::<usize>::try_into(key).ok()?)?;
    Some(std::mem::replace(counter, *counter + 1) as usize)
}

fn changed() -> PyErr {
    PyValueError::new_err("the indices of x changed during the call")
}
