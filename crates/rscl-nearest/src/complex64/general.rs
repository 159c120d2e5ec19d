//! The general tier's work on a register of `Complex64`s.

use rscl_scal::Real;
use rscl_simd::{Exponents, Lanes, Register};

use super::fraction::{Fraction, lowering};
use super::{InverseNorm, PLAIN_EXPONENT, plain};
use crate::{exact, special};

/// `x / a`. Unless it is zero, `inverse_norm` is `1/|a|²` for an `a` in the plain window.
#[inline(always)]
pub(crate) fn quotients<L: Lanes>(
    x: Register<L, f64>,
    a: Register<L, f64>,
    inverse_norm: [f64; 2],
) -> Register<L, f64> {
    let one = x.constant(1.0);
    let (mut finite, mut divisor, mut special) = (x, a, None);
    let mut is_plain = plain().core_holds(&[x, a]);
    if !is_plain {
        let is_special = special::is_special_divisor(a) | special::is_infinite(x);
        if !is_special.is_clear() {
            // Ones stand in for those elements until the end.
            (finite, divisor) = (is_special.select(one, x), is_special.select(one, a));
            special = Some(is_special);
        }
        is_plain = (is_extreme(finite) | is_extreme(divisor)).is_clear();
    }
    let fraction = if is_plain {
        let inverse = match inverse_norm {
            [0.0, _] => InverseNorm::of(divisor),
            [high, low] => InverseNorm { high: x.constant(high), low: x.constant(low) },
        };
        Fraction::plain(finite, divisor, inverse)
    } else {
        let (significands, exponents) = Exponents::split(divisor);
        let [of_re, of_im] = exponents.parts();
        let larger = of_re.max(of_im);
        divisor = significands * lowering(exponents - larger);
        Fraction::scaled(
            finite,
            (significands, [of_re, of_im]),
            (InverseNorm::of(divisor), larger + larger),
        )
    };
    let (mut value, doubt) = fraction.rounded(divisor);
    if let Some(doubt) = doubt {
        let doubt = doubt & !special.unwrap_or(x.constant(0.0));
        value = exact::settle::<f64, L>(value, doubt, [x, a]);
    }
    if let Some(special) = special {
        value = special::settle(value, special, [x, a]);
    }
    value
}

/// The lanes that are too large or too small for the plain window.
#[inline(always)]
fn is_extreme<L: Lanes>(z: Register<L, f64>) -> Register<L, f64> {
    let is_small = z.abs().less(z.constant(f64::power_of_two(-PLAIN_EXPONENT))) & !z.equals(0.0);
    is_small | z.constant(f64::power_of_two(PLAIN_EXPONENT)).less(z.abs())
}
