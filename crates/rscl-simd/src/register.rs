//! A vector register with the operators of a number.

use core::marker::PhantomData;
use core::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Neg, Sub};
use core::slice;

use bytemuck::{Zeroable, bytes_of_mut, cast, cast_slice, cast_slice_mut};
use rscl_scal::{Complex, Real, Scalar};

use crate::Lanes;

/// A register full of `R`s. Complex numbers take two neighbouring lanes each, as in memory.
#[derive(Clone, Copy)]
pub struct Register<L: Lanes, R> {
    lanes: L,
    pub(crate) bits: L::Bits,
    precision: PhantomData<R>,
}

impl<L: Lanes, R: Real> Register<L, R> {
    #[inline(always)]
    pub(crate) fn new(lanes: L, bits: L::Bits) -> Self {
        Self { lanes, bits, precision: PhantomData }
    }

    #[inline(always)]
    fn with(self, bits: L::Bits) -> Self {
        Self { bits, ..self }
    }

    /// `value` in every lane.
    #[inline(always)]
    pub fn splat(lanes: L, value: R) -> Self {
        Self::new(lanes, lanes.splat(value))
    }

    /// `value` in every lane of a register like this one.
    #[inline(always)]
    pub fn constant(self, value: R) -> Self {
        Self::splat(self.lanes, value)
    }

    /// Up to a register of elements, and zeros after them. With a constant length, this is one move.
    #[inline(always)]
    pub fn load<T: Scalar<Real = R>>(lanes: L, elements: &[T]) -> Self {
        let mut bits = L::Bits::zeroed();
        bytes_of_mut(&mut bits)[..size_of_val(elements)].copy_from_slice(cast_slice(elements));
        Self::new(lanes, bits)
    }

    /// `element` again and again.
    #[inline(always)]
    pub fn repeat<T: Scalar<Real = R>>(lanes: L, element: T) -> Self {
        let mut bits = L::Bits::zeroed();
        if !T::IS_COMPLEX {
            bits = lanes.splat(element.to_complex().re);
        } else if size_of::<T>() == size_of::<f64>() {
            bits = lanes.splat::<f64>(cast(element));
        } else {
            for slot in cast_slice_mut(slice::from_mut(&mut bits)) {
                *slot = element;
            }
        }
        Self::new(lanes, bits)
    }

    /// Lane `source(k)` of this register in each lane `k`. The compiler makes one shuffle of it.
    #[inline(always)]
    fn permuted(self, source: impl Fn(usize) -> usize) -> Self {
        let mut bits = self.bits;
        for (k, lane) in cast_slice_mut::<_, R>(slice::from_mut(&mut bits)).iter_mut().enumerate() {
            *lane = self.as_slice()[source(k)];
        }
        self.with(bits)
    }

    /// Each lane of the first half, twice.
    #[inline(always)]
    pub(crate) fn doubled(self) -> Self {
        self.permuted(|k| k / 2)
    }

    /// The lanes.
    #[inline(always)]
    pub fn as_slice(&self) -> &[R] {
        cast_slice(slice::from_ref(&self.bits))
    }

    /// `self·factor + addend`, rounded once if [`Lanes::FUSED`].
    #[inline(always)]
    pub fn mul_add(self, factor: Self, addend: Self) -> Self {
        self.with(self.lanes.mul_add::<R>(self.bits, factor.bits, addend.bits))
    }

    /// `self·factor − subtrahend`, rounded once if [`Lanes::FUSED`].
    #[inline(always)]
    pub fn mul_sub(self, factor: Self, subtrahend: Self) -> Self {
        self.with(self.lanes.mul_sub::<R>(self.bits, factor.bits, subtrahend.bits))
    }

    /// The magnitudes.
    #[inline(always)]
    pub fn abs(self) -> Self {
        self ^ (self & self.constant(R::neg_zero()))
    }

    /// The lesser of each pair of lanes, or either if one is a NaN.
    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        self.with(self.lanes.min::<R>(self.bits, other.bits))
    }

    /// The greater of each pair of lanes, or either if one is a NaN.
    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        self.with(self.lanes.max::<R>(self.bits, other.bits))
    }

    #[inline(always)]
    pub(crate) fn min_words(self, other: Self) -> Self {
        self.with(self.lanes.min_words(self.bits, other.bits))
    }

    #[inline(always)]
    pub(crate) fn sub_words(self, other: Self) -> Self {
        self.with(self.lanes.sub_words(self.bits, other.bits))
    }

    #[inline(always)]
    pub(crate) fn max_words(self, other: Self) -> Self {
        self.with(self.lanes.max_words(self.bits, other.bits))
    }

    /// The bits of each lane as an integer, minus one: zero wraps round to the greatest.
    #[inline(always)]
    pub(crate) fn predecessor(self) -> Self {
        self.with(self.lanes.predecessor::<R>(self.bits))
    }

    /// The same bits as lanes of another precision.
    #[inline(always)]
    pub fn reinterpret<S: Real>(self) -> Register<L, S> {
        Register::new(self.lanes, self.bits)
    }

    /// Whether no bit is set.
    #[inline(always)]
    pub(crate) fn is_clear(self) -> bool {
        self.lanes.is_clear(self.bits)
    }

    /// The complex numbers with their parts exchanged.
    #[inline(always)]
    pub fn swap_parts(self) -> Self {
        self.with(self.lanes.swap_parts::<R>(self.bits))
    }

    /// `value` in the real lanes and `−value` in the imaginary ones, of a register like this one.
    #[inline(always)]
    pub fn alternating(self, value: R) -> Self {
        self.with(self.lanes.conj::<R>(self.lanes.splat(value)))
    }

    /// The complex numbers times `alpha`: `re·(xr, xi) + (−im, im)·(xi, xr)`. pulp's complex
    /// product would rebuild an `f32` factor on the stack for every register, at a tenth of the speed.
    #[inline(always)]
    pub fn mul_complex<const FUSE: bool>(self, alpha: Complex<R>) -> Self {
        let (re, cross) =
            (self.constant(alpha.re), -self.alternating(alpha.im) * self.swap_parts());
        if FUSE { re.mul_add(self, cross) } else { re * self + cross }
    }

    /// The rounded sum and its error, which together are exact.
    #[inline(always)]
    pub fn two_sum(self, other: Self) -> (Self, Self) {
        let sum = self + other;
        let other_share = sum - self;
        (sum, (self - (sum - other_share)) + (other - other_share))
    }

    /// As [`two_sum`](Self::two_sum), if the exponent of `self` is at least that of `other`.
    #[inline(always)]
    pub fn fast_two_sum(self, other: Self) -> (Self, Self) {
        let sum = self + other;
        (sum, other - (sum - self))
    }

    /// The rounded product and, if [`Lanes::FUSED`], its error.
    #[inline(always)]
    pub fn two_product(self, other: Self) -> (Self, Self) {
        let product = self * other;
        (product, self.mul_add(other, -product))
    }
}

impl<L: Lanes> Register<L, f32> {
    /// The lower 32 bits of every lane of both, in no particular order.
    #[inline(always)]
    pub fn low_words(first: Register<L, f64>, second: Register<L, f64>) -> Self {
        Self::new(first.lanes, first.lanes.low_words(first.bits, second.bits))
    }

    /// All bits set in each lane whose bits under `mask` are `pattern`, and none in the others.
    #[inline(always)]
    pub fn matches(self, mask: u32, pattern: u32) -> Self {
        let (mask, pattern) =
            (self.constant(f32::from_bits(mask)), self.constant(f32::from_bits(pattern)));
        self.with(self.lanes.equal_words((self & mask).bits, pattern.bits))
    }

    /// The first and the second half of the lanes as `f64`, exactly.
    #[inline(always)]
    pub fn widen(self) -> [Register<L, f64>; 2] {
        let [first, second] = self.lanes.widen(self.bits);
        [Register::new(self.lanes, first), Register::new(self.lanes, second)]
    }

    /// The lanes of both halves, each rounded to the nearest `f32`.
    #[inline(always)]
    pub fn narrow(first: Register<L, f64>, second: Register<L, f64>) -> Self {
        Self::new(first.lanes, first.lanes.narrow([first.bits, second.bits]))
    }
}

impl<L: Lanes, R: Real> Neg for Register<L, R> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        self ^ self.constant(R::neg_zero())
    }
}

macro_rules! operators {
    ($($Trait:ident::$method:ident => $instruction:path,)*) => {$(
        impl<L: Lanes, R: Real> $Trait for Register<L, R> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.with($instruction(self.lanes, self.bits, other.bits))
            }
        }
    )*};
}

operators! {
    Add::add => L::add<R>,
    Sub::sub => L::sub<R>,
    Mul::mul => L::mul<R>,
    Div::div => L::div<R>,
    BitAnd::bitand => L::and,
    BitOr::bitor => L::or,
    BitXor::bitxor => L::xor,
}
