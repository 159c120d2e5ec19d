//! The correctly rounded 2-norm, and the scaling of vectors to unit length.
//!
//! It serves rscl's own crates, which pin its version, and may change in any release. It sees only
//! *parts*: a complex number is two real ones. `docs/norm.md` has the proof. Each folder is a step, and
//! uses only those before it.

/// From any array to *batches* of whole vectors, and from a batch to two-dimensional *tiles*. What has
/// gaps or another type goes through a dense copy, a *stage*.
mod layout {
    pub(crate) mod array;
    pub(crate) mod cuts;
    pub(crate) mod elements;
    pub(crate) mod offsets;
    pub(crate) mod rows;
    pub(crate) mod stage;
    pub(crate) mod tiling;
}

/// The kernels that add a tile's squares to the sums of its vectors: one vector, rows or columns.
mod sum {
    pub(crate) mod biased;
    pub(crate) mod columns;
    pub(crate) mod rows;
    pub(crate) mod slots;
    pub(crate) mod squares;
    pub(crate) mod vector;
}

/// From sums to norms. One that `rounded` cannot prove right is *unsettled*, and `exact` takes it.
mod root {
    pub(crate) mod exact;
    pub(crate) mod norm;
    pub(crate) mod rounded;
}

/// The division of the same tiles by their norms.
mod divide {
    pub(crate) mod row;
    pub(crate) mod tile;
}

/// Strings the steps together. `passes` does them in turn for any batch; the other files are faster
/// ways for rows and for short vectors, and hand it whatever is unsettled.
mod drive {
    pub(crate) mod batches;
    pub(crate) mod entries;
    pub(crate) mod overlap;
    pub(crate) mod passes;
    pub(crate) mod ragged;
    pub(crate) mod short;
    #[cfg(test)]
    pub(crate) mod tier_tests;
}

pub mod partial;

pub use drive::entries::{norm, of_each_vector, of_matrix, of_vector, ragged};
pub use layout::array::{Array, Axis, COLUMNS, ROWS, WHOLE};
pub use layout::elements::Elements;
pub use layout::offsets::{Offset, index_of};
pub use root::norm::Norm;
