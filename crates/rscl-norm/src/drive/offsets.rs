//! The offsets of ragged rows, and their check.

use rscl_scal::{MatrixError as Error, Scalar};
use rscl_simd::{Cpu, Tile};

use crate::Entries;

/// An integer that can say where a row starts: `i32`, `u32`, `i64`, `u64` or `usize`. Sealed.
pub trait Offset: sealed::Sealed + Copy + Ord + Sync + TryInto<usize> {}

impl<O: sealed::Sealed + Copy + Ord + Sync + TryInto<usize>> Offset for O {}

mod sealed {
    pub trait Sealed {}
    impl Sealed for i32 {}
    impl Sealed for u32 {}
    impl Sealed for i64 {}
    impl Sealed for u64 {}
    impl Sealed for usize {}
}

/// Finds the norm of each row of the dense vector `x` of `T`s, and divides by it if `x` has a
/// target. Row `k` is the elements from `offsets[k]` up to `offsets[k + 1]`.
///
/// # Errors
///
/// If an offset is out of order or outside `x`, or `norms` does not have one place for each row.
pub fn ragged<T: Scalar>(
    cpu: Cpu,
    x: Tile<'_, T::Real>,
    offsets: &[impl Offset],
    norms: Option<&mut [T::Real]>,
) -> Result<(), Error> {
    let (len, rows) = (x.rows(), offsets.len().saturating_sub(1));
    let pairs = || offsets.iter().zip(&offsets[offsets.len() - rows..]);
    // Counting is faster than searching, since it does not stop.
    if pairs().filter(|(start, end)| end < start).count() > 0 {
        let before = pairs().take_while(|(start, end)| end >= start).count();
        return Err(Error::OffsetOrder { index: before + 1 });
    }
    let number = |offset| TryInto::try_into(offset).unwrap_or(usize::MAX);
    if let Some(index) =
        [0, rows].into_iter().find(|&at| offsets.get(at).is_some_and(|&it| number(it) > len))
    {
        return Err(Error::OffsetRange { index, len });
    }
    if let Some(found) = norms.as_ref().map(|norms| norms.len()).filter(|&found| found != rows) {
        return Err(Error::NormsLength { found, needed: rows });
    }
    let parts = size_of::<T>() / size_of::<T::Real>();
    let read = |first: usize, places: &mut [usize]| {
        places
            .iter_mut()
            .zip(&offsets[first..])
            .for_each(|(place, &it)| *place = number(it) * parts);
    };
    if len == 0 {
        norms.into_iter().for_each(|norms| norms.fill(num_traits::zero()));
    } else if rows > 0 {
        (Entries::get().ragged)(cpu, x.into_row(), &read, rows, norms);
    }
    Ok(())
}
