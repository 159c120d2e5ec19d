//! The cuts from an array to batches of whole vectors, and from a batch to tiles.

#![allow(unsafe_code)]

use rscl_scal::Real;
use rscl_simd::{Buffer, Tile, is_worth_sharing, share};

use crate::layout::array::{Array, Axis};
use crate::layout::rows::in_whole_groups;
use crate::layout::tiling::{Layout, Tiling};

/// A batch of this size repays its set-up, and is still in the second cache when it is divided.
pub(crate) const BATCH_BYTES: usize = 64 << 10;

/// The size of the norms of a batch with the most vectors.
pub(crate) const MOST_NORMS_BYTES: usize = 4096;

/// The size of the pieces in which a pass copies a batch that has no tiles.
pub(crate) const PIECE_BYTES: usize = 16 << 10;

/// What a pass over a batch does.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Pass<R> {
    Read,
    /// It reads the parts' magnitudes times this.
    Scale(R),
    /// Its tiles have a target.
    Write,
}

/// Takes a tile, and the index in the batch of its first vector.
pub(crate) type Visit<'a, R> = &'a mut dyn FnMut(Tile<'_, R>, Layout, usize);

type Work<'a, R> = &'a (dyn Fn(&mut Array<'_, R>) + Sync);

impl<R: Real> Array<'_, R> {
    /// What the work on the array costs, as [`share`] counts it.
    pub(crate) fn cost(&self) -> usize {
        let passes = 1 + usize::from(self.target.is_some());
        let of_roots = self.count().saturating_mul(16);
        self.len().saturating_mul(passes * size_of::<R>()).saturating_add(of_roots)
    }

    /// The axis to cut next, and how many of its indices go into one piece. An array that is small
    /// enough to be a batch is not cut.
    fn cut(&self) -> Option<(usize, usize)> {
        let at = self.axes.iter().position(|axis| !axis.is_summed)?;
        let len = self.axes[at].len;
        let mut step = MOST_NORMS_BYTES / size_of::<R>() / (self.count() / len);
        // Only the outermost axis is cut to fit the cache: cutting an inner one would shorten each run of memory.
        if at == 0 && self.len() > BATCH_BYTES / size_of::<R>() {
            // Rows go through the cache in blocks of their own, so their batch may be larger.
            let are_rows = self.only_tile().is_some_and(|tiling| tiling.layout == Layout::Rows);
            let bytes = if are_rows { 64 * BATCH_BYTES } else { BATCH_BYTES };
            step = step.min(bytes / size_of::<R>() / (self.len() / len));
        }
        (step < len).then_some((at, in_whole_groups(step)))
    }

    pub(crate) fn for_each_batch(&mut self, visit: &mut dyn FnMut(&mut Array<'_, R>)) {
        match self.cut() {
            Some((axis, step)) => self.for_each_piece(axis, step, |it| it.for_each_batch(visit)),
            None => visit(self),
        }
    }

    /// Shares whole batches among threads. A batch that is itself worth sharing is left to its passes.
    pub(crate) fn share_batches(&mut self, work: Work<'_, R>) {
        let cost = self.cost();
        let Some((axis, step)) = is_worth_sharing(cost).then(|| self.cut()).flatten() else {
            return work(self);
        };
        let pieces = self.axes[axis].len.div_ceil(step);
        if is_worth_sharing(cost / pieces) {
            return self.for_each_piece(axis, step, |piece| piece.share_batches(work));
        }
        self.reborrow().share(axis, step, work);
    }

    /// Shares one pass over a batch among threads. Each piece has some parts of every vector.
    pub(crate) fn share_pass(&mut self, work: Work<'_, R>) {
        let summed = (0..self.axes.len()).filter(|&at| self.axes[at].is_summed);
        match summed.max_by_key(|&at| self.axes[at].len) {
            Some(axis) => self.reborrow().share(axis, 1, work),
            None => work(self),
        }
    }

    fn share(self, axis: usize, step: usize, work: Work<'_, R>) {
        let size = [self.axes[axis].len.div_ceil(step), self.cost()];
        share(self, size, |mut x, steps| (x.take(axis, steps * step), x), |mut x, _| work(&mut x));
    }

    /// Visits each part of a batch once. The vectors first appear in their order.
    pub(crate) fn for_each_tile(&mut self, pass: Pass<R>, visit: Visit<'_, R>) {
        match Tiling::of(self, pass == Pass::Write).filter(|_| !matches!(pass, Pass::Scale(_))) {
            Some(tiling) => self.for_each_block(Some(&tiling), 0, &mut |block, first| {
                visit(block.tile(&tiling), tiling.layout, first)
            }),
            None => self.for_each_copied_tile(pass, visit),
        }
    }

    // Only a pass that copies should have the buffer on its stack.
    #[inline(never)]
    fn for_each_copied_tile(&mut self, pass: Pass<R>, visit: Visit<'_, R>) {
        let stage = &mut Buffer::<PIECE_BYTES>::new();
        self.for_each_block(None, 0, &mut |block, first| {
            let stage = stage.first(block.len());
            let scale = if let Pass::Scale(scale) = pass { Some(scale) } else { None };
            block.through(stage, pass == Pass::Write, scale, &mut |tile, layout| {
                visit(tile, layout, first)
            });
        });
    }

    /// Cuts a batch until each piece is one tile or, without a `tiling`, small enough to be copied.
    fn for_each_block(
        &mut self,
        tiling: Option<&Tiling>,
        mut first: usize,
        visit: &mut dyn FnMut(&mut Array<'_, R>, usize),
    ) {
        let room = PIECE_BYTES / size_of::<R>();
        let step = match tiling {
            Some(tiling) if self.axes.len() > tiling.axes => 1,
            None if self.len() > room => (room / (self.len() / self.axes[0].len)).max(1),
            _ => return visit(self, first),
        };
        let Axis { len, is_summed, .. } = self.axes[0];
        let vectors = if is_summed { 0 } else { self.count() / len * step };
        self.for_each_piece(0, step, |piece| {
            piece.for_each_block(tiling, first, visit);
            first += vectors;
        });
    }

    /// The tiling, if the whole array and its target are one tile.
    fn only_tile(&self) -> Option<Tiling> {
        Tiling::of(self, true).filter(|tiling| tiling.axes == self.axes.len())
    }

    /// The whole array and its target as one tile, if they are one.
    pub(crate) fn as_tile(&mut self) -> Option<(Tile<'_, R>, Layout)> {
        self.only_tile().map(|tiling| (self.tile(&tiling), tiling.layout))
    }

    fn tile(&mut self, &Tiling { has_target, shape, pitches, .. }: &Tiling) -> Tile<'_, R> {
        let target = self.target.filter(|_| has_target).map(|target| target.first.cast());
        // SAFETY: `Tiling::of` found these rows among our parts.
        unsafe { Tile::new(self.source.first.cast(), target, shape, pitches) }
    }
}
