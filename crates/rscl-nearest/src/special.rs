//! Complex division by zero, and with infinities and NaNs, as in Annex G of the C standard.
//!
//! Each mask here covers both lanes of an element, or neither.

use rscl_scal::{Complex, Complex64, FloatBits, Real};
use rscl_simd::{Attempt, Lanes, Operation, Position, Register};

/// Whether a divisor is zero or not finite.
pub(crate) fn is_special<R: Real>(a: Complex<R>) -> bool {
    !a.is_finite() || (a.re.is_zero() && a.im.is_zero())
}

/// The division by such a divisor.
#[derive(Clone, Copy)]
pub(crate) struct BySpecial<R>(pub(crate) Complex<R>);

impl<R: Real> Operation<Complex<R>> for BySpecial<R> {
    const IS_LONG: bool = true;

    #[inline(always)]
    fn attempt<L: Lanes>(&self, x: Register<L, R>, at: Position<L, 1>) -> Attempt<L, R> {
        // The only special divisor that is finite is zero.
        if self.0.is_finite() {
            return (x * x.constant(R::infinity() * self.0.re.signum())).into();
        }
        let a = Register::repeat(at.lanes(), Complex64::new(self.0.re.widen(), self.0.im.widen()));
        if R::IS_SINGLE {
            let [first, second] = x.reinterpret::<f32>().widen();
            Register::narrow(quotients(first, a), quotients(second, a)).reinterpret().into()
        } else {
            quotients(x.reinterpret(), a).reinterpret().into()
        }
    }
}

/// The elements with an infinite part. Such a number is an infinity even if its other part is NaN.
#[inline(always)]
pub(crate) fn is_infinite<L: Lanes>(z: Register<L, f64>) -> Register<L, f64> {
    let parts = z.abs().equals(f64::INFINITY);
    parts | parts.swap_parts()
}

#[inline(always)]
fn is_finite<L: Lanes>(z: Register<L, f64>) -> Register<L, f64> {
    let parts = z.abs().less(z.constant(f64::INFINITY));
    parts & parts.swap_parts()
}

#[inline(always)]
fn is_zero<L: Lanes>(z: Register<L, f64>) -> Register<L, f64> {
    let parts = z.equals(0.0);
    parts & parts.swap_parts()
}

/// The divisors that are zero or not finite.
#[inline(always)]
pub(crate) fn is_special_divisor<L: Lanes>(a: Register<L, f64>) -> Register<L, f64> {
    is_zero(a) | !is_finite(a)
}

/// `values`, with `x / a` in the elements that are `special`. Either `x` is not finite there or,
/// with `ANY_DIVISOR`, `a` may be zero or not finite.
#[inline(always)]
pub(crate) fn settle<const ANY_DIVISOR: bool, L: Lanes>(
    values: Register<L, f64>,
    special: Register<L, f64>,
    [x, a]: [Register<L, f64>; 2],
) -> Register<L, f64> {
    let x = special & x;
    special.select(
        if ANY_DIVISOR { quotients(x, a) } else { toward(x, a) * x.constant(f64::INFINITY) },
        values,
    )
}

/// `x·conj(a)`, for the direction of an infinite `x`.
#[inline(always)]
fn toward<L: Lanes>(x: Register<L, f64>, a: Register<L, f64>) -> Register<L, f64> {
    let (x, [re, im]) = (direction(x), a.conjugate_factors());
    x * re + x.swap_parts() * im
}

#[inline(always)]
fn quotients<L: Lanes>(x: Register<L, f64>, a: Register<L, f64>) -> Register<L, f64> {
    let infinity = x.constant(f64::INFINITY);
    let signs = toward(x, direction(a));

    // `signs` has the direction of the quotient. An infinity over a finite number is infinite in
    // that direction, and a finite number over an infinity is a zero with those signs.
    let quotient = (is_infinite(x) & is_finite(a)).select(
        signs * infinity,
        (is_finite(x) & is_infinite(a)).select(signs.signs(), x.constant(f64::NAN)),
    );
    is_zero(a).select(x * (infinity | a.transpose(a)[0].signs()), quotient)
}

/// An infinity as ±1 in its infinite parts and ±0 in the others. Other numbers stay as they are.
#[inline(always)]
fn direction<L: Lanes>(z: Register<L, f64>) -> Register<L, f64> {
    is_infinite(z).select((z.abs().equals(f64::INFINITY) & z.constant(1.0)) | z.signs(), z)
}
