//! What the kernel does to each element.

use rscl_scal::{Scalar, Strided};

use crate::{Cpu, Lanes, Register, Window};

/// A function of one element, computed a register at a time.
///
/// It may decline a group of registers, by its [`window`](Self::window) before any arithmetic or by
/// a [doubt](Attempt::doubt) after it. The elements then go to its [`fallback`](Self::fallback).
pub trait Operation<T: Scalar>: Copy + Send + Sync {
    /// Registers per group: 1, 2, 4 or 8.
    const UNROLL: usize = 8;

    /// How many bytes the fallback takes over from a declined group on, if that is more than the
    /// group. It spares both the call and the attempt where declines come in runs.
    const FALLBACK_BYTES: usize = 0;

    /// Whether the arithmetic is so long that the CPU cannot reach the next loads in time by itself.
    const PREFETCHES: bool = false;

    /// The result for each element of `x`. A lane with no element repeats one, or holds zero.
    fn attempt<L: Lanes>(&self, x: Register<L, T::Real>) -> Attempt<L, T::Real>;

    /// The magnitudes that [`attempt`](Self::attempt) is safe for, if not all.
    #[inline(always)]
    fn window(&self) -> Option<Window<T::Real>> {
        None
    }

    /// Computes declined elements in place.
    fn fallback(self, _cpu: Cpu, _x: Strided<'_, T>) {
        unreachable!("this operation declines nothing")
    }
}

/// The results for one register.
pub struct Attempt<L: Lanes, R> {
    /// The results.
    pub value: Register<L, R>,
    /// If any bit of it is set, a result may be wrong.
    pub doubt: Option<Register<L, R>>,
}

impl<L: Lanes, R> From<Register<L, R>> for Attempt<L, R> {
    #[inline(always)]
    fn from(value: Register<L, R>) -> Self {
        Self { value, doubt: None }
    }
}
