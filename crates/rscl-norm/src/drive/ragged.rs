//! Rows of unequal lengths, which lie one after another.

use std::ops::Range;

use rscl_scal::Real;
use rscl_simd::{Buffer, Cpu, Tile, share};

use crate::drive::batches::of_rows;
use crate::drive::passes::Passes;
use crate::layout::rows::{Rows, SPREAD_BYTES, in_whole_groups};
use crate::sum::slots::{NORMS_BYTES, spare};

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
    let (norms, ends) =
        (&mut Buffer::<NORMS_BYTES>::new(), &mut Buffer::<{ 8 * (ROWS + 1) }>::new());
    let passes = &mut Passes::new(cpu, &[]);
    for first in rows.clone().step_by(ROWS) {
        let count = ROWS.min(rows.end - first);
        let (ends, norms) = (ends.first(count + 1), norms.first(count + spare::<R>()));
        offsets(first, ends);
        of_rows(passes, Ragged { parts: x.take_columns(ends[count] - ends[0]), ends }, norms);
        if let Some(places) = places.as_mut().and_then(|it| it.split_off_mut(..count)) {
            places.copy_from_slice(&norms[..count]);
        }
    }
}

/// The parts of some rows as one row, and the offset at which each starts and the last ends.
struct Ragged<'a, R> {
    parts: Tile<'a, R>,
    ends: &'a [usize],
}

impl<R: Real> Rows<R> for Ragged<'_, R> {
    const ARE_EQUAL: bool = false;

    #[cfg_attr(optimised, inline(always))]
    fn count(&self) -> usize {
        self.ends.len() - 1
    }

    #[cfg_attr(optimised, inline(always))]
    fn get(&self, index: usize) -> &[R] {
        &self.parts.row(0)[self.ends[index] - self.ends[0]..self.ends[index + 1] - self.ends[0]]
    }

    fn longest(&self) -> usize {
        self.parts.width()
    }

    fn take(&mut self, count: usize) -> Self {
        let ends = &self.ends[..=count.min(self.count())];
        self.ends = &self.ends[ends.len() - 1..];
        Self { parts: self.parts.take_columns(ends[ends.len() - 1] - ends[0]), ends }
    }

    fn take_block(&mut self) -> Self {
        let fit =
            self.ends.partition_point(|end| end - self.ends[0] <= SPREAD_BYTES / size_of::<R>());
        self.take(in_whole_groups(fit - 1))
    }

    fn take_tile(&mut self) -> Tile<'_, R> {
        self.take(1).parts
    }

    fn joined(&mut self) -> Option<Tile<'_, R>> {
        let fits = self.parts.width() <= SPREAD_BYTES / size_of::<R>();
        (fits && self.parts.has_target()).then(|| self.parts.reborrow())
    }
}
