//! The one setting that shortens the tests under emulation, or lengthens them for a soak.

use std::env;
use std::sync::LazyLock;

static SCALE: LazyLock<f64> = LazyLock::new(|| {
    env::var("RSCL_TEST_SCALE").map_or(1.0, |text| {
        let scale = text.parse().ok().filter(|&scale: &f64| scale > 0.0);
        scale.unwrap_or_else(|| panic!("RSCL_TEST_SCALE is `{text}`, not a positive number"))
    })
});

/// A number of random samples, times `RSCL_TEST_SCALE`. It is at least 1.
pub fn scaled(count: usize) -> usize {
    (count as f64 * *SCALE).ceil() as usize
}

/// That share of `cases`, evenly spread. Its step is odd, so that it meets every alignment.
pub fn thinned<T>(cases: impl IntoIterator<Item = T>) -> impl Iterator<Item = T> {
    cases.into_iter().step_by(SCALE.recip() as usize | 1)
}
