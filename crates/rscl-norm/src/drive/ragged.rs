//! Rows of unequal lengths, which lie one after another.

use std::ops::Range;

use rscl_scal::Real;
use rscl_simd::{Buffer, Cpu, Tile, share};

use crate::drive::batches::{self, of_rows};
use crate::drive::passes::Passes;
use crate::layout::array::Array;
use crate::layout::cuts::PIECE_BYTES;
use crate::layout::offsets::Offsets;
use crate::layout::rows::Ragged;
use crate::sum::slots::{NORMS_BYTES, spare};

/// The most rows in a batch.
const ROWS: usize = 512;

/// The parts of some rows from the start of the first, their indices, and the places for their norms.
struct Piece<'a, R>(Array<'a, R>, Range<usize>, Option<&'a mut [R]>);

/// As [`crate::ragged()`], once the offsets are checked. They count parts.
pub(crate) fn normalize<R: Real>(
    cpu: Cpu,
    mut x: Array<'_, R>,
    offsets: Offsets<'_>,
    rows: usize,
    norms: Option<&mut [R]>,
) {
    let start = |row: usize| {
        let mut offset = [0];
        offsets(row, &mut offset);
        offset[0]
    };
    if start(0) > 0 {
        take_parts(&mut x, start(0));
    }
    let cost =
        (start(rows) - start(0)).saturating_mul(4 * size_of::<R>()).saturating_add(16 * rows);
    share(
        Piece(x, 0..rows, norms),
        [rows, cost],
        |Piece(mut x, Range { start: first, end }, norms), count| {
            let (mid, (before, after)) =
                (first + count, norms.map(|it| it.split_at_mut(count)).unzip());
            (
                Piece(take_parts(&mut x, start(mid) - start(first)), first..mid, before),
                Piece(x, mid..end, after),
            )
        },
        |piece, _| on_this_thread(cpu, piece, offsets),
    );
}

fn take_parts<'a, R: Real>(x: &mut Array<'a, R>, count: usize) -> Array<'a, R> {
    x.take(0, count / x.axes[1..].iter().map(|axis| axis.len).product::<usize>())
}

fn on_this_thread<R: Real>(cpu: Cpu, Piece(mut x, rows, places): Piece<R>, offsets: Offsets<'_>) {
    let passes = &mut Passes::new(cpu, &[]);
    if let Some(mut all) = x.as_row() {
        return for_each_batch(rows, offsets, places, &mut |ends, norms| {
            let parts = all.take_columns(ends[ends.len() - 1] - ends[0]);
            of_rows(passes, Ragged { parts, ends }, norms);
        });
    }
    let stage = &mut Buffer::new();
    for_each_batch(rows, offsets, places, &mut |ends, norms| {
        staged(passes, stage, &mut x, ends, norms)
    });
}

/// Gives `work` the offsets of each batch of `rows`, and copies the norms that it finds to `places`.
fn for_each_batch<R: Real>(
    rows: Range<usize>,
    offsets: Offsets<'_>,
    mut places: Option<&mut [R]>,
    work: &mut dyn FnMut(&[usize], &mut [R]),
) {
    let (norms, ends) =
        (&mut Buffer::<NORMS_BYTES>::new(), &mut Buffer::<{ 8 * (ROWS + 1) }>::new());
    for first in rows.clone().step_by(ROWS) {
        let count = ROWS.min(rows.end - first);
        let (ends, norms) = (ends.first(count + 1), norms.first(count + spare::<R>()));
        offsets(first, ends);
        work(ends, norms);
        if let Some(places) = places.as_mut().and_then(|it| it.split_off_mut(..count)) {
            places.copy_from_slice(&norms[..count]);
        }
    }
}

/// For rows with gaps or of another type: as many as fit go through a stage together.
fn staged<R: Real>(
    passes: &mut Passes<R>,
    stage: &mut Buffer<PIECE_BYTES>,
    x: &mut Array<R>,
    mut ends: &[usize],
    mut norms: &mut [R],
) {
    while ends.len() > 1 {
        let fit = ends.partition_point(|end| end - ends[0] <= PIECE_BYTES / size_of::<R>()) - 1;
        let own = &ends[..=fit.max(1)];
        let mut rows = take_parts(x, own[own.len() - 1] - own[0]);
        if fit > 0 {
            let visit =
                &mut |parts: Tile<'_, R>, _| of_rows(passes, Ragged { parts, ends: own }, norms);
            rows.through(stage.first(rows.len()), true, None, visit);
        } else {
            batches::normalize(passes.cpu, rows, Some(&mut norms[..1]));
        }
        (ends, norms) = (&ends[own.len() - 1..], &mut norms[own.len() - 1..]);
    }
}
