//! The sorting of a sparse array's entries into ragged rows, and back.

#![allow(unsafe_code)]

use numpy::Element;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use rscl::{Complex32, Complex64, Offset, Scalar};

use crate::arrays::dtype::Part;
use crate::arrays::gil::without_gil;
use crate::arrays::memory::check_room;
use crate::arrays::slices::{read, written};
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
    let by_keys = |run: [Move; 2]| run[usize::from(read::<i32>(keys).is_err())];
    let run = match Part::of(values)? {
        Some((Part::Single, false)) => by_keys([run::<f32, i32>, run::<f32, i64>]),
        Some((Part::Single, true)) => by_keys([run::<Complex32, i32>, run::<Complex32, i64>]),
        Some((_, false)) => by_keys([run::<f64, i32>, run::<f64, i64>]),
        _ => by_keys([run::<Complex64, i32>, run::<Complex64, i64>]),
    };
    run(if back { [rows, values, keys, offsets] } else { [values, rows, keys, offsets] }, back)
}

type Move = fn([&Array<'_>; 4], bool) -> PyResult<()>;

fn run<T: Scalar + Element, I: Offset + Element>(
    [from, to, keys, offsets]: [&Array<'_>; 4],
    back: bool,
) -> PyResult<()> {
    // SAFETY: these four are the only arrays in use.
    let (to, offsets) = unsafe {
        (written::<T>(to, &[from, keys, offsets])?, written::<i64>(offsets, &[from, keys])?)
    };
    let (py, from, keys) = (from.py(), read::<T>(from)?, read::<I>(keys)?);
    let work = || {
        if back {
            return each_place(keys, offsets, from.as_ptr(), |entry, place| {
                to.get_mut(entry).zip(from.get(place)).map(|(to, from)| *to = *from)
            });
        }
        // The entries of row `k` are counted in `offsets[k + 2]`, so after the running total
        // `offsets[k + 1]` is where the row starts. Placing its entries moves that on to its end.
        keys.iter().try_for_each(|&key| advance(offsets.get_mut(2..)?, key).map(drop))?;
        (1..offsets.len()).for_each(|at| offsets[at] += offsets[at - 1]);
        each_place(keys, offsets.get_mut(1..)?, to.as_ptr(), |entry, place| {
            to.get_mut(place).zip(from.get(entry)).map(|(to, from)| *to = *from)
        })
    };
    // SAFETY: it uses only slices.
    unsafe { without_gil(py, work) }
        .ok_or_else(|| PyValueError::new_err("the indices of x changed during the call"))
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
