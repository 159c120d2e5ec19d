//! What the elementwise kernel does to each element.

use rscl_scal::Scalar;

use crate::{Cpu, Lanes, Position, Register, Vectors};

/// A function of one element, and of what other streams hold at its position. It is computed a
/// register at a time.
///
/// It may decline a group of registers: before any arithmetic, or by a [doubt](Attempt::doubt)
/// after it. The elements then go to its [`fallback`](Self::fallback).
pub trait Operation<T: Scalar>: Copy + Send + Sync {
    /// Registers per group: 1, 2, 4 or 8.
    const UNROLL: usize = 8;

    /// As [`Kernel::IS_LONG`](crate::Kernel::IS_LONG).
    const IS_LONG: bool = false;

    /// About how many times as long it takes as a multiplication of as many bytes. Threads start
    /// that much sooner. Above 1 the loop also prefetches, since the CPU then runs too few loads ahead.
    const COST: usize = 1;

    /// The bytes per element that it reads from other streams.
    const OTHER_BYTES: usize = 0;

    /// Whether it is ever applied to a vector with gaps. If not, no loop is compiled for one.
    const TAKES_STRIDES: bool = Self::OTHER_BYTES == 0;

    /// Whether it is applied only on a CPU that [fuses](Cpu::fuses). No loop is then compiled for others.
    const NEEDS_FUSED: bool = false;

    /// How many bytes the fallback is given when a group is declined, starting at that group. Hard
    /// elements tend to come in runs, so giving it more saves calls and failed attempts. It is zero for
    /// an operation that declines nothing.
    const FALLBACK_BYTES: usize = 0;

    /// The result for each element of `x`. A lane with no element repeats one, or holds zero.
    fn attempt<L: Lanes>(&self, x: Register<L, T::Real>, at: Position<L, 1>)
    -> Attempt<L, T::Real>;

    /// Replaces each register by its results, and says whether they are beyond doubt.
    #[cfg_attr(optimised, inline(always))]
    fn transform<L: Lanes, const COUNT: usize>(
        &self,
        group: &mut [Register<L, T::Real>; COUNT],
        at: Position<L, COUNT>,
    ) -> bool {
        let mut doubts = None;
        for (index, register) in group.iter_mut().enumerate() {
            let attempt = self.attempt(*register, at.nth(index));
            *register = attempt.value;
            doubts = match (doubts, attempt.doubt) {
                (Some(earlier), Some(doubt)) => Some(earlier | doubt),
                (_, doubt) => doubt,
            };
        }
        match doubts {
            Some(doubts) => doubts.is_clear(),
            None => true,
        }
    }

    /// Whether [`attempt`](Self::attempt) is safe for these elements.
    #[cfg_attr(optimised, inline(always))]
    fn admits<L: Lanes, const COUNT: usize>(
        &self,
        _x: &[Register<L, T::Real>; COUNT],
        _at: Position<L, COUNT>,
    ) -> bool {
        true
    }

    /// The same operation on a vector that starts `count` elements later.
    #[cfg_attr(optimised, inline(always))]
    #[must_use]
    fn skip(self, _count: usize) -> Self {
        self
    }

    /// Computes declined elements.
    fn fallback(self, _cpu: Cpu, _x: Vectors<'_, T>) {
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
    #[cfg_attr(optimised, inline(always))]
    fn from(value: Register<L, R>) -> Self {
        Self { value, doubt: None }
    }
}
