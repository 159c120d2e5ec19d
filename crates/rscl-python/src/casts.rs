//! The types that a norm converts in its window: half precision, integers, and a target's own.

#![allow(unsafe_code)]

use std::marker::PhantomData;

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};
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
#[derive(Clone, Copy)]
pub(crate) struct Truth(u8);

/// A `T` that holds a result which was first rounded to `Half`.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct Via<Half, T>(T, PhantomData<Half>);

macro_rules! casts {
    ($($($From:ty),+ => $To:ty: |$x:ident| $value:expr;)+) => {$($(
        impl Cast<$To> for $From {
            #[inline(always)]
            fn cast(self) -> $To {
                let $x = self;
                $value
            }

            fn cast_slice(from: &[Self], to: &mut [$To]) {
                Cpu::best().run(CastEach, from, to);
            }
        }
    )+)+};
}

casts! {
    Stored<i8>, Stored<i16>, Stored<i32>, Stored<i64> => f64: |x| x.0 as f64;
    Stored<u8>, Stored<u16>, Stored<u32>, Stored<u64> => f64: |x| x.0 as f64;
    Truth => f64: |x| f64::from(x.0 != 0);
    Stored<bf16> => f32: |x| f32::from_bits(u32::from(x.0.to_bits()) << 16);
    f32 => Stored<bf16>: |x| Stored(bf16::from_f32(x));
    f32 => Stored<f64>: |x| Stored(x.into());
    f64 => Stored<f32>: |x| Stored(x as f32);
    f64 => Stored<f16>: |x| Stored(f16::from_f32(odd_single(x)));
    f64 => Stored<bf16>: |x| Stored(bf16::from_f32(odd_single(x)));
}

/// The task of casting a slice. Being one, its loop is compiled for the widest registers.
struct CastEach;

impl<A: Cast<B>, B> Task<&[A], &mut [B]> for CastEach {
    type Output = ();

    #[inline(always)]
    fn run<W: Lanes, N: Lanes>(self, _: Cpu, _: W, _: N, from: &[A], to: &mut [B]) {
        to.iter_mut().zip(from).for_each(|(to, from)| *to = from.cast());
    }
}

impl<Half: Cast<f32>, T> Cast<Via<Half, T>> for f32
where
    f32: Cast<Half> + Cast<T>,
{
    fn cast(self) -> Via<Half, T> {
        Via(Cast::<Half>::cast(self).cast().cast(), PhantomData)
    }
}

impl Cast<f32> for Stored<f16> {
    fn cast(self) -> f32 {
        self.0.to_f32()
    }

    fn cast_slice(from: &[Self], to: &mut [f32]) {
        let done = f16c::widen(cast_slice(from), to);
        to.iter_mut().zip(from).skip(done).for_each(|(to, from)| *to = from.cast());
    }
}

impl Cast<Stored<f16>> for f32 {
    fn cast(self) -> Stored<f16> {
        Stored(f16::from_f32(self))
    }

    fn cast_slice(from: &[f32], to: &mut [Stored<f16>]) {
        let done = f16c::narrow(from, cast_slice_mut(to));
        to.iter_mut().zip(from).skip(done).for_each(|(to, from)| *to = from.cast());
    }
}

/// The conversions of x86-64, which `half` uses too, but with a call for every eight elements. Each
/// function says how many it has converted.
#[cfg(target_arch = "x86_64")]
mod f16c {
    use std::arch::x86_64::{_MM_FROUND_TO_NEAREST_INT, _mm256_cvtph_ps, _mm256_cvtps_ph};

    use bytemuck::cast;

    pub(super) fn widen(from: &[u16], to: &mut [f32]) -> usize {
        #[target_feature(enable = "avx,f16c")]
        fn run(from: &[[u16; 8]], to: &mut [[f32; 8]]) {
            to.iter_mut().zip(from).for_each(|(to, &from)| *to = cast(_mm256_cvtph_ps(cast(from))));
        }
        by_eights(run, from, to)
    }

    pub(super) fn narrow(from: &[f32], to: &mut [u16]) -> usize {
        #[target_feature(enable = "avx,f16c")]
        fn run(from: &[[f32; 8]], to: &mut [[u16; 8]]) {
            for (to, &from) in to.iter_mut().zip(from) {
                *to = cast(_mm256_cvtps_ph::<_MM_FROUND_TO_NEAREST_INT>(cast(from)));
            }
        }
        by_eights(run, from, to)
    }

    fn by_eights<T, U>(
        run: unsafe fn(&[[T; 8]], &mut [[U; 8]]),
        from: &[T],
        to: &mut [U],
    ) -> usize {
        if !(is_x86_feature_detected!("avx") && is_x86_feature_detected!("f16c")) {
            return 0;
        }
        // SAFETY: the CPU has the instructions.
        unsafe { run(from.as_chunks().0, to.as_chunks_mut().0) };
        from.len() / 8 * 8
    }
}

#[cfg(not(target_arch = "x86_64"))]
mod f16c {
    pub(super) fn widen(_: &[u16], _: &mut [f32]) -> usize {
        0
    }

    pub(super) fn narrow(_: &[f32], _: &mut [u16]) -> usize {
        0
    }
}
