//! Element-by-element division of data in any layout, for rscl's array and language interfaces.

use rscl_scal::{Scalar, Scales};
use rscl_simd::{Cpu, Vectors};

use crate::divide_each;

const CAPACITY: usize = 64;

/// Divisions that wait until they fill some registers. The last are done when it is dropped.
///
/// Complex elements with gaps take two to three times as long if each is divided alone.
#[derive(Debug)]
pub struct Batch<'a, A: Scalar<Real = T::Real> + Scales<T>, T: Scalar> {
    a: [A; CAPACITY],
    x: [T; CAPACITY],
    targets: [Option<&'a mut T>; CAPACITY],
    len: usize,
}

impl<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar> Default for Batch<'_, A, T> {
    #[inline]
    fn default() -> Self {
        Self {
            a: [A::zero(); CAPACITY],
            x: [T::zero(); CAPACITY],
            targets: [const { None }; CAPACITY],
            len: 0,
        }
    }
}

impl<'a, A: Scalar<Real = T::Real> + Scales<T>, T: Scalar> Batch<'a, A, T> {
    /// Arranges for `target` to become `x / a`.
    #[inline(always)]
    pub fn push(&mut self, x: T, a: A, target: &'a mut T) {
        let at = self.len % CAPACITY;
        (self.x[at], self.a[at], self.targets[at], self.len) = (x, a, Some(target), at + 1);
        if self.len == CAPACITY {
            self.flush();
        }
    }

    fn flush(&mut self) {
        let len = core::mem::take(&mut self.len);
        divide_each(Cpu::best(), &self.a[..len], Vectors::in_place(&mut self.x[..len]))
            .expect("the lengths are equal");
        for (target, &quotient) in self.targets[..len].iter_mut().flatten().zip(&self.x) {
            **target = quotient;
        }
    }
}

impl<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar> Drop for Batch<'_, A, T> {
    fn drop(&mut self) {
        self.flush();
    }
}
