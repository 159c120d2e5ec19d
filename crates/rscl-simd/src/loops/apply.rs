//! The way in to the elementwise kernel: the choice of threads, of a loop and of an instruction set.

use core::ptr::slice_from_raw_parts_mut;

use rscl_scal::Scalar;

use crate::arch::dispatch::Entries;
use crate::loops::elementwise::Apply;
use crate::{Cpu, Operation, Vectors, is_worth_sharing, share};

impl<T: Scalar> Vectors<'_, T> {
    /// Applies `operation` to every element. Threads may [`share`] a long vector.
    #[cfg_attr(optimised, inline(always))]
    pub fn apply<O: Operation<T>>(self, cpu: Cpu, operation: O) {
        Loops::ALL.apply(cpu, operation, self);
    }

    /// Applies `operation` on this thread.
    #[cfg_attr(optimised, inline(always))]
    pub fn run<O: Operation<T>>(self, cpu: Cpu, operation: O) {
        Loops::ALL.run(cpu, operation, self);
    }
}

/// The loops of one operation, for every layout and instruction set. A `static` of this type has
/// them compiled in its crate, and lets other crates enter them with no call in between.
pub struct Loops<T: Scalar, O: Operation<T>> {
    contiguous: Entries<Apply<O>, *const T, *mut [T]>,
    strided: Entries<Apply<O>, *mut [T], usize>,
}

impl<T: Scalar, O: Operation<T>> Loops<T, O> {
    /// The only value.
    pub const ALL: Self = Self { contiguous: Entries::ALL, strided: Entries::ALL };

    /// As [`Vectors::apply`].
    #[cfg_attr(optimised, inline(always))]
    pub fn apply(&self, cpu: Cpu, operation: O, x: Vectors<'_, T>) {
        const LINE_BYTES: usize = 64;
        let (len, mut x) = (x.len(), x);
        let read = if x.other_source().is_some() { size_of::<T>() } else { 0 };
        let bytes = (x.stride() * size_of::<T>()).min(LINE_BYTES) + read + O::OTHER_BYTES;
        let cost = len.wrapping_mul(bytes * O::COST);
        if const { cfg!(feature = "threads") } && is_worth_sharing(cost) {
            // This cold call takes its arguments in memory. Giving it copies lets the usual path keep
            // the originals in registers.
            let work = move |x, start: usize| self.run(cpu, operation.skip(start), x);
            return share(x.split_at(len).0, [len, cost], Vectors::split_at, work);
        }
        self.run(cpu, operation, x);
    }

    #[cfg_attr(optimised, inline(always))]
    fn run(&self, cpu: Cpu, operation: O, mut x: Vectors<'_, T>) {
        let target = slice_from_raw_parts_mut(x.target.as_mut_ptr(), x.len());
        if x.stride() == 1 {
            // A short vector takes narrower registers, unless it is whole, aligned cache lines.
            let bytes = x.len() * size_of::<T>();
            let cpu =
                if (target.addr() | bytes).is_multiple_of(64) { cpu } else { cpu.for_size(bytes) };
            cpu.enter(&self.contiguous, Apply(operation), x.source, target);
        } else {
            cpu.enter(&self.strided, Apply(operation), target, x.stride());
        }
    }
}
