//! The instruction sets that have a fused multiply-add, through pulp.

#![allow(unsafe_code)]

use core::slice;

use bytemuck::{cast, cast_slice_mut};
use pulp::Simd;
use rscl_scal::{FloatBits, Real};

use crate::Lanes;

/// The few instructions that pulp's portable interface lacks. [`Lanes`] has their namesakes.
pub(crate) trait Extras: Simd {
    const MASKED: bool = false;

    fn is_clear(self, a: Self::f64s) -> bool;
    fn low_words(self, a: Self::f64s, b: Self::f64s) -> Self::f64s;
    fn widen(self, a: Self::f64s) -> [Self::f64s; 2];
    fn narrow(self, halves: [Self::f64s; 2]) -> Self::f64s;
    fn transpose(self, a: Self::f64s, b: Self::f64s) -> [Self::f64s; 2];

    /// With two lanes, it is the transposition.
    #[cfg_attr(optimised, inline(always))]
    fn unzip(self, a: Self::f64s, b: Self::f64s) -> [Self::f64s; 2] {
        self.transpose(a, b)
    }

    unsafe fn load_masked(self, _address: *const u8, _mask: u16) -> Self::f64s {
        unreachable!("there are no masked moves")
    }

    unsafe fn store_masked(self, _address: *mut u8, _mask: u16, _bits: Self::f64s) {
        unreachable!("there are no masked moves")
    }
}

/// One of pulp's instruction sets. All of them round alike, so all give the same bits.
#[derive(Clone, Copy)]
pub(crate) struct Fused<S>(pub(crate) S);

/// Defines methods that call one of pulp's by the precision. The test is a constant, and each cast
/// that runs is between types of one size.
macro_rules! by_precision {
    ($($method:ident($($operand:ident),+) = $single:ident | $double:ident;)+) => {$(
        #[cfg_attr(optimised, inline(always))]
        fn $method<R: Real>(self, $($operand: S::f64s),+) -> S::f64s {
            if R::IS_SINGLE {
                cast(self.0.$single($(cast($operand)),+))
            } else {
                cast(self.0.$double($(cast($operand)),+))
            }
        }
    )+};
}

/// Defines methods that are one call to pulp or to [`Extras`].
macro_rules! forward {
    ($($method:ident($($operand:ident),+) = $instruction:ident;)+) => {$(
        #[cfg_attr(optimised, inline(always))]
        fn $method(self, $($operand: S::f64s),+) -> S::f64s {
            cast(self.0.$instruction($(cast($operand)),+))
        }
    )+};
}

impl<S: Extras> Fused<S> {
    #[cfg_attr(optimised, inline(always))]
    fn mask_of_words(self, mask: S::m32s) -> S::f64s {
        cast(self.0.select_u32s(mask, self.0.splat_u32s(!0), self.0.splat_u32s(0)))
    }

    #[cfg_attr(optimised, inline(always))]
    fn mask_of_doubles(self, mask: S::m64s) -> S::f64s {
        cast(self.0.select_u64s(mask, self.0.splat_u64s(!0), self.0.splat_u64s(0)))
    }
}

impl<S: Extras> Lanes for Fused<S> {
    type Bits = S::f64s;
    const FUSED: bool = true;
    const MASKED: bool = S::MASKED;

    by_precision! {
        add(a, b) = add_f32s | add_f64s;
        sub(a, b) = sub_f32s | sub_f64s;
        mul(a, b) = mul_f32s | mul_f64s;
        div(a, b) = div_f32s | div_f64s;
        mul_add(a, b, c) = mul_add_f32s | mul_add_f64s;
        min(a, b) = min_f32s | min_f64s;
        max(a, b) = max_f32s | max_f64s;
        swap_parts(a) = swap_re_im_c32s | swap_re_im_c64s;
        conj(a) = conj_c32s | conj_c64s;
        sub_bits(a, b) = sub_u32s | sub_u64s;
    }

    forward! {
        and(a, b) = and_f64s;
        or(a, b) = or_f64s;
        xor(a, b) = xor_f64s;
        sqrt(a) = sqrt_f64s;
        add_words(a, b) = add_u32s;
        min_words(a, b) = min_u32s;
        max_words(a, b) = max_u32s;
        min_signed_words(a, b) = min_i32s;
        max_signed_words(a, b) = max_i32s;
        low_words(a, b) = low_words;
    }

    #[cfg_attr(optimised, inline(always))]
    fn splat<R: Real>(self, value: R) -> S::f64s {
        if R::IS_SINGLE {
            cast(self.0.splat_f32s(cast(value)))
        } else {
            self.0.splat_f64s(cast(value))
        }
    }

    // The compiler folds a negation into the instruction only if it has the lanes' own precision.
    #[cfg_attr(optimised, inline(always))]
    fn mul_sub<R: Real>(self, a: S::f64s, b: S::f64s, mut c: S::f64s) -> S::f64s {
        for lane in cast_slice_mut::<_, R>(slice::from_mut(&mut c)) {
            *lane = -*lane;
        }
        self.mul_add::<R>(a, b, c)
    }

    #[cfg_attr(optimised, inline(always))]
    fn less(self, a: S::f64s, b: S::f64s) -> S::f64s {
        self.mask_of_doubles(self.0.less_than_f64s(a, b))
    }

    #[cfg_attr(optimised, inline(always))]
    fn equal(self, a: S::f64s, b: S::f64s) -> S::f64s {
        self.mask_of_doubles(self.0.equal_f64s(a, b))
    }

    #[cfg_attr(optimised, inline(always))]
    fn equal_words(self, a: S::f64s, b: S::f64s) -> S::f64s {
        self.mask_of_words(self.0.equal_u32s(cast(a), cast(b)))
    }

    #[cfg_attr(optimised, inline(always))]
    fn shift_words(self, a: S::f64s, left: i32) -> S::f64s {
        let places = self.0.splat_u32s(left.unsigned_abs());
        cast(if left < 0 {
            self.0.wrapping_dyn_shr_u32s(cast(a), places)
        } else {
            self.0.wrapping_dyn_shl_u32s(cast(a), places)
        })
    }

    #[cfg_attr(optimised, inline(always))]
    fn is_clear(self, a: S::f64s) -> bool {
        self.0.is_clear(a)
    }

    #[cfg_attr(optimised, inline(always))]
    fn transpose(self, a: S::f64s, b: S::f64s) -> [S::f64s; 2] {
        self.0.transpose(a, b)
    }

    #[cfg_attr(optimised, inline(always))]
    fn unzip(self, a: S::f64s, b: S::f64s) -> [S::f64s; 2] {
        self.0.unzip(a, b)
    }

    #[cfg_attr(optimised, inline(always))]
    fn widen(self, a: S::f64s) -> [S::f64s; 2] {
        self.0.widen(a)
    }

    #[cfg_attr(optimised, inline(always))]
    fn narrow(self, halves: [S::f64s; 2]) -> S::f64s {
        self.0.narrow(halves)
    }

    #[cfg_attr(optimised, inline(always))]
    unsafe fn load_masked(self, address: *const u8, mask: u16) -> S::f64s {
        // SAFETY: the caller's promise.
        unsafe { self.0.load_masked(address, mask) }
    }

    #[cfg_attr(optimised, inline(always))]
    unsafe fn store_masked(self, address: *mut u8, mask: u16, bits: S::f64s) {
        // SAFETY: the caller's promise.
        unsafe { self.0.store_masked(address, mask, bits) }
    }
}
