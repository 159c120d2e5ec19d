//! Rows, which may be equally long or ragged.

use rscl_scal::Real;
use rscl_simd::Tile;

/// Rows of up to this many parts are *short*. A group of them is summed side by side.
pub(crate) const SHORT: usize = 63;

/// The most vectors whose sums share a register.
pub(crate) const GROUP: usize = 8;

/// The size of the parts that can have a divisor each at one time.
pub(crate) const SPREAD_BYTES: usize = 8 << 10;

/// The size of a block of rows that each have one divisor.
const BLOCK_BYTES: usize = 32 << 10;

/// How many vectors to take where `fit` would fit: whole groups if there are any, and at least one.
pub(crate) fn in_whole_groups(fit: usize) -> usize {
    if fit > GROUP { fit / GROUP * GROUP } else { fit.max(1) }
}

/// Whether so few rows are faster one by one than in a group, whose set-up they do not repay.
#[inline]
pub(crate) fn are_few(rows: usize) -> bool {
    rows <= GROUP
}

/// Whether a row of this many parts fills enough registers to be divided by itself.
pub(crate) fn is_long<R>(len: usize) -> bool {
    len >= 192 / size_of::<R>()
}

/// Whether the rows are *spread*: divided as one long row, with a divisor for each part. Short rows
/// would otherwise leave most lanes of the divide instruction idle.
pub(crate) fn are_spread<R: Real>(x: &Tile<'_, R>) -> bool {
    !is_long::<R>(x.width()) && x.is_dense() && x.has_target()
}

/// Rows, and perhaps a target for them.
pub(crate) trait Rows: Sized {
    type Part: Real;

    /// Whether they are known to be equally long.
    const ARE_EQUAL: bool;

    fn count(&self) -> usize;
    fn get(&self, index: usize) -> &[Self::Part];

    /// At most twice the parts in the longest, and no fewer. The margin of a norm grows with that.
    fn longest(&self) -> usize;

    /// Their parts. Unless the rows are equal, the tile has all of them in one row.
    fn tile(&mut self) -> Tile<'_, Self::Part>;

    /// Removes and returns the first `count`.
    fn take(&mut self, count: usize) -> Self;

    /// Removes and returns a *block*: the rows that are summed before any of them is divided.
    fn take_block(&mut self) -> Self;
}

impl<R: Real> Rows for Tile<'_, R> {
    type Part = R;
    const ARE_EQUAL: bool = true;

    #[cfg_attr(optimised, inline(always))]
    fn count(&self) -> usize {
        self.rows()
    }

    #[cfg_attr(optimised, inline(always))]
    fn get(&self, index: usize) -> &[R] {
        self.row(index)
    }

    fn longest(&self) -> usize {
        self.width()
    }

    fn tile(&mut self) -> Tile<'_, R> {
        self.reborrow()
    }

    fn take(&mut self, count: usize) -> Self {
        self.take_rows(count)
    }

    fn take_block(&mut self) -> Self {
        let bytes = if are_spread(self) { SPREAD_BYTES } else { BLOCK_BYTES };
        self.take_rows(in_whole_groups(bytes / size_of::<R>() / self.width()))
    }
}

/// The parts of some rows as one row, and the offset at which each starts and the last ends.
pub(crate) struct Ragged<'a, R> {
    pub(crate) parts: Tile<'a, R>,
    pub(crate) ends: &'a [usize],
}

impl<R: Real> Rows for Ragged<'_, R> {
    type Part = R;
    const ARE_EQUAL: bool = false;

    #[cfg_attr(optimised, inline(always))]
    fn count(&self) -> usize {
        self.ends.len() - 1
    }

    #[cfg_attr(optimised, inline(always))]
    fn get(&self, index: usize) -> &[R] {
        &self.parts.row(0)[self.ends[index] - self.ends[0]..self.ends[index + 1] - self.ends[0]]
    }

    fn longest(&self) -> usize {
        // The compiler vectorises this, and not a maximum.
        let bits = self
            .ends
            .iter()
            .zip(&self.ends[1..])
            .fold(0, |bits, (start, end)| bits | (end - start));
        bits.min(self.parts.width())
    }

    fn tile(&mut self) -> Tile<'_, R> {
        self.parts.reborrow()
    }

    fn take(&mut self, count: usize) -> Self {
        let ends = &self.ends[..=count.min(self.count())];
        self.ends = &self.ends[ends.len() - 1..];
        Self { parts: self.parts.take_columns(ends[ends.len() - 1] - ends[0]), ends }
    }

    fn take_block(&mut self) -> Self {
        let fit =
            self.ends.partition_point(|end| end - self.ends[0] <= SPREAD_BYTES / size_of::<R>());
        self.take(in_whole_groups(fit - 1))
    }
}
