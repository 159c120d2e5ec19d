//! Seeded quotients on both sides of each limit in `docs/nearest.md`.
//!
//! A loosened limit shows only on a quotient next to a midpoint, which chance never finds. So the
//! significands are solved for in integers, and are then moved to the exponents of the limits.

use libm::scalbn;
use num_bigint::BigInt;
use num_traits::{Euclid, ToPrimitive};
use rscl_scal::{Complex, Complex64, Real, Scalar};

use crate::oracle::Random;
use crate::oracle::exact::narrow;
use crate::oracle::families::Sample;

/// A division with a part at or next to a midpoint, and with exponents near a tier's limit.
pub fn sample<A: Scalar<Real = T::Real>, T: Scalar>(random: &mut Random) -> Sample<A, T> {
    let (precision, max) = (T::Real::PRECISION, T::Real::MAX_EXPONENT);
    let (min, least) = (1 - max, 2 - max - precision);
    let of_a = near(random, &[0, 0, 32, 200, max / 2, 920, max - 2], max)
        * [1, -1][random.below(2) as usize];
    let windows =
        [min + of_a + 3, min + precision + 2, min + 35, min + 49 + of_a, -200, 200, min / 2];
    let ends = [of_a.max(0) - 922, max + of_a.min(0) - 3, max - 34, max + of_a, least + of_a];
    let of_x = near(random, &[&windows[..], &ends, &[0, 0]].concat(), max);

    // A subnormal quotient has fewer bits, and so other midpoints.
    let bits = (of_x - of_a + 2 - least).clamp(1, precision + 1);
    let (x, a) = match random.below(8) {
        _ if !A::IS_COMPLEX => real(random, precision, bits),
        0 => lopsided(random, precision, max),
        _ => complex(random, precision, bits),
    };
    let turns = [Complex::ONE, Complex::I, -Complex::ONE, -Complex::I];
    let mut turned = |z: Complex64, is_complex: bool| {
        z * turns[random.below(4) as usize & if is_complex { 3 } else { 2 }]
    };
    let shift = of_a - a.re.exponent();
    let x = moved(x, of_x - of_a + shift - (x / a).re.exponent());
    Sample {
        x: narrow(turned(x, T::IS_COMPLEX)),
        a: narrow(turned(moved(a, shift), A::IS_COMPLEX)),
    }
}

/// A division of `Complex64`s with a part at or next to a midpoint, far from the ends of the range.
/// The parts of its element are within a factor of 4.
pub fn balanced(random: &mut Random) -> Sample<Complex64, Complex64> {
    loop {
        let (x, a) = complex(random, 53, 54);
        if (0.25..4.0).contains(&(x.re / x.im).abs()) {
            let [of_x, of_a] = [(); 2].map(|()| random.integer(-150..=50));
            return Sample { x: moved(x, of_x), a: moved(a, of_a) };
        }
    }
}

/// An exponent beside one of the `limits` that exist in this precision, or some way beyond it.
fn near(random: &mut Random, limits: &[i32], max: i32) -> i32 {
    let limits = Vec::from_iter(limits.iter().filter(|limit| limit.abs() <= max + max / 16));
    let reach = [2, 8, 60][random.below(3) as usize];
    (limits[random.below(limits.len() as u32) as usize] + random.integer(-reach..=reach)).min(max)
}

fn moved(z: Complex64, shift: i32) -> Complex64 {
    Complex::new(scalbn(z.re, shift), scalbn(z.im, shift))
}

/// An odd integer of exactly this many bits.
pub(crate) fn odd(random: &mut Random, bits: i32) -> BigInt {
    let word = u64::from(random.below(u32::MAX)) << 32 | u64::from(random.below(u32::MAX));
    BigInt::from((word | 1 << 63) >> (64 - bits) | 1)
}

pub(crate) fn float(integer: &BigInt) -> f64 {
    integer.to_f64().expect("every integer has a nearest number")
}

/// `x` and `a` with `x·2^bits − m·a` a small integer, for an odd `m` of at most `bits` bits.
fn real(random: &mut Random, precision: i32, bits: i32) -> (Complex64, Complex64) {
    // Only a subnormal quotient, with its fewer bits, can be a tie.
    if bits <= precision - 2 && random.below(2) == 0 {
        let a = odd(random, precision - bits);
        return (float(&(odd(random, bits) * &a)).into(), float(&a).into());
    }
    let (a, modulus) = (odd(random, precision), BigInt::from(1) << bits);
    let miss = BigInt::from(2 * random.integer(-3..=2) + 1);
    let midpoint = (-&miss * a.modinv(&modulus).expect("it is odd")).rem_euclid(&modulus);
    let x = ((midpoint * &a + miss) >> bits).max(1.into());
    (float(&x).into(), float(&a).into())
}

/// `x` and `a` for which `xr·ar + xi·ai` is within a few last places of `m·|a|²`, for a midpoint `m`
/// of this many `bits`. The bits of `a`, the gap between the two products and the bits that cancel
/// in their sum take every size.
fn complex(random: &mut Random, precision: i32, bits: i32) -> (Complex64, Complex64) {
    loop {
        let cancelled = if random.below(4) == 0 { random.integer(1..=precision / 2) } else { 0 };
        let short = if cancelled > 0 { precision } else { random.integer(2..=precision) };
        let gap = (precision - short - random.integer(0..=1) * random.integer(0..=20)).max(0);
        let (re, im) = (odd(random, short), odd(random, short));
        let step = &re << gap;
        let Some(inverse) = step.modinv(&im) else { continue };

        let product = odd(random, bits) * (&re * &re + &im * &im);
        let shift = precision - 1 - cancelled + step.bits() as i32 - product.bits() as i32;
        let miss = random.integer(-1..=1) << (random.integer(0..=1) * random.integer(0..=12));
        let numerator = (product << shift.max(0) >> (-shift).max(0)) + miss;

        // `first` leaves the second product a multiple of `im`, and about 2^−gap of the whole.
        let roughly: BigInt = &numerator / &step - odd(random, (precision - gap - 1).max(1));
        let first: BigInt = &roughly + (&numerator * inverse - &roughly).rem_euclid(&im);
        let second = (numerator - &first * step) / &im;
        let x = Complex::new(float(&first), scalbn(float(&second), -gap));
        if x != Complex::ZERO {
            return (x, Complex::new(float(&re), float(&im)));
        }
    }
}

/// A real part that is a midpoint, over a norm that is above 1 by any amount, however small.
fn lopsided(random: &mut Random, precision: i32, max: i32) -> (Complex64, Complex64) {
    let gap = near(random, &[precision, 75, 150, 300, 920], max).max(1);
    let x = Complex::new(float(&odd(random, precision)), scalbn(1.0, gap - 1));
    (x, Complex::new(1.0, scalbn(1.0, -gap)))
}
