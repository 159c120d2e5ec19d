//! The instruction set of last resort.

#![allow(unsafe_code, clippy::missing_transmute_annotations, clippy::useless_transmute)]

use core::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Sub};

use bytemuck::{Pod, cast};
use rscl_scal::Real;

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
    } else {
        let (a, b): ([U; 2], [U; 2]) = (cast(a), cast(b));
        cast([combine(a[0], b[0]), combine(a[1], b[1])])
    }
}

#[cfg_attr(optimised, inline(always))]
fn lesser<R: Real>(a: R, b: R) -> R {
    if a < b { a } else { b }
}

#[cfg_attr(optimised, inline(always))]
fn greater<R: Real>(a: R, b: R) -> R {
    if a > b { a } else { b }
}

#[cfg_attr(optimised, inline(always))]
fn mask(is_set: bool) -> f64 {
    f64::from_bits(if is_set { !0 } else { 0 })
}

impl Lanes for Portable {
    type Bits = Bits;
    const FUSED: bool = false;

    by_precision! {
        splat(value) = [value; 4] as [f32; 4], [value; 2] as Bits;
        add(a, b) = zip(a, b, f32::add), zip(a, b, f64::add);
        sub(a, b) = zip(a, b, f32::sub), zip(a, b, f64::sub);
        mul(a, b) = zip(a, b, f32::mul), zip(a, b, f64::mul);
        div(a, b) = zip(a, b, f32::div), zip(a, b, f64::div);
        min(a, b) = zip::<f32>(a, b, lesser), zip::<f64>(a, b, lesser);
        max(a, b) = zip::<f32>(a, b, greater), zip::<f64>(a, b, greater);
        mul_add(a, b, c) = zip(zip(a, b, f32::mul), c, f32::add), zip(zip(a, b, f64::mul), c, f64::add);
        mul_sub(a, b, c) = zip(zip(a, b, f32::mul), c, f32::sub), zip(zip(a, b, f64::mul), c, f64::sub);
        swap_parts(a) = zip(a, a, |[re, im]: [f32; 2], _| [im, re]), { let [re, im]: Bits = a; [im, re] };
        sub_bits(a, b) = zip(a, b, u32::wrapping_sub), zip(a, b, u64::wrapping_sub);
    }

    on_bits! {
        and(a, b) = zip(a, b, u64::bitand);
        or(a, b) = zip(a, b, u64::bitor);
        xor(a, b) = zip(a, b, u64::bitxor);
        add_words(a, b) = zip(a, b, u32::wrapping_add);
        min_words(a, b) = zip(a, b, u32::min);
        max_words(a, b) = zip(a, b, u32::max);
        min_signed_words(a, b) = zip(a, b, i32::min);
        max_signed_words(a, b) = zip(a, b, i32::max);
        shift_words_left(a, b) = zip(a, b, u32::wrapping_shl);
        shift_words_right(a, b) = zip(a, b, u32::wrapping_shr);
        less(a, b) = zip(a, b, |a: f64, b| mask(a < b));
        equal(a, b) = zip(a, b, |a: f64, b| mask(a == b));
        equal_words(a, b) = zip(a, b, |a: u32, b| if a == b { !0 } else { 0 });
        low_words(a, b) = zip(a, b, |a: u64, b| (b << 32) | (a & u64::from(u32::MAX)));
        high_words(a, b) = zip(a, b, |a: u64, b| (a >> 32) | (b & !u64::from(u32::MAX)));
        separate_words(a) = { let a: [u32; 4] = a; [a[0], a[2], a[1], a[3]] };
        interleave_words(a) = Self.separate_words(a);
        is_clear(a) -> bool = u128::eq(&a, &0);
        transpose(a, b) -> [Bits; 2] = { let [a, b]: [Bits; 2] = [a, b]; [a[0], b[0], a[1], b[1]] };
        widen(a) -> [Bits; 2] = { let a: [f32; 4] = a; [a[0].widen(), a[1].widen(), a[2].widen(), a[3].widen()] };
        narrow(a, b) = { let [a, b]: [Bits; 2] = [a, b]; [a[0] as f32, a[1] as f32, b[0] as f32, b[1] as f32] };
        #[cfg(feature = "std")]
        sqrt(a) = zip(a, a, |a: f64, _| a.sqrt());
    }
}
