//! How the innermost axes of an array form a two-dimensional tile that a kernel can take.

use rscl_scal::{FloatBits, Real};

use crate::layout::array::{Array, Axis};
use crate::layout::elements::Elements;
use crate::layout::rows::are_few;

/// Smaller tiles cost more to visit than to copy together.
const LEAST_TILE: usize = 48;

/// The most neighbouring parts of one vector that the kernel for columns takes.
pub(crate) const MOST_ACROSS: usize = 4;

/// Fewer parts than these, with a gap after them, would leave most of a register empty.
const LEAST_ROW: usize = 3;
const LEAST_ROW_OF_ONE_VECTOR: usize = 9;

/// A strided vector of fewer elements is summed faster in a copy, together with its neighbours.
const LEAST_GATHERED: usize = 512;

/// How the vectors lie in a tile.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Layout {
    /// Each row is a vector, or a part of one.
    Rows,
    /// All rows belong to one vector.
    OneVector,
    /// Each run of this many columns, up to [`MOST_ACROSS`], is a vector or a part of one.
    Columns(usize),
}

pub(crate) struct Tiling {
    /// The number of the array's axes that the tile spans.
    pub(crate) axes: usize,
    pub(crate) has_target: bool,
    pub(crate) shape: [usize; 2],
    pub(crate) pitches: [isize; 2],
    pub(crate) layout: Layout,
}

impl Tiling {
    /// The tiles of `x`, and of its target if that `is_written`. There are none if the parts must be
    /// copied first: if they have another type or gaps, or the tiles would be tiny.
    pub(crate) fn of<R: Real>(x: &Array<'_, R>, is_written: bool) -> Option<Self> {
        let target = x.target.filter(|_| is_written);
        let (size, arrays) = (size_of::<R>() as isize, 1 + usize::from(target.is_some()));
        let steps_by = |axis: Axis, parts: usize| {
            axis.strides[..arrays].iter().all(|&stride| stride == parts as isize * size)
        };
        let mut outer = &x.axes[..];
        let mut take_if = |fits: &dyn Fn(Axis) -> bool| {
            outer.last().filter(|&&axis| fits(axis)).and_then(|_| outer.split_off_last().copied())
        };
        let once = Axis::new(1, true, [size; 2]);
        // From the inside: a vector's neighbouring parts, then neighbouring vectors, then the rows.
        let parts = take_if(&|axis| axis.is_summed && steps_by(axis, 1)).unwrap_or(once).len;
        let are_few_rows = x.axes.len() == 2 && are_few(x.axes[0].len) && parts >= LEAST_ROW;
        let across = take_if(&|axis| {
            !axis.is_summed && parts <= MOST_ACROSS && steps_by(axis, parts) && !are_few_rows
        });
        let rows = take_if(&|axis| axis.is_summed || across.is_none()).unwrap_or(once);
        let width = parts * across.map_or(1, |axis| axis.len);
        // The kernel for one vector gathers `f64`s with gaps by itself, faster than a copy would.
        let is_gathered =
            !R::IS_SINGLE && target.is_none() && (outer.is_empty() || rows.len >= LEAST_GATHERED);
        let (layout, least_width) = match across {
            Some(_) => (Layout::Columns(parts), 1),
            None if !rows.is_summed => (Layout::Rows, LEAST_ROW),
            None if rows.len == 1 || (is_gathered && width < LEAST_ROW) => (Layout::OneVector, 1),
            None => (Layout::OneVector, LEAST_ROW_OF_ONE_VECTOR),
        };
        let is_native = x.source.is_native() && target.is_none_or(Elements::is_native);
        let is_large = outer.is_empty() || rows.len * width >= LEAST_TILE;
        (is_native && is_large && width >= least_width).then(|| Self {
            axes: x.axes.len() - outer.len(),
            has_target: target.is_some(),
            shape: [rows.len, width],
            pitches: [rows.strides[0] / size, rows.strides[arrays - 1] / size],
            layout,
        })
    }
}
