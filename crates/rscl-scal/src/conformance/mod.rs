//! A test of the rules that [`Scal`] sets for its implementations.

mod layouts;
mod numbers;
mod rules;
pub(crate) mod sweep;
mod trial;
#[cfg(all(feature = "std", panic = "unwind"))]
mod unequal;

use num_complex::{Complex32, Complex64};

use self::layouts::{Layout, Memory};
use self::numbers::Random;
pub use self::rules::Violation;
use self::trial::{Factors, Routine};
use crate::{Factor, Scal, Scalar};

/// Tests every routine of `backend`, the provided ones too, against each rule of [`Scal`].
///
/// | Rule | What is tried |
/// | --- | --- |
/// | Every element, and nothing else | every length to 130, those around each power of two to 2¹⁴, and 16 MiB; strides from 1 to 65,537; every place in a cache line; guards between and around the elements |
/// | No special factor | zero, ±1, subnormal, huge, infinite and NaN factors, on such elements in every position, and on long vectors |
/// | Rounding | numbers with any count of digits, whose products are ordinary, subnormal, ties, or next to overflow |
/// | Infinity and NaN | each is told from the other, and from the infinity of the other sign |
/// | Two factors | all pairs of those factors, real and complex, whatever their own product |
/// | Another vector | a target with NaN in it, at another place in its cache line; unequal lengths |
///
/// The cases are the same in every run. A complex product whose terms are rounded may be off by
/// what fusing them could change; every other product must be exact.
///
/// Vectors that span more than 1,031 elements need the feature `std` of `rscl-scal`, which `rscl`
/// turns on. So do unequal lengths, which also need panics that unwind. To keep the expected panics
/// quiet, the first call wraps the process's panic hook.
///
/// # Errors
///
/// The first result that the documentation of [`Scal`] forbids.
pub fn check<B: Scal + ?Sized>(backend: &B) -> Result<(), Violation> {
    layouts::with_memory(|memory| {
        check_scal::<f32, f32, B>(backend, memory)?;
        check_scal::<f64, f64, B>(backend, memory)?;
        check_scal::<Complex32, Complex32, B>(backend, memory)?;
        check_scal::<Complex64, Complex64, B>(backend, memory)?;
        check_scal::<f32, Complex32, B>(backend, memory)?;
        check_scal::<f64, Complex64, B>(backend, memory)?;
        check_twice::<f32, B>(backend, "sscal_twice", memory)?;
        check_twice::<f64, B>(backend, "dscal_twice", memory)?;
        check_twice::<Complex32, B>(backend, "cscal_twice", memory)?;
        check_twice::<Complex64, B>(backend, "zscal_twice", memory)?;
        check_into::<f32, B>(backend, "sscal_into", memory)?;
        check_into::<f64, B>(backend, "dscal_into", memory)?;
        check_into::<Complex32, B>(backend, "cscal_into", memory)?;
        check_into::<Complex64, B>(backend, "zscal_into", memory)
    })
}

fn check_scal<A: Scalar<Real = T::Real>, T: Scalar, B: Scal + ?Sized>(
    backend: &B,
    memory: &mut Memory<'_>,
) -> Result<(), Violation> {
    let name = sweep::routine_name::<A, T>();
    let routine = Routine::<T>::InPlace(&|(alpha, _), x| alpha.scal(backend, x));
    check_one_factor::<A, T>(name, routine, memory)?;
    sweep::every_tail::<A, T>(name, 3, &|alpha, x| alpha.scal(backend, x))
}

fn check_into<T: Scalar, B: Scal + ?Sized>(
    backend: &B,
    name: &'static str,
    memory: &mut Memory<'_>,
) -> Result<(), Violation> {
    let into = |alpha: Factor<T::Real>, x: &[T], y: &mut [T]| {
        crate::scal_into((alpha, None), backend, x, y)
    };
    check_one_factor::<T, T>(name, Routine::Into(&into), memory)?;
    #[cfg(all(feature = "std", panic = "unwind"))]
    unequal::check(name, &into)?;
    sweep::every_tail::<T, T>(name, 1, &|alpha, mut y| {
        let y = y.as_mut_slice().expect("the stride is 1");
        // The elements move to a vector of their own, so that a routine that reads `y` fails.
        let x = &mut [T::one(); sweep::LONGEST][..y.len()];
        x.swap_with_slice(y);
        into(alpha, x, y);
    })
}

/// Many factors in a few layouts, and then a few factors in many layouts.
fn check_one_factor<A: Scalar<Real = T::Real>, T: Scalar>(
    name: &'static str,
    routine: Routine<'_, T>,
    memory: &mut Memory<'_>,
) -> Result<(), Violation> {
    let mut random = Random::new();
    let mut check = |alpha: A, layouts: &mut dyn Iterator<Item = Layout>| {
        routine.check(name, (Factor::new(alpha), None), layouts, memory)
    };
    for alpha in numbers::special().chain((0..96).map(|_| random.factor())) {
        check(alpha, &mut layouts::few())?;
    }
    numbers::shortcuts().try_for_each(|alpha| check(alpha, &mut layouts::some()))?;
    check(numbers::ordinary(), &mut layouts::all::<T>())
}

fn check_twice<T: Scalar, B: Scal + ?Sized>(
    backend: &B,
    name: &'static str,
    memory: &mut Memory<'_>,
) -> Result<(), Violation> {
    let routine = Routine::<T>::InPlace(&|(first, second), x| {
        first.scal_twice(second.expect("there are two factors"), backend, x)
    });
    let mut check = |factors: Factors<T>, layouts: &mut dyn Iterator<Item = Layout>| {
        routine.check(name, factors, layouts, memory)
    };
    for first in numbers::for_pairs::<T>() {
        for second in numbers::for_pairs::<T>() {
            check((first, Some(second)), &mut layouts::few())?;
        }
    }
    let (own, real) =
        (Factor::new(numbers::ordinary::<T>()), Factor::new(numbers::ordinary::<T::Real>()));
    check((own, Some(real)), &mut layouts::some())?;
    for alpha in numbers::shortcuts::<T::Real>().map(Factor::new) {
        check((alpha, Some(own)), &mut layouts::some())?;
    }
    check((real, Some(own)), &mut layouts::all::<T>())
}
