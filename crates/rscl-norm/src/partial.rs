//! Exact sums of squares of pieces of vectors, for vectors that no one machine holds.
//!
//! A sum is a row of *digits* in base 2³², the least first, of which only those that can be nonzero
//! are stored. Rows add digit by digit, in any order. A *mark* goes with each: NaN if a part is, or else
//! infinity if a part is, or else zero. Marks add as floats do.

use std::ops::Range;

use rscl_scal::{FloatBits, Real};
use rscl_simd::prefetch;

use crate::divide::row::divisor;
use crate::root::exact::{Sum, place_of_square};
use crate::root::norm::Norm;

/// A square first goes whole into a *bin* of 128 bits, of which its vector has one for each exponent.
/// This many stay in cache, and are enough for two vectors of any range.
const BINS: usize = 4096;

/// The most that [`Pieces::sum`] allocates.
pub const BINS_BYTES: usize = BINS * size_of::<u128>();

/// Pieces of `count` vectors, in turns: `run` parts of the first, as many of the second, and so on.
pub struct Pieces<'a, R> {
    parts: &'a [R],
    count: usize,
    run: usize,
    /// The exponents of the last places of the parts that are finite and not zero.
    exponents: Range<i16>,
}

impl<'a, R: Real> Pieces<'a, R> {
    /// Reads `parts` once, to find which digits their sums need.
    pub fn new(parts: &'a [R], count: usize, run: usize) -> Self {
        // An exponent fits 16 bits, of which a vector register compares the most at a time.
        let (infinite, lowest) = (R::MAX_EXPONENT as i16 + 1, -R::MAX_EXPONENT as i16);
        let (mut least, mut most) = (infinite, lowest);
        for part in parts {
            let exponent = part.field_exponent() as i16;
            least = least.min(if part.is_zero() { infinite } else { exponent });
            most = most.max(if exponent < infinite { exponent } else { lowest });
        }
        let to_last_place = R::PRECISION as i16 - 1;
        let exponents =
            if least > most { 0..0 } else { least - to_last_place..most - to_last_place + 1 };
        Self { parts, count, run, exponents }
    }

    /// The places of the digits that are stored.
    pub fn places(&self) -> Range<usize> {
        // A square has 106 bits, and the carries 64 more.
        let Range { start, end } = self.exponents;
        place_of_square(start) / 32..(place_of_square(end) + 106 + 64).div_ceil(32)
    }

    /// Writes a row of digits and a mark for each vector.
    ///
    /// # Panics
    ///
    /// If there are too few places for those, or the parts are not a whole number of turns.
    pub fn sum(&self, digits: &mut [u64], marks: &mut [R]) {
        let (width, run, turn) = (self.places().len(), self.run, (self.count * self.run).max(1));
        // A vector's last bin takes zeros, infinities and NaNs.
        let each = self.exponents.len() + 1;
        let mut bins = vec![0; each * self.count.min(BINS / each)];
        digits.fill(0);
        for first in (0..self.count).step_by(BINS / each) {
            let vectors = first..self.count.min(first + BINS / each);
            let mut spill =
                |at: usize, bin, sum| self.pour(bin, sum, &mut digits[(first + at) * width..]);
            for parts in self.parts.chunks(turn) {
                let parts = &parts[first * run..vectors.end * run];
                // The columns of a real or complex matrix get loops of their own.
                match run {
                    1 => self.fill(&mut bins, parts, 1, &mut spill),
                    2 => self.fill(&mut bins, parts, 2, &mut spill),
                    _ => self.fill(&mut bins, parts, run, &mut spill),
                }
            }
            for (at, bins) in vectors.zip(bins.chunks_exact_mut(each)) {
                let searched = if bins[each - 1] == 0 { &[] } else { self.parts };
                let parts = searched.chunks(turn).flat_map(|parts| &parts[at * run..][..run]);
                marks[at] = parts
                    .filter(|part| !part.is_finite())
                    .fold(R::zero(), |mark, part| mark + part.abs());
                let digits = &mut digits[at * width..][..width];
                for (bin, sum) in bins.iter_mut().enumerate().filter(|(_, sum)| **sum != 0) {
                    self.pour(bin, std::mem::take(sum), digits);
                }
                // With every digit below the base, 2³² rows can be added.
                for at in 1..width {
                    digits[at] += digits[at - 1] >> 32;
                    digits[at - 1] &= 0xffff_ffff;
                }
            }
        }
    }

    /// Adds the squares of one turn to their vectors' bins. A bin that would overflow is first handed to
    /// `spill`, after the indices of its vector and of itself.
    #[cfg_attr(optimised, inline(always))]
    fn fill(
        &self,
        bins: &mut [u128],
        parts: &[R],
        run: usize,
        spill: &mut dyn FnMut(usize, usize, u128),
    ) {
        let (least, last) = (self.exponents.start, self.exponents.len());
        let later = parts.as_ptr().wrapping_add(4 * self.count * run);
        prefetch(later, size_of_val(parts).min(2048));
        for (at, (parts, bins)) in
            parts.chunks_exact(run).zip(bins.chunks_exact_mut(last + 1)).enumerate()
        {
            for part in parts {
                let (significand, exponent, _) = part.integer_decode();
                let (bin, square) =
                    (((exponent - least) as usize).min(last), u128::from(significand).pow(2));
                // The squares of `f32`s are too small ever to fill a bin.
                if !R::IS_SINGLE && bins[bin].checked_add(square).is_none() {
                    spill(at, bin, std::mem::take(&mut bins[bin]));
                }
                bins[bin] += square;
            }
        }
    }

    /// Adds the `sum` of a bin to its vector's digits, unless that is the last bin.
    fn pour(&self, bin: usize, sum: u128, digits: &mut [u64]) {
        if bin < self.exponents.len() {
            let place = place_of_square(self.exponents.start + bin as i16);
            let digits = &mut digits[place / 32 - self.places().start..];
            for at in 0..4 {
                let shifted = u64::from((sum >> (32 * at)) as u32) << (place % 32);
                digits[at] += shifted & 0xffff_ffff;
                digits[at + 1] += shifted >> 32;
            }
        }
    }
}

/// The norm of a vector whose pieces' sums add up to this mark, and to these digits from the place
/// `first` on. Then come the two numbers that the vector is divided by in turn.
///
/// # Panics
///
/// If they are not such a sum.
pub fn roots<R: Real>(first: usize, digits: &[u64], mark: R) -> [R; 3] {
    let norm = match mark.is_zero() {
        true => Sum::of_digits(first, digits).norm(),
        false => Norm::unshifted(if mark.is_nan() { R::nan() } else { mark }),
    };
    [norm.value, R::power_of_two(-norm.shift), divisor(norm.divisor)]
}
