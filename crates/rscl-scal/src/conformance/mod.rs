//! A test of the rules that [`Scal`] sets for its implementations.

mod digits;
mod rules;
mod sweep;

use core::{array, iter};

use num_complex::{Complex, Complex32, Complex64};
use num_traits::{One, Zero, float::FloatCore};

pub use self::rules::Violation;
use self::rules::broken_rule;
use self::sweep::Multiply;
#[doc(hidden)]
pub use self::sweep::{FactorKind, probe};
use crate::{Factor, Real, Scal, Scalar, Strided};

/// Lengths that reach the unrolled loops and the tails of vector kernels.
const SOME_LENGTHS: [usize; 8] = [0, 1, 2, 3, 7, 16, 37, 71];

/// The longest vector, and the most places that a strided one spans.
const MAX_SPAN: usize = 1031;
const MAX_STRIDE: usize = 3;
const GUARDS: usize = 4;

/// Runs every routine of `backend`, the provided ones too, on ordinary, zero, subnormal, huge,
/// infinite and NaN factors and elements, at several lengths and strides, with guards around and
/// between the elements.
///
/// It then takes real, imaginary, unit and general factors to parts from subnormal to huge in every
/// position: in the main loop, in each tail, and strided. Last come numbers with all their digits,
/// factors with one part far below the other, and every length up to 130 with some beyond 1000.
/// Each product is the same whether or not it is fused.
///
/// # Errors
///
/// The first result that the documentation of [`Scal`] forbids.
pub fn check<B: Scal + ?Sized>(backend: &B) -> Result<(), Violation> {
    check_routine::<f32, f32, B>(backend)?;
    check_routine::<f64, f64, B>(backend)?;
    check_routine::<Complex32, Complex32, B>(backend)?;
    check_routine::<Complex64, Complex64, B>(backend)?;
    check_routine::<f32, Complex32, B>(backend)?;
    check_routine::<f64, Complex64, B>(backend)?;
    check_twice::<f32, B>(backend, "sscal_twice")?;
    check_twice::<f64, B>(backend, "dscal_twice")?;
    check_twice::<Complex32, B>(backend, "cscal_twice")?;
    check_twice::<Complex64, B>(backend, "zscal_twice")?;
    check_into::<f32, B>(backend, "sscal_into")?;
    check_into::<f64, B>(backend, "dscal_into")?;
    check_into::<Complex32, B>(backend, "cscal_into")?;
    check_into::<Complex64, B>(backend, "zscal_into")
}

/// Values with few bits, so that a product is the same with and without fused multiply-adds
/// unless it leaves the normal range.
fn values<T: Scalar>() -> impl Iterator<Item = T> + Clone {
    let huge = T::Real::power_of_two(T::Real::MAX_EXPONENT);
    let subnormal = T::Real::min_positive_value() / T::Real::narrow(4.0);
    let common =
        [0.0, 1.0, -3.0, 0.5, f64::INFINITY, f64::NEG_INFINITY, f64::NAN].map(T::Real::narrow);
    let parts = common.into_iter().chain([huge, subnormal]);
    let imaginary = parts.clone().take(if T::IS_COMPLEX { usize::MAX } else { 1 });
    imaginary.flat_map(move |im| parts.clone().map(move |re| T::from_complex(Complex::new(re, im))))
}

fn check_routine<A: Scalar<Real = T::Real>, T: Scalar, B: Scal + ?Sized>(
    backend: &B,
) -> Result<(), Violation> {
    let routine = sweep::routine_name::<A, T>();
    check_product::<A, T>(routine, MAX_STRIDE, &|alpha, x| alpha.scal(backend, x))
}

fn check_into<T: Scalar, B: Scal + ?Sized>(
    backend: &B,
    routine: &'static str,
) -> Result<(), Violation> {
    check_product::<T, T>(routine, 1, &|alpha, mut y| {
        let y = y.as_mut_slice().expect("the stride is 1");
        // The elements move to a vector of their own, so that a routine that reads `y` fails.
        let x = &mut [guard(); MAX_SPAN][..y.len()];
        x.swap_with_slice(y);
        alpha.scal_into(None, backend, x, y);
    })
}

/// One routine that multiplies by a factor of type `A`.
fn check_product<A: Scalar<Real = T::Real>, T: Scalar>(
    routine: &'static str,
    max_stride: usize,
    multiply: Multiply<'_, T>,
) -> Result<(), Violation> {
    let check = |alpha, lengths: &[usize], elements: &mut dyn Iterator<Item = T>| {
        let rule = |before, after| broken_rule(alpha, before, after);
        check_layouts(routine, alpha, (lengths, max_stride), elements, |x| multiply(alpha, x), rule)
    };
    values::<A>()
        .try_for_each(|alpha| check(Factor::new(alpha), &SOME_LENGTHS, &mut values().cycle()))?;
    sweep::every_tail::<A, T>(routine, max_stride, multiply)?;
    for (alpha, x) in digits::pairs::<A, T>() {
        check(Factor::new(alpha), &SOME_LENGTHS, &mut iter::repeat(x))?;
    }
    check(Factor::new(digits::factor::<A>()), &every_length(), &mut digits::distinct())
}

fn every_length() -> [usize; 137] {
    let long = [191, 255, 256, 513, 1024, MAX_SPAN];
    array::from_fn(|at| at.checked_sub(131).map_or(at, |at| long[at]))
}

fn check_twice<T: Scalar, B: Scal + ?Sized>(
    backend: &B,
    routine: &'static str,
) -> Result<(), Violation> {
    // The factors' product is 1, which is not what they do one after the other.
    let (zero, tiny) = (T::Real::zero(), T::Real::min_positive_value());
    let real = |value| Factor::Real(value);
    let own = |value| Factor::new(T::from_complex(Complex::new(value, zero)));
    let huge = T::Real::one() / tiny;
    let pairs = [
        (real(huge), real(tiny)),
        (own(tiny), real(huge)),
        (real(huge), own(tiny)),
        (own(tiny), own(huge)),
    ];
    let check = |(first, second): (Factor<T::Real>, _),
                 lengths: &[usize],
                 elements: &mut dyn Iterator<Item = T>| {
        let run = |x: Strided<'_, T>| first.scal_twice(second, backend, x);
        check_layouts(routine, first, (lengths, MAX_STRIDE), elements, run, |before, after| {
            let mut expected = [before];
            first.scal(backend, expected.as_mut_slice().into());
            second.scal(backend, expected.as_mut_slice().into());
            let (expected, after) = (expected[0].to_complex(), after.to_complex());
            let agree = expected == after || !(expected.is_finite() || after.is_finite());
            (!agree).then_some("it equals two calls")
        })
    };
    pairs.into_iter().try_for_each(|pair| check(pair, &SOME_LENGTHS, &mut values().cycle()))?;
    let (own, real) =
        (Factor::new(digits::factor::<T>()), Factor::new(digits::factor::<T::Real>()));
    [(own, real), (real, own)]
        .into_iter()
        .try_for_each(|pair| check(pair, &every_length(), &mut digits::distinct()))
}

fn guard<T: Scalar>() -> T {
    T::from_complex(Complex::new(T::Real::narrow(7.0), T::Real::narrow(-5.0)))
}

fn check_layouts<T: Scalar>(
    routine: &'static str,
    alpha: Factor<T::Real>,
    (lengths, max_stride): (&[usize], usize),
    elements: &mut dyn Iterator<Item = T>,
    run: impl Fn(Strided<'_, T>),
    broken_rule: impl Fn(T, T) -> Option<&'static str>,
) -> Result<(), Violation> {
    let guard = guard::<T>();
    let layouts = lengths.iter().flat_map(|&len| (1..=max_stride).map(move |stride| (len, stride)));
    let [before, after] = &mut [[guard; MAX_SPAN + 2 * GUARDS]; 2];
    for (len, stride) in layouts.filter(|(len, stride)| len * stride <= MAX_SPAN) {
        // A routine may overrun by a whole register, so more than the nearest guards are looked at.
        let end = (len * stride + 64).min(before.len());
        let (before, after) = (&mut before[..end], &mut after[..end]);
        let positions = (GUARDS..).step_by(stride).take(len);
        before.fill(guard);
        positions.clone().zip(&mut *elements).for_each(|(at, value)| before[at] = value);

        after.copy_from_slice(before);
        run(Strided::new(&mut after[GUARDS..], len, stride).expect("the buffer fits every layout"));

        let mut positions = positions.peekable();
        for (at, (&before, &after)) in before.iter().zip(&*after).enumerate() {
            let rule = match positions.next_if_eq(&at) {
                Some(_) => broken_rule(before, after),
                None => (after != guard).then_some("memory outside the vector is untouched"),
            };
            if let Some(rule) = rule {
                return Err(Violation::new(routine, rule, alpha, [before, after], (len, stride)));
            }
        }
    }
    Ok(())
}
