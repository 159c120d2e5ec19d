//! The axes that a source and a target share.

#![allow(unsafe_code)]

use std::cmp::Reverse;

/// One axis of the arrays.
#[derive(Clone, Copy, Debug)]
pub struct Axis {
    /// Its length.
    pub len: usize,
    /// Whether the vectors lie along it. Otherwise it is *kept*: it is an axis of the norms too.
    pub is_summed: bool,
    /// Its strides in the source and in the target, in elements.
    pub strides: [isize; 2],
}

impl Axis {
    /// Turns it round, and returns the offsets of its new first element.
    pub(super) fn reverse(&mut self) -> [isize; 2] {
        let offsets = self.strides.map(|stride| (self.len as isize - 1) * stride);
        self.strides = self.strides.map(|stride| -stride);
        offsets
    }
}

/// The axes of the source from the outermost on. One that is broadcast comes first.
pub(super) fn memory_order(axis: &Axis) -> Reverse<usize> {
    Reverse(axis.strides[0].unsigned_abs().wrapping_sub(1))
}

/// Gives one of the two arrays the strides of a row-major one.
pub(super) fn set_dense_strides(axes: &mut [Axis], array: usize) {
    axes.iter_mut().rev().fold(1, |stride, axis| {
        axis.strides[array] = stride;
        stride * axis.len as isize
    });
}

/// Copies one array to the other.
///
/// # Safety
///
/// The elements along `axes` can be read at `from` and written at `to`, and the two share none.
pub(super) unsafe fn copy<S: Copy>(from: *const S, to: *mut S, axes: &[Axis]) {
    // SAFETY: every offset is that of such an element.
    unsafe {
        match *axes {
            [] => *to = *from,
            [Axis { len, strides: [1, 1], .. }] => to.copy_from_nonoverlapping(from, len),
            [Axis { len, strides: [read, written], .. }] => {
                (0..len as isize).for_each(|at| *to.offset(at * written) = *from.offset(at * read));
            }
            [Axis { len, strides: [read, written], .. }, ref inner @ ..] => {
                (0..len as isize)
                    .for_each(|at| copy(from.offset(at * read), to.offset(at * written), inner));
            }
        }
    }
}
