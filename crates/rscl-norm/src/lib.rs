//! The correctly rounded 2-norm, and the scaling of vectors to unit length.
//!
//! It serves rscl's own crates, which pin its version, and may change in any release. It sees only
//! *parts*: a complex number is two real ones. `docs/norm.md` has the proof. An array's way is:
//!
//! 1. `array` turns its axes forwards, sorts them by stride, and merges those that act as one.
//! 2. `walk` cuts it into *batches* of whole vectors, and `tiling` each batch into two-dimensional
//!    *tiles*. What has gaps or another type goes through a dense copy, a *stage*.
//! 3. A kernel adds each tile's squares to its vectors' sums: `along` where the parts of a vector
//!    are neighbours in memory, `across` where the vectors are, and `vector` if there is just one.
//! 4. `roots` turns the sums into norms. It leaves *unsettled* those that it cannot prove right.
//! 5. If any is out of range, the batch is summed again with a scale. `exact` takes the rest.
//! 6. `divide` goes over the same tiles, and writes the unit vectors.
//!
//! `passes` does steps 3 to 6 one after another, for any batch. `batch` knows two faster ways, which
//! hand it whatever is unsettled: the sums and divisions of rows overlap, be they equally long or
//! `ragged`, and `short` does one short vector in a single call. `partial` gives the sums of `exact`
//! to callers that have a vector in pieces.

/// From any array to tiles.
mod layout {
    pub(crate) mod array;
    pub(crate) mod cuts;
    pub(crate) mod elements;
    pub(crate) mod rows;
    pub(crate) mod stage;
    pub(crate) mod tiling;
}

/// From tiles to sums of squares.
mod sum {
    pub(crate) mod columns;
    pub(crate) mod rows;
    pub(crate) mod slots;
    pub(crate) mod squares;
    pub(crate) mod vector;
}

/// From sums to norms.
mod root {
    pub(crate) mod exact;
    pub(crate) mod norm;
    pub(crate) mod rounded;
}

/// From tiles and norms to unit vectors.
mod divide {
    pub(crate) mod row;
    pub(crate) mod tile;
}

/// The order of those steps.
mod drive {
    pub(crate) mod batches;
    pub(crate) mod offsets;
    pub(crate) mod passes;
    pub(crate) mod ragged;
    pub(crate) mod short;
    #[cfg(test)]
    pub(crate) mod tier_tests;
}

pub mod checked;
pub mod partial;

pub use drive::offsets::{Offset, ragged};
pub use layout::array::{Array, Axis};
pub use layout::elements::Elements;
pub use root::norm::Norm;
use rscl_scal::{Real, Scalar};
use rscl_simd::{Cpu, Tile, compiled};

use crate::drive::passes::one_vector;
use crate::drive::{batches, ragged, short};

/// The ways in, which are compiled in this crate and not in its users'.
struct Entries<R> {
    norm: fn(Cpu, [R; 2], &mut Tile<'_, R>) -> Norm<R>,
    vector: fn(Cpu, &mut Tile<'_, R>) -> R,
    array: for<'a> fn(Cpu, Array<'a, R>, Option<&'a mut [R]>),
    ragged: Ragged<R>,
}

type Ragged<R> = for<'a> fn(Cpu, Tile<'a, R>, ragged::Offsets<'_>, usize, Option<&'a mut [R]>);

impl<R: Real> Entries<R> {
    const ALL: Self = Self {
        norm: |cpu, first, x| match short::norm(cpu, first, x, false) {
            Some(norm) => Norm::unshifted(norm),
            None => one_vector(cpu, &first, x.read_only()),
        },
        vector: |cpu, x| {
            short::normalize(cpu, x).unwrap_or_else(|| one_vector(cpu, &[], x.reborrow()).value)
        },
        array: batches::normalize,
        ragged: ragged::normalize,
    };

    #[cfg_attr(optimised, inline(always))]
    fn get() -> &'static Self {
        static S: Entries<f32> = Entries::ALL;
        static D: Entries<f64> = Entries::ALL;
        compiled::<R, R, _>(&[&S, &D])
    }
}

/// The norm of the element `first` together with all of `x`, which is never divided.
#[inline]
pub fn norm<T: Scalar>(cpu: Cpu, first: T, mut x: Tile<'_, T::Real>) -> Norm<T::Real> {
    let first = first.to_complex();
    (Entries::get().norm)(cpu, [first.re, first.im], &mut x)
}

/// The norm of all of `x`, which is divided by it if it has a target.
#[inline]
pub fn of_vector<R: Real>(cpu: Cpu, mut x: Tile<'_, R>) -> R {
    (Entries::get().vector)(cpu, &mut x)
}

/// Finds the norm of each vector of `x`, and divides by it if `x` has a target. `norms` is a
/// row-major array with the axes that are not summed.
///
/// # Panics
///
/// If `norms` does not have one place for each vector. Nothing is written then.
#[inline]
pub fn of_each_vector<'a, R: Real>(cpu: Cpu, x: Array<'a, R>, norms: Option<&'a mut [R]>) {
    (Entries::get().array)(cpu, x, norms);
}
