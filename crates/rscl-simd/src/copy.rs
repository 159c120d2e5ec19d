//! Copies between arrays with any strides, which may convert the type.

#![allow(unsafe_code)]

use core::slice;

use rscl_scal::Scalar;

/// The length of an axis, and its strides in bytes where it is read and where it is written.
pub type Steps = (usize, [isize; 2]);

/// A type that can be converted to `T`.
pub trait Cast<T>: Copy {
    /// The converted value.
    fn cast(self) -> T;

    /// The same for each of `from`, where that can be faster.
    #[inline]
    fn cast_slice(from: &[Self], to: &mut [T]) {
        to.iter_mut().zip(from).for_each(|(to, from)| *to = from.cast());
    }
}

impl<R: Scalar> Cast<R> for R {
    fn cast(self) -> R {
        self
    }

    fn cast_slice(from: &[R], to: &mut [R]) {
        to.copy_from_slice(from);
    }
}

/// Converts the `A`s at `from` to the `B`s at `to`. The last of `axes` is the innermost loop.
///
/// # Safety
///
/// The elements along `axes` are aligned, can be read at `from` and written at `to`, and the two
/// share none.
pub unsafe fn copy<A: Cast<B>, B: Copy>(from: *const u8, to: *mut u8, axes: &[Steps]) {
    const ONCE: Steps = (1, [0; 2]);
    let ((rows, pitches), (len, strides)) = match *axes {
        [] => (ONCE, ONCE),
        [line] => (ONCE, line),
        [rows, line] => (rows, line),
        [(len, [read, written]), ref inner @ ..] => {
            // SAFETY: each is a part of the caller's arrays.
            return (0..len as isize).for_each(|at| unsafe {
                copy::<A, B>(from.offset(at * read), to.offset(at * written), inner);
            });
        }
    };
    let [a, b] = [size_of::<A>(), size_of::<B>()].map(|size| size as isize);
    for row in 0..rows as isize {
        // SAFETY: every offset is that of one of the caller's elements.
        unsafe {
            let from = from.offset(row * pitches[0]).cast::<A>();
            let to = to.offset(row * pitches[1]).cast::<B>();
            let by = |[read, written]: [isize; 2]| {
                for at in 0..len as isize {
                    to.byte_offset(at * written).write((*from.byte_offset(at * read)).cast());
                }
            };
            // The compiler vectorises the loops whose strides it knows.
            match strides {
                _ if strides == [a, b] => {
                    A::cast_slice(
                        slice::from_raw_parts(from, len),
                        slice::from_raw_parts_mut(to, len),
                    );
                }
                _ if strides == [a, -b] => by([a, -b]),
                _ if strides == [2 * a, b] => by([2 * a, b]),
                [read, written] if written == b => by([read, b]),
                _ => by(strides),
            }
        }
    }
}
