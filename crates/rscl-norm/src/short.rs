//! One vector of at most a chunk. A single call sums and takes the root, and divides too if the
//! vector has no gaps and is so short that its time is all latency.

use rscl_scal::Real;
use rscl_simd::{Cpu, Lanes, Matrix, Register, Task};

use crate::divide::{Alone, One, divide_beside};
use crate::roots::Roots;
use crate::squares::{CHUNK, Sums};
use crate::terms::Terms;

/// Beyond this, a reciprocal is faster than the divide instruction.
const MOST_DIVIDED_BYTES: usize = 1024;

/// The norm of two `first` parts and of `parts`, if the first tier settles it.
#[inline(always)]
pub(crate) fn norm<R: Real>(cpu: Cpu, first: [R; 2], parts: impl Terms<R>) -> Option<R> {
    cpu.for_size(parts.len() * size_of::<R>()).run(FindNorm(first[0], first[1]), parts, ())
}

/// As [`norm`], but only for a short vector that is written, which it divides.
#[inline(always)]
pub(crate) fn normalize<R: Real>(cpu: Cpu, x: &mut Matrix<'_, R>) -> Option<R> {
    let bytes = size_of_val(x.dense()?);
    if x.is_written() && bytes <= MOST_DIVIDED_BYTES {
        cpu.for_size(bytes).run(Normalize, x, ())
    } else {
        None
    }
}

struct FindNorm<R>(R, R);

impl<R: Real, X: Terms<R>> Task<X> for FindNorm<R> {
    type Output = Option<R>;

    #[inline(always)]
    fn run<W: Lanes, N: Lanes>(self, _: Cpu, wide: W, narrow: N, parts: X, (): ()) -> Option<R> {
        let mut first = Register::splat(wide, R::zero());
        first.as_mut_slice()[..2].copy_from_slice(&[self.0, self.1]);
        let sums = parts.add_to(Sums::of_squares(first), (wide, narrow));
        Roots::of::<R>(sums.total::<R, N>(narrow), CHUNK + 2).first()
    }
}

struct Normalize;

impl<R: Real> Task<&mut Matrix<'_, R>> for Normalize {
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
        let row = x.reborrow().into_row();
        let sums = Sums::zero(wide).plus_slice::<4, R, N>((wide, narrow), row.row(0), 0);
        let norm = Roots::of::<R>(sums.total::<R, N>(narrow), CHUNK).first()?;
        divide_beside(&mut Alone, (wide, narrow), row, One(norm, None));
        Some(norm)
    }
}
