//! The sorting of a sparse array's entries into ragged rows, and back.

#![allow(unsafe_code)]

use numpy::Element;
use numpy::prelude::*;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use rscl::{Complex32, Complex64};
use rscl_norm::{Offset, index_of};

use crate::arrays::gil::without_gil;
use crate::arrays::memory::check_room;
use crate::arrays::slices::{read, with_integers, written};
use crate::arrays::spans::Array;

/// Sorts `values` into `rows`, where `keys` has the row of each. `offsets` has a zero for each row and
/// two more, and gets the offsets and one spare number. Called again to go `back`, it copies `rows` to
/// `values` instead, and uses up the offsets.
#[pyfunction]
pub(crate) fn move_entries(
    values: &Array<'_>,
    keys: &Array<'_>,
    rows: &Array<'_>,
    offsets: &Array<'_>,
    back: bool,
) -> PyResult<()> {
    check_room(values.py())?;
    let [from, to] = if back { [rows, values] } else { [values, rows] };
    match values.dtype().char() {
        b'f' => run::<f32>([from, to, keys, offsets], back),
        b'd' => run::<f64>([from, to, keys, offsets], back),
        b'F' => run::<Complex32>([from, to, keys, offsets], back),
        _ => run::<Complex64>([from, to, keys, offsets], back),
    }
}

fn run<T: Copy + Element>([from, to, keys, offsets]: [&Array<'_>; 4], back: bool) -> PyResult<()> {
    // SAFETY: these four are the only arrays in use.
    let (to, offsets) = unsafe {
        (written::<T>(to, &[from, keys, offsets])?, written::<i64>(offsets, &[from, keys])?)
    };
    let (py, from) = (from.py(), read::<T>(from)?);
    let moved = with_integers!(keys => {
        let work = if back { restore } else { sort };
        // SAFETY: it uses only slices.
        unsafe { without_gil(py, keys.len(), || work(from, to, keys, offsets)) }
    });
    moved.ok_or_else(|| PyValueError::new_err("the indices of x changed during the call"))
}

fn sort<T: Copy>(
    values: &[T],
    rows: &mut [T],
    keys: &[impl Offset],
    offsets: &mut [i64],
) -> Option<()> {
    // The entries of row `k` are counted in `offsets[k + 2]`, so after the running total
    // `offsets[k + 1]` is where the row starts. Placing its entries moves that on to its end.
    keys.iter().try_for_each(|&key| advance(offsets.get_mut(2..)?, key).map(drop))?;
    (1..offsets.len()).for_each(|at| offsets[at] += offsets[at - 1]);
    each_place(keys, offsets.get_mut(1..)?, rows.as_ptr(), |entry, place| {
        rows.get_mut(place).zip(values.get(entry)).map(|(to, from)| *to = *from)
    })
}

fn restore<T: Copy>(
    rows: &[T],
    values: &mut [T],
    keys: &[impl Offset],
    offsets: &mut [i64],
) -> Option<()> {
    each_place(keys, offsets, rows.as_ptr(), |entry, place| {
        values.get_mut(entry).zip(rows.get(place)).map(|(to, from)| *to = *from)
    })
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
        if let Some(&place) = keys.get(entry + AHEAD).and_then(|&key| cursors.get(index_of(key))) {
            rscl_simd::prefetch(rows.wrapping_add(place as usize), 1);
        }
        visit(entry, advance(cursors, key)?)
    })
}

/// Adds 1 to the counter of `key`, and returns what it was.
fn advance(counters: &mut [i64], key: impl Offset) -> Option<usize> {
    let counter = counters.get_mut(index_of(key))?;
    Some(std::mem::replace(counter, *counter + 1) as usize)
}
