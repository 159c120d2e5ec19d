//! A test of the rules that [`Scal`] sets for its implementations.

mod rules;
mod sweep;

use num_complex::{Complex, Complex32, Complex64};
use num_traits::{One, Zero, float::FloatCore};

pub use self::rules::Violation;
use self::rules::broken_rule;
#[doc(hidden)]
pub use self::sweep::{FactorKind, probe};
use crate::{Factor, Real, Scal, Scalar, Strided};

/// Lengths that reach the unrolled loops and the tails of vector kernels.
const LENGTHS: [usize; 8] = [0, 1, 2, 3, 7, 16, 37, MAX_LEN];
const MAX_LEN: usize = 71;
const MAX_STRIDE: usize = 3;
const GUARDS: usize = 4;

/// Runs every routine of `backend`, the provided ones too, on ordinary, zero, subnormal, huge,
/// infinite and NaN factors and elements, at several lengths and strides, with guards around and
/// between the elements.
///
/// It then takes real, imaginary, unit and general factors to parts from subnormal to huge in every
/// position: in the main loop, in each tail, and strided.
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
    values::<A>().map(Factor::new).try_for_each(|alpha| {
        let run = |x: Strided<'_, T>| alpha.scal(backend, x);
        check_layouts(routine, alpha, MAX_STRIDE, run, |before, after| {
            broken_rule(alpha, before, after)
        })
    })?;
    sweep::every_tail::<A, T, B>(backend)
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
    pairs.into_iter().try_for_each(|(first, second)| {
        let run = |x: Strided<'_, T>| first.scal_twice(second, backend, x);
        check_layouts(routine, first, MAX_STRIDE, run, |before, after| {
            let mut expected = [before];
            first.scal(backend, expected.as_mut_slice().into());
            second.scal(backend, expected.as_mut_slice().into());
            let (expected, after) = (expected[0].to_complex(), after.to_complex());
            let agree = expected == after || !(expected.is_finite() || after.is_finite());
            (!agree).then_some("it equals two calls")
        })
    })
}

fn check_into<T: Scalar, B: Scal + ?Sized>(
    backend: &B,
    routine: &'static str,
) -> Result<(), Violation> {
    values::<T>().map(Factor::new).try_for_each(|alpha| {
        let run = |mut y: Strided<'_, T>| {
            let y = y.as_mut_slice().expect("the stride is 1");
            // The elements move to a vector of their own, so that a routine that reads `y` fails.
            let x = &mut [guard(); MAX_LEN][..y.len()];
            x.swap_with_slice(y);
            alpha.scal_into(None, backend, x, y);
        };
        check_layouts(routine, alpha, 1, run, |before, after| broken_rule(alpha, before, after))
    })
}

fn guard<T: Scalar>() -> T {
    T::from_complex(Complex::new(T::Real::narrow(7.0), T::Real::narrow(-5.0)))
}

fn check_layouts<T: Scalar>(
    routine: &'static str,
    alpha: Factor<T::Real>,
    max_stride: usize,
    run: impl Fn(Strided<'_, T>),
    broken_rule: impl Fn(T, T) -> Option<&'static str>,
) -> Result<(), Violation> {
    let guard = guard::<T>();
    let mut elements = values::<T>().cycle();
    for (len, stride) in
        LENGTHS.into_iter().flat_map(|len| (1..=max_stride).map(move |stride| (len, stride)))
    {
        let mut before = [guard; 2 * GUARDS + MAX_LEN * MAX_STRIDE];
        let positions = (GUARDS..).step_by(stride).take(len);
        positions.clone().zip(&mut elements).for_each(|(at, value)| before[at] = value);

        let mut after = before;
        run(Strided::new(&mut after[GUARDS..], len, stride).expect("the buffer fits every layout"));

        let mut positions = positions.peekable();
        for (at, (before, after)) in before.into_iter().zip(after).enumerate() {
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
