//! One vector that is so short that describing it as an array would cost as much as its sum.

use rscl_scal::Real;
use rscl_simd::{Cpu, Lanes, Register, Task, Tile};

use crate::divide::row::Divisors;
use crate::divide::tile::{MOST_DIVIDED_BYTES, by_reciprocal};
use crate::root::rounded::first_norm;
use crate::sum::squares::{CHUNK, Sums};
use crate::sum::vector::{AHEAD, of_slice, of_spaced};

/// The norm of `x`, which is divided by it if it has a target, if [`norm`] finds it. A tile with gaps
/// is written in place.
#[cfg_attr(optimised, inline(always))]
pub(crate) fn normalize<R: Real>(cpu: Cpu, x: &mut Tile<'_, R>) -> Option<R> {
    let at_once = x.is_dense() && x.rows() * x.width() * size_of::<R>() <= MOST_DIVIDED_BYTES;
    let norm = norm(cpu, [R::zero(); 2], x, at_once)?;
    if !at_once {
        by_reciprocal(cpu, x, norm);
    }
    Some(norm)
}

/// The norm of two more parts and of `x`, if `x` is short and that is settled at once. If it
/// `divides`, `x` has no gaps.
#[cfg_attr(optimised, inline(always))]
pub(crate) fn norm<R: Real>(
    cpu: Cpu,
    [re, im]: [R; 2],
    x: &mut Tile<'_, R>,
    divides: bool,
) -> Option<R> {
    let len = Some(x.rows() * x.width()).filter(|len| (1..=CHUNK).contains(len))?;
    match x.is_dense() {
        true => cpu.for_size(len * size_of::<R>()).run(Short::<R, true>(re, im), x, divides),
        false => cpu.for_size(0).run(Short::<R, false>(re, im), x, false),
    }
}

/// The task of [`norm`], with the two further parts. Its last argument says whether to divide too.
struct Short<R, const IS_DENSE: bool>(R, R);

impl<R: Real, const IS_DENSE: bool> Task<&mut Tile<'_, R>, bool> for Short<R, IS_DENSE> {
    type Output = Option<R>;

    #[cfg_attr(optimised, inline(always))]
    fn run<W: Lanes, N: Lanes>(
        self,
        _: Cpu,
        w: W,
        n: N,
        x: &mut Tile<R>,
        divides: bool,
    ) -> Option<R> {
        let mut first = Register::splat(w, 0.0);
        first.as_mut_slice()[..2].copy_from_slice(&[self.0.widen(), self.1.widen()]);
        let sums = match IS_DENSE {
            true => {
                of_slice((w, n), x.read_only().into_row().row(0), AHEAD, Sums::of_squares(first))
            }
            false => of_spaced(w, x.read_only(), Sums::of_squares(first)),
        };
        let norm = first_norm(sums.total().first(n))?;
        if IS_DENSE && divides && x.has_target() {
            [norm].divide((w, n), x.reborrow().into_row(), None);
        }
        Some(norm)
    }
}
