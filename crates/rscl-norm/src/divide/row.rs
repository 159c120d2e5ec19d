//! The kernel that divides one row, by one norm or by a divisor for each part.

#![allow(unsafe_code)]

use rscl_nearest::Corrected;
use rscl_scal::{FloatBits, Real};
use rscl_simd::{Kernel, Lanes, Operation, Position, Register, Tile, prefetch, walk};

/// What a vector with this norm is divided by. One of zeros stays as it is.
#[cfg_attr(optimised, inline(always))]
pub(crate) fn divisor<R: Real>(norm: R) -> R {
    if norm.is_zero() { R::one() } else { norm }
}

/// What the parts of a row are divided by.
pub(crate) trait Divisors<R: Real>: Copy {
    /// Replaces the parts at a position by their quotients.
    fn apply<L: Lanes, const COUNT: usize>(
        self,
        group: &mut [Register<L, R>; COUNT],
        at: Position<L, COUNT>,
    );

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
    fn apply<L: Lanes, const COUNT: usize>(
        self,
        group: &mut [Register<L, R>; COUNT],
        at: Position<L, COUNT>,
    ) {
        let divisors = at.load(self);
        for index in 0..COUNT {
            group[index] = group[index] / divisors[index];
        }
    }
}

/// One norm for all parts. With a corrected product, half of the registers take that and half the
/// divide instruction, since the two run side by side.
#[derive(Clone, Copy)]
pub(crate) struct One<R>(R, Option<Corrected<R>>);

impl<R: Real> One<R> {
    /// Only a row that `is_long` repays the reciprocal of a corrected product.
    #[cfg_attr(optimised, inline(always))]
    pub(crate) fn new(norm: R, is_long: bool) -> Self {
        // The compiler cannot know that a norm is positive.
        let norm = divisor(norm).abs();
        let multiplies = is_long && norm.field_exponent().abs() <= Corrected::<R>::EVERYDAY;
        Self(norm, if multiplies { Some(Corrected::everyday(norm)) } else { None })
    }
}

impl<R: Real> Divisors<R> for One<R> {
    #[cfg_attr(optimised, inline(always))]
    fn apply<L: Lanes, const COUNT: usize>(
        self,
        group: &mut [Register<L, R>; COUNT],
        at: Position<L, COUNT>,
    ) {
        let mut done = 0;
        if const { L::FUSED && COUNT > 2 }
            && let (Some(product), Some(half)) = (&self.1, group.first_chunk_mut::<2>())
            && product.admits(half, at.first())
        {
            product.transform(half, at.first());
            done = half.len();
        }
        for (index, x) in group.iter_mut().enumerate() {
            if index >= done {
                *x = *x / x.constant(self.0);
            }
        }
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
        self.divisors.apply(&mut group, at);
        // SAFETY: the source has these parts, and so the target has too.
        unsafe { at.store_to(self.target.add(at.range().start), group) };
        at.end()
    }
}
