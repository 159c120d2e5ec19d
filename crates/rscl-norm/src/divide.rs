//! Divisions by norms, as a kernel that can share a loop with another.

#![allow(unsafe_code)]

use rscl_nearest::Corrected;
use rscl_scal::Real;
use rscl_simd::{Kernel, Lanes, Matrix, Operation, Position, Register, walk};

/// What the parts of a row are divided by.
pub(crate) trait Divisors<R> {
    fn divide<L: Lanes, const COUNT: usize>(
        &self,
        group: &mut [Register<L, R>; COUNT],
        at: Position<L, COUNT>,
    );
}

/// One norm. With the nearest algorithm's first tier for it, half of the registers take that and
/// half the divide instruction, since the two run side by side.
pub(crate) struct One<R>(pub(crate) R, pub(crate) Option<Corrected<R>>);

impl<R: Real> Divisors<R> for One<R> {
    #[inline(always)]
    fn divide<L: Lanes, const COUNT: usize>(
        &self,
        group: &mut [Register<L, R>; COUNT],
        at: Position<L, COUNT>,
    ) {
        let mut done = 0;
        if let Some(tier) = &self.1
            && let Some(half) = group.first_chunk_mut::<2>()
            && tier.admits(half, at.first())
        {
            tier.transform(half, at.first());
            done = half.len();
        }
        for (index, x) in group.iter_mut().enumerate() {
            if index >= done {
                *x = *x / x.constant(self.0);
            }
        }
    }
}

/// One for each part.
impl<R: Real> Divisors<R> for &[R] {
    #[inline(always)]
    fn divide<L: Lanes, const COUNT: usize>(
        &self,
        group: &mut [Register<L, R>; COUNT],
        at: Position<L, COUNT>,
    ) {
        for (x, divisors) in group.iter_mut().zip(&at.load(self)) {
            *x = *x / *divisors;
        }
    }
}

/// Divides `row` if it is written. In the same loop, `other` visits as many parts.
#[inline(always)]
pub(crate) fn divide_beside<R: Real, W: Lanes, N: Lanes, K: Kernel>(
    other: &mut K,
    lanes: (W, N),
    mut row: Matrix<'_, R>,
    divisors: impl Divisors<R>,
) {
    if let (1, Some((source, target))) = (row.rows(), row.pointers()) {
        walk::<R, _, _, _>(&mut Divide { source, target, divisors, other }, lanes, 0, row.width());
    }
}

struct Divide<'a, R, D, K> {
    source: *const R,
    target: *mut R,
    divisors: D,
    other: &'a mut K,
}

impl<R: Real, D: Divisors<R>, K: Kernel> Kernel for Divide<'_, R, D, K> {
    const UNROLL: usize = if K::UNROLL == 1 { 2 } else { 4 };

    #[inline(always)]
    fn step<L: Lanes, const COUNT: usize>(&mut self, at: Position<L, COUNT>) -> usize {
        self.other.step(at);
        let start = at.range().start;
        // SAFETY: `walk` hands out only parts of the row.
        unsafe {
            let mut group = at.load_from(self.source.add(start));
            self.divisors.divide(&mut group, at);
            at.store_to(self.target.add(start), group);
        }
        at.end()
    }
}

/// The kernel that does nothing.
pub(crate) struct Alone;

impl Kernel for Alone {
    const UNROLL: usize = 1;

    #[inline(always)]
    fn step<L: Lanes, const COUNT: usize>(&mut self, at: Position<L, COUNT>) -> usize {
        at.end()
    }
}
