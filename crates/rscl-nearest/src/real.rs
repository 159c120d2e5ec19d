//! A real divisor: a corrected product with the reciprocal, or else the divide instruction.

use rscl_scal::{FloatBits, Real, Scalar};
use rscl_simd::{Attempt, Cpu, Lanes, Operation, Position, Register, Vectors, Window};

/// The product with `1/a`, corrected by its residual. It needs a fused multiply-add.
///
/// This is the method of Brisebarre, Muller and Raina, "Accelerating correctly rounded
/// floating-point division when the divisor is known in advance".
#[derive(Clone, Copy, Debug)]
pub(crate) struct Corrected<R> {
    a: R,
    reciprocal: R,
    window: Window<R>,
}

impl<R: Real> Corrected<R> {
    /// Unless `a` or its reciprocal is outside the normal range, or near its ends.
    #[inline(always)]
    pub(crate) fn new(a: R) -> Option<Self> {
        let (exponent, least, greatest) =
            (a.field_exponent(), 1 - R::MAX_EXPONENT, R::MAX_EXPONENT);
        // In this window, neither the residual nor the quotient underflows, and the quotient does not overflow.
        let above = least + (R::PRECISION + 2).max(exponent + 3);
        let below = greatest + (exponent - 2).min(0);
        (exponent.abs() <= greatest - 2).then(|| Self {
            a,
            reciprocal: a.recip(),
            window: Window::between(above, below),
        })
    }
}

impl<R: Real> Operation<R> for &Corrected<R> {
    const NEEDS_FUSED: bool = true;
    const TAKES_STRIDES: bool = false;
    const FALLBACK_BYTES: usize = 1024;

    #[inline(always)]
    fn admits<L: Lanes, const COUNT: usize>(
        &self,
        x: &[Register<L, R>; COUNT],
        _: Position<L, COUNT>,
    ) -> bool {
        self.window.holds(x)
    }

    #[inline(always)]
    fn attempt<L: Lanes>(&self, x: Register<L, R>, _: Position<L, 1>) -> Attempt<L, R> {
        let (a, reciprocal) = (x.constant(self.a), x.constant(self.reciprocal));
        // The result is `product + (x − product·a)·reciprocal`. For a zero `x` the residual is +0 in
        // either order of subtraction. Each branch takes the order that makes the correction −0,
        // since only adding −0 keeps the sign of a zero product.
        let product = x * reciprocal;
        if self.a.is_sign_negative() {
            product.mul_add(x.constant(-self.a), x).mul_add(reciprocal, product).into()
        } else {
            product.mul_sub(a, x).mul_add(x.constant(-self.reciprocal), product).into()
        }
    }

    #[cold]
    fn fallback(self, cpu: Cpu, x: Vectors<'_, R>) {
        x.run(cpu, Quotient(self.a));
    }
}

/// The divide instruction, on each part.
#[derive(Clone, Copy)]
pub(crate) struct Quotient<R>(pub(crate) R);

impl<T: Scalar> Operation<T> for Quotient<T::Real> {
    const UNROLL: usize = 1;

    #[inline(always)]
    fn attempt<L: Lanes>(&self, x: Register<L, T::Real>, _: Position<L, 1>) -> Attempt<L, T::Real> {
        (x / x.constant(self.0)).into()
    }
}

/// The same, with a divisor for each element.
#[derive(Clone, Copy)]
pub(crate) struct Quotients<'a, R>(pub(crate) &'a [R]);

impl<T: Scalar> Operation<T> for Quotients<'_, T::Real> {
    const UNROLL: usize = 1;
    const OTHER_BYTES: usize = size_of::<T::Real>();

    #[inline(always)]
    fn attempt<L: Lanes>(
        &self,
        x: Register<L, T::Real>,
        at: Position<L, 1>,
    ) -> Attempt<L, T::Real> {
        (x / if T::IS_COMPLEX { at.load_doubled(self.0) } else { at.load(self.0)[0] }).into()
    }

    #[inline(always)]
    fn skip(self, count: usize) -> Self {
        Self(&self.0[count..])
    }
}
