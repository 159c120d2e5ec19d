//! The divisors of a sparse array's entries, from those of its compressed rows.

#![allow(unsafe_code)]

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use rscl::Offset;

use crate::arrays::memory::check_room;
use crate::arrays::slices::{read, written};
use crate::arrays::spans::Array;

/// Fills `places` with the number of each entry's row, from the entry `start` on. `numbers` has one for
/// each row, and both are the bytes of elements of this `size`.
#[pyfunction]
pub(crate) fn spread(
    numbers: &Array<'_>,
    size: usize,
    offsets: &Array<'_>,
    start: usize,
    places: &Array<'_>,
) -> PyResult<()> {
    fn of_size<I: Offset>(size: usize) -> Option<Fill<I>> {
        let fills = [fill::<1, I>, fill::<2, I>, fill::<4, I>, fill::<8, I>, fill::<16, I>];
        (0..).zip(fills).find(|&(power, _)| size == 1 << power).map(|(_, fill)| fill)
    }
    check_room(numbers.py())?;
    // SAFETY: these three are the only arrays in use.
    let (places, numbers) = (unsafe { written(places, &[numbers, offsets]) }?, read(numbers)?);
    match read::<i32>(offsets) {
        Ok(narrow) => of_size(size).and_then(|fill| fill(numbers, narrow, start, places)),
        Err(_) => of_size(size)
            .zip(read::<i64>(offsets).ok())
            .and_then(|(fill, wide)| fill(numbers, wide, start, places)),
    }
    .ok_or_else(|| PyValueError::new_err("the offsets of x changed during the call"))
}

type Fill<I> = fn(&[u8], &[I], usize, &mut [u8]) -> Option<()>;

fn fill<const SIZE: usize, I: Offset>(
    numbers: &[u8],
    offsets: &[I],
    start: usize,
    places: &mut [u8],
) -> Option<()> {
    let (numbers, places) = (numbers.as_chunks::<SIZE>().0, places.as_chunks_mut::<SIZE>().0);
    let index = |offset: I| offset.try_into().unwrap_or(usize::MAX);
    let (mut row, mut at) = (offsets.partition_point(|&it| index(it) <= start), 0);
    while at < places.len() {
        let number = *numbers.get(row.checked_sub(1)?)?;
        let end = index(*offsets.get(row)?).checked_sub(start)?.min(places.len());
        // Whole groups are written, which the next rows overwrite. So a short row costs no wrong branch.
        while let Some(group) = places[at..].first_chunk_mut::<16>()
            && at < end
        {
            (*group, at) = ([number; 16], at + 16);
        }
        places[at.min(end)..end].fill(number);
        (row, at) = (row + 1, end);
    }
    Some(())
}
