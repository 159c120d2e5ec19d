//! The division of a row by its norm, as a kernel that can share a loop with another.

use rscl_nearest::Corrected;
use rscl_scal::Real;
use rscl_simd::{Kernel, Lanes, Matrix, Operation, Position};

pub(crate) struct Divide<'a, R> {
    /// One row, which is written.
    pub(crate) row: Matrix<'a, R>,
    pub(crate) norm: R,
    /// The nearest algorithm's first tier for the norm. Without it, the divide instruction is used.
    pub(crate) tier: Option<Corrected<R>>,
}

impl<R: Real> Kernel for Divide<'_, R> {
    const UNROLL: usize = 1;

    #[inline(always)]
    fn step<L: Lanes, const COUNT: usize>(&mut self, at: Position<L, COUNT>) -> usize {
        let mut group = at.load(self.row.row(0));
        match &self.tier {
            // Waiting for a lone register's division costs less than testing its window.
            Some(tier) if COUNT > 1 && tier.admits(&group, at) => {
                _ = tier.transform(&mut group, at)
            }
            _ => {
                for x in &mut group {
                    *x = *x / x.constant(self.norm);
                }
            }
        }
        if let Some(target) = self.row.target(0) {
            if COUNT > 1 {
                at.prefetch(target.as_ptr());
            }
            at.store(target, group);
        }
        at.end()
    }
}
