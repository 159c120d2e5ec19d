//! The way through a buffer, for vectors that the kernels cannot take where they lie.

#![allow(unsafe_code)]

use bytemuck::{Pod, cast_slice};
use rscl_scal::Scalar;
use rscl_simd::{Cpu, Matrix};

use super::axis::{copy, set_dense_strides};
use super::{Along, Arrays, LEAST_FOR_COLUMNS};
use crate::{Norm, Norms, vector};

/// The usual size of a block, which stays in the second cache.
pub(super) const BLOCK_BYTES: usize = 128 << 10;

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

/// Room for a block as it is stored, and as it is computed.
pub(super) struct Buffers<S: Stored> {
    stored: Vec<S>,
    pub(super) computed: Vec<S::Computed>,
}

impl<S: Stored> Default for Buffers<S> {
    fn default() -> Self {
        Self { stored: Vec::new(), computed: Vec::new() }
    }
}

impl<S: Stored> Arrays<S> {
    /// Copies the vectors into the buffer, as rows or columns, and the results out of it.
    pub(super) fn gathered(mut self, mut norms: Norms<'_, RealOf<S>>, buffers: &mut Buffers<S>) {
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
    pub(super) fn in_pieces(self, buffers: &mut Buffers<S>) -> RealOf<S> {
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
