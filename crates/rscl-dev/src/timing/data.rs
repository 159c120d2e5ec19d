//! Everyday data that could send the nearest algorithm to a slower tier.

use crate::oracle::Random;
use crate::oracle::exact::{narrow, widen};
use rscl_scal::{Complex, Complex64, FloatBits, Real, Scalar};

/// A family of elements and divisors. A real type takes the real parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Data {
    /// Half of `x` is zero.
    HalfZero,
    /// `x` is a real multiple of `a`.
    Multiples,
    /// Both are small whole numbers.
    Whole,
    /// `a = 1 + i`, which gives many ties.
    Ties,
    /// One divisor in ten is zero, or the only one is.
    ZeroDivisors,
    /// One element in a hundred is NaN.
    FewNan,
    /// One in ten is.
    SomeNan,
    /// Nine in ten are.
    MostlyNan,
    /// One in ten is infinite.
    Infinities,
    /// `x` is near 1e-250, or 1e-25 in single precision.
    TinyX,
    /// `x` is near 1e-300, or 1e-30.
    TinierX,
    /// `a` is near 1e250, or 1e25.
    HugeA,
    /// `a = 1.3 + 1e-300i`, or `1.3 + 1e-30i`.
    LopsidedA,
    /// `a = 0.1 + 0.1i`, and `x` has two decimals.
    Decimals,
    /// `x` decays from 1 to the least subnormal.
    Decay,
}

impl Data {
    /// All of them.
    pub const ALL: [Self; 15] = [
        Self::HalfZero,
        Self::Multiples,
        Self::Whole,
        Self::Ties,
        Self::ZeroDivisors,
        Self::FewNan,
        Self::SomeNan,
        Self::MostlyNan,
        Self::Infinities,
        Self::TinyX,
        Self::TinierX,
        Self::HugeA,
        Self::LopsidedA,
        Self::Decimals,
        Self::Decay,
    ];

    /// `len` divisors, all equal if they are `shared`, and as many elements.
    pub fn draw<A: Scalar, T: Scalar>(
        self,
        random: &mut Random,
        len: usize,
        shared: bool,
    ) -> (Vec<A>, Vec<T>) {
        let [far, farther] = if A::Real::IS_SINGLE { [1e25, 1e30] } else { [1e250, 1e300] };
        let whole = |random: &mut Random, limit: i32| {
            Complex::new(random.integer(1..=limit), random.integer(-limit..=limit))
        };
        let exactly = |z: Complex<i32>| Complex64::new(z.re.into(), z.im.into());
        let mut divisor = || match self {
            Self::Whole => exactly(whole(random, 9)),
            Self::Ties => Complex::new(1.0, 1.0),
            Self::ZeroDivisors if shared || random.below(10) == 0 => Complex::ZERO,
            Self::HugeA => random.complex(0..=0) * far,
            Self::LopsidedA => Complex::new(1.3, 1.0 / farther),
            Self::Decimals => Complex::new(0.1, 0.1),
            _ => random.complex(0..=0),
        };
        let a: Vec<A> = if shared {
            vec![narrow(divisor()); len]
        } else {
            (0..len).map(|_| narrow(divisor())).collect()
        };
        let element = |(at, &a): (usize, &A)| {
            let (x, percentile) = (random.complex(-4..=4), random.below(100));
            let binades = f64::from(A::Real::MAX_EXPONENT + A::Real::PRECISION);
            narrow::<T>(match (self, percentile) {
                (Self::HalfZero, ..50) => Complex::ZERO,
                (Self::Multiples, _) => widen(a) * x.re,
                (Self::Whole, _) => exactly(whole(random, 30)),
                (Self::FewNan, ..1) | (Self::SomeNan, ..10) | (Self::MostlyNan, ..90) => {
                    f64::NAN.into()
                }
                (Self::Infinities, ..10) => Complex::new(f64::INFINITY, x.im),
                (Self::TinyX, _) => x / far,
                (Self::TinierX, _) => x / farther,
                (Self::Decimals, _) => exactly(whole(random, 999)) / 100.0,
                (Self::Decay, _) => x * (-binades * at as f64 / len as f64).exp2(),
                _ => x,
            })
        };
        let x = a.iter().enumerate().map(element).collect();
        (a, x)
    }
}
