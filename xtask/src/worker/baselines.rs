//! The two timed loops that use no backend.

use std::hint::black_box;

use pulp::{Arch, Simd, WithSimd};
use rscl::{Scalar, Strided};
use rscl_dev::timing::workloads;

/// The loop that a user would write, as the stock release profile compiles it.
pub(super) fn divide<A: Scalar<Real = T::Real>, T: Scalar>(a: A, mut x: Strided<'_, T>) {
    let divide = |element: &mut T| *element = workloads::divide(*element, a);
    match x.as_mut_slice() {
        Some(elements) => elements.iter_mut().for_each(divide),
        None => x.iter_mut().for_each(divide),
    }
}

/// Loads and stores every element with the widest aligned registers, and computes next to nothing.
pub(super) fn read_and_write<T: Scalar>(x: Strided<'_, T>) {
    const THREADED_FROM_BYTES: usize = 16 << 20;
    if x.len() * x.stride() * size_of::<T>() < THREADED_FROM_BYTES
        || rayon::current_num_threads() == 1
    {
        return Arch::new().dispatch(Touch(x));
    }
    let share = x.len().div_ceil(rayon::current_num_threads());
    let (own, others) = x.split_at(share);
    rayon::in_place_scope(|scope| {
        others.chunks(share).for_each(|chunk| scope.spawn(|_| Arch::new().dispatch(Touch(chunk))));
        Arch::new().dispatch(Touch(own));
    });
}

struct Touch<'a, T>(Strided<'a, T>);

impl<T: Scalar> WithSimd for Touch<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        // The compiler cannot know that this leaves the data as it is.
        let zero = black_box(T::zero());
        let Some(elements) = self.0.as_mut_slice() else {
            return self.0.iter_mut().for_each(|element| *element = *element - zero);
        };
        let to_alignment = elements.as_ptr().align_offset(size_of::<S::u32s>()).min(elements.len());
        let (head, body) = elements.split_at_mut(to_alignment);
        let (registers, tail) = S::as_mut_simd_u32s(bytemuck::cast_slice_mut(body));
        let mask = black_box(0);
        let wide_mask = simd.splat_u32s(mask);
        for register in registers {
            *register = simd.xor_u32s(*register, wide_mask);
        }
        for edge in [bytemuck::cast_slice_mut(head), tail] {
            edge.iter_mut().for_each(|word| *word ^= mask);
        }
    }
}
