//! The instructions of x86-64 that pulp's portable interface lacks.

#![allow(unsafe_code)]

use core::arch::x86_64::{
    __m128, __m256, _MM_HINT_T0, _mm_prefetch, _mm512_mask_storeu_ps, _mm512_maskz_loadu_ps,
};

use bytemuck::cast;
use pulp::x86::{V3, V3_128b, V4};

use crate::fused::Extras;

const EVEN_WORDS: i32 = 0b10_00_10_00;

/// Asks for the cache line of `address`, which need not be valid.
#[cfg_attr(optimised, inline(always))]
pub(crate) fn prefetch<T>(address: *const T) {
    // SAFETY: SSE is part of x86-64, and a prefetch accesses nothing.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(address.cast()) }
}

impl Extras for V3_128b {
    #[cfg_attr(optimised, inline(always))]
    fn transpose(self, a: Self::f64s, b: Self::f64s) -> [Self::f64s; 2] {
        let (a, b) = (cast(a), cast(b));
        [cast(self.sse2._mm_unpacklo_pd(a, b)), cast(self.sse2._mm_unpackhi_pd(a, b))]
    }

    #[cfg_attr(optimised, inline(always))]
    fn low_words(self, a: Self::f64s, b: Self::f64s) -> Self::f64s {
        cast(self.sse._mm_shuffle_ps::<EVEN_WORDS>(cast(a), cast(b)))
    }

    #[cfg_attr(optimised, inline(always))]
    fn is_clear(self, a: Self::f64s) -> bool {
        self.sse4_1._mm_testz_si128(cast(a), cast(a)) != 0
    }

    #[cfg_attr(optimised, inline(always))]
    fn widen(self, a: Self::f64s) -> [Self::f64s; 2] {
        cast(self.avx._mm256_cvtps_pd(cast(a)))
    }

    #[cfg_attr(optimised, inline(always))]
    fn narrow(self, halves: [Self::f64s; 2]) -> Self::f64s {
        cast(self.avx._mm256_cvtpd_ps(cast(halves)))
    }
}

impl Extras for V3 {
    #[cfg_attr(optimised, inline(always))]
    fn transpose(self, a: Self::f64s, b: Self::f64s) -> [Self::f64s; 2] {
        let (a, b) = (cast(a), cast(b));
        [cast(self.avx._mm256_unpacklo_pd(a, b)), cast(self.avx._mm256_unpackhi_pd(a, b))]
    }

    #[cfg_attr(optimised, inline(always))]
    fn unzip(self, a: Self::f64s, b: Self::f64s) -> [Self::f64s; 2] {
        const IN_ORDER: i32 = 0b11_01_10_00;
        let [even, odd] = self.transpose(a, b);
        [
            cast(self.avx2._mm256_permute4x64_pd::<IN_ORDER>(cast(even))),
            cast(self.avx2._mm256_permute4x64_pd::<IN_ORDER>(cast(odd))),
        ]
    }

    #[cfg_attr(optimised, inline(always))]
    fn low_words(self, a: Self::f64s, b: Self::f64s) -> Self::f64s {
        cast(self.avx._mm256_shuffle_ps::<EVEN_WORDS>(cast(a), cast(b)))
    }

    #[cfg_attr(optimised, inline(always))]
    fn is_clear(self, a: Self::f64s) -> bool {
        self.avx._mm256_testz_si256(cast(a), cast(a)) != 0
    }

    #[cfg_attr(optimised, inline(always))]
    fn widen(self, a: Self::f64s) -> [Self::f64s; 2] {
        let [first, second]: [__m128; 2] = cast(a);
        [cast(self.avx._mm256_cvtps_pd(first)), cast(self.avx._mm256_cvtps_pd(second))]
    }

    #[cfg_attr(optimised, inline(always))]
    fn narrow(self, [first, second]: [Self::f64s; 2]) -> Self::f64s {
        let avx = self.avx;
        cast(
            avx._mm256_set_m128(
                avx._mm256_cvtpd_ps(cast(second)),
                avx._mm256_cvtpd_ps(cast(first)),
            ),
        )
    }
}

impl Extras for V4 {
    const MASKED: bool = true;

    #[cfg_attr(optimised, inline(always))]
    fn transpose(self, a: Self::f64s, b: Self::f64s) -> [Self::f64s; 2] {
        let (a, b) = (cast(a), cast(b));
        [cast(self.avx512f._mm512_unpacklo_pd(a, b)), cast(self.avx512f._mm512_unpackhi_pd(a, b))]
    }

    #[cfg_attr(optimised, inline(always))]
    fn unzip(self, a: Self::f64s, b: Self::f64s) -> [Self::f64s; 2] {
        let (even, odd): ([u64; 8], [u64; 8]) =
            ([0, 2, 4, 6, 8, 10, 12, 14], [1, 3, 5, 7, 9, 11, 13, 15]);
        [
            cast(self.avx512f._mm512_permutex2var_pd(cast(a), cast(even), cast(b))),
            cast(self.avx512f._mm512_permutex2var_pd(cast(a), cast(odd), cast(b))),
        ]
    }

    #[cfg_attr(optimised, inline(always))]
    fn low_words(self, a: Self::f64s, b: Self::f64s) -> Self::f64s {
        cast(self.avx512f._mm512_shuffle_ps::<EVEN_WORDS>(cast(a), cast(b)))
    }

    #[cfg_attr(optimised, inline(always))]
    fn is_clear(self, a: Self::f64s) -> bool {
        self.avx512f._mm512_test_epi32_mask(cast(a), cast(a)) == 0
    }

    #[cfg_attr(optimised, inline(always))]
    fn widen(self, a: Self::f64s) -> [Self::f64s; 2] {
        let [first, second]: [__m256; 2] = cast(a);
        [cast(self.avx512f._mm512_cvtps_pd(first)), cast(self.avx512f._mm512_cvtps_pd(second))]
    }

    #[cfg_attr(optimised, inline(always))]
    fn narrow(self, [first, second]: [Self::f64s; 2]) -> Self::f64s {
        let avx = self.avx512f;
        let low = avx._mm512_castps256_ps512(avx._mm512_cvtpd_ps(cast(first)));
        cast(self.avx512dq._mm512_insertf32x8::<1>(low, avx._mm512_cvtpd_ps(cast(second))))
    }

    #[cfg_attr(optimised, inline(always))]
    unsafe fn load_masked(self, address: *const u8, mask: u16) -> Self::f64s {
        // SAFETY: `self` proves AVX-512, and a masked move does not access the other words.
        cast(unsafe { _mm512_maskz_loadu_ps(mask, address.cast()) })
    }

    #[cfg_attr(optimised, inline(always))]
    unsafe fn store_masked(self, address: *mut u8, mask: u16, bits: Self::f64s) {
        // SAFETY: as for the load.
        unsafe { _mm512_mask_storeu_ps(address.cast(), mask, cast(bits)) }
    }
}
