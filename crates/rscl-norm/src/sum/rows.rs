//! The kernel for rows. Each row is summed over the lanes of a register, and then a *group* of such
//! registers is totalled at once, with a lane for each row.

#![allow(unsafe_code)]

use rscl_scal::{FloatBits, Real};
use rscl_simd::{Cpu, Lanes, Register, Task, prefetch};

use crate::layout::rows::{GROUP, Rows, SHORT};
use crate::sum::biased::{Biased, ROW_ROOM};
use crate::sum::slots::Open;
use crate::sum::squares::{Doubles, Squares, Sums};
use crate::sum::vector::{AHEAD, of_slice};

/// The task of adding the squares of each row, of at most a chunk, to its own slot. It holds the
/// distance to prefetch, in bytes.
pub(crate) struct EachRow(pub(crate) isize);

impl<R: Real, X: Rows<Part = R>> Task<&X, Open<'_>> for EachRow {
    type Output = ();

    #[cfg_attr(optimised, inline(always))]
    fn run<W: Lanes, N: Lanes>(self, _: Cpu, wide: W, narrow: N, x: &X, mut slots: Open<'_>) {
        let (Self(ahead), each) = (self, Doubles::<W>::LEN);
        let (lanes, mut first, mut group) = ((wide, narrow), 0, [Sums::zero(wide); GROUP]);
        let mut may_bias = true;
        while first < x.count() {
            while let Some(rows) = in_turns(x, first, Sums::<W, R>::zero(wide), wide) {
                let sums = Sums::totals(rows);
                slots.add(wide, first, sums);
                first += each;
                if const { !R::IS_SINGLE && W::FUSED } && std::mem::take(&mut may_bias) {
                    first = with_bias(x, first, sums, wide, &mut slots);
                }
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
    }
}

/// Sums groups of short rows by the shorter step, while they are about as large as the `earlier` group.
/// Returns the first row that is left.
#[cfg_attr(optimised, inline(always))]
fn with_bias<R: Real, W: Lanes>(
    x: &impl Rows<Part = R>,
    mut first: usize,
    earlier: Sums<W, R>,
    wide: W,
    slots: &mut Open<'_>,
) -> usize {
    // A third of the room is for larger rows, and the rest for smaller ones.
    let Some(start) = Biased::start_from_total(earlier.high, ROW_ROOM / 3) else { return first };
    while let Some(rows) = in_turns(x, first, start, wide)
        && let Some(sums) = start.totals::<R>(rows)
    {
        slots.add(wide, first, sums);
        first += Doubles::<W>::LEN;
    }
    first
}

/// The sums of the group of rows from `first` on, if it is whole and all are short. One loop adds a
/// register of each row in turn, so that all their sums stay in registers.
#[cfg_attr(optimised, inline(always))]
pub(crate) fn in_turns<R: Real, W: Lanes, X: Rows<Part = R>, S: Squares<W>>(
    x: &X,
    first: usize,
    empty: S,
    wide: W,
) -> Option<[S; GROUP]> {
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
    // Each turn prefetches as many bytes as it reads.
    let later = rows[0].as_ptr().wrapping_byte_offset(AHEAD);
    let fetch = |at: usize| prefetch(later.wrapping_add(at * each), each * each * size_of::<R>());
    // The sums start as the squares of the last register that all rows reach, which spares an addition.
    let (body, mut group) = (shortest.saturating_sub(1) / each * each, [empty; GROUP]);
    fetch(body);
    for (sums, row) in group.iter_mut().zip(&rows[..each]) {
        *sums = empty.first_squares(if X::ARE_EQUAL && shortest >= each {
            // This loads the end of the row, and clears the lanes that the loop below adds. A masked load is slower.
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
    Some(group)
}

/// The mask of the last `count` lanes.
#[cfg_attr(optimised, inline(always))]
fn last_lanes<W: Lanes>(wide: W, count: usize) -> Doubles<W> {
    const CLEAR_THEN_SET: [[f64; GROUP]; 2] = [[0.0; GROUP], [f64::from_bits(!0); GROUP]];
    Register::widened(wide, &CLEAR_THEN_SET.as_flattened()[GROUP + count - Doubles::<W>::LEN..])
}
