//! The conversions of the types that rscl does not compute in: half precision, integers and booleans.

#![allow(unsafe_code)]

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};
use half::slice::HalfFloatSliceExt;
use half::{bf16, f16};
use rscl_simd::Cast;

/// A `T` in an array. It lets this crate say how another crate's type is converted.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct Stored<T>(T);

// SAFETY: it is a `T`.
unsafe impl<T: Pod> Zeroable for Stored<T> {}
// SAFETY: likewise.
unsafe impl<T: Pod> Pod for Stored<T> {}

pub(crate) type Half = Stored<f16>;
pub(crate) type Brain = Stored<bf16>;

/// NumPy's `bool`, which may hold any byte.
pub(crate) type Truth = Stored<[u8; 1]>;

macro_rules! casts {
    ($($($From:ty),+ => $To:ty: |$x:ident| $value:expr;)+) => {$($(
        impl Cast<$To> for $From {
            #[inline(always)]
            fn cast(self) -> $To {
                let $x = self;
                $value
            }
        }
    )+)+};
}

casts! {
    Stored<i8>, Stored<i16>, Stored<i32>, Stored<i64> => f64: |x| x.0 as f64;
    Stored<u8>, Stored<u16>, Stored<u32>, Stored<u64> => f64: |x| x.0 as f64;
    Truth => f64: |x| f64::from(x.0 != [0]);
    Half => f64: |x| x.0.to_f32().into();
    Brain => f32: |x| f32::from_bits(u32::from(x.0.to_bits()) << 16);
    f32 => Brain: |x| Stored(bf16::from_f32(x));
    f64 => Half: |x| odd_single(x).cast();
    f64 => Brain: |x| odd_single(x).cast();
}

/// `value` cut to an `f32`, with the last bit set if any is lost. Rounding that to half precision
/// gives what one rounding of `value` would.
#[inline(always)]
fn odd_single(value: f64) -> f32 {
    let nearest = value as f32;
    let cut = nearest.to_bits() - u32::from(f64::from(nearest).abs() > value.abs());
    f32::from_bits(cut | u32::from(f64::from(nearest) != value && !value.is_nan()))
}

// The `half` crate uses F16C too, but makes a call for every eight elements. With it, the norms and
// divisions of `float16` take 1.8 times as long.
impl Cast<f32> for Half {
    fn cast(self) -> f32 {
        self.0.to_f32()
    }

    #[inline]
    fn cast_slice(from: &[Self], to: &mut [f32]) {
        #[cfg(target_arch = "x86_64")]
        if f16c::can_convert(from.len()) {
            // SAFETY: the CPU has the instructions.
            return unsafe { f16c::widen(cast_slice(from), to) };
        }
        cast_slice::<_, f16>(from).convert_to_f32_slice(to);
    }
}

impl Cast<Half> for f32 {
    fn cast(self) -> Half {
        Stored(f16::from_f32(self))
    }

    #[inline]
    fn cast_slice(from: &[f32], to: &mut [Half]) {
        #[cfg(target_arch = "x86_64")]
        if f16c::can_convert(from.len()) {
            // SAFETY: the CPU has the instructions.
            return unsafe { f16c::narrow(from, cast_slice_mut(to)) };
        }
        cast_slice_mut::<_, f16>(to).convert_from_f32_slice(from);
    }
}

#[cfg(target_arch = "x86_64")]
mod f16c {
    use std::arch::x86_64::{_MM_FROUND_TO_NEAREST_INT, _mm256_cvtph_ps, _mm256_cvtps_ph};

    use bytemuck::cast;

    #[inline]
    pub(super) fn can_convert(len: usize) -> bool {
        len >= 8 && is_x86_feature_detected!("avx") && is_x86_feature_detected!("f16c")
    }

    #[target_feature(enable = "avx,f16c")]
    pub(super) fn widen(from: &[u16], to: &mut [f32]) {
        by_eights(from, to, |eight| cast(_mm256_cvtph_ps(cast(eight))));
    }

    #[target_feature(enable = "avx,f16c")]
    pub(super) fn narrow(from: &[f32], to: &mut [u16]) {
        by_eights(from, to, |it| cast(_mm256_cvtps_ph::<_MM_FROUND_TO_NEAREST_INT>(cast(it))));
    }

    #[inline(always)]
    fn by_eights<T: Copy, U>(from: &[T], to: &mut [U], convert: impl Fn([T; 8]) -> [U; 8]) {
        for (to, &from) in to.as_chunks_mut().0.iter_mut().zip(from.as_chunks().0) {
            *to = convert(from);
        }
        // The last eight may overlap those before.
        to.last_chunk_mut()
            .zip(from.last_chunk())
            .into_iter()
            .for_each(|(to, &from)| *to = convert(from));
    }
}
