//! The fastest way through each kind of batch. Each also divides, if the batch has a target.

use rscl_scal::Real;
use rscl_simd::{Buffer, Cpu, Tile};

use crate::divide::tile::{divide_block, spread_norms};
use crate::drive::overlap::{ShortWhileDividing, WhileDividing};
use crate::drive::passes::Passes;
use crate::drive::short;
use crate::layout::array::Array;
use crate::layout::cuts::BATCH_BYTES;
use crate::layout::rows::{GROUP, Rows, are_few, are_spread, is_long};
use crate::layout::tiling::{Layout, Tiling};
use crate::root::rounded::Roots;
use crate::sum::rows::EachRow;
use crate::sum::slots::{NORMS_BYTES, Slots, spare};
use crate::sum::squares::CHUNK;
use crate::sum::vector::AHEAD;

/// A batch up to this size is staged once, on the heap. A larger one is copied piece by piece in
/// each pass, since its stage would not stay in the cache.
const MOST_STAGED_BYTES: usize = 1 << 20;

/// As [`crate::of_each_vector`].
pub(crate) fn normalize<'a, R: Real>(cpu: Cpu, mut x: Array<'a, R>, norms: Option<&'a mut [R]>) {
    if x.prepare(norms) {
        x.share_batches(&|x| {
            let (passes, stage) = (&mut Passes::new(cpu, &[]), &mut Vec::new());
            let norms = &mut Buffer::<NORMS_BYTES>::new();
            x.for_each_batch(&mut |batch| {
                let norms = norms.first(batch.count() + spare::<R>());
                of_batch(passes, batch, stage, norms);
                batch.store_norms(norms);
            });
        });
    }
}

fn of_batch<R: Real>(
    passes: &mut Passes<R>,
    x: &mut Array<R>,
    stage: &mut Vec<R>,
    norms: &mut [R],
) {
    let (len, room) = (x.len(), x.len() + spare::<R>());
    let should_stage = match x.as_tile() {
        Some((_, Layout::Columns(_))) => false,
        Some((tile, layout)) => return of_tile(passes, tile, layout, norms),
        None if len <= BATCH_BYTES / size_of::<R>() => Tiling::of(x, true).is_none(),
        // A large stage pays only if the sum and the division would each copy the source.
        None => {
            len <= MOST_STAGED_BYTES / size_of::<R>()
                && x.target.is_some()
                && Tiling::of(x, false).is_none()
                && Tiling::of(x, true).is_none()
        }
    };
    if should_stage && stage.try_reserve_exact(room.saturating_sub(stage.len())).is_ok() {
        stage.resize(room.max(stage.len()), R::zero());
        let to_line = stage.as_ptr().align_offset(64);
        let visit = &mut |tile: Tile<'_, R>, layout| of_tile(passes, tile, layout, norms);
        x.through(&mut stage[to_line..], true, None, visit);
    } else {
        passes.over(x, norms);
    }
}

fn of_tile<R: Real>(passes: &mut Passes<R>, x: Tile<R>, layout: Layout, norms: &mut [R]) {
    match layout {
        Layout::Rows if !are_few(x.rows()) => of_rows(passes, x, norms),
        Layout::Rows => without_blocks(passes, x, norms),
        Layout::OneVector if x.rows() == 1 => without_blocks(passes, x, norms),
        _ => _ = passes.over_tile(x, layout, norms),
    }
}

/// Sums the rows a block at a time. Each block is divided along with the next one's sums, or just after.
pub(crate) fn of_rows<R: Real, X: Rows<Part = R>>(
    passes: &mut Passes<R>,
    mut x: X,
    mut norms: &mut [R],
) {
    let (cpu, mut behind) = (passes.cpu, x.take(0));
    while x.count() + behind.count() > 0 {
        let mut block = x.take_block();
        let mut divisors = &*norms.split_off_mut(..behind.count()).unwrap_or_default();
        let (count, len) = (block.count(), block.longest());
        let is_settled = count > 0 && len <= CHUNK && {
            let mut slots = Slots::new::<R, _>(&mut passes.room, count);
            let tile = block.tile();
            let (open, overlaps) = (slots.open(0, count), X::ARE_EQUAL && behind.count() >= count);
            if overlaps && tile.has_target() && is_long::<R>(len) {
                let own = divisors.split_off(..count).unwrap_or_default();
                cpu.run(WhileDividing(behind.take(count).tile(), own), tile, open);
            } else if overlaps && are_spread(&tile) && count.is_multiple_of(GROUP) {
                let (mut rows, own) =
                    (behind.take(count), divisors.split_off(..count).unwrap_or_default());
                let spread = spread_norms(cpu, &mut rows, own, &mut passes.spread);
                cpu.run(ShortWhileDividing(rows.tile(), spread), tile, open);
            } else {
                cpu.run(EachRow(AHEAD), &block, open);
            }
            cpu.run(Roots { count, len, norms }, slots.open(0, 0), ())
        };
        divide_block(cpu, &mut behind, divisors, &mut passes.spread);
        while !is_settled && block.count() > 0 {
            let mut rows = block.take(if X::ARE_EQUAL { count } else { 1 });
            without_blocks(passes, rows.tile(), norms);
            norms = &mut norms[rows.count()..];
        }
        behind = block;
    }
}

/// For a few rows, and for a block in which some norm is unsettled.
fn without_blocks<R: Real>(passes: &mut Passes<R>, mut x: Tile<R>, norms: &mut [R]) {
    if !are_few(x.rows()) {
        passes.over_tile(x, Layout::Rows, norms);
        return;
    }
    for at in 0..x.rows() {
        let (mut row, norms) = (x.take_rows(1), &mut norms[at..]);
        let at_once = short::normalize(passes.cpu, &mut row);
        norms[0] = at_once.unwrap_or_else(|| passes.over_tile(row, Layout::OneVector, norms).value);
    }
}
