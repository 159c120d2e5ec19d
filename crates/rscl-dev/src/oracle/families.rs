//! Seeded families of inputs.

use std::ops::RangeInclusive;

use libm::scalbn;
use num_traits::float::FloatCore;
use rscl_scal::{Complex, Real, Scalar};

use crate::oracle::Random;
use crate::oracle::exact::{narrow, widen};

/// One division, `x / a`.
#[derive(Clone, Copy, Debug)]
pub struct Sample<A, T> {
    /// The element.
    pub x: T,
    /// The divisor.
    pub a: A,
}

impl<A: Scalar, T: Scalar> Sample<A, T> {
    /// Divides a vector of copies of `x` and returns one of the results. Length and position vary
    /// with `index`, so that a family reaches both the main loop and the tail of a kernel.
    pub fn divide_in_vector(self, index: usize, divide: impl FnOnce(A, &mut [T])) -> T {
        const LONGEST: usize = 67;
        let mut buffer = [self.x; LONGEST];
        let vector = &mut buffer[..=index % LONGEST];
        divide(self.a, vector);
        vector[index / LONGEST % vector.len()]
    }

    /// The sample as Rust statements, to paste into a test.
    pub fn to_rust(self) -> String {
        format!("let mut x = [{}]; let a = {};", literal(self.x), literal(self.a))
    }
}

fn literal<T: Scalar>(value: T) -> String {
    let bits = 8 * size_of::<T::Real>();
    let part = |part: T::Real| match part.widen() {
        f64::INFINITY => format!("f{bits}::INFINITY"),
        f64::NEG_INFINITY => format!("f{bits}::NEG_INFINITY"),
        nan if nan.is_nan() => format!("f{bits}::NAN"),
        _ => format!("{part:e}_f{bits}"),
    };
    let Complex { re, im } = value.to_complex();
    if T::IS_COMPLEX { format!("Complex::new({}, {})", part(re), part(im)) } else { part(re) }
}

/// A distribution of samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "kebab-case"))]
pub enum Family {
    /// Every part between 1/16 and 32 in magnitude.
    Ordinary,
    /// The exponent of every part uniform over the whole range.
    Uniform,
    /// `x`, `a` or both within a few binades of the largest number.
    Huge,
    /// `x`, `a` or both subnormal or just above.
    Subnormal,
    /// The parts of `a` far apart in magnitude, with a quotient in range.
    Lopsided,
    /// A real `x`, or a real or imaginary `a`: the cases with a bound on each part.
    Axis,
    /// Quotients within a few roundings of overflow.
    NearOverflow,
    /// Every combination of zero, the ends of the range, infinity and NaN. It ignores the count.
    Special,
}

impl Family {
    /// All of them.
    pub const ALL: [Self; 8] = [
        Self::Ordinary,
        Self::Uniform,
        Self::Huge,
        Self::Subnormal,
        Self::Lopsided,
        Self::Axis,
        Self::NearOverflow,
        Self::Special,
    ];

    /// The name used in reports.
    pub fn name(self) -> &'static str {
        ["ordinary", "uniform", "huge", "subnormal", "lopsided", "axis", "near-overflow", "special"]
            [self as usize]
    }

    /// `count` samples, the same for the same seed on every machine.
    pub fn samples<A: Scalar<Real = T::Real>, T: Scalar>(
        self,
        seed: u64,
        count: usize,
    ) -> Vec<Sample<A, T>> {
        if self == Self::Special {
            let divisors = special_values::<A>();
            let pairs = |x: T| divisors.iter().map(move |&a| Sample { x, a });
            return special_values::<T>().into_iter().flat_map(pairs).collect();
        }
        let mut random = Random::new(seed ^ ((self as u64) << 32));
        (0..count).map(|_| self.draw(&mut random)).collect()
    }

    fn draw<A: Scalar<Real = T::Real>, T: Scalar>(self, random: &mut Random) -> Sample<A, T> {
        let (max, precision) = (T::Real::MAX_EXPONENT, T::Real::PRECISION);
        let least = 2 - max - precision;
        let mut at_an_end = |end: RangeInclusive<i32>| {
            let other = if random.below(2) == 0 { least..=max } else { -4..=4 };
            match random.below(3) {
                0 => (random.complex(end.clone()), random.complex(end)),
                1 => (random.complex(end), random.complex(other)),
                _ => (random.complex(other), random.complex(end)),
            }
        };
        let (x, a) = match self {
            Self::Huge => at_an_end(max - 3..=max),
            Self::Subnormal => at_an_end(least..=3 - max),
            Self::Ordinary => (random.complex(-4..=4), random.complex(-4..=4)),
            Self::Uniform | Self::Special => {
                (random.complex(least..=max), random.complex(least..=max))
            }
            Self::Lopsided => {
                let larger = random.integer(least + precision..=max);
                let (p, q) =
                    (random.real(larger..=larger), random.real(least..=larger - precision / 2));
                let a = if A::IS_COMPLEX && random.below(2) == 0 {
                    Complex::new(q, p)
                } else {
                    Complex::new(p, q)
                };
                (random.complex((larger - max + 4).max(least)..=(larger + max - 4).min(max)), a)
            }
            Self::Axis => {
                let range = if random.below(2) == 0 { least..=max } else { -4..=4 };
                let (x, a) = (random.complex(range.clone()), random.complex(range));
                match random.below(4) {
                    0 => (x, a.re.into()),
                    1 if A::IS_COMPLEX => (x, Complex::new(0.0, a.im)),
                    _ => (x.re.into(), a),
                }
            }
            Self::NearOverflow => {
                let exponent = random.integer(least + 1..=-3);
                let a = widen(narrow::<A>(random.complex(exponent - 1..=exponent)));
                let roundings = f64::from(random.integer(-16..=16));
                let length = 1.0 + scalbn(roundings, -precision);
                let slope =
                    if T::IS_COMPLEX && random.below(2) == 0 { random.real(-3..=-1) } else { 0.0 };
                let direction = Complex::new(1.0, slope) * (length / libm::hypot(1.0, slope));
                (a * T::Real::max_value().widen() * direction, a)
            }
        };
        Sample { x: narrow(x), a: narrow(a) }
    }
}

fn special_values<T: Scalar>() -> Vec<T> {
    let (max, min_normal) = (T::Real::max_value().widen(), T::Real::min_positive_value().widen());
    let least = scalbn(min_normal, 1 - T::Real::PRECISION);
    let magnitudes = [0.0, least, min_normal, 1.0, 1.0 / min_normal, max, f64::INFINITY];
    let parts: Vec<f64> = magnitudes.into_iter().flat_map(|m| [m, -m]).chain([f64::NAN]).collect();
    let imaginary = if T::IS_COMPLEX { &parts[..] } else { &[0.0] };
    imaginary
        .iter()
        .flat_map(|&im| parts.iter().map(move |&re| narrow(Complex::new(re, im))))
        .collect()
}
