//! The way through a *stage*: a dense copy, for parts that have gaps or another type.

#![allow(unsafe_code)]

use rscl_scal::Real;
use rscl_simd::{Steps, Tile};
use smallvec::SmallVec;

use crate::layout::array::Array;
use crate::layout::elements::LEAST_RUN;
use crate::layout::rows::are_few;
use crate::layout::tiling::{Layout, MOST_ACROSS};

impl<R: Real> Array<'_, R> {
    /// Copies the array to `stage`, and visits that as one tile. With a `scale`, the copy holds the
    /// magnitudes times that. If the tile `is_written`, its results are copied on to the target.
    pub(crate) fn through(
        &mut self,
        stage: &mut [R],
        is_written: bool,
        scale: Option<R>,
        visit: &mut dyn FnMut(Tile<'_, R>, Layout),
    ) {
        let (count, target) = (self.count(), self.target.filter(|_| is_written));
        let (stage, len) = (&mut stage[..self.len()], self.len() / count);
        // The stage is a matrix. Its rows are the vectors if that keeps long runs of the source
        // together, or else if it makes them longer than the columns.
        let changes = self.axes.windows(2).filter(|it| it[0].is_summed != it[1].is_summed).count();
        let inner = self.axes.last().filter(|axis| axis.len >= LEAST_RUN || changes < 2);
        let (shape, layout) = match inner.map_or(len > count, |axis| axis.is_summed) {
            true if count == 1 => ([1, len], Layout::OneVector),
            true if len > MOST_ACROSS || are_few(count) => ([count, len], Layout::Rows),
            true => ([1, count * len], Layout::Columns(len)),
            false => ([len, count], Layout::Columns(1)),
        };
        let size = size_of::<R>() as isize;
        // The next stride in the stage for a kept axis, and for a summed one.
        let mut strides = match layout {
            Layout::Columns(1) => [size, size * count as isize],
            _ => [size * len as isize, size],
        };
        let (mut gather, mut scatter) =
            (SmallVec::<[Steps; 4]>::new(), SmallVec::<[Steps; 4]>::new());
        for axis in self.axes.iter().rev() {
            let stride = &mut strides[usize::from(axis.is_summed)];
            gather.push((axis.len, [axis.strides[0], *stride]));
            scatter.push((axis.len, [*stride, axis.strides[1]]));
            *stride *= axis.len as isize;
        }

        // A source that lies as the stage does is read where it is.
        let is_alike = gather.iter().all(|(_, [source, stage])| source == stage);
        let is_direct = is_alike && self.source.is_native() && scale.is_none();
        if !is_direct {
            // SAFETY: the stage has a place for each of our parts.
            unsafe { self.source.copy(self.source.first, stage.as_mut_ptr().cast(), &mut gather) };
        }
        if let Some(scale) = scale {
            // A scale above 1 is meant for the batch's tiny vectors. The others are clamped, lest they overflow.
            let most = if scale > R::one() { R::one() } else { R::max_value() };
            stage.iter_mut().for_each(|x| *x = if x.abs() < most { x.abs() } else { most } * scale);
        }
        let stage = stage.as_mut_ptr();
        let source = if is_direct { self.source.first.cast() } else { stage };
        // SAFETY: the tile is the stage, which then has the results for the target.
        unsafe {
            visit(
                Tile::new(source, target.and(Some(stage)), shape, [shape[1] as isize; 2]),
                layout,
            );
            target.inspect(|target| target.copy(stage.cast(), target.first, &mut scatter));
        }
    }
}
