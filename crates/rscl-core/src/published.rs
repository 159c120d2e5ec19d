//! Section 2 of Weslley da Silva Pereira, "An algorithm for scaling vectors by the reciprocal of a
//! complex number", with the paper's names and case numbers.
//!
//! Where the paper leaves a choice, the order of operations is the one that gives LAPACK 3.12's
//! factors. Do not simplify it.

use rscl_scal::{Complex, Factor, Real};

use crate::passes::Passes::{self, One, Two};

pub(crate) fn passes<R: Real>(a: Complex<R>) -> Passes<R> {
    if a.im.is_zero() {
        real(a.re)
    } else if a.re.is_zero() {
        imaginary(a.im)
    } else {
        general(a.re, a.im)
    }
}

/// The ends of the safe range, `SFMIN` and `1/SFMIN`.
fn safe_range<R: Real>() -> (R, R) {
    (R::min_positive_value(), R::min_positive_value().recip())
}

/// Case 1. LAPACK's loop never ends for an infinite `ar`; here the second factor is zero.
fn real<R: Real>(ar: R) -> Passes<R> {
    let (sfmin, sfmax) = safe_range::<R>();
    if ar.abs() > sfmax {
        Two(Factor::Real(sfmin), Factor::Real((ar * sfmin).recip()))
    } else if ar.abs() < sfmin {
        Two(Factor::Real(sfmax), Factor::Real(sfmin / ar))
    } else {
        One(Factor::Real(ar.recip()))
    }
}

/// Case 2.
fn imaginary<R: Real>(ai: R) -> Passes<R> {
    let (sfmin, sfmax) = safe_range::<R>();
    let over_a = |scale: R| Factor::Complex(Complex::new(R::zero(), -scale / ai));
    if ai.abs() > sfmax {
        Two(Factor::Real(sfmin), over_a(sfmax))
    } else if ai.abs() < sfmin {
        Two(over_a(sfmin), Factor::Real(sfmax))
    } else {
        One(over_a(R::one()))
    }
}

/// Case 3, in which `1/a = 1/ur − i/ui`.
fn general<R: Real>(ar: R, ai: R) -> Passes<R> {
    let (sfmin, sfmax) = safe_range::<R>();
    let factor = |scale: R, ur: R, ui: R| Factor::Complex(Complex::new(scale / ur, -scale / ui));
    let ur = ar + ai * (ai / ar);
    let ui = ai + ar * (ar / ai);

    let small = ur.abs() < sfmin || ui.abs() < sfmin;
    let large = ur.abs() > sfmax || ui.abs() > sfmax;
    if !small && !large {
        // 3(a), which a NaN also takes.
        One(factor(R::one(), ur, ui))
    } else if small {
        // 3(b)
        Two(factor(sfmin, ur, ui), Factor::Real(sfmax))
    } else if ar.is_infinite() || ai.is_infinite() {
        // 3(c)i
        One(factor(R::one(), ur, ui))
    } else if ur.is_infinite() || ui.is_infinite() {
        // 3(c)ii
        let (ur, ui) = if ar.abs() >= ai.abs() {
            scaled_denominators(ar, ai)
        } else {
            let (ui, ur) = scaled_denominators(ai, ar);
            (ur, ui)
        };
        Two(Factor::Real(sfmin), factor(R::one(), ur, ui))
    } else {
        // 3(c)iii
        Two(Factor::Real(sfmin), factor(sfmax, ur, ui))
    }
}

/// `SFMIN` times the `u` of the larger part `p`, and of the smaller part `q`.
fn scaled_denominators<R: Real>(p: R, q: R) -> (R, R) {
    let sfmin = R::min_positive_value();
    (sfmin * p + sfmin * (q * (q / p)), sfmin * q + p * ((sfmin * p) / q))
}
