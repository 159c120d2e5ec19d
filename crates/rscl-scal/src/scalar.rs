//! The four element types, and which of them can scale which.

use core::fmt::{Debug, LowerExp};
use core::ops::Neg;

use bytemuck::Pod;
use num_complex::Complex;
use num_traits::{Num, float::FloatCore};

/// An element type of BLAS: `f32`, `f64`, `Complex32` or `Complex64`. Sealed:
///
/// ```compile_fail,E0277
/// # use rscl_scal::{Complex, Scalar, Scales};
/// # use {bytemuck::Pod, core::fmt::Debug, core::ops::Neg, num_traits::Num};
/// struct Foreign<T>(T);
///
/// impl<T> Scalar for Foreign<T>
/// where
///     Self: Num + Neg<Output = Self> + Pod + Debug + Send + Sync,
///     f32: Scales<Self>,
/// {
///     type Real = f32;
/// #   const IS_COMPLEX: bool = false;
/// #   fn to_complex(self) -> Complex<f32> { unimplemented!() }
/// #   fn from_complex(_: Complex<f32>) -> Self { unimplemented!() }
/// }
/// ```
pub trait Scalar:
    sealed::Element + Scales<Self> + Num + Neg<Output = Self> + Pod + Debug + Send + Sync
{
    /// The type of each part.
    type Real: Real + Scales<Self>;

    /// Whether the type has an imaginary part.
    const IS_COMPLEX: bool;

    /// The value as a complex number, exactly.
    fn to_complex(self) -> Complex<Self::Real>;

    /// The value of `z`. A real type takes its real part.
    fn from_complex(z: Complex<Self::Real>) -> Self;
}

/// A precision: `f32` or `f64`. Sealed:
///
/// ```compile_fail,E0277
/// # use rscl_scal::Real;
/// # use {bytemuck::Pod, core::fmt::{Debug, LowerExp}, num_traits::float::FloatCore};
/// struct Foreign<T>(T);
///
/// impl<T> Real for Foreign<T>
/// where
///     Self: FloatCore + LowerExp + Pod + Debug + Send + Sync,
/// {
/// #   const PRECISION: i32 = 11;
/// #   const MAX_EXPONENT: i32 = 15;
/// #   fn widen(self) -> f64 { unimplemented!() }
/// #   fn narrow(_: f64) -> Self { unimplemented!() }
/// }
/// ```
// `Scales<Complex<Self>>` follows from the rest. Without it here, generic code knows only
// `R: Scales<R>`, and the compiler concludes that every vector divided by an `R` is real.
pub trait Real:
    sealed::Precision + Scalar<Real = Self> + Scales<Complex<Self>> + FloatCore + LowerExp
{
    /// The bits in a significand, the implicit one included.
    const PRECISION: i32;

    /// The exponent of the largest finite number. The smallest normal has `1 − MAX_EXPONENT`.
    const MAX_EXPONENT: i32;

    /// The value as an `f64`, exactly.
    fn widen(self) -> f64;

    /// The nearest number to `value`.
    fn narrow(value: f64) -> Self;

    /// `2^exponent`, for the exponent of a normal number.
    #[inline]
    fn power_of_two(exponent: i32) -> Self {
        debug_assert!((1 - Self::MAX_EXPONENT..=Self::MAX_EXPONENT).contains(&exponent));
        Self::narrow(f64::from_bits(((exponent + 1023) as u64) << 52))
    }

    /// The `e` with `2^e ≤ |self| < 2^(e+1)`, for a finite nonzero number, subnormals included.
    #[inline]
    fn exponent(self) -> i32 {
        let (significand, exponent, _) = self.integer_decode();
        i32::from(exponent) + significand.checked_ilog2().unwrap_or(0) as i32
    }
}

/// A type that can multiply or divide a vector of `T`: `T` itself, or its real type.
///
/// These are the six combinations of BLAS: s, d, c, z, cs and zd.
#[diagnostic::on_unimplemented(
    message = "a vector of `{T}` cannot be scaled by `{Self}`",
    note = "the scalar must have the vector's element type, or the real type of the same precision"
)]
pub trait Scales<T>: sealed::Pairs<T> {}

impl<T: Scalar> Scales<T> for T {}
impl<R: Real> Scales<Complex<R>> for R {}

mod sealed {
    use super::{Complex, Real, Scalar};

    // Kernels cast by size, so the seal must rest on these two types, and not on a blanket `impl`.
    pub trait Precision {}
    impl Precision for f32 {}
    impl Precision for f64 {}

    pub trait Element {}
    impl<R: Real> Element for R {}
    impl<R: Real> Element for Complex<R> {}

    pub trait Pairs<T> {}
    impl<T: Scalar> Pairs<T> for T {}
    impl<R: Real> Pairs<Complex<R>> for R {}
}

impl<R: Real> Scalar for R {
    type Real = R;
    const IS_COMPLEX: bool = false;

    #[inline]
    fn to_complex(self) -> Complex<R> {
        Complex::new(self, R::zero())
    }

    #[inline]
    fn from_complex(z: Complex<R>) -> R {
        z.re
    }
}

impl<R: Real> Scalar for Complex<R> {
    type Real = R;
    const IS_COMPLEX: bool = true;

    #[inline]
    fn to_complex(self) -> Self {
        self
    }

    #[inline]
    fn from_complex(z: Self) -> Self {
        z
    }
}

impl Real for f32 {
    const PRECISION: i32 = 24;
    const MAX_EXPONENT: i32 = 127;

    #[inline]
    fn widen(self) -> f64 {
        f64::from(self)
    }

    #[inline]
    fn narrow(value: f64) -> f32 {
        value as f32
    }
}

impl Real for f64 {
    const PRECISION: i32 = 53;
    const MAX_EXPONENT: i32 = 1023;

    #[inline]
    fn widen(self) -> f64 {
        self
    }

    #[inline]
    fn narrow(value: f64) -> f64 {
        value
    }
}
