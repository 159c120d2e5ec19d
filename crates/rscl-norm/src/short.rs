//! One short vector, whose time is all latency: a single call sums, takes the root and divides.

use rscl_scal::Real;
use rscl_simd::{Cpu, Kernel, Lanes, Position, Task, walk};

use crate::squares::{Clamp, Sums};
use crate::unit::plain_norm;

/// Beyond this, a reciprocal is faster than the divide instruction.
const MOST_BYTES: usize = 1024;

/// The norm of `parts`, which are divided by it, unless they are many or the norm is not plain.
#[inline(always)]
pub(crate) fn normalize<R: Real>(parts: &mut [R]) -> Option<R> {
    let bytes = size_of_val(parts);
    if bytes <= MOST_BYTES { Cpu::best().for_size(bytes).run(Normalize, parts, ()) } else { None }
}

struct Normalize;

impl<R: Real> Task<&mut [R]> for Normalize {
    type Output = Option<R>;

    #[inline(always)]
    fn run<W: Lanes, N: Lanes>(
        self,
        _: Cpu,
        wide: W,
        narrow: N,
        parts: &mut [R],
        (): (),
    ) -> Option<R> {
        let [high, low] = Sums::of::<4, R, N>((wide, narrow), parts, Clamp).total::<R>();
        let (norm, len) = (plain_norm((high + low).sqrt())?, parts.len());
        walk::<R, _, _, _>(&mut Divide { parts, norm }, (wide, narrow), 0, len);
        Some(norm)
    }
}

struct Divide<'a, R> {
    parts: &'a mut [R],
    norm: R,
}

impl<R: Real> Kernel for Divide<'_, R> {
    const UNROLL: usize = 1;

    #[inline(always)]
    fn step<L: Lanes, const COUNT: usize>(&mut self, at: Position<L, COUNT>) -> usize {
        let mut group = at.load(self.parts);
        for x in &mut group {
            *x = *x / x.constant(self.norm);
        }
        at.store(self.parts, group);
        at.end()
    }
}
