//! Quotients from exact integer arithmetic, and the error of a result against them.

use std::ops::{Add, Mul, Neg};

use libm::{hypot, scalbn};
use num_bigint::{BigInt, Sign};
use num_traits::float::FloatCore;
use rscl_scal::{Complex, Complex64, Real, Scalar};

/// The unit roundoff `u` of `R`.
pub fn unit_roundoff<R: Real>() -> f64 {
    scalbn(1.0, -R::PRECISION)
}

/// Any scalar as a `Complex64`, exactly.
pub fn widen<T: Scalar>(value: T) -> Complex64 {
    let Complex { re, im } = value.to_complex();
    Complex::new(re.widen(), im.widen())
}

/// The nearest `T` to `value`; for a real type, to its real part.
pub fn narrow<T: Scalar>(value: Complex64) -> T {
    T::from_complex(Complex::new(T::Real::narrow(value.re), T::Real::narrow(value.im)))
}

/// `integer·2^exponent`: closed under addition and multiplication, with no rounding.
#[derive(Clone, Debug)]
pub struct Exact {
    integer: BigInt,
    exponent: i32,
}

impl From<f64> for Exact {
    fn from(value: f64) -> Self {
        assert!(value.is_finite(), "{value} has no exact value");
        let (significand, exponent, sign) = value.integer_decode();
        let exponent = if significand == 0 { 0 } else { exponent.into() };
        Self { integer: BigInt::from(significand) * sign, exponent }
    }
}

impl Add for Exact {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let exponent = self.exponent.min(other.exponent);
        Self { integer: self.in_units_of(exponent) + other.in_units_of(exponent), exponent }
    }
}

impl Mul for Exact {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self { integer: self.integer * other.integer, exponent: self.exponent + other.exponent }
    }
}

impl Neg for Exact {
    type Output = Self;

    fn neg(self) -> Self {
        Self { integer: -self.integer, ..self }
    }
}

impl Exact {
    fn in_units_of(self, exponent: i32) -> BigInt {
        self.integer << (self.exponent - exponent)
    }

    /// Whether it is zero.
    pub fn is_zero(&self) -> bool {
        self.integer.bits() == 0
    }

    /// The `R` nearest to `self / divisor`, ties to even, for a positive divisor and nonzero `self`.
    pub(crate) fn nearest_ratio<R: Real>(&self, divisor: &Self) -> f64 {
        let (numerator, denominator) = (self.integer.magnitude(), divisor.integer.magnitude());
        let scale = self.exponent - divisor.exponent;
        // The numerator and the denominator of the quotient in units of `2^place`.
        let in_units = |place: i32| {
            (numerator << (scale - place).max(0), denominator << (place - scale).max(0))
        };
        let guess = numerator.bits() as i32 - denominator.bits() as i32 + scale;
        let (p, q) = in_units(guess);
        let exponent = if p >= q { guess } else { guess - 1 };

        let last_place = exponent.max(1 - R::MAX_EXPONENT) + 1 - R::PRECISION;
        let (p, q) = in_units(last_place);
        let (whole, twice_rest) =
            (u64::try_from(&p / &q).expect("it is a significand"), (p % &q) << 1);
        let rounded = whole + u64::from(twice_rest > q || (twice_rest == q && whole % 2 == 1));
        let magnitude = R::narrow(scalbn(rounded as f64, last_place)).widen();
        if self.integer.sign() == Sign::Minus { -magnitude } else { magnitude }
    }

    /// The root of a positive number to 100 bits or more, the last of which is set if it is inexact.
    /// So it rounds as the true root does.
    pub(crate) fn root(&self) -> Self {
        let shift = 200 + self.exponent.rem_euclid(2);
        let square = &self.integer << shift;
        let root = square.sqrt();
        let is_inexact = &root * &root != square;
        Self { integer: 2 * root + u8::from(is_inexact), exponent: (self.exponent - shift) / 2 - 1 }
    }

    /// The nearest number with the precision of `R` and any exponent.
    pub(crate) fn to_precision<R: Real>(&self) -> Self {
        let unit = Self { integer: 1.into(), exponent: self.exponent + self.integer.bits() as i32 };
        Self::from(self.nearest_ratio::<R>(&unit)) * unit
    }

    /// `self / divisor`, rounded to an `f64`.
    pub fn ratio(&self, divisor: &Self) -> f64 {
        Part::quotient(self, divisor).at(0)
    }
}

/// `(high + low)·2^exponent` with `high` near 1: a quotient to 105 bits, with no range limit.
#[derive(Clone, Copy, Debug)]
struct Part {
    high: f64,
    low: f64,
    exponent: i32,
}

impl Part {
    const ZERO: Self = Self { high: 0.0, low: 0.0, exponent: -100_000 };

    fn quotient(numerator: &Exact, denominator: &Exact) -> Self {
        const BITS: i32 = 120;
        if numerator.integer.bits() == 0 {
            return Self::ZERO;
        }
        let excess = numerator.integer.bits() as i32 - denominator.integer.bits() as i32;
        let shift = BITS - excess;
        let digits =
            (&numerator.integer << shift.max(0)) / (&denominator.integer << (-shift).max(0));
        let digits = i128::try_from(digits).expect("the quotient has at most 121 bits");
        let high = digits as f64;
        Self {
            high: scalbn(high, -BITS),
            low: scalbn((digits - high as i128) as f64, -BITS),
            exponent: numerator.exponent - denominator.exponent + excess,
        }
    }

    /// The value in units of `2^scale`.
    fn at(self, scale: i32) -> f64 {
        scalbn(self.high, self.exponent - scale)
    }

    /// `|y − self|` beyond twice the smallest subnormal, in units of `2^scale`.
    fn excess<R: Real>(self, y: f64, scale: i32) -> f64 {
        let difference =
            (scalbn(y, -scale) - self.at(scale)) - scalbn(self.low, self.exponent - scale);
        let allowance = scalbn(R::min_positive_value().widen(), 2 - R::PRECISION - scale);
        (difference.abs() - allowance).max(0.0)
    }
}

/// The exact `x / a`.
#[derive(Clone, Copy, Debug)]
pub struct Quotient([Part; 2]);

/// Errors are measured in units no smaller than this power of two, so that a subnormal stays finite.
const LEAST_SCALE: i32 = -1200;

impl Quotient {
    /// Divides, if both are finite and `a` is not zero.
    pub fn new(x: Complex64, a: Complex64) -> Option<Self> {
        (x.is_finite() && a.is_finite() && a != Complex::ZERO).then(|| {
            let product = |p: f64, q: f64| Exact::from(p) * Exact::from(q);
            let norm = product(a.re, a.re) + product(a.im, a.im);
            let re = product(x.re, a.re) + product(x.im, a.im);
            let im = product(x.im, a.re) + product(-x.re, a.im);
            Self([re, im].map(|part| Part::quotient(&part, &norm)))
        })
    }

    /// Each part, rounded to `f64`.
    pub fn rounded(self) -> Complex64 {
        Complex::new(self.0[0].at(0), self.0[1].at(0))
    }

    /// The magnitudes of the parts as multiples of `unit`, a positive number.
    pub fn parts_over(self, unit: f64) -> [f64; 2] {
        let (significand, exponent) = libm::frexp(unit);
        self.0.map(|part| part.at(exponent).abs() / significand)
    }

    /// The modulus as a multiple of `unit`, a positive number.
    pub fn modulus_over(self, unit: f64) -> f64 {
        let [re, im] = self.parts_over(unit);
        hypot(re, im)
    }

    /// `|y − q| / |q|` in units of `u`, for a finite `y`.
    pub fn error<R: Real>(self, y: Complex64) -> f64 {
        let [re, im] = self.0;
        let scale = re.exponent.max(im.exponent).max(LEAST_SCALE);
        let excess = hypot(re.excess::<R>(y.re, scale), im.excess::<R>(y.im, scale));
        in_units::<R>(excess, hypot(re.at(scale), im.at(scale)))
    }

    /// The larger relative error of the two parts in units of `u`, for a finite `y`.
    pub fn part_error<R: Real>(self, y: Complex64) -> f64 {
        let error = |part: Part, y: f64| {
            let scale = part.exponent.max(LEAST_SCALE);
            in_units::<R>(part.excess::<R>(y, scale), part.at(scale).abs())
        };
        error(self.0[0], y.re).max(error(self.0[1], y.im))
    }
}

fn in_units<R: Real>(excess: f64, magnitude: f64) -> f64 {
    if excess == 0.0 { 0.0 } else { excess / magnitude / unit_roundoff::<R>() }
}
