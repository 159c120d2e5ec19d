//! The dtypes that rscl computes in.

use numpy::PyArrayDescr;
use numpy::prelude::*;
use pyo3::prelude::*;

/// One of them, in either byte order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dtype {
    Float32,
    Float64,
    Complex64,
    Complex128,
}

impl Dtype {
    pub(crate) fn of(dtype: &Bound<'_, PyArrayDescr>) -> Option<Self> {
        match dtype.char() {
            b'f' => Some(Self::Float32),
            b'd' => Some(Self::Float64),
            b'F' => Some(Self::Complex64),
            b'D' => Some(Self::Complex128),
            _ => None,
        }
    }

    pub(crate) fn name(self) -> &'static str {
        ["float32", "float64", "complex64", "complex128"][self as usize]
    }

    pub(crate) fn is_complex(self) -> bool {
        matches!(self, Self::Complex64 | Self::Complex128)
    }

    pub(crate) fn is_single(self) -> bool {
        matches!(self, Self::Float32 | Self::Complex64)
    }
}
