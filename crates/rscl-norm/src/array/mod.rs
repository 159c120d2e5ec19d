//! The vectors of an array with any strides, along any of its axes.
//!
//! What is a [`Matrix`] goes straight to the kernels. Any other array is cut into blocks of whole
//! vectors, which pass through a buffer of bounded size.

#![allow(unsafe_code)]

mod axis;
mod buffered;

use rscl_scal::{Complex32, Complex64, Real, Scalar};
use rscl_simd::{Cpu, Matrix, compiled, share};

pub use self::axis::Axis;
use self::axis::{copy, memory_order, set_dense_strides};
use self::buffered::{BLOCK_BYTES, Buffers};
pub use self::buffered::{RealOf, Stored};
use crate::{Norms, split_norms};

/// The greatest size of a block. A longer vector passes through the buffer twice, in pieces.
const MOST_BYTES: usize = 2 << 20;

/// A matrix with fewer elements does not repay setting up its columns' sums.
const LEAST_FOR_COLUMNS: usize = 256;

/// An array to read, and perhaps one of the same shape for the unit vectors.
#[derive(Clone)]
pub struct Arrays<S> {
    source: *const S,
    target: Option<*mut S>,
    axes: Vec<Axis>,
}

// SAFETY: it is a set of `&S` and `&mut S`.
unsafe impl<S: Send + Sync> Send for Arrays<S> {}

impl<T: Scalar> Arrays<T> {
    /// As [`normalize_stored`](Self::normalize_stored), with the code that this crate has compiled.
    pub fn normalize(self, norms: Norms<'_, T::Real>) {
        type Normalize<T> = fn(Arrays<T>, Norms<'_, RealOf<T>>);
        static S: Normalize<f32> = Arrays::normalize_stored;
        static D: Normalize<f64> = Arrays::normalize_stored;
        static C: Normalize<Complex32> = Arrays::normalize_stored;
        static Z: Normalize<Complex64> = Arrays::normalize_stored;
        compiled::<T, T, Normalize<T>>(&[&S, &D, &C, &Z])(self, norms);
    }
}

impl<S: Stored> Arrays<S> {
    /// The arrays whose first elements are at `source` and `target`.
    ///
    /// # Safety
    ///
    /// As for [`Matrix::from_raw_parts`], while this value lives. An element of the target that is
    /// one of the source has the same indices in both.
    pub unsafe fn new(source: *const S, target: Option<*mut S>, axes: Vec<Axis>) -> Self {
        Self { source, target, axes }
    }

    /// Finds each vector's norm, and divides by it if there is a target. `norms` is a row-major
    /// array with the kept axes.
    pub fn normalize_stored(mut self, norms: Norms<'_, RealOf<S>>) {
        if self.len() == 0 {
            return norms.into_iter().for_each(|norms| norms.fill(RealOf::<S>::narrow(0.0)));
        }
        self.axes.retain(|axis| axis.len > 1);
        let kept = || self.axes.iter().filter(|axis| !axis.is_summed);
        let is_in_order =
            kept().all(|axis| axis.strides[0] >= 0) && kept().is_sorted_by_key(memory_order);
        match norms {
            Some(norms) if !is_in_order => self.normalize_out_of_order(norms),
            _ => self.in_memory_order().run(norms, &mut Buffers::default()),
        }
    }

    /// Finds the norms in the order of memory, and then moves them to their places.
    fn normalize_out_of_order(self, norms: &mut [RealOf<S>]) {
        let mut axes = Vec::from_iter(self.axes.iter().copied().filter(|axis| !axis.is_summed));
        set_dense_strides(&mut axes, 1);
        let mut found = norms.to_vec();
        self.in_memory_order().run(Some(&mut found), &mut Buffers::default());

        let mut first = norms.as_mut_ptr();
        for axis in axes.iter_mut().filter(|axis| axis.strides[0] < 0) {
            first = first.wrapping_offset(axis.reverse()[1]);
        }
        axes.sort_by_key(memory_order);
        set_dense_strides(&mut axes, 0);
        // SAFETY: both have one element for each index of these axes.
        unsafe { copy(found.as_ptr(), first, &axes) };
    }

    /// The same vectors, with the axes turned forwards and sorted as the source lies, and joined
    /// where two act as one.
    fn in_memory_order(mut self) -> Self {
        for axis in self.axes.iter_mut().filter(|axis| axis.strides[0] < 0) {
            let [read, written] = axis.reverse();
            self.source = self.source.wrapping_offset(read);
            self.target = self.target.map(|target| target.wrapping_offset(written));
        }
        if self.target.is_none() {
            self.axes.iter_mut().for_each(|axis| axis.strides[1] = axis.strides[0]);
        }
        self.axes.sort_by_key(memory_order);
        self.axes.dedup_by(|inner, outer| {
            let is_one = inner.is_summed == outer.is_summed
                && outer.strides
                    == inner.strides.map(|stride| stride.wrapping_mul(inner.len as isize));
            if is_one {
                *outer = Axis { len: outer.len * inner.len, ..*inner };
            }
            is_one
        });
        self
    }

    fn len(&self) -> usize {
        self.axes.iter().map(|axis| axis.len).product()
    }

    /// The number of vectors, and so of norms.
    pub fn count(&self) -> usize {
        self.axes.iter().filter(|axis| !axis.is_summed).map(|axis| axis.len).product()
    }

    /// The first `mid` indices along `axis`, and the rest.
    fn split(self, axis: usize, mid: usize) -> (Self, Self) {
        let Axis { len, strides: [read, written], .. } = self.axes[axis];
        let (mid, mut first, mut rest) = (mid.min(len), self.clone(), self);
        (first.axes[axis].len, rest.axes[axis].len) = (mid, len - mid);
        rest.source = rest.source.wrapping_offset(mid as isize * read);
        rest.target = rest.target.map(|target| target.wrapping_offset(mid as isize * written));
        (first, rest)
    }

    /// Visits the blocks of `step` indices along `axis`, which is dropped if `step` is 1.
    fn for_each_block(&self, axis: usize, step: usize, mut visit: impl FnMut(Self)) {
        let mut rest = self.clone();
        while rest.axes[axis].len > 0 {
            let mut block;
            (block, rest) = rest.split(axis, step);
            block.axes.retain(|axis| axis.len > 1);
            visit(block);
        }
    }

    fn run(self, mut norms: Norms<'_, RealOf<S>>, buffers: &mut Buffers<S>) {
        let (len, vectors) = (self.len(), self.count());
        let vector_len = len / vectors;
        let is_across = self.axes.last().is_some_and(|axis| !axis.is_summed);
        // A block of columns is wide enough to use the cache lines that it reads.
        let wanted =
            vector_len.saturating_mul(size_of::<S::Computed>() * if is_across { 64 } else { 1 });
        let capacity = wanted.clamp(BLOCK_BYTES, MOST_BYTES) / size_of::<S::Computed>();
        let is_converted = size_of::<S>() != size_of::<S::Computed>();

        if let Some((x, along)) = self.matrix().filter(|_| !is_converted || len <= capacity) {
            return S::compute(x, &mut buffers.computed, &mut |x| along.run(x, norms.take()));
        }
        let Some(axis) = self.axes.iter().position(|axis| !axis.is_summed) else {
            if len <= capacity {
                return self.gathered(norms, buffers);
            }
            let norm = self.in_pieces(buffers);
            return norms.into_iter().for_each(|norms| norms[0] = norm);
        };
        let count = self.axes[axis].len;
        let mut slice = self.clone();
        slice.axes.remove(axis);
        // A stack of matrices needs no buffer.
        let is_stack = !is_converted
            && len / count >= LEAST_FOR_COLUMNS
            && !(is_across && axis + 1 == self.axes.len())
            && slice.matrix().is_some();
        if !is_stack && len <= capacity {
            return self.gathered(norms, buffers);
        }
        let step = if is_stack { 1 } else { (capacity / (len / count)).max(1) };
        let each = vectors / count;
        let split = |(x, norms), steps: usize| {
            let (x, norms) =
                (Self::split(x, axis, steps * step), split_norms(norms, steps * step * each));
            ((x.0, norms.0), (x.1, norms.1))
        };
        let size = [count.div_ceil(step), len.saturating_mul(4 * size_of::<S::Computed>())];
        share((self, norms), size, split, |(x, mut norms), _| {
            let mut buffers = Buffers::default();
            x.for_each_block(axis, step, |block| {
                let own;
                (own, norms) = split_norms(norms.take(), step * each);
                block.run(own, &mut buffers);
            });
        });
    }

    /// The arrays as a matrix that the kernels take, if they are one.
    fn matrix(&self) -> Option<(Matrix<'_, S>, Along)> {
        let is_in_place = self.target.is_none_or(|target| target.cast_const() == self.source);
        let stride = |axis: Axis| {
            usize::try_from(axis.strides[1]).ok().filter(|_| axis.strides[0] == axis.strides[1])
        };
        let (shape, along) = match self.axes[..] {
            [] => ([1, 1, 1], Along::Whole),
            [only] if !only.is_summed => {
                ([only.len, 1, stride(only).filter(|&stride| stride == 1)?], Along::Rows)
            }
            [only] => (
                [only.len, 1, stride(only).filter(|&stride| stride == 1 || is_in_place)?],
                Along::Whole,
            ),
            [outer, inner] if stride(inner)? == 1 && outer.is_summed != inner.is_summed => {
                let shape = [outer.len, inner.len, stride(outer)?];
                let fits = if inner.is_summed {
                    shape[2] == inner.len
                } else {
                    self.len() >= LEAST_FOR_COLUMNS
                };
                (fits.then_some(shape)?, if inner.is_summed { Along::Rows } else { Along::Columns })
            }
            _ => return None,
        };
        // SAFETY: these are the elements that `new` was promised, with one layout in both arrays.
        Some((unsafe { Matrix::from_raw_parts(self.source, self.target, shape) }, along))
    }
}

/// How the vectors lie in a matrix.
#[derive(Clone, Copy)]
enum Along {
    Whole,
    Rows,
    Columns,
}

impl Along {
    fn run<T: Scalar>(self, x: Matrix<'_, T>, norms: Norms<'_, T::Real>) {
        match self {
            Self::Rows => crate::rows(Cpu::best(), x, norms),
            Self::Columns => crate::columns(Cpu::best(), x, norms),
            Self::Whole => {
                let norm = crate::whole(Cpu::best(), x);
                norms.into_iter().for_each(|norms| norms[0] = norm);
            }
        }
    }
}
