//! Whether a row of a compressed sparse array has an index twice.

#![allow(unsafe_code)]

use pyo3::prelude::*;
use rscl::Offset;
use rscl_simd::{Cpu, Lanes, Task};

use crate::arrays::memory::check_room;
use crate::arrays::slices::{read, written};
use crate::arrays::spans::Array;

/// Whether the indices rise within each row, so that none is there twice. The offsets are checked.
#[pyfunction]
pub(crate) fn indices_rise(offsets: &Array<'_>, indices: &Array<'_>) -> PyResult<bool> {
    check_room(offsets.py())?;
    Ok(match (read::<i32>(offsets), read::<i32>(indices)) {
        (Ok(offsets), Ok(indices)) => Cpu::best().run(Rise, offsets, indices),
        (Err(_), Err(_)) => Cpu::best().run(Rise, read::<i64>(offsets)?, read::<i64>(indices)?),
        _ => false,
    })
}

/// The task of [`indices_rise`]. It counts the indices that fail to rise, in one loop over many rows,
/// and takes off those that start a row, where that is allowed. None may remain.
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
    offsets: &Array<'_>,
    indices: &Array<'_>,
    last_rows: &Array<'_>,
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
    // SAFETY: these three are the only arrays in use.
    let last_rows = unsafe { written(last_rows, &[offsets, indices]) }?;
    Ok(match (read::<i32>(offsets), read::<i32>(indices)) {
        (Ok(offsets), Ok(indices)) => any(offsets, indices, last_rows),
        (Err(_), Err(_)) => any::<i64>(read(offsets)?, read(indices)?, last_rows),
        _ => true,
    })
}
