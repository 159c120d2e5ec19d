//! The last tier: the sum of squares as an integer, which is right for every finite input.

use num_traits::float::FloatCore;
use rscl_scal::{FloatBits, Real};

use crate::root::norm::Norm;

/// Each part is a whole multiple of `2^UNIT`, and so each square one of `2^(2·UNIT)`. That is 64
/// places below the least `f64`, so a sum that is not zero has more than 128 bits.
const UNIT: i32 = -1075 - 64;

/// Words of 64 bits: enough for 2⁶⁴ squares of the largest `f64`, and two spare ones to read.
const WORDS: usize = (2 * (1024 - UNIT) as usize + 64) / 64 + 3;

/// A sum of squares of finite parts, the least word first. Each word has room for carries, which are
/// passed on once, at the end.
pub(crate) struct Sum([u128; WORDS]);

impl Default for Sum {
    fn default() -> Self {
        #[cfg(test)]
        crate::drive::tier_tests::EXACT_CALLS.with(|calls| calls.set(calls.get() + 1));
        Self([0; WORDS])
    }
}

impl Sum {
    pub(crate) fn add<R: Real>(&mut self, parts: &[R]) {
        for part in parts {
            let (significand, exponent, _) = part.widen().integer_decode();
            let place = place_of_square(exponent);
            let (square, shift) = (u128::from(significand).pow(2), place % 64);
            let words = [square << shift, square >> (64 - shift), square >> 64 >> (64 - shift)];
            for (column, word) in self.0[place / 64..].iter_mut().zip(words) {
                *column += u128::from(word as u64);
            }
        }
    }

    /// The sum with these digits in base 2³², from the digit `first` on. Each may exceed the base.
    pub(crate) fn of_digits(first: usize, digits: &[u64]) -> Self {
        let mut sum = Self::default();
        for (at, &digit) in (first..).zip(digits) {
            sum.0[at / 2] += u128::from(digit) << (at % 2 * 32);
        }
        sum
    }

    pub(crate) fn norm<R: Real>(&self) -> Norm<R> {
        let mut carry = 0;
        let sum = self.0.map(|column| {
            let sum = column + carry;
            carry = sum >> 64;
            sum as u64
        });
        let Some((root, last_place)) = root(&sum) else { return Norm::unshifted(R::zero()) };
        let rounded = |dropped: i32| {
            let (root, half) = (u128::from(root), 1 << (dropped - 1));
            // A tie carries only into an odd number.
            ((root + half - 1 + (root >> dropped & 1)) >> dropped) as u64
        };
        let dropped = 64 - R::PRECISION;
        let least_place = 2 - R::MAX_EXPONENT - R::PRECISION;
        let norm = Norm::<R>::new(rounded(dropped) as f64, last_place + dropped);
        if norm.is_subnormal() {
            // It is rounded from the root itself, as rounding twice could be wrong.
            return Norm { value: R::with_bits(rounded(least_place - last_place)), ..norm };
        }
        norm
    }
}

/// The place in a sum of the square of `2^exponent`, in bits.
#[inline]
pub(crate) fn place_of_square(exponent: i16) -> usize {
    2 * (i32::from(exponent) - UNIT) as usize
}

/// The first 64 bits of the root, and the exponent of the last. That one is set if any later bit is,
/// so they round as the root does. A sum of zero has none.
fn root(sum: &[u64; WORDS]) -> Option<(u64, i32)> {
    let top = sum.iter().rposition(|&word| word != 0)?;
    let bits = 64 * top + sum[top].ilog2() as usize + 1;
    let dropped = (bits - 127) & !1;
    let (word, shift) = (dropped / 64, dropped % 64);
    let upper = u128::from(sum[word + 2]) << 64 | u128::from(sum[word + 1]);
    let leading = upper << (64 - shift) | u128::from(sum[word] >> shift);
    let root = leading.isqrt();
    let is_exact = root * root == leading
        && sum[word].trailing_zeros() as usize >= shift
        && sum[..word].iter().all(|&word| word == 0);
    Some((root as u64 | u64::from(!is_exact), UNIT + dropped as i32 / 2))
}
