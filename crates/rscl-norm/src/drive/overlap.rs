//! The kernels that sum some rows while they divide others.
//!
//! The divide instruction runs beside the additions, so rows are up to 1.4 times as fast as with one
//! pass after the other. That also keeps `f32` embeddings ahead of faiss.

use rscl_scal::Real;
use rscl_simd::{Cpu, Lanes, Task, Tile, walk};

use crate::divide::row::{Divide, Divisors, divisor};
use crate::layout::rows::GROUP;
use crate::sum::rows::in_turns;
use crate::sum::slots::Open;
use crate::sum::squares::{CHUNK, Doubles, Sums};
use crate::sum::vector::{AHEAD, Accumulate};

/// The task of adding the squares of each long row to its own slot. It holds as many other rows, which
/// are as long, and the norms to divide those by.
pub(crate) struct WhileDividing<'a, R>(pub(crate) Tile<'a, R>, pub(crate) &'a [R]);

impl<R: Real> Task<Tile<'_, R>, Open<'_>> for WhileDividing<'_, R> {
    type Output = ();

    #[cfg_attr(optimised, inline(always))]
    fn run<W: Lanes, N: Lanes>(self, _: Cpu, wide: W, narrow: N, x: Tile<R>, mut slots: Open) {
        // The compiler keeps these copies in registers, and needs to check their sizes only here.
        let (Self(mut behind, norms), x) = (self, x.read_only());
        let (mut behind, mut group) = (behind.reborrow(), [Sums::zero(wide); GROUP]);
        assert!([x.rows(), behind.rows()] == [norms.len(); 2] && behind.has_target());
        assert!(x.width() == behind.width() && x.width() <= CHUNK);
        for first in (0..x.rows()).step_by(Doubles::<W>::LEN) {
            for (index, sums) in (first..).zip(&mut group[..Doubles::<W>::LEN]) {
                *sums = match norms.get(index) {
                    Some(&norm) => {
                        while_dividing((wide, narrow), x.row(index), behind.only_row(index), norm)
                    }
                    None => Sums::zero(wide),
                };
            }
            slots.add(wide, first, Sums::totals(group));
        }
    }
}

#[cfg_attr(optimised, inline(always))]
fn while_dividing<R: Real, W: Lanes, N: Lanes>(
    lanes: (W, N),
    parts: &[R],
    mut row: Tile<'_, R>,
    norm: R,
) -> Sums<W, R> {
    let (kernel, divisor) = (Accumulate::<R, W, _, 4>::new(lanes.0, parts, AHEAD), [divisor(norm)]);
    let len = kernel.body.len();
    let mut both = (kernel, Divide::new(row.take_columns(len), divisor, None));
    walk::<R, _, _, _>(&mut both, lanes, 0, len);
    // The `%` changes no value. It shows the compiler that the rest needs no loop over whole registers.
    let rest = row.width() % (size_of::<W::Bits>() / size_of::<R>());
    divisor.divide(lanes, row.take_columns(rest), None);
    both.0.sums()
}

/// The same for whole groups of short rows. The others have no gaps, and a divisor for each part.
pub(crate) struct ShortWhileDividing<'a, R>(pub(crate) Tile<'a, R>, pub(crate) &'a [R]);

impl<R: Real> Task<Tile<'_, R>, Open<'_>> for ShortWhileDividing<'_, R> {
    type Output = ();

    #[cfg_attr(optimised, inline(always))]
    fn run<W: Lanes, N: Lanes>(self, _: Cpu, wide: W, narrow: N, x: Tile<R>, mut slots: Open) {
        let (mut behind, mut divisors, x) = (self.0.into_row(), self.1, x.read_only());
        let (each, register) = (Doubles::<W>::LEN, size_of::<W::Bits>() / size_of::<R>());
        for first in (0..x.rows()).step_by(each) {
            let rows =
                in_turns(&x, first, Sums::<W, R>::zero(wide), wide).expect("the group is whole");
            slots.add(wide, first, Sums::totals(rows));
            let parts = behind.take_columns((each * x.width()).next_multiple_of(register));
            divisors.split_off(..parts.width()).unwrap_or_default().divide(
                (wide, narrow),
                parts,
                None,
            );
        }
    }
}
