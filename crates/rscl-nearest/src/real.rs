//! A real divisor: a corrected product with the reciprocal, or else the divide instruction.

use rscl_scal::{Real, Scalar, Strided};
use rscl_simd::{Attempt, Cpu, Lanes, Operation, Register, Window};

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
        let (least, greatest) = (1 - R::MAX_EXPONENT, R::MAX_EXPONENT);
        let exponent = (a.abs().widen().to_bits() >> 52) as i32 - 1023;
        if exponent.abs() > greatest - 2 {
            return None;
        }
        // Neither the residual nor the quotient underflows, and the quotient does not overflow.
        let window = |low: i32, high: i32| {
            Window::between(least + (R::PRECISION + 2).max(high + 3), greatest + (low - 2).min(0))
        };
        // Everyday divisors share a window, which is a constant.
        let window =
            if exponent.abs() <= 32 { window(-32, 32) } else { window(exponent, exponent) };
        Some(Self { a, reciprocal: a.recip(), window })
    }
}

impl<R: Real> Operation<R> for &Corrected<R> {
    const FALLBACK_BYTES: usize = 1024;

    #[inline(always)]
    fn window(&self) -> Option<Window<R>> {
        Some(self.window)
    }

    #[inline(always)]
    fn attempt<L: Lanes>(&self, x: Register<L, R>) -> Attempt<L, R> {
        let (a, reciprocal) = (x.constant(self.a), x.constant(self.reciprocal));
        // For a zero `x`, either residual is +0. Choosing the one that makes the correction −0
        // leaves the product its sign.
        let product = x * reciprocal;
        if self.a.is_sign_negative() {
            product.mul_add(x.constant(-self.a), x).mul_add(reciprocal, product).into()
        } else {
            product.mul_sub(a, x).mul_add(x.constant(-self.reciprocal), product).into()
        }
    }

    #[cold]
    fn fallback(self, cpu: Cpu, x: Strided<'_, R>) {
        rscl_simd::apply_on_this_thread(cpu, Quotient(self.a), x);
    }
}

/// The divide instruction, on each part.
#[derive(Clone, Copy)]
pub(crate) struct Quotient<R>(pub(crate) R);

impl<T: Scalar> Operation<T> for Quotient<T::Real> {
    const UNROLL: usize = 1;

    #[inline(always)]
    fn attempt<L: Lanes>(&self, x: Register<L, T::Real>) -> Attempt<L, T::Real> {
        (x / x.constant(self.0)).into()
    }
}
