//! An array of any shape and strides, and how it is cut into pieces.

#![allow(unsafe_code)]

use std::marker::PhantomData;

use rscl_scal::{Real, Scalar};
use rscl_simd::{Steps, Tile};
use smallvec::SmallVec;

use crate::layout::elements::{Elements, sort_falling};

/// A kept axis of this length fills the registers of the kernel for columns by itself.
const LONG_LINE: usize = 48;

/// Which of a matrix's two axes the vectors lie along, if they are its rows.
pub const ROWS: [bool; 2] = [false, true];
/// The same, if they are its columns.
pub const COLUMNS: [bool; 2] = [true, false];
/// The same, if the whole matrix is one vector.
pub const WHOLE: [bool; 2] = [true, true];

/// One axis of an array.
#[derive(Clone, Copy, Debug)]
pub struct Axis {
    pub(crate) len: usize,
    /// Whether the vectors lie along it. Otherwise it is *kept*: it is an axis of the norms too.
    pub(crate) is_summed: bool,
    /// In bytes: in the source, in the target and in the norms.
    pub(crate) strides: [isize; 3],
}

impl Axis {
    /// An axis with these strides in the source and in the target, in bytes.
    #[inline]
    pub fn new(len: usize, is_summed: bool, [source, target]: [isize; 2]) -> Self {
        Self { len, is_summed, strides: [source, target, 0] }
    }
}

/// An array to read, and perhaps a *target* of the same shape for the unit vectors.
pub struct Array<'a, R> {
    pub(crate) source: Elements<R>,
    pub(crate) target: Option<Elements<R>>,
    norms: Option<Elements<R>>,
    pub(crate) axes: SmallVec<[Axis; 4]>,
    borrow: PhantomData<&'a mut R>,
}

// SAFETY: it is a set of shared and exclusive references to numbers.
unsafe impl<R: Real> Send for Array<'_, R> {}

impl<'a, R: Real> Array<'a, R> {
    /// The array with these axes, whose elements have two parts if they are complex.
    ///
    /// # Safety
    ///
    /// `source` and `target` were made for those roles, and every part is aligned. During `'a`,
    /// the source can be read and nothing else writes it. The target's elements are distinct, and
    /// nothing else accesses them. Each is the source's with the same indices, or else none
    /// overlaps the source.
    #[inline]
    pub unsafe fn from_raw_parts(
        source: Elements<R>,
        target: Option<Elements<R>>,
        is_complex: bool,
        axes: impl Iterator<Item = Axis>,
    ) -> Self {
        let parts = [source, target.unwrap_or(source)].map(|array| array.part_bytes);
        let mut x =
            Self { source, target, norms: None, axes: SmallVec::new(), borrow: PhantomData };
        axes.chain(is_complex.then(|| Axis::new(2, true, parts))).for_each(|it| x.axes.push(it));
        x
    }

    /// The array of `T`s whose axes each have a length, whether it is summed, and its strides in the
    /// source and in the target, in elements.
    ///
    /// # Safety
    ///
    /// As for [`from_raw_parts`](Self::from_raw_parts).
    #[inline]
    pub unsafe fn of_elements<T: Scalar<Real = R>>(
        source: *const T,
        target: Option<*mut T>,
        axes: impl Iterator<Item = (usize, bool, [isize; 2])>,
    ) -> Self {
        let bytes = |stride: isize| stride.wrapping_mul(size_of::<T>() as isize);
        let axes =
            axes.map(|(len, is_summed, strides)| Axis::new(len, is_summed, strides.map(bytes)));
        let target = target.map(|first| Elements::at(first));
        // SAFETY: the caller's promise.
        unsafe { Self::from_raw_parts(Elements::at(source), target, T::IS_COMPLEX, axes) }
    }

    /// The rows of `x`, whose elements each have `parts` parts. `summed` says whether the vectors lie
    /// along its first axis, down the rows, and along its second.
    pub(crate) fn of_tile(x: Tile<'a, R>, parts: usize, summed: [bool; 2]) -> Self {
        let (size, (source, target)) = (size_of::<R>() as isize, x.pointers(0));
        let axes = [
            Axis::new(x.rows(), summed[0], x.pitches().map(|pitch| pitch.wrapping_mul(size))),
            Axis::new(x.width() / parts, summed[1], [size * parts as isize; 2]),
            Axis::new(parts, true, [size; 2]),
        ];
        let target = target.map(|target| Elements::at(target));
        // SAFETY: these are the tile's parts, or fewer.
        unsafe { Self::from_raw_parts(Elements::at(source), target, false, axes.into_iter()) }
    }

    /// The dense vector `x` of `T`s as a row-major matrix. `summed` is as for its two axes.
    #[inline]
    pub fn matrix<T: Scalar<Real = R>>(
        mut x: Tile<'a, R>,
        width: usize,
        summed: [bool; 2],
    ) -> Self {
        Self::of_tile(x.take_joined(width), size_of::<T>() / size_of::<R>(), summed)
    }

    /// The number of parts.
    pub(crate) fn len(&self) -> usize {
        self.axes.iter().fold(1, |len, axis| len.saturating_mul(axis.len))
    }

    /// The number of vectors, and so of norms.
    pub(crate) fn count(&self) -> usize {
        let kept = self.axes.iter().filter(|axis| !axis.is_summed);
        kept.fold(1, |count, axis| count.saturating_mul(axis.len))
    }

    /// Readies the array to be cut, with a row-major array for its norms. For an empty array, it
    /// sets the norms to zero instead, and returns `false`.
    pub(crate) fn prepare(&mut self, norms: Option<&'a mut [R]>) -> bool {
        if let Some(norms) = norms {
            assert_eq!(norms.len(), self.count(), "there must be a place for each norm");
            if self.len() == 0 {
                norms.fill(R::zero());
            }
            let mut stride = size_of::<R>() as isize;
            for axis in self.axes.iter_mut().rev().filter(|axis| !axis.is_summed) {
                (axis.strides[2], stride) = (stride, stride.wrapping_mul(axis.len as isize));
            }
            self.norms = Some(Elements::at(norms.as_mut_ptr()));
        }
        (self.len() > 0).then(|| self.simplify()).is_some()
    }

    /// Drops the axes of length 1, turns the source's forwards, sorts them as it lies, and merges
    /// those that act as one.
    fn simplify(&mut self) {
        self.axes.retain(|axis| axis.len > 1);
        for at in 0..self.axes.len() {
            let Axis { len, strides, .. } = self.axes[at];
            if strides[0] < 0 {
                self.advance(strides, len - 1);
                self.axes[at].strides = strides.map(|stride| -stride);
            }
        }
        // An axis that is broadcast has stride 0, and goes first.
        sort_falling(&mut self.axes, |axis| (axis.strides[0] as usize).wrapping_sub(1));
        self.axes.dedup_by(|inner, outer| {
            let spans = inner.strides.map(|stride| stride.wrapping_mul(inner.len as isize));
            let is_one = inner.is_summed == outer.is_summed && outer.strides == spans;
            if is_one {
                *outer = Axis { len: outer.len * inner.len, ..*inner };
            }
            is_one
        });
        // A long kept axis makes the rows of a tile. The nearest summed axis moves next to it, so that
        // the tile has many rows, whose sums stay in registers.
        let line = self.axes.iter().rposition(|axis| !axis.is_summed && axis.len >= LONG_LINE);
        if let Some(line) = line
            && let Some(summed) = self.axes[..line].iter().rposition(|axis| axis.is_summed)
        {
            self.axes[summed..line].rotate_left(1);
        }
    }

    /// Its parts as one row, if they and the target's are `R`s that follow each other in order.
    pub(crate) fn as_row(&mut self) -> Option<Tile<'_, R>> {
        let dense = |bytes: isize, axis: &Axis| {
            (axis.len < 2 || axis.strides[..2] == [bytes; 2]).then(|| bytes * axis.len as isize)
        };
        self.axes.iter().rev().try_fold(size_of::<R>() as isize, dense)?;
        let (is_native, target) = (
            self.source.is_native() && self.target.is_none_or(Elements::is_native),
            self.target.map(|it| it.first.cast()),
        );
        // SAFETY: these are our parts.
        is_native.then(|| unsafe {
            Tile::new(self.source.first.cast(), target, [1, self.len()], [0; 2])
        })
    }

    /// The bytes from each part to its place in the target, if that is another array with the same strides.
    pub(crate) fn distance_to_target(&self) -> Option<isize> {
        let bytes = self.target?.first.addr().wrapping_sub(self.source.first.addr()) as isize;
        (bytes != 0 && self.axes.iter().all(|it| it.strides[0] == it.strides[1])).then_some(bytes)
    }

    fn advance(&mut self, strides: [isize; 3], steps: usize) {
        let arrays = [Some(&mut self.source), self.target.as_mut(), self.norms.as_mut()];
        for (array, stride) in arrays.into_iter().zip(strides) {
            if let Some(Elements { first, .. }) = array {
                *first = first.wrapping_offset(stride.wrapping_mul(steps as isize));
            }
        }
    }

    pub(crate) fn reborrow(&mut self) -> Array<'_, R> {
        Array { axes: SmallVec::from_slice(&self.axes), borrow: PhantomData, ..*self }
    }

    /// Removes and returns the first `count` indices along an axis, or all if there are fewer.
    pub(crate) fn take(&mut self, axis: usize, count: usize) -> Self {
        let Axis { len, is_summed, strides } = self.axes[axis];
        let (count, norms) = (count.min(len), self.norms.filter(|_| !is_summed));
        let mut taken = Self { axes: SmallVec::from_slice(&self.axes), norms, ..*self };
        (taken.axes[axis].len, self.axes[axis].len) = (count, len - count);
        self.advance(strides, count);
        taken
    }

    /// Visits the pieces that have `step` indices along an axis, which is dropped if that is 1.
    pub(crate) fn for_each_piece(
        &mut self,
        at: usize,
        step: usize,
        mut visit: impl FnMut(&mut Array<'_, R>),
    ) {
        let (axis, mut piece) = (self.axes[at], self.reborrow());
        if step == 1 {
            piece.axes.remove(at);
        }
        for start in (0..axis.len).step_by(step) {
            if step > 1 {
                piece.axes[at].len = step.min(axis.len - start);
            }
            visit(&mut piece);
            piece.advance(axis.strides, step);
        }
    }

    /// The array's vector `index`, counted in the order of its axes.
    pub(crate) fn vector(&mut self, mut index: usize) -> Array<'_, R> {
        let mut vector = self.reborrow();
        for axis in vector.axes.clone().iter().rev().filter(|axis| !axis.is_summed) {
            vector.advance(axis.strides, index % axis.len);
            index /= axis.len;
        }
        vector.axes.retain(|axis| axis.is_summed);
        vector
    }

    /// Stores the vectors' norms, which are in the order of the axes, if the caller wants them.
    pub(crate) fn store_norms(&mut self, norms: &[R]) {
        let Some(places) = self.norms else { return };
        let (mut axes, mut count) = (SmallVec::<[Steps; 4]>::new(), 1);
        for axis in self.axes.iter().rev().filter(|axis| !axis.is_summed) {
            axes.push((axis.len, [(count * size_of::<R>()) as isize, axis.strides[2]]));
            count *= axis.len;
        }
        // SAFETY: the slice has a norm for each vector, and `prepare` was given their places.
        unsafe { places.copy(norms[..count].as_ptr().cast(), places.first, &mut axes) };
    }
}

impl<'a, R: Real> From<Tile<'a, R>> for Array<'a, R> {
    /// All of `x` as one vector, with an element for each row.
    #[inline]
    fn from(x: Tile<'a, R>) -> Self {
        Self::of_tile(x, 1, WHOLE)
    }
}
