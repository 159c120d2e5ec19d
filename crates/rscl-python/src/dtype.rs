//! NumPy's types: how they are told apart, and how the loops of a ufunc compute them.

use half::f16;
use numpy::PyUntypedArray;
use numpy::npyffi::NPY_TYPES::{self, NPY_CDOUBLE, NPY_CFLOAT, NPY_DOUBLE, NPY_FLOAT, NPY_HALF};
use numpy::prelude::*;
use pyo3::prelude::*;
use rscl::{Complex, Complex32, Complex64, Real, Scalar};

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

pub(crate) trait Dtype: Copy {
    const CODE: NPY_TYPES;

    /// The least and the greatest normal magnitude of a part.
    const RANGE: [f64; 2];

    /// The type that rscl computes it in.
    type Computed: Scalar;

    /// The type of its kind in double precision, which a Python number has.
    type Double: Scalar<Real = f64> + Dtype<Computed = Self::Double>;

    fn read(self) -> Self::Computed;
    fn written(value: Self::Computed) -> Self;

    /// The nearest number.
    fn narrow(value: Self::Double) -> Self {
        let Complex { re, im } = value.to_complex();
        Self::written(Scalar::from_complex(Complex::new(Real::narrow(re), Real::narrow(im))))
    }

    fn widen(self) -> Self::Double {
        let Complex { re, im } = self.read().to_complex();
        Scalar::from_complex(Complex::new(re.widen(), im.widen()))
    }

    /// Whether no finite part of `value` would overflow or become subnormal in this type.
    fn fits(value: Self::Double) -> bool {
        let ([least, most], Complex { re, im }) = (Self::RANGE, value.to_complex());
        [re, im]
            .iter()
            .all(|part| *part == 0.0 || !part.is_finite() || (least..=most).contains(&part.abs()))
    }
}

/// An `f32` has more than twice the digits, so a quotient is still right when it is rounded again.
impl Dtype for f16 {
    const CODE: NPY_TYPES = NPY_HALF;
    const RANGE: [f64; 2] = [Self::MIN_POSITIVE.to_f64_const(), Self::MAX.to_f64_const()];
    type Computed = f32;
    type Double = f64;

    fn read(self) -> f32 {
        self.to_f32()
    }

    fn written(value: f32) -> Self {
        Self::from_f32(value)
    }

    fn narrow(value: f64) -> Self {
        Self::from_f32(odd_single(value))
    }
}

/// `value` cut to an `f32`, with the last bit set if any is lost. Rounding that to half precision
/// gives what one rounding of `value` would.
#[inline(always)]
pub(crate) fn odd_single(value: f64) -> f32 {
    let nearest = value as f32;
    let cut = nearest.to_bits() - u32::from(f64::from(nearest).abs() > value.abs());
    f32::from_bits(cut | u32::from(f64::from(nearest) != value && !value.is_nan()))
}

macro_rules! computed_as_stored {
    ($($T:ty: $code:ident, $R:ty, $Double:ty;)+) => {$(
        impl Dtype for $T {
            const CODE: NPY_TYPES = $code;
            const RANGE: [f64; 2] = [<$R>::MIN_POSITIVE as f64, <$R>::MAX as f64];
            type Computed = Self;
            type Double = $Double;

            fn read(self) -> Self {
                self
            }

            fn written(value: Self) -> Self {
                value
            }
        }
    )+};
}

computed_as_stored! {
    f32: NPY_FLOAT, f32, f64;
    f64: NPY_DOUBLE, f64, f64;
    Complex32: NPY_CFLOAT, f32, Complex64;
    Complex64: NPY_CDOUBLE, f64, Complex64;
}
