//! The instruction sets that have a fused multiply-add, through pulp.

#![allow(unsafe_code)]

use core::slice;

use bytemuck::{cast, cast_slice_mut};
use pulp::Simd;
use rscl_scal::Real;

use crate::Lanes;

/// The few instructions that pulp's portable interface lacks. [`Lanes`] has their namesakes.
pub(crate) trait Extras: Simd {
    const MASKED: bool = false;

    fn is_clear(self, a: Self::f64s) -> bool;
    fn low_words(self, a: Self::f64s, b: Self::f64s) -> Self::f64s;
    fn widen(self, a: Self::f64s) -> [Self::f64s; 2];
    fn narrow(self, halves: [Self::f64s; 2]) -> Self::f64s;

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

#[inline(always)]
const fn is_single<R: Real>() -> bool {
    R::PRECISION == f32::PRECISION
}

// pulp names its methods by precision. Each test of the precision is a constant, and each cast
// that runs is between types of one size.
impl<S: Extras> Lanes for Fused<S> {
    type Bits = S::f64s;
    const FUSED: bool = true;
    const MASKED: bool = S::MASKED;

    #[inline(always)]
    fn splat<R: Real>(self, value: R) -> S::f64s {
        if is_single::<R>() {
            cast(self.0.splat_f32s(cast(value)))
        } else {
            self.0.splat_f64s(cast(value))
        }
    }

    #[inline(always)]
    fn add<R: Real>(self, a: S::f64s, b: S::f64s) -> S::f64s {
        if is_single::<R>() {
            cast(self.0.add_f32s(cast(a), cast(b)))
        } else {
            self.0.add_f64s(a, b)
        }
    }

    #[inline(always)]
    fn sub<R: Real>(self, a: S::f64s, b: S::f64s) -> S::f64s {
        if is_single::<R>() {
            cast(self.0.sub_f32s(cast(a), cast(b)))
        } else {
            self.0.sub_f64s(a, b)
        }
    }

    #[inline(always)]
    fn mul<R: Real>(self, a: S::f64s, b: S::f64s) -> S::f64s {
        if is_single::<R>() {
            cast(self.0.mul_f32s(cast(a), cast(b)))
        } else {
            self.0.mul_f64s(a, b)
        }
    }

    #[inline(always)]
    fn div<R: Real>(self, a: S::f64s, b: S::f64s) -> S::f64s {
        if is_single::<R>() {
            cast(self.0.div_f32s(cast(a), cast(b)))
        } else {
            self.0.div_f64s(a, b)
        }
    }

    #[inline(always)]
    fn mul_add<R: Real>(self, a: S::f64s, b: S::f64s, c: S::f64s) -> S::f64s {
        if is_single::<R>() {
            cast(self.0.mul_add_f32s(cast(a), cast(b), cast(c)))
        } else {
            self.0.mul_add_f64s(a, b, c)
        }
    }

    // The compiler folds a negation into the instruction only if it has the lanes' own precision.
    #[inline(always)]
    fn mul_sub<R: Real>(self, a: S::f64s, b: S::f64s, mut c: S::f64s) -> S::f64s {
        for lane in cast_slice_mut::<_, R>(slice::from_mut(&mut c)) {
            *lane = -*lane;
        }
        self.mul_add::<R>(a, b, c)
    }

    #[inline(always)]
    fn min<R: Real>(self, a: S::f64s, b: S::f64s) -> S::f64s {
        if is_single::<R>() {
            cast(self.0.min_f32s(cast(a), cast(b)))
        } else {
            self.0.min_f64s(a, b)
        }
    }

    #[inline(always)]
    fn max<R: Real>(self, a: S::f64s, b: S::f64s) -> S::f64s {
        if is_single::<R>() {
            cast(self.0.max_f32s(cast(a), cast(b)))
        } else {
            self.0.max_f64s(a, b)
        }
    }

    #[inline(always)]
    fn swap_parts<R: Real>(self, a: S::f64s) -> S::f64s {
        if is_single::<R>() {
            cast(self.0.swap_re_im_c32s(cast(a)))
        } else {
            cast(self.0.swap_re_im_c64s(cast(a)))
        }
    }

    #[inline(always)]
    fn conj<R: Real>(self, a: S::f64s) -> S::f64s {
        if is_single::<R>() {
            cast(self.0.conj_c32s(cast(a)))
        } else {
            cast(self.0.conj_c64s(cast(a)))
        }
    }

    #[inline(always)]
    fn predecessor<R: Real>(self, a: S::f64s) -> S::f64s {
        if is_single::<R>() {
            cast(self.0.sub_u32s(cast(a), self.0.splat_u32s(1)))
        } else {
            cast(self.0.sub_u64s(cast(a), self.0.splat_u64s(1)))
        }
    }

    #[inline(always)]
    fn and(self, a: S::f64s, b: S::f64s) -> S::f64s {
        self.0.and_f64s(a, b)
    }

    #[inline(always)]
    fn or(self, a: S::f64s, b: S::f64s) -> S::f64s {
        self.0.or_f64s(a, b)
    }

    #[inline(always)]
    fn xor(self, a: S::f64s, b: S::f64s) -> S::f64s {
        self.0.xor_f64s(a, b)
    }

    #[inline(always)]
    fn min_words(self, a: S::f64s, b: S::f64s) -> S::f64s {
        cast(self.0.min_u32s(cast(a), cast(b)))
    }

    #[inline(always)]
    fn max_words(self, a: S::f64s, b: S::f64s) -> S::f64s {
        cast(self.0.max_u32s(cast(a), cast(b)))
    }

    #[inline(always)]
    fn sub_words(self, a: S::f64s, b: S::f64s) -> S::f64s {
        cast(self.0.sub_u32s(cast(a), cast(b)))
    }

    #[inline(always)]
    fn equal_words(self, a: S::f64s, b: S::f64s) -> S::f64s {
        let simd = self.0;
        cast(simd.select_u32s(
            simd.equal_u32s(cast(a), cast(b)),
            simd.splat_u32s(!0),
            simd.splat_u32s(0),
        ))
    }

    #[inline(always)]
    fn low_words(self, a: S::f64s, b: S::f64s) -> S::f64s {
        self.0.low_words(a, b)
    }

    #[inline(always)]
    fn is_clear(self, a: S::f64s) -> bool {
        self.0.is_clear(a)
    }

    #[inline(always)]
    fn widen(self, a: S::f64s) -> [S::f64s; 2] {
        self.0.widen(a)
    }

    #[inline(always)]
    fn narrow(self, halves: [S::f64s; 2]) -> S::f64s {
        self.0.narrow(halves)
    }

    #[inline(always)]
    unsafe fn load_masked(self, address: *const u8, mask: u16) -> S::f64s {
        // SAFETY: the caller's promise.
        unsafe { self.0.load_masked(address, mask) }
    }

    #[inline(always)]
    unsafe fn store_masked(self, address: *mut u8, mask: u16, bits: S::f64s) {
        // SAFETY: the caller's promise.
        unsafe { self.0.store_masked(address, mask, bits) }
    }
}
