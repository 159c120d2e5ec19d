//! The instructions of NEON. They give the same bits as those of x86-64.

#![allow(unsafe_code, clippy::missing_transmute_annotations, clippy::useless_transmute)]

use core::arch::aarch64::*;

use rscl_scal::Real;

use crate::Lanes;

/// Only the dispatch makes one.
#[derive(Clone, Copy)]
pub(crate) struct Neon;

impl Lanes for Neon {
    type Bits = float64x2_t;
    const FUSED: bool = true;
    const REGISTERS: usize = 32;

    by_precision! {
        splat(value) = vdupq_n_f32(value), vdupq_n_f64(value);
        add(a, b) = vaddq_f32(a, b), vaddq_f64(a, b);
        sub(a, b) = vsubq_f32(a, b), vsubq_f64(a, b);
        mul(a, b) = vmulq_f32(a, b), vmulq_f64(a, b);
        div(a, b) = vdivq_f32(a, b), vdivq_f64(a, b);
        min(a, b) = vminq_f32(a, b), vminq_f64(a, b);
        max(a, b) = vmaxq_f32(a, b), vmaxq_f64(a, b);
        mul_add(a, b, c) = vfmaq_f32(c, a, b), vfmaq_f64(c, a, b);
        mul_sub(a, b, c) = vfmaq_f32(vnegq_f32(c), a, b), vfmaq_f64(vnegq_f64(c), a, b);
        swap_parts(a) = vrev64q_f32(a), vextq_f64::<1>(a, a);
        sub_bits(a, b) = vsubq_u32(a, b), vsubq_u64(a, b);
    }

    on_bits! {
        and(a, b) = vandq_u64(a, b);
        or(a, b) = vorrq_u64(a, b);
        xor(a, b) = veorq_u64(a, b);
        add_words(a, b) = vaddq_u32(a, b);
        min_words(a, b) = vminq_u32(a, b);
        max_words(a, b) = vmaxq_u32(a, b);
        min_signed_words(a, b) = vminq_s32(a, b);
        max_signed_words(a, b) = vmaxq_s32(a, b);
        shift_words_left(a, b) = vshlq_u32(a, b);
        less(a, b) = vcltq_f64(a, b);
        equal(a, b) = vceqq_f64(a, b);
        equal_words(a, b) = vceqq_u32(a, b);
        low_words(a, b) = vuzp1q_u32(a, b);
        high_words(a, b) = vuzp2q_u32(a, b);
        separate_words(a) = vzip1q_u32(a, vextq_u32::<2>(a, a));
        interleave_words(a) = Self.separate_words(a);
        shift_words_right(a, b) = vshlq_u32(a, vnegq_s32(b));
        #[cfg(feature = "std")]
        sqrt(a) = vsqrtq_f64(a);
        is_clear(a) -> bool = vmaxvq_u32(a) == 0;
        transpose(a, b) -> [Self::Bits; 2] = [vzip1q_f64(a, b), vzip2q_f64(a, b)];
        widen(a) -> [Self::Bits; 2] = [vcvt_f64_f32(vget_low_f32(a)), vcvt_high_f64_f32(a)];
        narrow(a, b) = vcvt_high_f32_f64(vcvt_f32_f64(a), b);
    }
}
