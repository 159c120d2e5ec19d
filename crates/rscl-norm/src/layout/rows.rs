//! Rows, which may be equally long or ragged.

use rscl_scal::Real;
use rscl_simd::Tile;

/// Rows of up to this many parts are *short*. A group of them is summed side by side.
pub(crate) const SHORT: usize = 63;

/// From this size on, a row fills the divider's lanes by itself.
const LEAST_ROW_BYTES: usize = 192;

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

/// Rows, and perhaps a target for them.
pub(crate) trait Rows<R>: Sized {
    /// Whether they are known to be equally long.
    const ARE_EQUAL: bool;

    fn count(&self) -> usize;
    fn get(&self, index: usize) -> &[R];

    /// No row has more parts than this.
    fn longest(&self) -> usize;

    /// Removes and returns the first `count`.
    fn take(&mut self, count: usize) -> Self;

    /// Removes and returns a *block*: the rows that are summed before any of them is divided.
    fn take_block(&mut self) -> Self;

    /// Removes and returns the first row, with all that are known to be as long.
    fn take_tile(&mut self) -> Tile<'_, R>;

    /// The rows as a tile, if they are equally long and each fills the divider's lanes.
    fn long_rows(&self) -> Option<Tile<'_, R>> {
        None
    }

    /// A block's parts as one row, if they are to have a divisor each. Short rows would otherwise
    /// leave most lanes of the divider idle.
    fn joined(&mut self) -> Option<Tile<'_, R>>;
}

impl<R: Real> Rows<R> for Tile<'_, R> {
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

    fn take(&mut self, count: usize) -> Self {
        self.take_rows(count)
    }

    fn take_block(&mut self) -> Self {
        let bytes = if self.joined().is_some() { SPREAD_BYTES } else { BLOCK_BYTES };
        self.take_rows(in_whole_groups(bytes / size_of::<R>() / self.width()))
    }

    fn take_tile(&mut self) -> Tile<'_, R> {
        self.take_rows(usize::MAX)
    }

    fn long_rows(&self) -> Option<Tile<'_, R>> {
        (self.width() >= LEAST_ROW_BYTES / size_of::<R>()).then(|| self.read_only())
    }

    fn joined(&mut self) -> Option<Tile<'_, R>> {
        (self.long_rows().is_none() && self.is_dense() && self.has_target())
            .then(|| self.reborrow().into_row())
    }
}
