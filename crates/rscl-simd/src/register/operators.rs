//! A vector register with the operators of a number.

use core::marker::PhantomData;
use core::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Neg, Not, Sub};
use core::slice;

use bytemuck::{Zeroable, bytes_of_mut, cast, cast_slice, cast_slice_mut};
use rscl_scal::{Complex, FloatBits, Real, Scalar};

use crate::Lanes;

/// A register full of `R`s. Complex numbers take two neighbouring lanes each, as in memory.
#[derive(Clone, Copy)]
pub struct Register<L: Lanes, R> {
    pub(crate) lanes: L,
    pub(crate) bits: L::Bits,
    precision: PhantomData<R>,
}

impl<L: Lanes, R: Real> Register<L, R> {
    #[cfg_attr(optimised, inline(always))]
    pub(crate) fn new(lanes: L, bits: L::Bits) -> Self {
        Self { lanes, bits, precision: PhantomData }
    }

    #[cfg_attr(optimised, inline(always))]
    fn with(self, bits: L::Bits) -> Self {
        Self { bits, ..self }
    }

    /// `value` in every lane.
    #[cfg_attr(optimised, inline(always))]
    pub fn splat(lanes: L, value: R) -> Self {
        Self::new(lanes, lanes.splat(value))
    }

    /// `value` in every lane of a register like this one.
    #[cfg_attr(optimised, inline(always))]
    pub fn constant(self, value: R) -> Self {
        Self::splat(self.lanes, value)
    }

    /// Up to a register of elements, and zeros after them. With a constant length, this is one move.
    #[cfg_attr(optimised, inline(always))]
    pub fn load<T: Scalar<Real = R>>(lanes: L, elements: &[T]) -> Self {
        let mut bits = L::Bits::zeroed();
        bytes_of_mut(&mut bits)[..size_of_val(elements)].copy_from_slice(cast_slice(elements));
        Self::new(lanes, bits)
    }

    /// `element` again and again.
    #[cfg_attr(optimised, inline(always))]
    pub fn repeat<T: Scalar<Real = R>>(lanes: L, element: T) -> Self {
        let Complex { re, im } = element.to_complex();
        Self::new(
            lanes,
            match (T::IS_COMPLEX, size_of::<R>()) {
                (false, _) => lanes.splat(re),
                (true, 4) => lanes.splat::<f64>(cast(element)),
                (true, _) => lanes.transpose(lanes.splat(re), lanes.splat(im))[0],
            },
        )
    }

    /// Each lane of the first half, twice. The compiler makes one shuffle of it.
    #[cfg_attr(optimised, inline(always))]
    pub(crate) fn doubled(self) -> Self {
        let mut doubled = self;
        for (k, lane) in doubled.as_mut_slice().iter_mut().enumerate() {
            *lane = self.as_slice()[k / 2];
        }
        doubled
    }

    /// The same bits, as a new value. If a rare path needs a variable in memory, the compiler keeps
    /// it there on the usual path too. Passing this copy to the rare path avoids that.
    #[cfg_attr(optimised, inline(always))]
    #[expect(clippy::eq_op, reason = "an operation is what makes it another value")]
    pub fn detached(self) -> Self {
        self | self
    }

    /// The lanes.
    #[cfg_attr(optimised, inline(always))]
    pub fn as_slice(&self) -> &[R] {
        cast_slice(slice::from_ref(&self.bits))
    }

    /// The lanes, to change.
    #[cfg_attr(optimised, inline(always))]
    pub fn as_mut_slice(&mut self) -> &mut [R] {
        cast_slice_mut(slice::from_mut(&mut self.bits))
    }

    /// `self·factor + addend`, rounded once if [`Lanes::FUSED`].
    #[cfg_attr(optimised, inline(always))]
    pub fn mul_add(self, factor: Self, addend: Self) -> Self {
        self.with(self.lanes.mul_add::<R>(self.bits, factor.bits, addend.bits))
    }

    /// `self·factor − subtrahend`, rounded once if [`Lanes::FUSED`].
    #[cfg_attr(optimised, inline(always))]
    pub fn mul_sub(self, factor: Self, subtrahend: Self) -> Self {
        self.with(self.lanes.mul_sub::<R>(self.bits, factor.bits, subtrahend.bits))
    }

    /// The magnitudes.
    #[cfg_attr(optimised, inline(always))]
    pub fn abs(self) -> Self {
        self & !self.constant(R::neg_zero())
    }

    /// Zeros with the lanes' signs.
    #[cfg_attr(optimised, inline(always))]
    pub fn signs(self) -> Self {
        self & self.constant(R::neg_zero())
    }

    /// The lesser of each pair of lanes. It is NaN if `other` is, and may be if `self` is.
    #[cfg_attr(optimised, inline(always))]
    pub fn min(self, other: Self) -> Self {
        self.with(self.lanes.min::<R>(self.bits, other.bits))
    }

    /// The greater of each pair of lanes, or either if one is a NaN.
    #[cfg_attr(optimised, inline(always))]
    pub fn max(self, other: Self) -> Self {
        self.with(self.lanes.max::<R>(self.bits, other.bits))
    }

    /// The lesser of each pair of words, as unsigned integers.
    #[cfg_attr(optimised, inline(always))]
    pub fn min_words(self, other: Self) -> Self {
        self.with(self.lanes.min_words(self.bits, other.bits))
    }

    /// The greater of each pair of words, as unsigned integers.
    #[cfg_attr(optimised, inline(always))]
    pub fn max_words(self, other: Self) -> Self {
        self.with(self.lanes.max_words(self.bits, other.bits))
    }

    /// Their wrapping sum.
    #[cfg_attr(optimised, inline(always))]
    pub fn add_words(self, other: Self) -> Self {
        self.with(self.lanes.add_words(self.bits, other.bits))
    }

    /// Each word shifted left, or right for a negative count.
    #[cfg_attr(optimised, inline(always))]
    pub(crate) fn shift_words(self, left: i32) -> Self {
        let places = self.lanes.splat(f32::from_bits(left.unsigned_abs()));
        self.with(match left {
            ..0 => self.lanes.shift_words_right(self.bits, places),
            _ => self.lanes.shift_words_left(self.bits, places),
        })
    }

    /// The wrapping difference of each pair of lanes, as integers.
    #[cfg_attr(optimised, inline(always))]
    pub(crate) fn sub_bits(self, other: Self) -> Self {
        self.with(self.lanes.sub_bits::<R>(self.bits, other.bits))
    }

    /// The bits of `chosen` where this mask has a one, and elsewhere those of `other`.
    #[cfg_attr(optimised, inline(always))]
    pub fn select(self, chosen: Self, other: Self) -> Self {
        (self & chosen) | (!self & other)
    }

    /// The same bits as lanes of another precision.
    #[cfg_attr(optimised, inline(always))]
    pub fn reinterpret<S: Real>(self) -> Register<L, S> {
        Register::new(self.lanes, self.bits)
    }

    /// Whether no bit is set.
    #[cfg_attr(optimised, inline(always))]
    pub fn is_clear(self) -> bool {
        self.lanes.is_clear(self.bits)
    }

    /// The complex numbers with their parts exchanged.
    #[cfg_attr(optimised, inline(always))]
    pub fn swap_parts(self) -> Self {
        self.with(self.lanes.swap_parts::<R>(self.bits))
    }

    /// The complex conjugates.
    #[cfg_attr(optimised, inline(always))]
    fn conj(self) -> Self {
        self ^ Self::repeat(self.lanes, Complex::new(R::zero(), R::neg_zero()))
    }

    /// `value` in the real lanes and `−value` in the imaginary ones, of a register like this one.
    #[cfg_attr(optimised, inline(always))]
    pub fn alternating(self, value: R) -> Self {
        self.constant(value).conj()
    }

    /// The complex numbers times `alpha`: `re·(xr, xi) + (−im, im)·(xi, xr)`.
    #[cfg_attr(optimised, inline(always))]
    pub fn mul_complex<const FUSE: bool>(self, alpha: Complex<R>) -> Self {
        let (re, cross) =
            (self.constant(alpha.re), -self.alternating(alpha.im) * self.swap_parts());
        if FUSE { re.mul_add(self, cross) } else { re * self + cross }
    }
}

impl<L: Lanes> Register<L, f64> {
    /// The number of lanes.
    pub const LEN: usize = size_of::<L::Bits>() / 8;

    /// The first [`LEN`](Self::LEN) numbers, exactly.
    #[cfg_attr(optimised, inline(always))]
    pub fn widened<R: Real>(lanes: L, numbers: &[R]) -> Self {
        let x = Register::<L, R>::load(lanes, &numbers[..Self::LEN]);
        if const { R::IS_SINGLE } { x.reinterpret::<f32>().widen()[0] } else { x.reinterpret() }
    }

    /// As [`widened`](Self::widened), with zeros in the lanes for which there is no number.
    #[cfg_attr(optimised, inline(always))]
    pub fn padded<R: Real>(lanes: L, numbers: &[R]) -> Self {
        Self::new(lanes, lanes.load_few(numbers))
    }

    /// `self² + addend`, which raises no flag if [`Lanes::IS_AVX512`].
    #[cfg_attr(optimised, inline(always))]
    pub fn quiet_square_add(self, addend: Self) -> Self {
        self.with(self.lanes.quiet_mul_add(self.bits, self.bits, addend.bits))
    }

    /// Likewise, `self − other`.
    #[cfg_attr(optimised, inline(always))]
    pub fn quiet_sub(self, other: Self) -> Self {
        self.with(self.lanes.quiet_sub(self.bits, other.bits))
    }

    /// A mask: all bits set in each lane that is less than the other's. A NaN is not.
    #[cfg_attr(optimised, inline(always))]
    pub fn less(self, other: Self) -> Self {
        self.with(self.lanes.less(self.bits, other.bits))
    }

    /// The mask of the lanes that equal `value`.
    #[cfg_attr(optimised, inline(always))]
    pub fn equals(self, value: f64) -> Self {
        self.with(self.lanes.equal(self.bits, self.lanes.splat(value)))
    }

    /// The square roots.
    #[cfg(feature = "std")]
    #[cfg_attr(optimised, inline(always))]
    pub fn sqrt(self) -> Self {
        self.with(self.lanes.sqrt(self.bits))
    }

    /// The real and the imaginary parts of two registers, in a fixed order. It is its own inverse.
    #[cfg_attr(optimised, inline(always))]
    pub fn transpose(self, other: Self) -> [Self; 2] {
        let [re, im] = self.lanes.transpose(self.bits, other.bits);
        [self.with(re), self.with(im)]
    }

    /// The factors of `x` and of its swapped parts in `x·conj(self)`: `(re, re)` and `(im, −im)`.
    #[cfg_attr(optimised, inline(always))]
    pub fn conjugate_factors(self) -> [Self; 2] {
        let [re, im] = self.transpose(self);
        [re, im.conj()]
    }

    /// In each lane, the lane of `registers` that `source` names for it, counting through them all. The
    /// compiler makes a few shuffles of that.
    #[cfg_attr(optimised, inline(always))]
    pub fn shuffled(registers: &[Self], source: impl Fn(usize) -> usize) -> Self {
        let mut result = registers[0];
        for (lane, place) in result.as_mut_slice().iter_mut().enumerate() {
            *place = registers[source(lane) / Self::LEN].as_slice()[source(lane) % Self::LEN];
        }
        result
    }
}

impl<L: Lanes> Register<L, f32> {
    /// The lower 32 bits of every lane of both, in no particular order.
    #[cfg_attr(optimised, inline(always))]
    pub fn low_words(first: Register<L, f64>, second: Register<L, f64>) -> Self {
        Self::new(first.lanes, first.lanes.low_words(first.bits, second.bits))
    }

    /// Their upper 32 bits.
    #[cfg_attr(optimised, inline(always))]
    pub fn high_words(first: Register<L, f64>, second: Register<L, f64>) -> Self {
        Self::new(first.lanes, first.lanes.high_words(first.bits, second.bits))
    }

    /// The real parts of complex numbers in the first half, and the imaginary parts in the second.
    #[cfg_attr(optimised, inline(always))]
    pub fn separate_parts(self) -> Self {
        self.with(self.lanes.separate_words(self.bits))
    }

    /// The reverse of [`separate_parts`](Self::separate_parts).
    #[cfg_attr(optimised, inline(always))]
    pub fn interleave_parts(self) -> Self {
        self.with(self.lanes.interleave_words(self.bits))
    }

    /// Some bit set in each lane that, without its sign bit, is an integer from 1 to `limit − 1`.
    #[cfg_attr(optimised, inline(always))]
    pub fn is_nonzero_below(self, limit: u32) -> Self {
        let (one, last) =
            (self.constant(f32::from_bits(1)), self.constant(f32::from_bits(limit - 1)));
        // Subtracting 1 wraps zero round to the greatest word. A lane then differs from `last`
        // after `min` only if it was below it.
        self.abs().sub_bits(one).min_words(last) ^ last
    }

    /// All bits set in each lane whose bits under `mask` are `pattern`, and none in the others.
    #[cfg_attr(optimised, inline(always))]
    pub fn matches(self, mask: u32, pattern: u32) -> Self {
        let (mask, pattern) =
            (self.constant(f32::from_bits(mask)), self.constant(f32::from_bits(pattern)));
        self.with(self.lanes.equal_words((self & mask).bits, pattern.bits))
    }

    /// The first and the second half of the lanes as `f64`, exactly.
    #[cfg_attr(optimised, inline(always))]
    pub fn widen(self) -> [Register<L, f64>; 2] {
        let [first, second] = self.lanes.widen(self.bits);
        [Register::new(self.lanes, first), Register::new(self.lanes, second)]
    }

    /// The lanes of both halves, each rounded to the nearest `f32`.
    #[cfg_attr(optimised, inline(always))]
    pub fn narrow(first: Register<L, f64>, second: Register<L, f64>) -> Self {
        Self::new(first.lanes, first.lanes.narrow(first.bits, second.bits))
    }
}

impl<L: Lanes, R: Real> Neg for Register<L, R> {
    type Output = Self;

    #[cfg_attr(optimised, inline(always))]
    fn neg(self) -> Self {
        self ^ self.constant(R::neg_zero())
    }
}

impl<L: Lanes, R: Real> Not for Register<L, R> {
    type Output = Self;

    #[cfg_attr(optimised, inline(always))]
    fn not(self) -> Self {
        self ^ self.constant(R::with_bits(u64::MAX))
    }
}

macro_rules! operators {
    ($($Trait:ident::$method:ident => $instruction:path,)*) => {$(
        impl<L: Lanes, R: Real> $Trait for Register<L, R> {
            type Output = Self;

            #[cfg_attr(optimised, inline(always))]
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
