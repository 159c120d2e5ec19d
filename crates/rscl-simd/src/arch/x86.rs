//! The instructions of x86-64. All widths round alike, so all give the same bits.

#![allow(unsafe_code, clippy::missing_transmute_annotations, clippy::useless_transmute)]

use core::arch::x86_64::*;

use rscl_scal::Real;

use crate::Lanes;
use crate::arch::lanes::lane_by_lane;

const EVEN_WORDS: i32 = 0b10_00_10_00;
const ODD_WORDS: i32 = 0b11_01_11_01;
const SWAP_MIDDLE: i32 = 0b11_01_10_00;
const QUIET: i32 = _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC;

/// Asks for the cache line of `address`, which need not be valid.
#[cfg_attr(optimised, inline(always))]
pub(crate) fn prefetch<T>(address: *const T) {
    // SAFETY: SSE is part of x86-64, and a prefetch accesses nothing.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(address.cast()) }
}

/// The 16-byte registers of a CPU with AVX2 and FMA. Only the dispatch makes this or the next two.
#[derive(Clone, Copy)]
pub(crate) struct Narrow;

impl Lanes for Narrow {
    type Bits = __m128d;
    const FUSED: bool = true;

    by_precision! {
        splat(value) = _mm_set1_ps(value), _mm_set1_pd(value);
        add(a, b) = _mm_add_ps(a, b), _mm_add_pd(a, b);
        sub(a, b) = _mm_sub_ps(a, b), _mm_sub_pd(a, b);
        mul(a, b) = _mm_mul_ps(a, b), _mm_mul_pd(a, b);
        div(a, b) = _mm_div_ps(a, b), _mm_div_pd(a, b);
        min(a, b) = _mm_min_ps(a, b), _mm_min_pd(a, b);
        max(a, b) = _mm_max_ps(a, b), _mm_max_pd(a, b);
        mul_add(a, b, c) = _mm_fmadd_ps(a, b, c), _mm_fmadd_pd(a, b, c);
        mul_sub(a, b, c) = _mm_fmsub_ps(a, b, c), _mm_fmsub_pd(a, b, c);
        swap_parts(a) = _mm_permute_ps::<0b10_11_00_01>(a), _mm_permute_pd::<0b01>(a);
        sub_bits(a, b) = _mm_sub_epi32(a, b), _mm_sub_epi64(a, b);
    }

    on_bits! {
        and(a, b) = _mm_and_pd(a, b);
        or(a, b) = _mm_or_pd(a, b);
        xor(a, b) = _mm_xor_pd(a, b);
        add_words(a, b) = _mm_add_epi32(a, b);
        min_words(a, b) = _mm_min_epu32(a, b);
        max_words(a, b) = _mm_max_epu32(a, b);
        min_signed_words(a, b) = _mm_min_epi32(a, b);
        max_signed_words(a, b) = _mm_max_epi32(a, b);
        shift_words_left(a, b) = _mm_sllv_epi32(a, b);
        shift_words_right(a, b) = _mm_srlv_epi32(a, b);
        #[cfg(feature = "std")]
        sqrt(a) = _mm_sqrt_pd(a);
        low_words(a, b) = _mm_shuffle_ps::<EVEN_WORDS>(a, b);
        high_words(a, b) = _mm_shuffle_ps::<ODD_WORDS>(a, b);
        separate_words(a) = _mm_permute_ps::<SWAP_MIDDLE>(a);
        interleave_words(a) = _mm_permute_ps::<SWAP_MIDDLE>(a);
        transpose(a, b) -> [Self::Bits; 2] = [_mm_unpacklo_pd(a, b), _mm_unpackhi_pd(a, b)];
        less(a, b) = _mm_cmp_pd::<_CMP_LT_OQ>(a, b);
        equal(a, b) = _mm_cmp_pd::<_CMP_EQ_OQ>(a, b);
        equal_words(a, b) = _mm_cmpeq_epi32(a, b);
        is_clear(a) -> bool = _mm_testz_si128(a, a) != 0;
        widen(a) -> [Self::Bits; 2] = _mm256_cvtps_pd(a);
        narrow(a, b) = _mm256_cvtpd_ps(_mm256_set_m128d(b, a));
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Avx2;

impl Lanes for Avx2 {
    type Bits = __m256d;
    const FUSED: bool = true;

    by_precision! {
        splat(value) = _mm256_set1_ps(value), _mm256_set1_pd(value);
        add(a, b) = _mm256_add_ps(a, b), _mm256_add_pd(a, b);
        sub(a, b) = _mm256_sub_ps(a, b), _mm256_sub_pd(a, b);
        mul(a, b) = _mm256_mul_ps(a, b), _mm256_mul_pd(a, b);
        div(a, b) = _mm256_div_ps(a, b), _mm256_div_pd(a, b);
        min(a, b) = _mm256_min_ps(a, b), _mm256_min_pd(a, b);
        max(a, b) = _mm256_max_ps(a, b), _mm256_max_pd(a, b);
        mul_add(a, b, c) = _mm256_fmadd_ps(a, b, c), _mm256_fmadd_pd(a, b, c);
        mul_sub(a, b, c) = _mm256_fmsub_ps(a, b, c), _mm256_fmsub_pd(a, b, c);
        swap_parts(a) = _mm256_permute_ps::<0b10_11_00_01>(a), _mm256_permute_pd::<0b0101>(a);
        sub_bits(a, b) = _mm256_sub_epi32(a, b), _mm256_sub_epi64(a, b);
    }

    on_bits! {
        and(a, b) = _mm256_and_pd(a, b);
        or(a, b) = _mm256_or_pd(a, b);
        xor(a, b) = _mm256_xor_pd(a, b);
        add_words(a, b) = _mm256_add_epi32(a, b);
        min_words(a, b) = _mm256_min_epu32(a, b);
        max_words(a, b) = _mm256_max_epu32(a, b);
        min_signed_words(a, b) = _mm256_min_epi32(a, b);
        max_signed_words(a, b) = _mm256_max_epi32(a, b);
        shift_words_left(a, b) = _mm256_sllv_epi32(a, b);
        shift_words_right(a, b) = _mm256_srlv_epi32(a, b);
        #[cfg(feature = "std")]
        sqrt(a) = _mm256_sqrt_pd(a);
        low_words(a, b) = _mm256_shuffle_ps::<EVEN_WORDS>(a, b);
        high_words(a, b) = _mm256_shuffle_ps::<ODD_WORDS>(a, b);
        separate_words(a) = _mm256_permutevar8x32_ps(a, _mm256_setr_epi32(0, 2, 4, 6, 1, 3, 5, 7));
        interleave_words(a) = _mm256_permutevar8x32_ps(a, _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7));
        transpose(a, b) -> [Self::Bits; 2] = [_mm256_unpacklo_pd(a, b), _mm256_unpackhi_pd(a, b)];
        less(a, b) = _mm256_cmp_pd::<_CMP_LT_OQ>(a, b);
        equal(a, b) = _mm256_cmp_pd::<_CMP_EQ_OQ>(a, b);
        equal_words(a, b) = _mm256_cmpeq_epi32(a, b);
        is_clear(a) -> bool = _mm256_testz_si256(a, a) != 0;
        widen(a) -> [Self::Bits; 2] = [
            _mm256_cvtps_pd(_mm256_castps256_ps128(a)),
            _mm256_cvtps_pd(_mm256_extractf128_ps::<1>(a)),
        ];
        narrow(a, b) = _mm256_set_m128(_mm256_cvtpd_ps(b), _mm256_cvtpd_ps(a));
    }

    #[cfg_attr(optimised, inline(always))]
    fn load_few<R: Real>(self, numbers: &[R]) -> __m256d {
        let (first, len) = (numbers.as_ptr(), numbers.len().min(4) as i32);
        // An emulator may read the lanes that are masked off, which could lie in an unmapped page.
        if first.addr().wrapping_sub(1) % 4096 >= 4096 - 32 {
            return at_end_of_page(numbers);
        }
        // SAFETY: `self` proves AVX2, and the masks select only elements of the slice.
        unsafe {
            let mask = _mm_cmpgt_epi32(_mm_set1_epi32(len), _mm_setr_epi32(0, 1, 2, 3));
            if const { size_of::<R>() == 4 } {
                _mm256_cvtps_pd(_mm_maskload_ps(first.cast(), mask))
            } else {
                _mm256_maskload_pd(first.cast(), _mm256_cvtepi32_epi64(mask))
            }
        }
    }
}

#[cold]
#[inline(never)]
fn at_end_of_page<R: Real>(numbers: &[R]) -> __m256d {
    lane_by_lane(numbers)
}

#[derive(Clone, Copy)]
pub(crate) struct Avx512;

impl Lanes for Avx512 {
    type Bits = __m512d;
    const FUSED: bool = true;
    const REGISTERS: usize = 32;
    const IS_AVX512: bool = true;

    by_precision! {
        splat(value) = _mm512_set1_ps(value), _mm512_set1_pd(value);
        add(a, b) = _mm512_add_ps(a, b), _mm512_add_pd(a, b);
        sub(a, b) = _mm512_sub_ps(a, b), _mm512_sub_pd(a, b);
        mul(a, b) = _mm512_mul_ps(a, b), _mm512_mul_pd(a, b);
        div(a, b) = _mm512_div_ps(a, b), _mm512_div_pd(a, b);
        min(a, b) = _mm512_min_ps(a, b), _mm512_min_pd(a, b);
        max(a, b) = _mm512_max_ps(a, b), _mm512_max_pd(a, b);
        mul_add(a, b, c) = _mm512_fmadd_ps(a, b, c), _mm512_fmadd_pd(a, b, c);
        mul_sub(a, b, c) = _mm512_fmsub_ps(a, b, c), _mm512_fmsub_pd(a, b, c);
        swap_parts(a) = _mm512_permute_ps::<0b10_11_00_01>(a), _mm512_permute_pd::<0b0101_0101>(a);
        sub_bits(a, b) = _mm512_sub_epi32(a, b), _mm512_sub_epi64(a, b);
    }

    on_bits! {
        and(a, b) = _mm512_and_pd(a, b);
        or(a, b) = _mm512_or_pd(a, b);
        xor(a, b) = _mm512_xor_pd(a, b);
        add_words(a, b) = _mm512_add_epi32(a, b);
        min_words(a, b) = _mm512_min_epu32(a, b);
        max_words(a, b) = _mm512_max_epu32(a, b);
        min_signed_words(a, b) = _mm512_min_epi32(a, b);
        max_signed_words(a, b) = _mm512_max_epi32(a, b);
        shift_words_left(a, b) = _mm512_sllv_epi32(a, b);
        shift_words_right(a, b) = _mm512_srlv_epi32(a, b);
        #[cfg(feature = "std")]
        sqrt(a) = _mm512_sqrt_pd(a);
        quiet_mul_add(a, b, c) = _mm512_fmadd_round_pd::<QUIET>(a, b, c);
        quiet_sub(a, b) = _mm512_sub_round_pd::<QUIET>(a, b);
        low_words(a, b) = _mm512_shuffle_ps::<EVEN_WORDS>(a, b);
        high_words(a, b) = _mm512_shuffle_ps::<ODD_WORDS>(a, b);
        separate_words(a) = _mm512_permutexvar_ps(
            _mm512_setr_epi32(0, 2, 4, 6, 8, 10, 12, 14, 1, 3, 5, 7, 9, 11, 13, 15), a);
        interleave_words(a) = _mm512_permutexvar_ps(
            _mm512_setr_epi32(0, 8, 1, 9, 2, 10, 3, 11, 4, 12, 5, 13, 6, 14, 7, 15), a);
        transpose(a, b) -> [Self::Bits; 2] = [_mm512_unpacklo_pd(a, b), _mm512_unpackhi_pd(a, b)];
        less(a, b) = _mm512_movm_epi64(_mm512_cmp_pd_mask::<_CMP_LT_OQ>(a, b));
        equal(a, b) = _mm512_movm_epi64(_mm512_cmp_pd_mask::<_CMP_EQ_OQ>(a, b));
        equal_words(a, b) = _mm512_movm_epi32(_mm512_cmpeq_epi32_mask(a, b));
        is_clear(a) -> bool = _mm512_test_epi32_mask(a, a) == 0;
        widen(a) -> [Self::Bits; 2] = [
            _mm512_cvtps_pd(_mm512_castps512_ps256(a)),
            _mm512_cvtps_pd(_mm512_extractf32x8_ps::<1>(a)),
        ];
        narrow(a, b) =
            _mm512_insertf32x8::<1>(_mm512_castps256_ps512(_mm512_cvtpd_ps(a)), _mm512_cvtpd_ps(b));
    }

    #[cfg_attr(optimised, inline(always))]
    fn load_few<R: Real>(self, numbers: &[R]) -> __m512d {
        let (first, mask) = (numbers.as_ptr(), !(!0_u32 << numbers.len().min(8)) as u8);
        // SAFETY: `self` proves AVX-512, and the mask selects only elements of the slice.
        unsafe {
            if const { size_of::<R>() == 4 } {
                _mm512_cvtps_pd(_mm256_maskz_loadu_ps(mask, first.cast()))
            } else {
                _mm512_maskz_loadu_pd(mask, first.cast())
            }
        }
    }

    #[cfg_attr(optimised, inline(always))]
    unsafe fn map_masked(self, place: *mut u8, mask: u16, map: impl FnOnce(__m512d) -> __m512d) {
        // SAFETY: `self` proves AVX-512, and a masked move does not access the other words.
        unsafe {
            let results = map(_mm512_castps_pd(_mm512_maskz_loadu_ps(mask, place.cast())));
            _mm512_mask_storeu_ps(place.cast(), mask, _mm512_castpd_ps(results));
        }
    }
}
