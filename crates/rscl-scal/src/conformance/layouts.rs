//! Where the vectors of the check lie in memory.

use super::numbers::PERIOD;
use crate::Scalar;

const LINE_BYTES: usize = 64;

/// The elements that are watched on each side of a vector. A routine may overrun by a few registers.
pub(super) const GUARDS: usize = 64;

/// Libraries start threads or bypass the cache on vectors of this size, or sooner.
const LONGEST_BYTES: usize = 16 << 20;

#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub(super) len: usize,
    pub(super) stride: usize,
    /// Real numbers from the start of a cache line to the first element, modulo the line.
    pub(super) offset: usize,
}

fn layout((len, stride, offset): (usize, usize, usize)) -> Layout {
    Layout { len, stride, offset }
}

/// Enough to reach the main loop, the tail and the strided loop with every element.
pub(super) fn few() -> impl Iterator<Item = Layout> {
    [(PERIOD, 1, 0), (PERIOD, 2, 1), (1, 1, 0), (3, 1, 2), (7, 1, 5), (31, 1, 3)]
        .into_iter()
        .map(layout)
}

/// A sample of [`all`].
pub(super) fn some() -> impl Iterator<Item = Layout> {
    let long =
        [(1031, 1, 0), (1031, 4, 2), (PERIOD, 17, 1), (67, 257, 0), (70_001, 1, 3), (5003, 2, 0)];
    few().chain(long.map(layout))
}

/// Each of length, stride and offset over its whole range, with a few values of the others.
pub(super) fn all<T: Scalar>() -> impl Iterator<Item = Layout> {
    let places = LINE_BYTES / size_of::<T::Real>();
    let lengths =
        (0..=130).flat_map(|len| [(len, 1, 0), (len, 1, len), (len, 2, 0), (len, 3, len)]);
    let blocks = (8..=14).flat_map(|power| (1 << power) - 1..=(1 << power) + 1);
    let blocks = blocks.flat_map(|len| [(len, 1, 0), (len, 2 + len % 2, len)]);
    let offsets = (0..places).flat_map(|offset| {
        let lengths = (1..=19).chain([37, 71, 130, 1031]);
        lengths.map(move |len| (len, 1, offset)).chain([(37, 2, offset)])
    });
    let strides = (4..=17).chain([31, 32, 33, 64, 100, 127, 128, 255, 256, 257, 1024]);
    let strides = strides.flat_map(|stride| [2, 3, 7, 16, 37, 71].map(|len| (len, stride, stride)));
    let longest = LONGEST_BYTES / size_of::<T>() + 3;
    let long = [(5, 4097, 0), (5, 65_537, 0), (1031, 17, 0), (70_001, 2, 1), (longest, 1, 1)];
    lengths.chain(offsets).chain(strides).chain(blocks).chain(long).map(layout)
}

/// Room for a source and for a target.
pub(super) type Memory<'a> = [&'a mut [u64]; 2];

/// Runs `work` with memory from the heap if there is one, and with a little from the stack if not.
pub(super) fn with_memory<Output>(work: impl FnOnce(&mut Memory<'_>) -> Output) -> Output {
    const SPARE_WORDS: usize = 4 * GUARDS + 32;
    #[cfg(feature = "std")]
    let [source, target] = &mut [(); 2].map(|()| std::vec![0; LONGEST_BYTES / 8 + SPARE_WORDS]);
    #[cfg(not(feature = "std"))]
    let [source, target] = &mut [[0; 2 * 1031 + SPARE_WORDS]; 2];
    work(&mut [source, target])
}

impl Layout {
    pub(super) fn offset_bytes<T: Scalar>(self) -> usize {
        self.offset * size_of::<T::Real>() % LINE_BYTES
    }

    /// The place in `words` of the vector and its guards, if they fit.
    pub(super) fn place<T: Scalar>(self, words: &mut [u64]) -> Option<&mut [T]> {
        let start = words.as_ptr().addr().wrapping_neg() % LINE_BYTES + self.offset_bytes::<T>();
        let size = (self.len * self.stride + 2 * GUARDS) * size_of::<T>();
        let bytes: &mut [u8] = bytemuck::cast_slice_mut(words);
        bytes.get_mut(start..start + size).map(bytemuck::cast_slice_mut)
    }
}
