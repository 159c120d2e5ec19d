//! Rows, as the kernel `along` takes them.

use rscl_scal::Real;
use rscl_simd::Tile;

/// Rows of up to this many parts are *short*.
pub(crate) const SHORT: usize = 48;

/// The most vectors whose sums share a register.
pub(crate) const GROUP: usize = 8;

/// How many vectors to take where `fit` would fit: whole groups if there are any, and at least one.
pub(crate) fn in_whole_groups(fit: usize) -> usize {
    if fit > GROUP { fit / GROUP * GROUP } else { fit.max(1) }
}

/// Rows of at most a [`CHUNK`](crate::squares::CHUNK) of parts, which need not be equally long.
pub(crate) trait Rows<R> {
    const IS_TILE: bool = false;

    fn count(&self) -> usize;
    fn get(&self, index: usize) -> &[R];
}

impl<R: Real> Rows<R> for Tile<'_, R> {
    const IS_TILE: bool = true;

    #[cfg_attr(optimised, inline(always))]
    fn count(&self) -> usize {
        self.rows()
    }

    #[cfg_attr(optimised, inline(always))]
    fn get(&self, index: usize) -> &[R] {
        self.row(index)
    }
}
