//! The floating-point mode, for the functions that are written in Python.

use pyo3::prelude::*;
use rscl_simd::Mode;

/// This thread's mode, which is zero if it is the default.
#[pyfunction]
pub(crate) fn get_mode() -> u32 {
    Mode::current().bits()
}

/// Sets this thread's mode, and returns the one before.
#[pyfunction]
pub(crate) fn set_mode(mode: u32) -> u32 {
    Mode::from_bits(mode).set().bits()
}
