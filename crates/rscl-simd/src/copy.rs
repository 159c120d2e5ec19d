//! Copies between arrays with any strides, which may convert the type.

#![allow(unsafe_code)]

use core::slice;

use bytemuck::Pod;
use rscl_scal::Scalar;

use crate::Buffer;

/// The length of an axis, and its strides in bytes where it is read and where it is written.
pub type Steps = (usize, [isize; 2]);

/// A type that can be converted to `T`.
pub trait Cast<T>: Pod {
    /// Converts each of `from`. `to` is as long.
    fn cast_slice(from: &[Self], to: &mut [T]);
}

impl<R: Scalar> Cast<R> for R {
    fn cast_slice(from: &[R], to: &mut [R]) {
        to.copy_from_slice(from);
    }
}

/// Copies the `T`s at `from` to `to`. The last of `axes` is the innermost loop.
///
/// # Safety
///
/// The elements along `axes` are aligned, can be read at `from` and written at `to`, and the two
/// share none.
pub unsafe fn copy<T: Copy>(from: *const u8, to: *mut u8, axes: &[Steps]) {
    // SAFETY: each line is a part of the caller's arrays.
    for_each_line(from, to, axes, &mut |from, to, line| unsafe { copy_line::<T>(from, to, line) });
}

/// As [`copy`], from `A`s to `B`s.
///
/// # Safety
///
/// The same.
pub unsafe fn convert<A: Cast<B>, B: Pod>(from: *const u8, to: *mut u8, axes: &[Steps]) {
    let [a, b] = [size_of::<A>(), size_of::<B>()].map(|size| size as isize);
    // SAFETY: each line is a part of the caller's arrays, and is a slice only if it has no gaps.
    for_each_line(from, to, axes, &mut |from, to, (len, strides)| unsafe {
        if strides == [a, b] {
            let to = slice::from_raw_parts_mut(to.cast(), len);
            A::cast_slice(slice::from_raw_parts(from.cast(), len), to);
        } else {
            convert_with_gaps::<A, B>(from, to, (len, strides));
        }
    });
}

/// A slice converts much faster than its elements one by one. So it gathers a piece of the line,
/// converts that, and scatters the results.
///
/// # Safety
///
/// As for [`copy`], with one axis.
#[inline(never)]
unsafe fn convert_with_gaps<A: Cast<B>, B: Pod>(from: *const u8, to: *mut u8, line: Steps) {
    const PIECE: usize = 256;
    let (mut gathered, mut converted) =
        (Buffer::<{ 8 * PIECE }>::new(), Buffer::<{ 8 * PIECE }>::new());
    let ((all, [read, written]), a, b) = (line, size_of::<A>() as isize, size_of::<B>() as isize);
    for start in (0..all).step_by(PIECE) {
        let len = PIECE.min(all - start);
        let (parts, results) = (gathered.first::<A>(len), converted.first::<B>(len));
        // SAFETY: the piece lies in the caller's line, and fits both buffers.
        unsafe {
            let (from, to) =
                (from.offset(start as isize * read), to.offset(start as isize * written));
            copy_line::<A>(from, parts.as_mut_ptr().cast(), (len, [read, a]));
            A::cast_slice(parts, results);
            copy_line::<B>(results.as_ptr().cast(), to, (len, [b, written]));
        }
    }
}

/// Visits the start of each line along the last axis.
fn for_each_line(
    from: *const u8,
    to: *mut u8,
    axes: &[Steps],
    visit: &mut impl FnMut(*const u8, *mut u8, Steps),
) {
    const ONCE: Steps = (1, [0; 2]);
    let (&(len, [read, written]), inner) = match axes {
        [] | [_] => (&ONCE, axes),
        [outer, inner @ ..] => (outer, inner),
    };
    for at in 0..len as isize {
        let (from, to) = (from.wrapping_offset(at * read), to.wrapping_offset(at * written));
        match inner {
            [] | [_] => visit(from, to, *inner.first().unwrap_or(&ONCE)),
            _ => for_each_line(from, to, inner, visit),
        }
    }
}

/// # Safety
///
/// As for [`copy`], with one axis.
#[inline]
unsafe fn copy_line<T: Copy>(from: *const u8, to: *mut u8, (len, strides): Steps) {
    let (from, to, size) = (from.cast::<T>(), to.cast::<T>(), size_of::<T>() as isize);
    // SAFETY: every offset is that of one of the caller's elements.
    unsafe {
        let by = |[read, written]: [isize; 2]| {
            for at in 0..len as isize {
                to.byte_offset(at * written).write(from.byte_offset(at * read).read());
            }
        };
        // The compiler vectorises the loops whose strides it knows.
        match strides {
            _ if strides == [size, size] => to.copy_from_nonoverlapping(from, len),
            _ if strides == [size, -size] => by([size, -size]),
            _ if strides == [2 * size, size] => by([2 * size, size]),
            [read, written] if written == size => by([read, size]),
            _ => by(strides),
        }
    }
}
