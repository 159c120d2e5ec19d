//! From sums of squares to norms, with the proof that they are correctly rounded.

use rscl_scal::{FloatBits, Real};
use rscl_simd::{Cpu, Lanes, Register, Task};

use crate::sum::slots::Open;
use crate::sum::squares::{CHUNK, CLAMP_EXPONENT, Doubles, Sums};

/// A norm is settled here only between `2^−reach` and `2^reach`.
pub(crate) const fn reach<R: Real>() -> i32 {
    if R::IS_SINGLE { R::MAX_EXPONENT - 2 } else { CLAMP_EXPONENT - 1 }
}

/// Twice the relative error in the root of a sum of `len` squares: that of a chunk, and that of
/// the joins. A root that is further than this from a midpoint rounds as the exact one does.
#[cfg_attr(optimised, inline(always))]
fn margin<R: Real>(len: usize) -> f64 {
    let additions = (4 * (len + 8)).min(CHUNK) as f64;
    let of_chunk =
        if R::IS_SINGLE { additions * f64::power_of_two(-53) } else { f64::power_of_two(-72) };
    of_chunk + len as f64 * f64::power_of_two(-104)
}

/// Rounding a root to `f32` drops its last 29 bits, which at a midpoint are 2²⁸. This returns
/// `[offset, mask]`, such that a root is within the margin of one if `(bits + offset) & mask` is 0.
#[cfg_attr(optimised, inline(always))]
fn midpoint_test(len: usize) -> [u32; 2] {
    let last_places = 2 << (margin::<f32>(len).field_exponent() + 53);
    [(1 << 28) + last_places, (1 << 29) - 2 * last_places]
}

/// Whether a root is within reach, and rounds to `f32` as the exact one does.
#[cfg_attr(optimised, inline(always))]
fn is_single(root: f64, [offset, mask]: [u32; 2]) -> bool {
    let is_near = (root.to_bits() as u32).wrapping_add(offset) & mask == 0;
    !is_near && (-reach::<f32>()..reach::<f32>()).contains(&root.field_exponent())
}

/// The norms of `f32`s from two registers of sums, unless one is unsettled.
#[cfg_attr(optimised, inline(always))]
fn singles<L: Lanes>(sums: [Doubles<L>; 2], [offset, mask]: [u32; 2]) -> Option<Register<L, f32>> {
    let (first, second) = (sums[0].sqrt(), sums[1].sqrt());
    let (upper, lower) = (Register::high_words(first, second), Register::low_words(first, second));
    let is_near = lower.add_words(lower.constant(f32::from_bits(offset))).matches(mask, 0);
    let is_tiny = upper.is_nonzero_below(((1023 - reach::<f32>()) << 20) as u32);
    // A finite root is clamped, or its conversion could overflow. A test before it would not do,
    // since the compiler may convert first.
    let most = first.constant(f64::power_of_two(reach::<f32>()));
    let norms = Register::narrow(
        most.min(first) | (first.equals(f64::INFINITY) & first),
        most.min(second) | (second.equals(f64::INFINITY) & second),
    );
    let is_huge = norms.matches(!0, f32::power_of_two(reach::<f32>()).to_bits());
    let is_doubtful = is_near | is_tiny | is_huge;
    // As integers, all other NaNs are greater than `f32::NAN`, and all other norms less.
    is_doubtful.is_clear().then_some(norms.min_words(lower.constant(f32::NAN)))
}

/// The slow steps towards the norms of `f64`s: a root and a division.
#[derive(Clone, Copy)]
struct Started<L: Lanes, R> {
    sums: Sums<L, R>,
    is_in_range: Doubles<L>,
    root: Doubles<L>,
    half_reciprocal: Doubles<L>,
}

impl<L: Lanes, R: Real> Started<L, R> {
    #[cfg_attr(optimised, inline(always))]
    fn new(sums: Sums<L, R>) -> Self {
        let sum = sums.high + sums.low;
        let least = sum.constant(f64::power_of_two(-2 * reach::<f64>()));
        let most = sum.constant(f64::power_of_two(2 * reach::<f64>()));
        let is_in_range = least.less(sum) & sum.less(most);
        // A lane that is out of range must raise no flag, though its result is not used.
        let sum = sum.max(least).min(most);
        Self { sums, is_in_range, root: sum.sqrt(), half_reciprocal: sum.constant(0.5) / sum }
    }

    /// The roots after one step of Newton's method, and a mask of those that may not be the norm.
    #[cfg_attr(optimised, inline(always))]
    fn rounded(self, margin: f64) -> (Doubles<L>, Doubles<L>) {
        let (Self { sums, root, .. }, margin) = (self, self.root.constant(margin));
        let residual = self.is_in_range & (sums.high.remainder(root, root) + sums.low);
        let step = residual * (root * self.half_reciprocal);
        let (below, above) =
            (root + root.mul_add(-margin, step), root + root.mul_add(margin, step));
        (below, below.less(above) | !self.is_in_range)
    }

    /// The norms that are zero, infinite or NaN, and a mask of their lanes.
    #[cfg_attr(optimised, inline(always))]
    fn specials(self) -> (Doubles<L>, Doubles<L>) {
        let (Sums { high, peak, .. }, infinity) = (self.sums, self.root.constant(f64::INFINITY));
        let (is_infinite, is_nan) = ((peak & infinity).equals(f64::INFINITY), !high.less(infinity));
        let value = (is_nan & high.constant(f64::NAN)) | (is_infinite & infinity);
        (value, is_nan | is_infinite | peak.equals(0.0))
    }
}

/// The norm in the first lane, of about a chunk at most, if it is settled and normal.
#[cfg_attr(optimised, inline(always))]
pub(crate) fn first_norm<L: Lanes, R: Real>(sums: Sums<L, R>) -> Option<R> {
    if const { R::IS_SINGLE } {
        let root = sums.high.as_slice()[0].sqrt();
        // The conversion must not overflow, even if the compiler makes it before the test.
        let norm = R::narrow(if root < 1e38 { root } else { 1e38 });
        return is_single(root, midpoint_test(CHUNK + 2)).then_some(norm);
    }
    let (root, is_doubtful) = Started::new(sums).rounded(margin::<R>(CHUNK + 2));
    (is_doubtful.as_slice()[0].to_bits() == 0).then_some(R::narrow(root.as_slice()[0]))
}

/// The task of finding the norms of `count` vectors of `len` parts. It says whether all are settled.
pub(crate) struct Roots<'a, R> {
    pub(crate) count: usize,
    pub(crate) len: usize,
    /// A norm that is unsettled is negative, and its magnitude is near the norm or the end of the reach.
    pub(crate) norms: &'a mut [R],
}

impl<R: Real> Task<Open<'_>> for Roots<'_, R> {
    type Output = bool;

    #[cfg_attr(optimised, inline(always))]
    fn run<W: Lanes, N: Lanes>(self, _: Cpu, wide: W, _: N, slots: Open<'_>, (): ()) -> bool {
        let each = size_of::<W::Bits>() / size_of::<R>();
        let registers = self.norms[..self.count.next_multiple_of(each)].chunks_exact_mut(each);
        if const { R::IS_SINGLE } {
            let (test, mut is_settled) = (midpoint_test(self.len), true);
            for (places, sums) in registers.zip(slots.highs.chunks_exact(each)) {
                let halves =
                    [Register::widened(wide, sums), Register::widened(wide, &sums[each / 2..])];
                if let Some(norms) = singles(halves, test) {
                    places.copy_from_slice(norms.reinterpret().as_slice());
                    continue;
                }
                is_settled = false;
                one_by_one(sums, test, bytemuck::cast_slice_mut(places));
            }
            return is_settled;
        }
        let (margin, mut doubts) = (margin::<R>(self.len), Register::splat(wide, 0.0));
        // Each register's root and division start one iteration early, since their latency would stall the loop.
        let mut next = Started::new(slots.get::<W, R>(wide, 0));
        for (index, places) in registers.enumerate() {
            let this =
                std::mem::replace(&mut next, Started::new(slots.get(wide, (index + 1) * each)));
            let (mut norms, is_doubtful) = this.rounded(margin);
            if !is_doubtful.is_clear() {
                let (special, is_special) = this.specials();
                doubts = doubts | (is_doubtful & !is_special);
                norms = is_special.select(special, norms | is_doubtful.signs());
            }
            places.copy_from_slice(norms.reinterpret().as_slice());
        }
        doubts.is_clear()
    }
}

/// As [`singles`], where some may be unsettled.
#[cold]
#[inline(never)]
fn one_by_one(sums: &[f64], test: [u32; 2], norms: &mut [f32]) {
    let most = f64::power_of_two(reach::<f32>());
    for (norm, root) in norms.iter_mut().zip(sums.iter().map(|sum| sum.sqrt())) {
        // It is clamped in either case, so that no conversion can overflow.
        let clamped = root.clamp(1.0 / most, most) as f32;
        *norm = match root {
            0.0 => 0.0,
            f64::INFINITY => f32::INFINITY,
            _ if root.is_nan() => f32::NAN,
            _ if is_single(root, test) => clamped,
            _ => -clamped,
        };
    }
}
