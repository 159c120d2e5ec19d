//! The vectors of an array with any strides, along any of its axes.
//!
//! What is a [`Matrix`] goes straight to the kernels. Any other array is cut into blocks of whole
//! vectors, which pass through a buffer of bounded size.

#![allow(unsafe_code)]

use std::cmp::Reverse;

use bytemuck::{Pod, cast_slice};
use rscl_scal::{Complex32, Complex64, Real, Scalar};
use rscl_simd::{Cpu, Matrix, compiled, share};

use crate::{Norm, Norms, split_norms, vector};

/// The usual size of a block, which stays in the second cache.
const BLOCK_BYTES: usize = 128 << 10;

/// The greatest. A longer vector passes through the buffer twice, in pieces.
const MOST_BYTES: usize = 2 << 20;

/// A matrix with fewer elements does not repay setting up its columns' sums.
const LEAST_FOR_COLUMNS: usize = 256;

/// A type of element, which may be computed as another.
pub trait Stored: Pod + Send + Sync {
    /// The type of the kernels.
    type Computed: Scalar;

    /// Runs `work` on `x` as that type, converting by way of `buffer` if need be.
    fn compute(
        x: Matrix<'_, Self>,
        buffer: &mut Vec<Self::Computed>,
        work: &mut dyn FnMut(Matrix<'_, Self::Computed>),
    );
}

impl<T: Scalar> Stored for T {
    type Computed = T;

    fn compute(x: Matrix<'_, T>, _: &mut Vec<T>, work: &mut dyn FnMut(Matrix<'_, T>)) {
        work(x);
    }
}

/// The type of the norms.
pub type RealOf<S> = <<S as Stored>::Computed as Scalar>::Real;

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

    /// Copies the vectors into the buffer, as rows or columns, and the results out of it.
    fn gathered(mut self, mut norms: Norms<'_, RealOf<S>>, buffers: &mut Buffers<S>) {
        let (len, count, last) = (self.len(), self.count(), self.axes.last().copied());
        let is_across = last.is_some_and(|axis| !axis.is_summed) && len >= LEAST_FOR_COLUMNS;
        self.axes.sort_by_key(|axis| axis.is_summed != is_across);
        let (width, along) =
            if is_across { (count, Along::Columns) } else { (len / count, Along::Rows) };
        self.through(buffers, &mut |x| along.run(x.reshaped(width).0, norms.take()));
    }

    /// Runs `work` on a dense copy of the source, in the order of the axes. If there is a target,
    /// that copy is written, and then goes there.
    fn through(&self, buffers: &mut Buffers<S>, work: &mut dyn FnMut(Matrix<'_, S::Computed>)) {
        let (Buffers { stored, computed }, mut axes) = (buffers, self.axes.clone());
        stored.resize(self.len(), S::zeroed());
        set_dense_strides(&mut axes, 1);
        // SAFETY: the buffer has one element for each index, and `new` was promised the source.
        unsafe { copy(self.source, stored.as_mut_ptr(), &axes) };
        let (first, shape) = (stored.as_mut_ptr(), [stored.len(), 1, 1]);
        // SAFETY: this is the buffer.
        S::compute(
            unsafe { Matrix::from_raw_parts(first, self.target.and(Some(first)), shape) },
            computed,
            work,
        );
        if let Some(target) = self.target {
            axes.clone_from(&self.axes);
            set_dense_strides(&mut axes, 0);
            // SAFETY: as for the source.
            unsafe { copy(first, target, &axes) };
        }
    }

    /// Normalises one long vector, and returns its norm.
    fn in_pieces(self, buffers: &mut Buffers<S>) -> RealOf<S> {
        let (cpu, source) = (Cpu::best(), Self { target: None, ..self.clone() });
        let norm = Norm::of_pieces(cpu, &|visit| {
            source.for_each_piece(&mut Buffers::default(), &mut |x| {
                visit(cast_slice(x.dense().expect("it is a copy")))
            });
        });
        if self.target.is_some() {
            self.for_each_piece(buffers, &mut |x| vector::divide(cpu, norm, x));
        }
        norm.value
    }

    fn for_each_piece(
        &self,
        buffers: &mut Buffers<S>,
        work: &mut dyn FnMut(Matrix<'_, S::Computed>),
    ) {
        let (len, capacity) = (self.len(), BLOCK_BYTES / size_of::<S::Computed>());
        if len <= capacity {
            return self.through(buffers, work);
        }
        let step = (capacity / (len / self.axes[0].len)).max(1);
        self.for_each_block(0, step, |block| block.for_each_piece(buffers, work));
    }
}

impl Axis {
    /// Turns it round, and returns the offsets of its new first element.
    fn reverse(&mut self) -> [isize; 2] {
        let offsets = self.strides.map(|stride| (self.len as isize - 1) * stride);
        self.strides = self.strides.map(|stride| -stride);
        offsets
    }
}

/// The axes of the source from the outermost on. One that is broadcast comes first.
fn memory_order(axis: &Axis) -> Reverse<usize> {
    Reverse(axis.strides[0].unsigned_abs().wrapping_sub(1))
}

/// Gives one of the two arrays the strides of a row-major one.
fn set_dense_strides(axes: &mut [Axis], array: usize) {
    axes.iter_mut().rev().fold(1, |stride, axis| {
        axis.strides[array] = stride;
        stride * axis.len as isize
    });
}

/// # Safety
///
/// The elements along `axes` can be read at `from` and written at `to`, and the two share none.
unsafe fn copy<S: Copy>(from: *const S, to: *mut S, axes: &[Axis]) {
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

struct Buffers<S: Stored> {
    stored: Vec<S>,
    computed: Vec<S::Computed>,
}

impl<S: Stored> Default for Buffers<S> {
    fn default() -> Self {
        Self { stored: Vec::new(), computed: Vec::new() }
    }
}
