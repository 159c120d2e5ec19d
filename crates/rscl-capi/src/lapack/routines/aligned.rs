//! Data that is not aligned for its type. Fortran programs carve doubles out of integer work
//! arrays, and LAPACK computes on them.

use std::ffi::c_int;

use rscl_simd::copy;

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
    if data.is_aligned() {
        return work(data, stride);
    }
    let mut packed = Vec::<T>::new();
    packed.try_reserve_exact(count.saturating_mul(len)).map_err(|_| RSCL_OVERFLOW)?;
    let (packed, run) = (packed.as_mut_ptr(), len * size_of::<T>());
    let [apart, together] = [stride.wrapping_mul(size_of::<T>()), run].map(|bytes| bytes as isize);
    // SAFETY: the caller's data has these runs, and the copy has room for every run.
    unsafe {
        copy::<u8>(data.cast(), packed.cast(), &[(run, [1, 1]), (count, [apart, together])]);
        let output = work(packed, len)?;
        copy::<u8>(packed.cast(), data.cast(), &[(run, [1, 1]), (count, [together, apart])]);
        Ok(output)
    }
}
