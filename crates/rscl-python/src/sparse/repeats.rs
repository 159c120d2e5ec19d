//! Whether a row of a compressed sparse array has an index twice.

#![allow(unsafe_code)]

use pyo3::prelude::*;
use rscl_norm::{Offset, index_of};
use rscl_simd::{Cpu, Lanes, Task};

use crate::arrays::memory::check_room;
use crate::arrays::slices::{read, with_integers, written};
use crate::arrays::spans::Array;

/// Whether the indices rise within each row, so that none is there twice. The offsets are checked.
#[pyfunction]
pub(crate) fn indices_rise(offsets: &Array<'_>, indices: &Array<'_>) -> PyResult<bool> {
    check_room(offsets.py())?;
    Ok(with_integers!(offsets, indices => Cpu::best().run(Rise, offsets, indices)))
}

/// The task of [`indices_rise`]. It marks the indices that fail to rise, in one loop over many rows, and
/// clears the mark at the start of each row, where that is allowed. None may remain.
struct Rise;

impl<I: Offset> Task<&[I], &[I]> for Rise {
    type Output = bool;

    #[inline(always)]
    fn run<W: Lanes, N: Lanes>(self, _: Cpu, _: W, _: N, offsets: &[I], indices: &[I]) -> bool {
        const BLOCK: usize = 4096;
        let mut starts = &offsets[offsets.partition_point(|&start| index_of(start) == 0)..];
        let mut marks = [0_u8; BLOCK];
        for first in (1..indices.len()).step_by(BLOCK) {
            let pairs = indices[first - 1..].iter().zip(&indices[first..]);
            marks
                .iter_mut()
                .zip(pairs)
                .for_each(|(mark, (before, index))| *mark = u8::from(index <= before));
            while let [start, later @ ..] = starts
                && let Some(mark) = marks.get_mut(index_of(*start).wrapping_sub(first))
            {
                (*mark, starts) = (0, later);
            }
            if marks.iter().fold(0, |any, mark| any | mark) != 0 {
                return false;
            }
        }
        true
    }
}

/// Whether a row may have an index twice. `last_rows` has a zero for each index that is allowed.
#[pyfunction]
pub(crate) fn may_repeat(
    offsets: &Array<'_>,
    indices: &Array<'_>,
    last_rows: &Array<'_>,
) -> PyResult<bool> {
    fn any<I: Offset>(offsets: &[I], indices: &[I], last_rows: &mut [u32]) -> bool {
        offsets.windows(2).enumerate().any(|(row, ends)| {
            let stamp = (row as u32).wrapping_add(1);
            let repeats = |&index: &I| {
                last_rows
                    .get_mut(index_of(index))
                    .is_none_or(|last| std::mem::replace(last, stamp) == stamp)
            };
            indices
                .get(index_of(ends[0])..index_of(ends[1]))
                .is_none_or(|row| row.iter().any(repeats))
        })
    }
    check_room(offsets.py())?;
    // SAFETY: these three are the only arrays in use.
    let last_rows = unsafe { written(last_rows, &[offsets, indices]) }?;
    Ok(with_integers!(offsets, indices => any(offsets, indices, last_rows)))
}
