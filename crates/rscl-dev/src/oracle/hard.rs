//! Seeded vectors whose quotients are hard to round correctly.

use libm::scalbn;
use rscl_scal::{Complex, Complex64, Real, Scalar};

use crate::oracle::Random;
use crate::oracle::exact::{narrow, widen};

/// A kind of divisor, with elements that are hard for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hard {
    /// Nothing hard: the yardstick for the others.
    Random,
    /// Quotients halfway between two numbers.
    Ties,
    /// Quotients that miss such a midpoint by far less than its last place.
    NearTies,
    /// Real or imaginary multiples of the divisor, rounded, so that one part cancels.
    Cancellation,
    /// Small whole numbers, whose quotients often have an exact or a zero part.
    Integers,
    /// Subnormal quotients, ties among them.
    SubnormalResults,
    /// Quotients within a few roundings of infinity.
    OverflowThreshold,
    /// Zeros of either sign in any part of the element or the divisor.
    SignedZeros,
    /// Any exponent in any part.
    WholeRange,
    /// Zeros, infinities and NaNs among ordinary numbers, as in C's Annex G.
    AnnexG,
    /// Hundredths over tenths, whose quotients can miss a midpoint by the square of a rounding.
    Decimals,
    /// Ties and cancellation with each part of the result anywhere in the range.
    Rescaled,
}

impl Hard {
    /// All of them.
    pub const ALL: [Self; 12] = [
        Self::Random,
        Self::Ties,
        Self::NearTies,
        Self::Cancellation,
        Self::Integers,
        Self::SubnormalResults,
        Self::OverflowThreshold,
        Self::SignedZeros,
        Self::WholeRange,
        Self::AnnexG,
        Self::Decimals,
        Self::Rescaled,
    ];

    /// A divisor and `len` elements.
    pub fn draw<A: Scalar<Real = T::Real>, T: Scalar>(
        self,
        random: &mut Random,
        len: usize,
    ) -> (A, Vec<T>) {
        let a: A = narrow(self.divisor::<T::Real>(random));
        (a, (0..len).map(|_| narrow(self.element::<T::Real>(random, widen(a)))).collect())
    }

    fn divisor<R: Real>(self, random: &mut Random) -> Complex64 {
        // Half of the divisors are moved far enough to meet the limits of the vector tiers.
        let reach = if random.below(2) == 0 { 3 } else { R::MAX_EXPONENT * 7 / 8 };
        let scale = scalbn(1.0, random.integer(-reach..=reach));
        match self {
            Self::Random => random.complex(-4..=4),
            Self::Ties => {
                let [re, im] =
                    [[1.0, 1.0], [2.0, -2.0], [3.0, 4.0], [-1.0, 3.0]][random.below(4) as usize];
                Complex::new(re, im) * scale
            }
            Self::NearTies => {
                Complex::new(1.0, scalbn(1.0, -random.integer(R::PRECISION..=3 * R::PRECISION / 2)))
            }
            Self::Cancellation => random.complex(-4..=4) * scale,
            Self::Integers => whole(random, 9),
            Self::SubnormalResults if random.below(2) == 0 => whole(random, 2),
            Self::SubnormalResults => random.complex(0..=R::MAX_EXPONENT / 2),
            Self::OverflowThreshold => random.complex(-4..=-2),
            Self::SignedZeros => sprinkled(random, &[0.0]),
            Self::WholeRange => anywhere::<R>(random),
            Self::AnnexG => sprinkled(random, &[0.0, f64::INFINITY, f64::NAN]),
            Self::Decimals => whole(random, 3) * 0.1,
            Self::Rescaled if random.below(2) == 0 => whole(random, 3) * any_power::<R>(random),
            Self::Rescaled => random.complex(-4..=0) * any_power::<R>(random),
        }
    }

    fn element<R: Real>(self, random: &mut Random, a: Complex64) -> Complex64 {
        let turn = if random.below(2) == 0 { Complex::ONE } else { Complex::I };
        match self {
            Self::Random => random.complex(-4..=4),
            Self::Ties => random.complex(-2..=2) * a.re.abs(),
            // The real part is `xr + xi·ai`, a midpoint, over a norm just above 1.
            Self::NearTies if a.im != 0.0 => {
                Complex::new(random.real(0..=0), scalbn(1.0, -R::PRECISION) / a.im) * turn
            }
            // For a real divisor these are the significands with the least room for error.
            Self::NearTies => {
                (2.0 - scalbn(random.integer(1..=64).into(), 1 - R::PRECISION)).into()
            }
            Self::Cancellation => a * turn * random.real(-8..=8),
            Self::Integers => whole(random, 30),
            Self::SubnormalResults => {
                let least = 2 - R::MAX_EXPONENT - R::PRECISION;
                random.complex(least - 2..=least + R::PRECISION) * a.l1_norm()
            }
            Self::OverflowThreshold => {
                let length = 1.0 + scalbn(random.integer(-4..=4).into(), -R::PRECISION);
                a * R::max_value().widen() * Complex::new(length, random.real(-9..=-2)) * turn
            }
            Self::SignedZeros => sprinkled(random, &[0.0]),
            Self::WholeRange => anywhere::<R>(random),
            Self::AnnexG => sprinkled(random, &[0.0, f64::INFINITY, f64::NAN]),
            Self::Decimals => whole(random, 999) / 100.0,
            Self::Rescaled if random.below(2) == 0 => {
                random.complex(-2..=0) * any_power::<R>(random)
            }
            Self::Rescaled => {
                a / a.l1_norm().max(1e-300) * turn * random.real(-1..=0) * any_power::<R>(random)
            }
        }
    }

    /// `len` divisors and as many elements, with a kind drawn for each pair.
    pub fn mixture<A: Scalar<Real = T::Real>, T: Scalar>(
        random: &mut Random,
        len: usize,
    ) -> (Vec<A>, Vec<T>) {
        let pair = |_| {
            let (a, x) =
                Self::ALL[random.below(Self::ALL.len() as u32) as usize].draw::<A, T>(random, 1);
            (a, x[0])
        };
        (0..len).map(pair).unzip()
    }
}

/// A power of two, as often as not near an end of the range.
fn any_power<R: Real>(random: &mut Random) -> f64 {
    let (least, greatest) = (2 - R::MAX_EXPONENT - R::PRECISION, R::MAX_EXPONENT - 2);
    let ranges = [least..=greatest, -9..=9, least..=9 - R::MAX_EXPONENT, greatest - 9..=greatest];
    let range = ranges[random.below(4) as usize].clone();
    scalbn(1.0, random.integer(range))
}

fn whole(random: &mut Random, limit: i32) -> Complex64 {
    Complex::new(random.integer(-limit..=limit).into(), random.integer(-limit..=limit).into())
}

fn anywhere<R: Real>(random: &mut Random) -> Complex64 {
    random.complex(2 - R::MAX_EXPONENT - R::PRECISION..=R::MAX_EXPONENT)
}

/// Each part is ordinary or, as often, one of `specials` with either sign.
fn sprinkled(random: &mut Random, specials: &[f64]) -> Complex64 {
    let mut part = || {
        let ordinary = random.real(-4..=4);
        let special = specials.get(random.below(2 * specials.len() as u32) as usize);
        special.map_or(ordinary, |special| special.copysign(ordinary))
    };
    Complex::new(part(), part())
}
