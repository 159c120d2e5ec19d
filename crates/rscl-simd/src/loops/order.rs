//! The order in which to take a vector that has just been read from front to back.
//!
//! Its end is then in cache, and a forward loop would push that out before reaching it. So the vector
//! is taken in blocks, the last first. Each block runs forwards, as the prefetcher needs.

use rscl_scal::Scalar;

use crate::{Vectors, is_worth_sharing};

/// A smaller vector fits the first cache.
const LEAST_BYTES: usize = 48 << 10;

/// The prefetcher starts anew in each block, which is slow if the vector comes from memory after all.
/// So there are more than three blocks only if they have this size, and at most eight.
const LARGE_BLOCK_BYTES: usize = 256 << 10;

impl<T: Scalar> Vectors<'_, T> {
    /// Gives `work` each element once: in blocks from the end if that may help, and else all together.
    #[cfg_attr(optimised, inline(always))]
    pub fn from_the_end(self, work: impl Fn(Vectors<'_, T>) + Copy) {
        if self.len() <= LEAST_BYTES / size_of::<T>() {
            return work(self);
        }
        // The call below takes its arguments in memory. A copy lets the usual path keep them in registers.
        self.split_at(usize::MAX).0.in_blocks(work);
    }

    #[inline(never)]
    fn in_blocks(mut self, work: impl Fn(Vectors<'_, T>)) {
        let bytes = self.len() * size_of::<T>();
        let is_dense_in_place = self.stride() == 1 && self.other_source().is_none();
        let gains = is_dense_in_place && !is_worth_sharing(bytes);
        let blocks = if gains { (bytes / LARGE_BLOCK_BYTES).clamp(3, 8) } else { 1 };
        // Blocks of whole cache lines all have the alignment of the first.
        let block_len = self.len() / blocks / 64 * 64;
        for block in (0..blocks).rev() {
            let last;
            (self, last) = self.split_at(block * block_len);
            work(last);
        }
    }
}
