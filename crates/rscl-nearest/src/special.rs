//! Complex division by zero, and with infinities and NaNs, as in Annex G of the C standard.

use rscl_scal::{Complex, Complex64};

/// `x / a`, where `a` is zero or one of them is not finite.
pub(crate) fn quotient(x: Complex64, a: Complex64) -> Complex64 {
    // A number with an infinite part is an infinity, even if its other part is a NaN.
    let is_infinite = |z: Complex64| z.re.is_infinite() || z.im.is_infinite();
    let direction = |z: Complex64| {
        let unit = |part: f64| f64::from(part.is_infinite()).copysign(part);
        Complex::new(unit(z.re), unit(z.im))
    };
    if a == Complex::ZERO {
        x * f64::INFINITY.copysign(a.re)
    } else if is_infinite(x) && a.is_finite() {
        direction(x) * a.conj() * f64::INFINITY
    } else if x.is_finite() && is_infinite(a) {
        let signs = x * direction(a).conj();
        Complex::new(0.0_f64.copysign(signs.re), 0.0_f64.copysign(signs.im))
    } else {
        Complex::new(f64::NAN, f64::NAN)
    }
}
