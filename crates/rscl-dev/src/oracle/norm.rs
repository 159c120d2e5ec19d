//! The contract of the norm and the unit vector, and vectors whose norms are hard to round.

use libm::scalbn;
use num_bigint::BigInt;
use rscl_scal::Real;

use crate::oracle::Random;
use crate::oracle::exact::Exact;
use crate::oracle::limits::{float, odd};

/// What the contract requires of `parts` repeated `repeats` times: the norm, and their quotients.
pub fn normalized<R: Real>(parts: &[R], repeats: u32) -> (R, Vec<R>) {
    let plain = |norm: R| (norm, parts.iter().map(|&part| part / norm).collect());
    if parts.iter().any(|part| part.is_nan()) {
        return plain(R::nan());
    } else if parts.iter().any(|part| part.is_infinite()) {
        return plain(R::infinity());
    } else if parts.iter().all(|part| part.is_zero()) {
        return (R::zero(), parts.to_vec());
    }
    let exact = |part: &R| Exact::from(part.widen());
    let sum = parts.iter().fold(Exact::from(0.0), |sum, part| sum + exact(part) * exact(part));
    let root = (sum * f64::from(repeats).into()).root();
    let divisor = root.to_precision::<R>();
    let quotient = |part: &R| match part.is_zero() {
        true => *part,
        false => R::narrow(exact(part).nearest_ratio::<R>(&divisor)),
    };
    (R::narrow(root.nearest_ratio::<R>(&1.0.into())), parts.iter().map(quotient).collect())
}

/// `len` parts whose norm is a midpoint between two numbers, or misses one by any amount that so
/// many parts allow. It may be anywhere in the range, subnormal, or the threshold of overflow.
pub fn near_midpoint<R: Real>(random: &mut Random, len: usize) -> Vec<R> {
    let (precision, max) = (R::PRECISION, R::MAX_EXPONENT);
    let least = 2 - max - precision;
    // The midpoint is an odd integer times `2^place`.
    let (midpoint, place) = match random.below(8) {
        0 => ((BigInt::from(2) << precision) - 1, max - precision),
        1 => {
            let fewer = random.integer(0..=1) * random.integer(0..=precision - 3);
            (odd(random, precision - fewer), least - 1)
        }
        2 => (odd(random, precision + 1), random.integer(least..=max - precision + 1)),
        _ => (odd(random, precision + 1), random.integer(-9..=9) - precision),
    };
    // The parts are whole numbers of `2^unit`, in a sum that is counted in half of those.
    let unit = (place - random.integer(0..=precision)).max(least);
    let mut rest = (midpoint << (place + 1 - unit)).pow(2);

    // Random parts take up about half of the square. Each later one is as large as still fits.
    let fitted = (random.integer(1..=12) as usize).min(len);
    let share = (&rest / (2 * len)).sqrt();
    let mut parts = Vec::new();
    for index in 0..len {
        let most =
            if index < len - fitted { &share * random.below(1500) / 1000 } else { rest.sqrt() };
        let most = most.min(rest.sqrt());
        let dropped = (most.bits() as i32 - precision).max(1);
        let mut whole: BigInt = most >> dropped;
        rest -= (&whole << dropped).pow(2);
        // Rounding the last one up puts the norm just above the midpoint.
        whole += u8::from(index + 1 == len && random.below(3) == 0);
        let part = R::narrow(scalbn(float(&whole), dropped + unit - 1)).min(R::max_value());
        parts.push(if random.below(2) == 0 { part } else { -part });
    }
    // The least number there is breaks a tie, however large the others are.
    if let Some(zero) =
        parts.iter_mut().find(|part| part.is_zero()).filter(|_| random.below(3) == 0)
    {
        *zero = R::narrow(scalbn(1.0, least));
    }
    random.permutation(len).into_iter().map(|index| parts[index]).collect()
}

/// Each of `runs` repeated as often as it says, and then eight parts that bring the norm to about
/// `2^−distance` of itself above or below a midpoint. Returns them, and their norm as it is rounded.
pub fn complete_to_midpoint<R: Real>(
    runs: &[(R, usize)],
    distance: i32,
    is_above: bool,
) -> (Vec<R>, R) {
    let square = |part: R| Exact::from(part.widen()) * Exact::from(part.widen());
    let of_run = |sum, &(part, count): &(R, usize)| sum + square(part) * Exact::from(count as f64);
    let sum = runs.iter().fold(Exact::from(0.0), of_run);
    let near = R::narrow(sum.root().nearest_ratio::<R>(&1.0.into()));
    let last_place = scalbn(1.0, near.exponent() + 1 - R::PRECISION);
    let midpoint = Exact::from(near.widen()) + Exact::from(1.5 * last_place);
    let miss = scalbn(if is_above { 1.0 } else { -1.0 }, 1 - distance);
    let mut rest = midpoint.clone() * midpoint * (Exact::from(1.0) + miss.into()) + -sum;

    let mut parts = Vec::from_iter(runs.iter().flat_map(|&(part, count)| vec![part; count]));
    for _ in 0..8 {
        // Each takes nearly all that is left.
        let part =
            R::narrow(rest.ratio(&1.0.into()).sqrt() * (1.0 - scalbn(1.0, 2 - R::PRECISION)));
        rest = rest + -square(part);
        parts.push(part);
    }
    (parts, R::narrow(near.widen() + last_place * if is_above { 2.0 } else { 1.0 }))
}
