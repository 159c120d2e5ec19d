//! The instruction set of last resort.

use bytemuck::{Pod, cast};
use rscl_scal::{Complex, FloatBits, Real};

use crate::Lanes;

/// Sixteen bytes of plain arithmetic, which the compiler vectorises where it can. It never fuses,
/// since that would call a library for each multiply-add.
#[derive(Clone, Copy)]
pub(crate) struct Portable;

type Bits = [f64; 2];

/// Combines the lanes of `a` and `b`, read as `U`s. A loop here would treble the time to compile.
#[cfg_attr(optimised, inline(always))]
fn zip<U: Pod>(a: Bits, b: Bits, combine: impl Fn(U, U) -> U) -> Bits {
    if const { size_of::<U>() == 4 } {
        let (a, b): ([U; 4], [U; 4]) = (cast(a), cast(b));
        cast([combine(a[0], b[0]), combine(a[1], b[1]), combine(a[2], b[2]), combine(a[3], b[3])])
    } else if const { size_of::<U>() == 8 } {
        let (a, b): ([U; 2], [U; 2]) = (cast(a), cast(b));
        cast([combine(a[0], b[0]), combine(a[1], b[1])])
    } else {
        cast(combine(cast(a), cast(b)))
    }
}

#[cfg_attr(optimised, inline(always))]
fn map<U: Pod>(a: Bits, change: impl Fn(U) -> U) -> Bits {
    zip(a, a, |a, _| change(a))
}

impl Lanes for Portable {
    type Bits = Bits;
    const FUSED: bool = false;

    #[cfg_attr(optimised, inline(always))]
    fn splat<R: Real>(self, value: R) -> Bits {
        map([0.0; 2], |_| value)
    }

    #[cfg_attr(optimised, inline(always))]
    fn add<R: Real>(self, a: Bits, b: Bits) -> Bits {
        zip(a, b, R::add)
    }

    #[cfg_attr(optimised, inline(always))]
    fn sub<R: Real>(self, a: Bits, b: Bits) -> Bits {
        zip(a, b, R::sub)
    }

    #[cfg_attr(optimised, inline(always))]
    fn mul<R: Real>(self, a: Bits, b: Bits) -> Bits {
        zip(a, b, R::mul)
    }

    #[cfg_attr(optimised, inline(always))]
    fn div<R: Real>(self, a: Bits, b: Bits) -> Bits {
        zip(a, b, R::div)
    }

    #[cfg_attr(optimised, inline(always))]
    fn mul_add<R: Real>(self, a: Bits, b: Bits, c: Bits) -> Bits {
        self.add::<R>(self.mul::<R>(a, b), c)
    }

    #[cfg_attr(optimised, inline(always))]
    fn mul_sub<R: Real>(self, a: Bits, b: Bits, c: Bits) -> Bits {
        self.sub::<R>(self.mul::<R>(a, b), c)
    }

    #[cfg_attr(optimised, inline(always))]
    fn min<R: Real>(self, a: Bits, b: Bits) -> Bits {
        zip::<R>(a, b, |a, b| if a < b { a } else { b })
    }

    #[cfg_attr(optimised, inline(always))]
    fn max<R: Real>(self, a: Bits, b: Bits) -> Bits {
        zip::<R>(a, b, |a, b| if a > b { a } else { b })
    }

    #[cfg_attr(optimised, inline(always))]
    fn swap_parts<R: Real>(self, a: Bits) -> Bits {
        map(a, |z: Complex<R>| Complex::new(z.im, z.re))
    }

    #[cfg_attr(optimised, inline(always))]
    fn sub_bits<R: Real>(self, a: Bits, b: Bits) -> Bits {
        if R::IS_SINGLE { zip(a, b, u32::wrapping_sub) } else { zip(a, b, u64::wrapping_sub) }
    }

    #[cfg_attr(optimised, inline(always))]
    fn sqrt(self, _a: Bits) -> Bits {
        #[cfg(feature = "std")]
        return map(_a, f64::sqrt);
        #[cfg(not(feature = "std"))]
        unreachable!("`Register` offers roots only with `std`")
    }

    #[cfg_attr(optimised, inline(always))]
    fn less(self, a: Bits, b: Bits) -> Bits {
        zip::<u64>(a, b, |a, b| if f64::from_bits(a) < f64::from_bits(b) { !0 } else { 0 })
    }

    #[cfg_attr(optimised, inline(always))]
    fn equal(self, a: Bits, b: Bits) -> Bits {
        zip::<u64>(a, b, |a, b| if f64::from_bits(a) == f64::from_bits(b) { !0 } else { 0 })
    }

    #[cfg_attr(optimised, inline(always))]
    fn shift_words_left(self, a: Bits, places: Bits) -> Bits {
        zip(a, places, u32::wrapping_shl)
    }

    #[cfg_attr(optimised, inline(always))]
    fn shift_words_right(self, a: Bits, places: Bits) -> Bits {
        zip(a, places, u32::wrapping_shr)
    }

    #[cfg_attr(optimised, inline(always))]
    fn and(self, a: Bits, b: Bits) -> Bits {
        zip::<u64>(a, b, |a, b| a & b)
    }

    #[cfg_attr(optimised, inline(always))]
    fn or(self, a: Bits, b: Bits) -> Bits {
        zip::<u64>(a, b, |a, b| a | b)
    }

    #[cfg_attr(optimised, inline(always))]
    fn xor(self, a: Bits, b: Bits) -> Bits {
        zip::<u64>(a, b, |a, b| a ^ b)
    }

    #[cfg_attr(optimised, inline(always))]
    fn min_words(self, a: Bits, b: Bits) -> Bits {
        zip(a, b, u32::min)
    }

    #[cfg_attr(optimised, inline(always))]
    fn max_words(self, a: Bits, b: Bits) -> Bits {
        zip(a, b, u32::max)
    }

    #[cfg_attr(optimised, inline(always))]
    fn min_signed_words(self, a: Bits, b: Bits) -> Bits {
        zip(a, b, i32::min)
    }

    #[cfg_attr(optimised, inline(always))]
    fn max_signed_words(self, a: Bits, b: Bits) -> Bits {
        zip(a, b, i32::max)
    }

    #[cfg_attr(optimised, inline(always))]
    fn add_words(self, a: Bits, b: Bits) -> Bits {
        zip(a, b, u32::wrapping_add)
    }

    #[cfg_attr(optimised, inline(always))]
    fn equal_words(self, a: Bits, b: Bits) -> Bits {
        zip::<u32>(a, b, |a, b| if a == b { !0 } else { 0 })
    }

    #[cfg_attr(optimised, inline(always))]
    fn low_words(self, a: Bits, b: Bits) -> Bits {
        zip::<u64>(a, b, |a, b| (a << 32) | (b & u64::from(u32::MAX)))
    }

    #[cfg_attr(optimised, inline(always))]
    fn is_clear(self, a: Bits) -> bool {
        cast::<_, u128>(a) == 0
    }

    #[cfg_attr(optimised, inline(always))]
    fn transpose(self, a: Bits, b: Bits) -> [Bits; 2] {
        [[a[0], b[0]], [a[1], b[1]]]
    }

    #[cfg_attr(optimised, inline(always))]
    fn unzip(self, a: Bits, b: Bits) -> [Bits; 2] {
        self.transpose(a, b)
    }

    #[cfg_attr(optimised, inline(always))]
    fn widen(self, a: Bits) -> [Bits; 2] {
        cast(cast::<_, [f32; 4]>(a).map(f64::from))
    }

    #[cfg_attr(optimised, inline(always))]
    fn narrow(self, a: Bits, b: Bits) -> Bits {
        cast([a[0], a[1], b[0], b[1]].map(f32::narrow))
    }
}
