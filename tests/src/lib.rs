//! Helpers for the tests in `tests/`.

#[cfg(feature = "blas")]
use openblas_src as _;

mod backends;
pub mod cases;
mod each;
pub mod exact;
pub mod mock;
mod scale;

pub use backends::backends;
#[cfg(feature = "dynamic")]
pub use backends::load;
pub use each::{each_into_on, each_on};
pub use scale::{scaled, thinned};

/// The rows and widths of matrices that reach each of the norm's loops with each of its tails: groups
/// of short rows, joined narrow rows, long rows whose sums and divisions overlap, and two batches.
pub fn norm_shapes() -> impl Iterator<Item = [usize; 2]> {
    let small = (1..=66).flat_map(|width| [[1 + width % 9, width], [33 + width % 8, width]]);
    let large = [[1100, 3], [350, 51], [60, 301], [9, 1030], [2, 1100]];
    thinned(small).chain(large)
}

/// Compiles and runs every Rust snippet of the manual.
#[cfg(all(
    doctest,
    feature = "openblas",
    feature = "reference",
    feature = "dynamic",
    feature = "ndarray",
    feature = "nalgebra"
))]
mod manual {
    #[doc = include_str!("../../README.md")]
    mod readme {}
    #[doc = include_str!("../../crates/rscl/README.md")]
    mod page {}
    #[doc = include_str!("../../docs/accuracy.md")]
    mod accuracy {}
    #[doc = include_str!("../../docs/algorithm.md")]
    mod algorithm {}
    #[doc = include_str!("../../docs/architecture.md")]
    mod architecture {}
    #[doc = include_str!("../../docs/backends.md")]
    mod backends {}
    #[doc = include_str!("../../docs/c-and-fortran.md")]
    mod c_and_fortran {}
    #[doc = include_str!("../../crates/rscl/contract.md")]
    mod contract {}
    #[doc = include_str!("../../docs/nearest.md")]
    mod nearest {}
    #[doc = include_str!("../../docs/performance.md")]
    mod performance {}
    #[doc = include_str!("../../docs/platforms.md")]
    mod platforms {}
    #[doc = include_str!("../../docs/report.md")]
    mod report {}
    #[doc = include_str!("../../docs/usage.md")]
    mod usage {}
}
