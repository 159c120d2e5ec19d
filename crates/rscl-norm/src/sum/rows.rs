//! The kernel for rows, whose lanes hold parts of one row until a group of rows is totalled.

#![allow(unsafe_code)]

use rscl_scal::{FloatBits, Real};
use rscl_simd::{Cpu, Lanes, Register, Task, Tile, prefetch};

use crate::divide::tile::Pending;
use crate::layout::rows::{GROUP, Rows, SHORT};
use crate::sum::slots::Open;
use crate::sum::squares::{CHUNK, Doubles, Sums};
use crate::sum::vector::{AHEAD, of_slice, while_dividing};

/// The task of adding the squares of each row, of at most a chunk, to its own slot.
pub(crate) struct Along<'a, R> {
    /// The bytes from each part to the memory that should be fetched meanwhile.
    pub(crate) ahead: isize,
    /// The divider works beside the other units, so the task does as much of this as suits it, and
    /// returns the rest.
    pub(crate) behind: Pending<'a, R>,
}

impl<'a, R: Real, X: Rows<R>> Task<&X, Open<'_>> for Along<'a, R> {
    type Output = Pending<'a, R>;

    #[cfg_attr(optimised, inline(always))]
    fn run<W: Lanes, N: Lanes>(
        self,
        _: Cpu,
        wide: W,
        narrow: N,
        x: &X,
        mut slots: Open<'_>,
    ) -> Self::Output {
        let (Self { ahead, mut behind }, each) = (self, Doubles::<W>::LEN);
        let (lanes, mut first, mut group) = ((wide, narrow), 0, [Sums::zero(wide); GROUP]);
        while first < x.count() {
            // The peaks crowd the sums out of the registers. Until a group needs them, they are not
            // used, and so the compiler leaves them out.
            while const { !R::IS_SINGLE && W::FUSED && X::ARE_EQUAL }
                && let Some(sums) = in_turns(lanes, x, first, &mut behind)
                && !sums.needs_peak()
            {
                slots.add(
                    wide,
                    first,
                    Sums::<W, R>::new(sums.high, sums.low, sums.high.constant(1.0)),
                );
                first += each;
            }
            while let Some(sums) = in_turns(lanes, x, first, &mut behind) {
                slots.add(wide, first, sums);
                first += each;
            }
            for (index, sums) in (first..).zip(&mut group[..each]) {
                *sums = Sums::zero(wide);
                if index < x.count() {
                    *sums = of_slice(lanes, x.get(index), ahead, *sums);
                }
            }
            if first < x.count() {
                slots.add(wide, first, Sums::totals(group));
            }
            first += each;
        }
        behind
    }
}

/// As [`Along`], in one loop with the division of as many other rows, which are as long, by their norms.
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

/// The sums of a whole group of short rows. They take turns, so that their sums stay in registers.
#[cfg_attr(optimised, inline(always))]
fn in_turns<R: Real, W: Lanes, N: Lanes, X: Rows<R>>(
    lanes @ (wide, _): (W, N),
    x: &X,
    first: usize,
    behind: &mut Pending<'_, R>,
) -> Option<Sums<W, R>> {
    let (each, mut rows) = (Doubles::<W>::LEN, [&[][..]; GROUP]);
    x.count().checked_sub(first).filter(|&left| left >= each)?;
    let (mut shortest, mut longest) = (usize::MAX, 0);
    for (index, row) in rows[..each].iter_mut().enumerate() {
        *row = x.get(first + index);
        (shortest, longest) = (shortest.min(row.len()), longest.max(row.len()));
    }
    if longest > SHORT {
        return None;
    }
    // For each register of the rows, as much of the memory ahead is fetched.
    let later = rows[0].as_ptr().wrapping_byte_offset(AHEAD);
    let fetch = |at: usize| prefetch(later.wrapping_add(at * each), each * each * size_of::<R>());
    // The last register that all rows reach starts the sums, which spares an addition.
    let (body, mut group) = (shortest.saturating_sub(1) / each * each, [Sums::zero(wide); GROUP]);
    fetch(body);
    for (sums, row) in group.iter_mut().zip(&rows[..each]) {
        *sums = Sums::of_squares(if X::ARE_EQUAL && shortest >= each {
            // A register that ends with the row, less the parts that come again, is faster than a masked load.
            Register::widened(wide, &row[shortest - each..])
                & last_lanes(wide, (shortest - 1) % each + 1)
        } else {
            Register::padded(wide, &row[body..])
        });
    }
    for at in (0..body / each).map(|register| register * each) {
        fetch(at);
        for (sums, row) in group.iter_mut().zip(&rows[..each]) {
            // SAFETY: even the shortest row has these parts.
            let parts = unsafe { row.get_unchecked(at..at + each) };
            *sums = sums.plus_squares(Register::widened(wide, parts));
        }
    }
    let mut at = body + each;
    while !X::ARE_EQUAL && at < longest {
        fetch(at);
        for (sums, row) in group.iter_mut().zip(&rows[..each]) {
            *sums = sums.plus_squares(Register::padded(wide, &row[at.min(row.len())..]));
        }
        at += each;
    }
    behind.advance(lanes, each * longest);
    Some(Sums::totals(group))
}

/// The mask of the last `count` lanes.
#[cfg_attr(optimised, inline(always))]
fn last_lanes<W: Lanes>(wide: W, count: usize) -> Doubles<W> {
    const CLEAR_THEN_SET: [[f64; GROUP]; 2] = [[0.0; GROUP], [f64::from_bits(!0); GROUP]];
    Register::widened(wide, &CLEAR_THEN_SET.as_flattened()[GROUP + count - Doubles::<W>::LEN..])
}
