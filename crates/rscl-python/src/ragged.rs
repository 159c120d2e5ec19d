//! Ragged rows, and the sorting of a sparse array's entries into such rows.

#![allow(unsafe_code)]

use numpy::{Element, PyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use rscl::{Complex32, Complex64, Offset, Scalar};
use rscl_simd::{Cpu, Lanes, Task};

use crate::gil::without_gil;
use crate::memory::check_room;
use crate::slices::{Any, read, written};
use crate::unit::with_norms;

/// Calls `$function::<T, I>` with the type of `$values` and the integer type of `$indices`.
macro_rules! for_types {
    ($function:ident($values:ident, $indices:ident $(, $more:expr)*)) => {{
        check_room($values.py())?;
        for_types!(@ $function, [f32, f64, Complex32, Complex64], $values, $indices, ($values, $indices $(, $more)*))
    }};
    (@ $function:ident, [$($T:ty),+], $values:ident, $indices:ident, $arguments:tt) => {
        match $indices.cast::<PyArray1<i32>>().is_ok() {
            $(true if $values.cast::<PyArray1<$T>>().is_ok() => $function::<$T, i32> $arguments,)+
            $(false if $values.cast::<PyArray1<$T>>().is_ok() => $function::<$T, i64> $arguments,)+
            _ => Err(PyValueError::new_err("the values are no vector of floats")),
        }
    };
}

/// Finds the norms of the rows of `values`, and returns them if they are `wanted`. If it `divides`,
/// the rows are scaled in place.
#[pyfunction]
pub(crate) fn normalize_ragged(
    values: &Any<'_>,
    offsets: &Any<'_>,
    divides: bool,
    wanted: bool,
) -> PyResult<Py<PyAny>> {
    fn run<T: Scalar<Real: Element> + Element, I: Offset + Element>(
        values: &Any<'_>,
        offsets: &Any<'_>,
        divides: bool,
        wanted: bool,
    ) -> PyResult<Py<PyAny>> {
        let (py, offsets, len) = (values.py(), read::<I>(offsets)?, read::<T>(values)?.len());
        let rows = [offsets.len().saturating_sub(1)];
        let (shape, named) =
            (wanted.then_some(&rows[..]), |it| PyValueError::new_err(format!("bad offsets: {it}")));
        if divides {
            let values = written::<T>(values)?;
            with_norms(py, shape, len, |norms| {
                rscl::normalize_ragged(values, offsets, norms).map_err(named)
            })
        } else {
            let values = read::<T>(values)?;
            with_norms(py, shape, len, |norms| {
                rscl::norm_ragged(values, offsets, norms.unwrap_or_default()).map_err(named)
            })
        }
    }
    for_types!(run(values, offsets, divides, wanted))
}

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

/// Whether the indices rise within each row, so that none is there twice. The offsets are checked.
#[pyfunction]
pub(crate) fn indices_rise(offsets: &Any<'_>, indices: &Any<'_>) -> PyResult<bool> {
    check_room(offsets.py())?;
    Ok(match (read::<i32>(offsets), read::<i32>(indices)) {
        (Ok(offsets), Ok(indices)) => Cpu::best().run(Rise, offsets, indices),
        (Err(_), Err(_)) => Cpu::best().run(Rise, read::<i64>(offsets)?, read::<i64>(indices)?),
        _ => false,
    })
}

/// The task of [`indices_rise`]. It counts the indices that fail to rise, in one loop over all rows,
/// and then those of them that start a row.
struct Rise;

impl<I: Offset> Task<&[I], &[I]> for Rise {
    type Output = bool;

    #[inline(always)]
    fn run<W: Lanes, N: Lanes>(self, _: Cpu, _: W, _: N, offsets: &[I], indices: &[I]) -> bool {
        // The indices of this many rows are still in cache for the second count.
        const ROWS: usize = 256;
        let number = |it: I| it.try_into().unwrap_or(usize::MAX);
        for first in (0..offsets.len()).step_by(ROWS) {
            let offsets = &offsets[first..offsets.len().min(first + ROWS + 1)];
            let (start, end) = (number(offsets[0]), number(offsets[offsets.len() - 1]));
            // Counters of 32 bits fill a register with twice as many comparisons.
            let Some(indices) = indices.get(start..end).filter(|it| it.len() < 1 << 31) else {
                return false;
            };
            let (earlier, later) = (indices, indices.get(1..).unwrap_or_default());
            let mut falls = 0_u32;
            for (before, index) in earlier.iter().zip(later) {
                falls += u32::from(index <= before);
            }
            for ends in offsets.windows(2) {
                let last = number(ends[1]).wrapping_sub(start + 1);
                if let Some(next) = later.get(last) {
                    falls = falls
                        .wrapping_sub(u32::from((ends[0] < ends[1]) & (*next <= earlier[last])));
                }
            }
            if falls != 0 {
                return false;
            }
        }
        true
    }
}

/// Whether a row may have an index twice. `last_rows` has a zero for each index that is allowed.
#[pyfunction]
pub(crate) fn may_repeat(
    offsets: &Any<'_>,
    indices: &Any<'_>,
    last_rows: &Any<'_>,
) -> PyResult<bool> {
    fn any<I: Offset>(offsets: &[I], indices: &[I], last_rows: &mut [u32]) -> bool {
        let number = |it: I| it.try_into().unwrap_or(usize::MAX);
        offsets.windows(2).enumerate().any(|(row, ends)| {
            let stamp = (row as u32).wrapping_add(1);
            let repeats = |&index: &I| {
                last_rows
                    .get_mut(number(index))
                    .is_none_or(|last| std::mem::replace(last, stamp) == stamp)
            };
            indices.get(number(ends[0])..number(ends[1])).is_none_or(|row| row.iter().any(repeats))
        })
    }
    check_room(offsets.py())?;
    Ok(match (read::<i32>(offsets), read::<i32>(indices)) {
        (Ok(offsets), Ok(indices)) => any(offsets, indices, written(last_rows)?),
        (Err(_), Err(_)) => any::<i64>(read(offsets)?, read(indices)?, written(last_rows)?),
        _ => true,
    })
}
