//! Rows of unequal lengths, which lie one after another.

use std::ops::Range;

use rscl_scal::Real;
use rscl_simd::{Buffer, Cpu, Tile, share};

use crate::along::{AHEAD, Along};
use crate::divide::{By, SPREAD_BYTES, SpreadRows};
use crate::roots::Roots;
use crate::rows::{Rows, in_whole_groups};
use crate::short;
use crate::slots::{NORMS_BYTES, Room, Slots, spare};

/// The most rows in a batch.
const ROWS: usize = 512;

/// Fills a slice with the offsets from an index on, counted in parts.
pub(crate) type Offsets<'a> = &'a (dyn Fn(usize, &mut [usize]) + Sync);

/// Some rows, from the start of the first, and the places for their norms.
struct Piece<'a, R>(Tile<'a, R>, Range<usize>, Option<&'a mut [R]>);

/// As [`crate::ragged()`], once the offsets are checked.
pub(crate) fn normalize<R: Real>(
    cpu: Cpu,
    mut x: Tile<'_, R>,
    offsets: Offsets<'_>,
    rows: usize,
    norms: Option<&mut [R]>,
) {
    let start = |row: usize| {
        let mut offset = [0];
        offsets(row, &mut offset);
        offset[0]
    };
    x.take_columns(start(0));
    let cost =
        (start(rows) - start(0)).saturating_mul(4 * size_of::<R>()).saturating_add(16 * rows);
    share(
        Piece(x, 0..rows, norms),
        [rows, cost],
        |Piece(mut x, Range { start: first, end }, norms), count| {
            let (mid, (before, after)) =
                (first + count, norms.map(|it| it.split_at_mut(count)).unzip());
            (
                Piece(x.take_columns(start(mid) - start(first)), first..mid, before),
                Piece(x, mid..end, after),
            )
        },
        |piece, _| on_this_thread(cpu, piece, offsets),
    );
}

fn on_this_thread<R: Real>(
    cpu: Cpu,
    Piece(mut x, rows, mut places): Piece<'_, R>,
    offsets: Offsets<'_>,
) {
    let (norms, all) =
        (&mut Buffer::<NORMS_BYTES>::new(), &mut Buffer::<{ 8 * (ROWS + 1) }>::new());
    for first in rows.clone().step_by(ROWS) {
        let mut ends = all.first(ROWS.min(rows.end - first) + 1);
        offsets(first, ends);
        while ends.len() > 1 {
            // A batch has as many rows as can have a divisor for each part, in whole groups.
            let fit =
                ends.partition_point(|end| end - ends[0] <= SPREAD_BYTES / size_of::<R>()) - 1;
            let count = in_whole_groups(fit);
            let (mut parts, norms) =
                (x.take_columns(ends[count] - ends[0]), norms.first(count + spare::<R>()));
            if fit == 0 || !together(cpu, parts.reborrow(), &ends[..=count], norms) {
                for (norm, row) in norms.iter_mut().zip(ends[..=count].windows(2)) {
                    *norm = short::normalize(cpu, &mut parts.take_columns(row[1] - row[0]));
                }
            }
            if let Some(places) = places.as_mut().and_then(|it| it.split_off_mut(..count)) {
                places.copy_from_slice(&norms[..count]);
            }
            ends = &mut ends[count..];
        }
    }
}

/// Normalises a batch, and says so, if all its norms are settled at once.
// Its buffers must be off the stack before a row goes on alone, with buffers of its own.
#[inline(never)]
fn together<R: Real>(cpu: Cpu, x: Tile<'_, R>, ends: &[usize], norms: &mut [R]) -> bool {
    let (room, count, len) = (&mut Room::new(), ends.len() - 1, x.width());
    let mut sums = Slots::new::<R, _>(room, count);
    let is_settled = len > 0 && {
        let task = Along { is_whole: false, ahead: AHEAD, behind: None };
        cpu.run(task, &Ragged(x.row(0), ends), sums.open(0, count));
        cpu.run(Roots { count, len, norms }, sums.open(0, 0), ())
    };
    if is_settled && x.pointers(0).1.is_some() {
        let divisors = room.first(len + spare::<R>());
        cpu.run(SpreadRows(norms), &Ragged(x.row(0), ends), &mut *divisors);
        cpu.run(By::Columns, x, &*divisors);
    }
    is_settled
}

/// The parts of some rows, and their offsets.
struct Ragged<'a, R>(&'a [R], &'a [usize]);

impl<R> Rows<R> for Ragged<'_, R> {
    #[cfg_attr(optimised, inline(always))]
    fn count(&self) -> usize {
        self.1.len() - 1
    }

    #[cfg_attr(optimised, inline(always))]
    fn get(&self, index: usize) -> &[R] {
        &self.0[self.1[index] - self.1[0]..self.1[index + 1] - self.1[0]]
    }
}
