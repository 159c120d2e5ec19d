//! Data that is not aligned for its type. Fortran programs carve doubles out of integer work
//! arrays, and LAPACK computes on them.

use std::ffi::c_int;

use crate::status::{RSCL_NULL_POINTER, RSCL_OVERFLOW};

/// `count` runs of `len` elements, whose starts are `stride` elements apart.
#[derive(Clone, Copy)]
pub(crate) struct Runs {
    pub(crate) count: usize,
    pub(crate) len: usize,
    pub(crate) stride: usize,
}

/// Gives `work` the data and its stride or, if it is misaligned, a packed copy that is written back.
///
/// # Safety
///
/// `data` is null, or its runs can be read and written.
#[inline(always)]
pub(crate) unsafe fn with_aligned<T: Copy, Output>(
    data: *mut T,
    runs: Runs,
    work: impl FnOnce(*mut T, usize) -> Result<Output, c_int>,
) -> Result<Output, c_int> {
    let Runs { count, len, stride } = runs;
    if data.is_null() && count > 0 {
        return Err(RSCL_NULL_POINTER);
    }
    let mut copy = Vec::<T>::new();
    let is_copied = !data.is_aligned();
    if is_copied {
        copy.try_reserve_exact(count.saturating_mul(len)).map_err(|_| RSCL_OVERFLOW)?;
    }
    let packed = copy.as_mut_ptr();
    let pairs = || {
        (0..count).map(|run| {
            (
                data.wrapping_add(run * stride).cast::<u8>(),
                packed.wrapping_add(run * len).cast::<u8>(),
            )
        })
    };
    if is_copied {
        // SAFETY: the caller's data has these runs, and the copy has room for every run.
        pairs().for_each(|(run, copy)| unsafe { copy.copy_from(run, len * size_of::<T>()) });
    }
    let output = if is_copied { work(packed, len) } else { work(data, stride) }?;
    if is_copied {
        // SAFETY: as above.
        pairs().for_each(|(run, copy)| unsafe { run.copy_from(copy, len * size_of::<T>()) });
    }
    Ok(output)
}
