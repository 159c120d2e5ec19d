//! The 2-norm, and the scaling of vectors to unit length.
//!
//! It serves rscl's own crates, which pin its version, and may change in any release.

#![forbid(unsafe_code)]

mod columns;
mod norm;
mod rows;
mod short;
mod squares;
mod unit;

pub use norm::Norm;
pub use unit::{normalize, normalize_columns, normalize_rows, to_unit_length};
