//! The offsets of ragged rows, and their check.

use rscl_scal::MatrixError as Error;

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

/// Fills a slice with the offsets from an index on.
pub(crate) type Offsets<'a> = &'a (dyn Fn(usize, &mut [usize]) + Sync);

/// `offset` as an index. A negative one is beyond every slice.
#[inline]
pub fn index_of(offset: impl Offset) -> usize {
    offset.try_into().unwrap_or(usize::MAX)
}

/// The number of rows, if the offsets are in order and none is beyond `len`.
pub(crate) fn count_rows(offsets: &[impl Offset], len: usize) -> Result<usize, Error> {
    let rows = offsets.len().saturating_sub(1);
    let pairs = || offsets.iter().zip(&offsets[offsets.len() - rows..]);
    // The compiler vectorises a count, but not a search, which may stop early.
    if pairs().filter(|(start, end)| end < start).count() > 0 {
        let before = pairs().take_while(|(start, end)| end >= start).count();
        return Err(Error::OffsetOrder { index: before + 1 });
    }
    let is_outside = |&at: &usize| offsets.get(at).is_some_and(|&it| index_of(it) > len);
    [0, rows]
        .into_iter()
        .find(is_outside)
        .map_or(Ok(rows), |index| Err(Error::OffsetRange { index, len }))
}
