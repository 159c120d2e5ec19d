//! The instruction set of last resort.

use bytemuck::{Pod, cast, cast_slice, cast_slice_mut};
use rscl_scal::{Complex, Real};

use crate::Lanes;

/// Sixteen bytes of plain arithmetic, which the compiler vectorises where it can. pulp's scalar
/// fallback would call a library for each fused multiply-add.
#[derive(Clone, Copy)]
pub(crate) struct Portable;

type Bits = [f64; 2];

/// Combines the lanes of `a` and `b`, read as `U`s.
#[inline(always)]
fn zip<U: Pod>(mut a: Bits, b: Bits, combine: impl Fn(U, U) -> U) -> Bits {
    for (a, &b) in cast_slice_mut::<_, U>(&mut a).iter_mut().zip(cast_slice(&b)) {
        *a = combine(*a, b);
    }
    a
}

#[inline(always)]
fn map<U: Pod>(a: Bits, change: impl Fn(U) -> U) -> Bits {
    zip(a, a, |a, _| change(a))
}

impl Lanes for Portable {
    type Bits = Bits;
    const FUSED: bool = false;

    #[inline(always)]
    fn splat<R: Real>(self, value: R) -> Bits {
        map([0.0; 2], |_| value)
    }

    #[inline(always)]
    fn add<R: Real>(self, a: Bits, b: Bits) -> Bits {
        zip(a, b, R::add)
    }

    #[inline(always)]
    fn sub<R: Real>(self, a: Bits, b: Bits) -> Bits {
        zip(a, b, R::sub)
    }

    #[inline(always)]
    fn mul<R: Real>(self, a: Bits, b: Bits) -> Bits {
        zip(a, b, R::mul)
    }

    #[inline(always)]
    fn div<R: Real>(self, a: Bits, b: Bits) -> Bits {
        zip(a, b, R::div)
    }

    #[inline(always)]
    fn mul_add<R: Real>(self, a: Bits, b: Bits, c: Bits) -> Bits {
        self.add::<R>(self.mul::<R>(a, b), c)
    }

    #[inline(always)]
    fn mul_sub<R: Real>(self, a: Bits, b: Bits, c: Bits) -> Bits {
        self.sub::<R>(self.mul::<R>(a, b), c)
    }

    #[inline(always)]
    fn min<R: Real>(self, a: Bits, b: Bits) -> Bits {
        zip::<R>(a, b, |a, b| if a < b { a } else { b })
    }

    #[inline(always)]
    fn max<R: Real>(self, a: Bits, b: Bits) -> Bits {
        zip::<R>(a, b, |a, b| if a > b { a } else { b })
    }

    #[inline(always)]
    fn swap_parts<R: Real>(self, a: Bits) -> Bits {
        map(a, |z: Complex<R>| Complex::new(z.im, z.re))
    }

    #[inline(always)]
    fn conj<R: Real>(self, a: Bits) -> Bits {
        map(a, |z: Complex<R>| z.conj())
    }

    #[inline(always)]
    fn predecessor<R: Real>(self, a: Bits) -> Bits {
        if R::PRECISION == f32::PRECISION {
            map(a, |bits: u32| bits.wrapping_sub(1))
        } else {
            map(a, |bits: u64| bits.wrapping_sub(1))
        }
    }

    #[inline(always)]
    fn and(self, a: Bits, b: Bits) -> Bits {
        zip::<u64>(a, b, |a, b| a & b)
    }

    #[inline(always)]
    fn or(self, a: Bits, b: Bits) -> Bits {
        zip::<u64>(a, b, |a, b| a | b)
    }

    #[inline(always)]
    fn xor(self, a: Bits, b: Bits) -> Bits {
        zip::<u64>(a, b, |a, b| a ^ b)
    }

    #[inline(always)]
    fn min_words(self, a: Bits, b: Bits) -> Bits {
        zip(a, b, u32::min)
    }

    #[inline(always)]
    fn max_words(self, a: Bits, b: Bits) -> Bits {
        zip(a, b, u32::max)
    }

    #[inline(always)]
    fn sub_words(self, a: Bits, b: Bits) -> Bits {
        zip(a, b, u32::wrapping_sub)
    }

    #[inline(always)]
    fn equal_words(self, a: Bits, b: Bits) -> Bits {
        zip::<u32>(a, b, |a, b| if a == b { !0 } else { 0 })
    }

    #[inline(always)]
    fn low_words(self, a: Bits, b: Bits) -> Bits {
        zip::<u64>(a, b, |a, b| (a << 32) | (b & u64::from(u32::MAX)))
    }

    #[inline(always)]
    fn is_clear(self, a: Bits) -> bool {
        cast::<_, u128>(a) == 0
    }

    #[inline(always)]
    fn widen(self, a: Bits) -> [Bits; 2] {
        cast(cast::<_, [f32; 4]>(a).map(f64::from))
    }

    #[inline(always)]
    fn narrow(self, halves: [Bits; 2]) -> Bits {
        cast(cast::<_, [f64; 4]>(halves).map(f32::narrow))
    }
}
