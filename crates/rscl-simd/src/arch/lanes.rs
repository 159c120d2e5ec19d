//! What an instruction set must offer, at one register width.

use bytemuck::{Pod, cast_slice_mut};
use rscl_scal::Real;

/// The instructions of one register width. A value proves that the CPU has them.
///
/// Kernels use them through [`Register`](crate::Register), which documents each. A *word* has 32
/// bits. Those that name neither words nor a precision work on bits or on `f64`s.
#[expect(missing_docs)]
pub trait Lanes: Copy {
    /// The bits of a register.
    type Bits: Pod;

    /// Whether `mul_add` rounds once.
    const FUSED: bool;

    /// The number of registers.
    const REGISTERS: usize = 16;

    /// Whether it has the masked moves and the quiet arithmetic of AVX-512.
    const IS_AVX512: bool = false;

    fn splat<R: Real>(self, value: R) -> Self::Bits;
    fn add<R: Real>(self, a: Self::Bits, b: Self::Bits) -> Self::Bits;
    fn sub<R: Real>(self, a: Self::Bits, b: Self::Bits) -> Self::Bits;
    fn mul<R: Real>(self, a: Self::Bits, b: Self::Bits) -> Self::Bits;
    fn div<R: Real>(self, a: Self::Bits, b: Self::Bits) -> Self::Bits;
    fn mul_add<R: Real>(self, a: Self::Bits, b: Self::Bits, c: Self::Bits) -> Self::Bits;
    fn mul_sub<R: Real>(self, a: Self::Bits, b: Self::Bits, c: Self::Bits) -> Self::Bits;
    fn min<R: Real>(self, a: Self::Bits, b: Self::Bits) -> Self::Bits;
    fn max<R: Real>(self, a: Self::Bits, b: Self::Bits) -> Self::Bits;
    fn swap_parts<R: Real>(self, a: Self::Bits) -> Self::Bits;
    fn sub_bits<R: Real>(self, a: Self::Bits, b: Self::Bits) -> Self::Bits;
    fn and(self, a: Self::Bits, b: Self::Bits) -> Self::Bits;
    fn or(self, a: Self::Bits, b: Self::Bits) -> Self::Bits;
    fn xor(self, a: Self::Bits, b: Self::Bits) -> Self::Bits;
    fn min_words(self, a: Self::Bits, b: Self::Bits) -> Self::Bits;
    fn max_words(self, a: Self::Bits, b: Self::Bits) -> Self::Bits;
    fn min_signed_words(self, a: Self::Bits, b: Self::Bits) -> Self::Bits;
    fn max_signed_words(self, a: Self::Bits, b: Self::Bits) -> Self::Bits;
    fn shift_words_left(self, a: Self::Bits, places: Self::Bits) -> Self::Bits;
    fn shift_words_right(self, a: Self::Bits, places: Self::Bits) -> Self::Bits;
    #[cfg(feature = "std")]
    fn sqrt(self, a: Self::Bits) -> Self::Bits;
    fn less(self, a: Self::Bits, b: Self::Bits) -> Self::Bits;
    fn equal(self, a: Self::Bits, b: Self::Bits) -> Self::Bits;
    fn add_words(self, a: Self::Bits, b: Self::Bits) -> Self::Bits;
    fn equal_words(self, a: Self::Bits, b: Self::Bits) -> Self::Bits;
    fn low_words(self, a: Self::Bits, b: Self::Bits) -> Self::Bits;
    fn high_words(self, a: Self::Bits, b: Self::Bits) -> Self::Bits;
    fn separate_words(self, a: Self::Bits) -> Self::Bits;
    fn interleave_words(self, a: Self::Bits) -> Self::Bits;
    fn is_clear(self, a: Self::Bits) -> bool;
    fn transpose(self, a: Self::Bits, b: Self::Bits) -> [Self::Bits; 2];
    fn widen(self, a: Self::Bits) -> [Self::Bits; 2];
    fn narrow(self, a: Self::Bits, b: Self::Bits) -> Self::Bits;

    /// The first numbers as `f64`s, and zeros if there are too few to fill the register.
    #[cfg_attr(optimised, inline(always))]
    fn load_few<R: Real>(self, numbers: &[R]) -> Self::Bits {
        lane_by_lane(numbers)
    }

    /// `a·b + c`. With AVX-512 it raises no flag, whatever the numbers are.
    #[cfg_attr(optimised, inline(always))]
    fn quiet_mul_add(self, a: Self::Bits, b: Self::Bits, c: Self::Bits) -> Self::Bits {
        self.mul_add::<f64>(a, b, c)
    }

    /// Likewise, `a − b`.
    #[cfg_attr(optimised, inline(always))]
    fn quiet_sub(self, a: Self::Bits, b: Self::Bits) -> Self::Bits {
        self.sub::<f64>(a, b)
    }

    /// Replaces the words at `place` that `mask` selects by those of `map`, which gets zeros for the others.
    ///
    /// # Safety
    ///
    /// The selected words can be read and written.
    #[allow(unsafe_code)]
    unsafe fn map_masked(
        self,
        _place: *mut u8,
        _mask: u16,
        _map: impl FnOnce(Self::Bits) -> Self::Bits,
    ) {
        unreachable!("only AVX-512 has masked moves")
    }
}

/// [`Lanes::load_few`] with no masked move.
#[cfg_attr(optimised, inline(always))]
pub(crate) fn lane_by_lane<R: Real, Bits: Pod>(numbers: &[R]) -> Bits {
    let mut bits = [Bits::zeroed()];
    for (index, lane) in cast_slice_mut(&mut bits).iter_mut().enumerate() {
        *lane = numbers.get(index).map_or(0.0, |number| number.widen());
    }
    bits[0]
}
