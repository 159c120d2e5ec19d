//! The types that a norm converts in its window: half precision, integers, and a target's own.

#![allow(unsafe_code)]

use std::marker::PhantomData;

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};
use half::slice::HalfFloatSliceExt;
use half::{bf16, f16};
use rscl_simd::{Cast, Cpu, Lanes, Task};

use crate::dtype::odd_single;

/// A `T` in an array. It lets this crate say how another crate's type is converted.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct Stored<T>(T);

// SAFETY: it is a `T`.
unsafe impl<T: Pod> Zeroable for Stored<T> {}
// SAFETY: likewise.
unsafe impl<T: Pod> Pod for Stored<T> {}

/// NumPy's `bool`, which may hold any byte.
pub(crate) type Truth = Stored<[u8; 1]>;

/// A `T` that holds a result which was first rounded to `Half`.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct Via<Half, T>(T, PhantomData<Half>);

// SAFETY: it is a `T`.
unsafe impl<Half: Pod, T: Pod> Zeroable for Via<Half, T> {}
// SAFETY: likewise.
unsafe impl<Half: Pod, T: Pod> Pod for Via<Half, T> {}

macro_rules! casts {
    ($($($From:ty),+ => $To:ty: |$x:ident| $value:expr;)+) => {$($(
        impl Cast<$To> for $From {
            fn cast_slice(from: &[Self], to: &mut [$To]) {
                Cpu::best().run(CastEach(#[inline(always)] |$x: Self| $value), from, to);
            }
        }
    )+)+};
}

casts! {
    Stored<i8>, Stored<i16>, Stored<i32>, Stored<i64> => f64: |x| x.0 as f64;
    Stored<u8>, Stored<u16>, Stored<u32>, Stored<u64> => f64: |x| x.0 as f64;
    Truth => f64: |x| f64::from(x.0 != [0]);
    Stored<bf16> => f32: |x| f32::from_bits(u32::from(x.0.to_bits()) << 16);
    f32 => Stored<bf16>: |x| Stored(bf16::from_f32(x));
    f32 => Stored<f64>: |x| Stored(x.into());
    f64 => Stored<f32>: |x| Stored(x as f32);
    f64 => Stored<f16>: |x| Stored(f16::from_f32(odd_single(x)));
    f64 => Stored<bf16>: |x| Stored(bf16::from_f32(odd_single(x)));
}

/// The task of casting a slice. Being one, its loop is compiled for the widest registers.
struct CastEach<F>(F);

impl<A: Copy, B, F: Fn(A) -> B> Task<&[A], &mut [B]> for CastEach<F> {
    type Output = ();

    #[inline(always)]
    fn run<W: Lanes, N: Lanes>(self, _: Cpu, _: W, _: N, from: &[A], to: &mut [B]) {
        to.iter_mut().zip(from).for_each(|(to, &from)| *to = self.0(from));
    }
}

impl<Half: Cast<f32>, T: Pod> Cast<Via<Half, T>> for f32
where
    f32: Cast<Half> + Cast<T>,
{
    fn cast_slice(from: &[f32], to: &mut [Via<Half, T>]) {
        let (mut halves, mut rounded) = ([Half::zeroed(); 128], [0.0; 128]);
        for (from, to) in from.chunks(128).zip(cast_slice_mut::<_, T>(to).chunks_mut(128)) {
            let (halves, rounded) = (&mut halves[..from.len()], &mut rounded[..from.len()]);
            f32::cast_slice(from, halves);
            Half::cast_slice(halves, rounded);
            f32::cast_slice(rounded, to);
        }
    }
}

impl Cast<f32> for Stored<f16> {
    #[inline]
    fn cast_slice(from: &[Self], to: &mut [f32]) {
        if !f16c::widen(cast_slice(from), to) {
            cast_slice::<_, f16>(from).convert_to_f32_slice(to);
        }
    }
}

impl Cast<Stored<f16>> for f32 {
    #[inline]
    fn cast_slice(from: &[f32], to: &mut [Stored<f16>]) {
        if !f16c::narrow(from, cast_slice_mut(to)) {
            cast_slice_mut::<_, f16>(to).convert_from_f32_slice(from);
        }
    }
}

/// The conversions of x86-64, which `half` uses too, but with a call for every eight elements. Each
/// function says whether it could convert the slice.
#[cfg(target_arch = "x86_64")]
mod f16c {
    use std::arch::x86_64::{_MM_FROUND_TO_NEAREST_INT, _mm256_cvtph_ps, _mm256_cvtps_ph};

    use bytemuck::cast;

    #[inline]
    pub(super) fn widen(from: &[u16], to: &mut [f32]) -> bool {
        #[target_feature(enable = "avx,f16c")]
        fn run(from: &[u16], to: &mut [f32]) -> bool {
            by_eights(from, to, |eight| cast(_mm256_cvtph_ps(cast(eight))))
        }
        // SAFETY: the CPU has the instructions.
        is_available() && unsafe { run(from, to) }
    }

    #[inline]
    pub(super) fn narrow(from: &[f32], to: &mut [u16]) -> bool {
        #[target_feature(enable = "avx,f16c")]
        fn run(from: &[f32], to: &mut [u16]) -> bool {
            by_eights(from, to, |it| cast(_mm256_cvtps_ph::<_MM_FROUND_TO_NEAREST_INT>(cast(it))))
        }
        // SAFETY: likewise.
        is_available() && unsafe { run(from, to) }
    }

    #[inline]
    fn is_available() -> bool {
        is_x86_feature_detected!("avx") && is_x86_feature_detected!("f16c")
    }

    #[inline(always)]
    fn by_eights<T: Copy, U>(from: &[T], to: &mut [U], convert: impl Fn([T; 8]) -> [U; 8]) -> bool {
        for (to, &from) in to.as_chunks_mut().0.iter_mut().zip(from.as_chunks().0) {
            *to = convert(from);
        }
        // The last eight may overlap those before. A slice of fewer is left to the caller.
        let last = to.last_chunk_mut().zip(from.last_chunk());
        last.map(|(to, &from)| *to = convert(from)).is_some()
    }
}

#[cfg(not(target_arch = "x86_64"))]
mod f16c {
    pub(super) fn widen(_: &[u16], _: &mut [f32]) -> bool {
        false
    }

    pub(super) fn narrow(_: &[f32], _: &mut [u16]) -> bool {
        false
    }
}
