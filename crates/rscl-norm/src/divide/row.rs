//! The kernel that divides one row, by one norm or by a divisor for each part.

#![allow(unsafe_code)]

use rscl_scal::Real;
use rscl_simd::{Kernel, Lanes, Position, Register, Tile, prefetch, walk};

/// What a vector with this norm is divided by. A vector of zeros is divided by 1.
#[cfg_attr(optimised, inline(always))]
pub(crate) fn divisor<R: Real>(norm: R) -> R {
    if norm.is_zero() { R::one() } else { norm }
}

/// What the parts of a row are divided by.
pub(crate) trait Divisors<R: Real>: Copy {
    /// Those for the parts at a position.
    fn at<L: Lanes, const COUNT: usize>(self, at: Position<L, COUNT>) -> [Register<L, R>; COUNT];

    /// Divides a tile of one row. Meanwhile it fetches the memory that is `ahead` bytes on, if any.
    #[cfg_attr(optimised, inline(always))]
    fn divide<W: Lanes, N: Lanes>(self, lanes: (W, N), row: Tile<'_, R>, ahead: Option<usize>) {
        let (len, mut kernel) = (row.width(), Divide::new(row, self, ahead));
        // Only a long row gains from aligned stores.
        let to_alignment = kernel.target.addr().wrapping_neg() % size_of::<W::Bits>();
        let head = if ahead.is_some() && len >= 1024 { to_alignment / size_of::<R>() } else { 0 };
        walk::<R, _, _, _>(&mut kernel, lanes, head, len);
    }
}

/// A divisor for each part.
impl<R: Real> Divisors<R> for &[R] {
    #[cfg_attr(optimised, inline(always))]
    fn at<L: Lanes, const COUNT: usize>(self, at: Position<L, COUNT>) -> [Register<L, R>; COUNT] {
        at.load(self)
    }
}

/// One divisor for all parts.
impl<R: Real> Divisors<R> for [R; 1] {
    #[cfg_attr(optimised, inline(always))]
    fn at<L: Lanes, const COUNT: usize>(self, at: Position<L, COUNT>) -> [Register<L, R>; COUNT] {
        [Register::splat(at.lanes(), self[0]); COUNT]
    }
}

/// The kernel that divides one row.
pub(crate) struct Divide<'a, R, D> {
    row: Tile<'a, R>,
    target: *mut R,
    divisors: D,
    ahead: Option<usize>,
}

impl<'a, R: Real, D> Divide<'a, R, D> {
    #[cfg_attr(optimised, inline(always))]
    pub(crate) fn new(row: Tile<'a, R>, divisors: D, ahead: Option<usize>) -> Self {
        let target = row.pointers(0).1.filter(|_| row.rows() == 1);
        Self { row, target: target.expect("it is one row with a target"), divisors, ahead }
    }
}

impl<R: Real, D: Divisors<R>> Kernel for Divide<'_, R, D> {
    const UNROLL: usize = 4;

    #[cfg_attr(optimised, inline(always))]
    fn step<L: Lanes, const COUNT: usize>(&mut self, at: Position<L, COUNT>) -> usize {
        let parts = self.row.row(0);
        if const { COUNT > 1 }
            && let Some(ahead) = self.ahead
        {
            prefetch(at.of(parts).as_ptr().wrapping_byte_add(ahead), COUNT * size_of::<L::Bits>());
        }
        let mut group = at.load(parts);
        for (x, divisor) in group.iter_mut().zip(self.divisors.at(at)) {
            *x = *x / divisor;
        }
        // SAFETY: the source has these parts, and so the target has too.
        unsafe { at.store_to(self.target.add(at.range().start), group) };
        at.end()
    }
}
