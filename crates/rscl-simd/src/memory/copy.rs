//! Copies between arrays with any strides, which may convert the type.

#![allow(unsafe_code)]

use core::any::TypeId;
use core::slice;

use bytemuck::Pod;
use rscl_scal::{Complex, Real, Scalar};

use crate::{Buffer, Cpu, Lanes, Task};

/// The length of an axis, and its strides in bytes where it is read and where it is written.
pub type Steps = (usize, [isize; 2]);

/// The most elements of a line with gaps that are copied at a time.
const PIECE: usize = 256;

/// A type that can be converted to `T`.
pub trait Cast<T>: Pod {
    /// The nearest `T`.
    fn cast(self) -> T;

    /// Converts each of `from`. `to` is as long.
    fn cast_slice(from: &[Self], to: &mut [T]) {
        Cpu::best().run(CastEach, from, to);
    }
}

/// A real number gets an imaginary part of zero, and a complex one that becomes real loses its own.
impl<A: Scalar, B: Scalar> Cast<B> for A {
    #[cfg_attr(optimised, inline(always))]
    fn cast(self) -> B {
        let Complex { re, im } = self.to_complex();
        B::from_complex(Complex::new(Real::narrow(re.widen()), Real::narrow(im.widen())))
    }
}

/// The task of casting a slice. Being one, its loop is compiled for the widest registers.
struct CastEach;

impl<A: Cast<B>, B> Task<&[A], &mut [B]> for CastEach {
    type Output = ();

    #[cfg_attr(optimised, inline(always))]
    fn run<W: Lanes, N: Lanes>(self, _: Cpu, _: W, _: N, from: &[A], to: &mut [B]) {
        to.iter_mut().zip(from).for_each(|(to, &from)| *to = from.cast());
    }
}

/// Copies the `T`s at `from` to `to`. The first of `axes` is the innermost loop.
///
/// # Safety
///
/// The elements along `axes` are aligned, can be read at `from` and written at `to`, and the two
/// share none.
pub unsafe fn copy<T: Copy>(from: *const u8, to: *mut u8, axes: &[Steps]) {
    // SAFETY: each line is a part of the caller's arrays.
    for_each_line(from, to, axes, [size_of::<T>(); 2], &mut |from, to, line| unsafe {
        copy_line::<T>(from, to, line)
    });
}

/// As [`copy`], from `A`s to `B`s.
///
/// # Safety
///
/// The same.
pub unsafe fn convert<A: Cast<B>, B: Pod>(from: *const u8, to: *mut u8, axes: &[Steps]) {
    if TypeId::of::<A>() == TypeId::of::<B>() {
        // SAFETY: the caller's promise.
        return unsafe { copy::<A>(from, to, axes) };
    }
    let (sizes @ [a, b], mut buffers) =
        ([size_of::<A>(), size_of::<B>()], [(); 2].map(|()| Buffer::<{ 16 * PIECE }>::new()));
    // SAFETY: each line is a part of the caller's arrays, and is a slice only if it has no gaps.
    for_each_line(from, to, axes, sizes, &mut |from, to, (len, [read, written])| unsafe {
        // A slice converts much faster than its elements one by one, so a line with gaps is copied.
        let [gathered, converted] = &mut buffers;
        let from = if read == a as isize {
            from.cast()
        } else {
            let parts = gathered.first::<A>(len).as_mut_ptr();
            copy_line::<A>(from, parts.cast(), (len, [read, a as isize]));
            parts.cast_const()
        };
        let results =
            if written == b as isize { to.cast() } else { converted.first::<B>(len).as_mut_ptr() };
        A::cast_slice(slice::from_raw_parts(from, len), slice::from_raw_parts_mut(results, len));
        if written != b as isize {
            copy_line::<B>(results.cast(), to, (len, [b as isize, written]));
        }
    });
}

/// Visits each line along the first axis. A line with gaps is cut into pieces, and the same piece of
/// every line is visited together, since those lines may share cache lines.
fn for_each_line(
    from: *const u8,
    to: *mut u8,
    axes: &[Steps],
    dense: [usize; 2],
    visit: &mut impl FnMut(*const u8, *mut u8, Steps),
) {
    let (&(len, strides @ [read, written]), outer) =
        axes.split_first().unwrap_or((&(1, [0; 2]), &[]));
    let piece = if strides == dense.map(|size| size as isize) { len.max(1) } else { PIECE };
    for start in (0..len).step_by(piece) {
        let (from, to) = (
            from.wrapping_offset(start as isize * read),
            to.wrapping_offset(start as isize * written),
        );
        for_each_start(from, to, outer, &mut |from, to| {
            visit(from, to, (piece.min(len - start), strides))
        });
    }
}

fn for_each_start(
    from: *const u8,
    to: *mut u8,
    axes: &[Steps],
    visit: &mut impl FnMut(*const u8, *mut u8),
) {
    let (&(len, [read, written]), inner) = axes.split_last().unwrap_or((&(1, [0; 2]), &[]));
    for at in 0..len as isize {
        let (from, to) = (from.wrapping_offset(at * read), to.wrapping_offset(at * written));
        if inner.is_empty() { visit(from, to) } else { for_each_start(from, to, inner, visit) }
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
            [read, written] if read == size => by([size, written]),
            _ => by(strides),
        }
    }
}
