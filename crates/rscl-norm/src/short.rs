//! One short vector, whose time is all latency: a single call sums, takes the root and divides.

use rscl_scal::Real;
use rscl_simd::{Cpu, Lanes, Matrix, Register, Task, walk};

use crate::divide::Divide;
use crate::roots::Roots;
use crate::squares::Sums;

/// Beyond this, a reciprocal is faster than the divide instruction.
const MOST_BYTES: usize = 1024;

#[inline(always)]
pub(crate) fn takes<R>(x: &Matrix<'_, R>) -> bool {
    x.dense().is_some_and(|parts| size_of_val(parts) <= MOST_BYTES)
}

/// The norm of two `first` parts and of `x`, which is divided by it if it is written. If the first
/// tier cannot settle the norm, nothing is done.
#[inline(always)]
pub(crate) fn normalize<R: Real>(cpu: Cpu, first: [R; 2], x: &mut Matrix<'_, R>) -> Option<R> {
    cpu.for_size(x.rows() * x.width() * size_of::<R>()).run(Normalize(first[0], first[1]), x, ())
}

struct Normalize<R>(R, R);

impl<R: Real> Task<&mut Matrix<'_, R>> for Normalize<R> {
    type Output = Option<R>;

    #[inline(always)]
    fn run<W: Lanes, N: Lanes>(
        self,
        _: Cpu,
        wide: W,
        narrow: N,
        x: &mut Matrix<'_, R>,
        (): (),
    ) -> Option<R> {
        let (parts, mut sums) = (x.dense()?, Sums::zero(wide));
        let len = parts.len();
        if !x.is_written() {
            sums = sums.plus_squares(Register::load(wide, &[self.0, self.1]));
        }
        let sums = sums.plus_slice::<2, R, N>((wide, narrow), parts, 0);
        let norm = Roots::of::<R>(sums.total::<R, N>(narrow), len + 2).first()?;
        if x.is_written() {
            let row = x.reborrow().into_row();
            walk::<R, _, _, _>(&mut Divide { row, norm, tier: None }, (wide, narrow), 0, len);
        }
        Some(norm)
    }
}
