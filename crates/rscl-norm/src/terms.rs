//! The layouts of a vector whose squares are summed where they lie.

use std::ops::Range;

use rscl_scal::Real;
use rscl_simd::{Kernel, Lanes, Matrix, Position, Register, walk};

use crate::squares::Sums;

/// At most a [`CHUNK`](crate::squares::CHUNK) of parts.
pub(crate) trait Terms<R>: Copy {
    fn len(self) -> usize;

    /// `sums` plus their squares.
    fn add_to<W: Lanes, N: Lanes>(self, sums: Sums<W>, lanes: (W, N)) -> Sums<W>;
}

impl<R: Real> Terms<R> for &[R] {
    #[inline(always)]
    fn len(self) -> usize {
        <[R]>::len(self)
    }

    #[inline(always)]
    fn add_to<W: Lanes, N: Lanes>(self, sums: Sums<W>, lanes: (W, N)) -> Sums<W> {
        // Only a long slice gains from aligned loads.
        let to_alignment = self.as_ptr().addr().wrapping_neg() % size_of::<W::Bits>();
        let head = if size_of_val(self) > 4096 { to_alignment / size_of::<R>() } else { 0 };
        sums.plus_slice::<4, R, N>(lanes, self, head)
    }
}

/// A strided vector: each row is one element, and so has one part or two.
impl<R: Real> Terms<R> for &Matrix<'_, R> {
    #[inline(always)]
    fn len(self) -> usize {
        self.rows() * self.width()
    }

    #[inline(always)]
    fn add_to<W: Lanes, N: Lanes>(self, sums: Sums<W>, lanes: (W, N)) -> Sums<W> {
        match self.width() {
            1 => Gather::<R, W, 1>::add(self, sums, lanes),
            2 => Gather::<R, W, 2>::add(self, sums, lanes),
            _ => unreachable!("an element has one part or two"),
        }
    }
}

/// The kernel that fills each register from rows of `WIDTH` parts, and adds their squares.
struct Gather<'a, R, W: Lanes, const WIDTH: usize> {
    wide: W,
    x: Matrix<'a, R>,
    sums: Sums<W>,
}

impl<R: Real, W: Lanes, const WIDTH: usize> Gather<'_, R, W, WIDTH> {
    #[inline(always)]
    fn add<N: Lanes>(x: &Matrix<'_, R>, sums: Sums<W>, lanes: (W, N)) -> Sums<W> {
        let mut kernel = Gather::<R, W, WIDTH> { wide: lanes.0, x: x.read_only(), sums };
        walk::<[R; WIDTH], _, _, _>(&mut kernel, lanes, 0, x.rows());
        kernel.sums
    }
}

impl<R: Real, W: Lanes, const WIDTH: usize> Kernel for Gather<'_, R, W, WIDTH> {
    const UNROLL: usize = 1;

    #[inline(always)]
    fn step<L: Lanes, const COUNT: usize>(&mut self, at: Position<L, COUNT>) -> usize {
        let Range { start, end } = at.range();
        assert!(start < end && end <= self.x.rows(), "one check serves the whole register");
        // A lane that gets no part keeps its zero, which adds nothing.
        let mut parts = Register::splat(self.wide, R::zero());
        for index in 0..end - start {
            let element = &self.x.row(start + index)[..WIDTH];
            parts.as_mut_slice()[index * WIDTH..][..WIDTH].copy_from_slice(element);
        }
        self.sums = self.sums.plus_squares(parts);
        end
    }
}
