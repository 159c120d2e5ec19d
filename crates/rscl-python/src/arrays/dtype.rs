//! NumPy's types: how they are told apart, and how the loops of a ufunc compute them.

use half::f16;
use numpy::PyUntypedArray;
use numpy::npyffi::NPY_TYPES::{self, NPY_CDOUBLE, NPY_CFLOAT, NPY_DOUBLE, NPY_FLOAT, NPY_HALF};
use numpy::prelude::*;
use pyo3::prelude::*;
use rscl::{Complex, Complex32, Complex64, Scalar};
use rscl_simd::Cast;

use crate::arrays::casts::Half;

/// The type of an element, or of each part of a complex one. An integer has its size in bytes.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Part {
    Truth,
    Signed(usize),
    Unsigned(usize),
    Half,
    Brain,
    Single,
    Double,
}

impl Part {
    /// That of an array in this machine's byte order, and whether it is complex.
    ///
    /// Other packages' types reuse the letters and kinds of NumPy's, but never their numbers.
    pub(crate) fn of(array: &Bound<'_, PyUntypedArray>) -> PyResult<Option<(Self, bool)>> {
        let dtype = array.dtype();
        let (kind, size) = (dtype.kind(), dtype.itemsize());
        let is_numpys = (0..=NPY_HALF as i32).contains(&dtype.num());
        let part = match (kind, size) {
            _ if dtype.is_native_byteorder() == Some(false) => return Ok(None),
            (_, 2) if !is_numpys && dtype.typeobj().name()? == "bfloat16" => Self::Brain,
            _ if !is_numpys => return Ok(None),
            (b'b', _) => Self::Truth,
            (b'i', _) => Self::Signed(size),
            (b'u', _) => Self::Unsigned(size),
            (b'f', 2) => Self::Half,
            (b'f', 4) | (b'c', 8) => Self::Single,
            (b'f', 8) | (b'c', 16) => Self::Double,
            _ => return Ok(None),
        };
        Ok(Some((part, is_numpys && kind == b'c')))
    }
}

pub(crate) trait Dtype: Cast<Self::Computed> + Cast<Self::Double> {
    const CODE: NPY_TYPES;

    /// The least and the greatest normal magnitude of a part.
    const RANGE: [f64; 2];

    /// The type that rscl computes it in. An `f32` has more than twice the digits of a half, so a
    /// quotient is still right when it is rounded again.
    type Computed: Scalar + Cast<Self>;

    /// The type of its kind in double precision, which a Python number has.
    type Double: Scalar<Real = f64> + Dtype<Computed = Self::Double> + Cast<Self>;

    /// Whether no finite part of `value` would overflow or become subnormal in this type.
    fn fits(value: Self::Double) -> bool {
        let ([least, most], Complex { re, im }) = (Self::RANGE, value.to_complex());
        [re, im]
            .iter()
            .all(|part| *part == 0.0 || !part.is_finite() || (least..=most).contains(&part.abs()))
    }
}

macro_rules! dtypes {
    ($($T:ty: $code:ident, $Computed:ty, $Double:ty, $range:expr;)+) => {$(
        impl Dtype for $T {
            const CODE: NPY_TYPES = $code;
            const RANGE: [f64; 2] = $range;
            type Computed = $Computed;
            type Double = $Double;
        }
    )+};
}

dtypes! {
    Half: NPY_HALF, f32, f64, [f16::MIN_POSITIVE.to_f64_const(), f16::MAX.to_f64_const()];
    f32: NPY_FLOAT, f32, f64, [f32::MIN_POSITIVE as f64, f32::MAX as f64];
    f64: NPY_DOUBLE, f64, f64, [f64::MIN_POSITIVE, f64::MAX];
    Complex32: NPY_CFLOAT, Complex32, Complex64, f32::RANGE;
    Complex64: NPY_CDOUBLE, Complex64, Complex64, f64::RANGE;
}
