//! The instructions of NEON that pulp's portable interface lacks.

#![allow(unsafe_code)]

use core::arch::aarch64::{
    vcvt_f32_f64, vcvt_f64_f32, vcvt_high_f32_f64, vcvt_high_f64_f32, vget_low_f32, vmaxvq_u32,
    vuzp1q_u32, vzip1q_f64, vzip2q_f64,
};

use pulp::aarch64::Neon;
use pulp::cast;

use crate::fused::Extras;

impl Extras for Neon {
    #[cfg_attr(optimised, inline(always))]
    fn transpose(self, a: Self::f64s, b: Self::f64s) -> [Self::f64s; 2] {
        // SAFETY: `self` proves NEON.
        unsafe { [cast!(vzip1q_f64(cast!(a), cast!(b))), cast!(vzip2q_f64(cast!(a), cast!(b)))] }
    }

    #[cfg_attr(optimised, inline(always))]
    fn low_words(self, a: Self::f64s, b: Self::f64s) -> Self::f64s {
        // SAFETY: `self` proves NEON.
        unsafe { cast!(vuzp1q_u32(cast!(a), cast!(b))) }
    }

    #[cfg_attr(optimised, inline(always))]
    fn is_clear(self, a: Self::f64s) -> bool {
        // SAFETY: `self` proves NEON.
        unsafe { vmaxvq_u32(cast!(a)) == 0 }
    }

    #[cfg_attr(optimised, inline(always))]
    fn widen(self, a: Self::f64s) -> [Self::f64s; 2] {
        // SAFETY: `self` proves NEON.
        unsafe { [cast!(vcvt_f64_f32(vget_low_f32(cast!(a)))), cast!(vcvt_high_f64_f32(cast!(a)))] }
    }

    #[cfg_attr(optimised, inline(always))]
    fn narrow(self, [first, second]: [Self::f64s; 2]) -> Self::f64s {
        // SAFETY: `self` proves NEON.
        unsafe { cast!(vcvt_high_f32_f64(vcvt_f32_f64(cast!(first)), cast!(second))) }
    }
}
