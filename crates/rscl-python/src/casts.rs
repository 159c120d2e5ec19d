//! `float16` and `bfloat16`, whose norms and unit vectors are computed in `f32`.

#![allow(unsafe_code)]

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};
use half::slice::HalfFloatSliceExt;
use half::{bf16, f16};
use rscl_norm::array::Stored;
use rscl_simd::{Cpu, Lanes, Matrix, Task, Vectors};

/// The bits of a `bfloat16` if `IS_BRAIN`, and else of a `float16`.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct Half<const IS_BRAIN: bool>(u16);

// SAFETY: it is a `u16`.
unsafe impl<const IS_BRAIN: bool> Zeroable for Half<IS_BRAIN> {}
// SAFETY: likewise.
unsafe impl<const IS_BRAIN: bool> Pod for Half<IS_BRAIN> {}

impl<const IS_BRAIN: bool> Stored for Half<IS_BRAIN> {
    type Computed = f32;

    fn compute(x: Matrix<'_, Self>, buffer: &mut Vec<f32>, work: &mut dyn FnMut(Matrix<'_, f32>)) {
        let (width, cpu) = (x.width(), Cpu::best());
        buffer.resize(x.rows() * width, 0.0);
        let mut x = if x.dense().is_some() { x.into_row() } else { x };
        for (row, singles) in buffer.chunks_mut(x.width()).enumerate() {
            cpu.run(Convert, x.row(row), singles);
        }
        if !x.is_written() {
            return work(Matrix::column(buffer, 1).reshaped(width).0);
        }
        work(Matrix::from(Vectors::in_place(&mut buffer[..])).reshaped(width).0);
        for (row, singles) in buffer.chunks(x.width()).enumerate() {
            x.target(row).into_iter().for_each(|halves| cpu.run(Convert, singles, halves));
        }
    }
}

/// The task of converting either way. Being one, its loops are compiled for the widest registers.
struct Convert;

impl<const IS_BRAIN: bool> Task<&[Half<IS_BRAIN>], &mut [f32]> for Convert {
    type Output = ();

    #[inline(always)]
    fn run<W: Lanes, N: Lanes>(self, _: Cpu, _: W, _: N, from: &[Half<IS_BRAIN>], to: &mut [f32]) {
        if IS_BRAIN {
            to.iter_mut()
                .zip(from)
                .for_each(|(to, from)| *to = f32::from_bits(u32::from(from.0) << 16));
        } else {
            let done = f16c::widen(cast_slice(from), to);
            cast_slice::<_, f16>(&from[done..]).convert_to_f32_slice(&mut to[done..]);
        }
    }
}

impl<const IS_BRAIN: bool> Task<&[f32], &mut [Half<IS_BRAIN>]> for Convert {
    type Output = ();

    #[inline(always)]
    fn run<W: Lanes, N: Lanes>(self, _: Cpu, _: W, _: N, from: &[f32], to: &mut [Half<IS_BRAIN>]) {
        if IS_BRAIN {
            to.iter_mut().zip(from).for_each(|(to, &from)| to.0 = bf16::from_f32(from).to_bits());
        } else {
            let done = f16c::narrow(from, cast_slice_mut(to));
            cast_slice_mut::<_, f16>(&mut to[done..]).convert_from_f32_slice(&from[done..]);
        }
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
