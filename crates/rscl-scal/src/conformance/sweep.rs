//! Each kind of factor against each size of part, in every position of a kernel.
//!
//! Vendors give some factors code of their own, and the main loop, each tail and the strided loop
//! are separate code again. A vector of equal elements tries one value in all of them at once.

use num_complex::Complex;
use num_traits::{Zero, float::FloatCore};

use super::rules::{Promise, Violation};
use crate::{Factor, Real, Scal, Scalar, Strided, routine_index};

/// One element less than this fills a main loop and then every tail.
const LONGEST_BYTES: usize = 1024;

/// No vector of the sweep spans more elements.
pub(super) const LONGEST: usize = LONGEST_BYTES / 4;

/// A call of the routine under test.
pub(super) type Multiply<'a, T> = &'a dyn Fn(Factor<<T as Scalar>::Real>, Strided<'_, T>);

/// The kinds of finite, nonzero factor that vendors tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FactorKind {
    /// No imaginary part.
    Real,
    /// No real part.
    Imaginary,
    /// Both parts.
    General,
}

impl FactorKind {
    /// Those that a factor of type `A` can have.
    pub fn all<A: Scalar>() -> &'static [Self] {
        if A::IS_COMPLEX { &[Self::Real, Self::Imaginary, Self::General] } else { &[Self::Real] }
    }

    /// That of `alpha`.
    #[inline]
    pub fn of<R: Real>(alpha: Complex<R>) -> Self {
        match (alpha.re.is_zero(), alpha.im.is_zero()) {
            (_, true) => Self::Real,
            (true, false) => Self::Imaginary,
            (false, false) => Self::General,
        }
    }

    /// They have few bits, so that a product is the same with and without fused multiply-adds.
    fn factors<A: Scalar>(self) -> [Factor<A::Real>; 5] {
        let [re, im] = match self {
            Self::Real => [1.0, 0.0],
            Self::Imaginary => [0.0, 1.0],
            Self::General => [0.5, -3.0],
        };
        let direction = Complex::new(A::Real::narrow(re), A::Real::narrow(im));
        let [small, large] = beyond_a_narrower_type::<A::Real>();
        let [one, minus_one, half] = [1.0, -1.0, -0.5].map(A::Real::narrow);
        [one, minus_one, half, small, large]
            .map(|size| Factor::new(A::from_complex(direction * size)))
    }
}

/// Magnitudes that a comparison in half the precision would take for zero and for infinity.
fn beyond_a_narrower_type<R: Real>() -> [R; 2] {
    (if R::PRECISION == f64::PRECISION { [-160, 130] } else { [-30, 20] }).map(R::power_of_two)
}

fn elements<T: Scalar>() -> impl Iterator<Item = T> {
    let [small, large] = beyond_a_narrower_type::<T::Real>();
    let [one, three, quarter] = [1.0, 3.0, 0.25].map(T::Real::narrow);
    let (subnormal, huge) =
        (T::Real::min_positive_value() * quarter, T::Real::power_of_two(T::Real::MAX_EXPONENT));
    let parts = [
        T::Real::zero(),
        subnormal,
        small,
        three,
        large,
        huge,
        T::Real::infinity(),
        T::Real::nan(),
    ];
    let placings = move |part: T::Real| {
        let all = [(part, one), (-part, one), (one, part), (one, -part), (part, -part)];
        all.into_iter().take(if T::IS_COMPLEX { 5 } else { 2 })
    };
    parts.into_iter().flat_map(placings).map(|(re, im)| T::from_complex(Complex::new(re, im)))
}

pub(super) fn routine_name<A: Scalar, T: Scalar>() -> &'static str {
    ["sscal", "dscal", "cscal", "zscal", "csscal", "zdscal"][routine_index::<A, T>()]
}

/// The quick sweep of one routine with one kind of factor, contiguous or strided.
///
/// # Errors
///
/// The first wrong product.
pub fn probe<A: Scalar<Real = T::Real>, T: Scalar, B: Scal + ?Sized>(
    backend: &B,
    kind: FactorKind,
    strided: bool,
) -> Result<(), Violation> {
    let layouts = if strided { &[(15, 2)][..] } else { &contiguous::<T>() };
    sweep::<A, T>(routine_name::<A, T>(), &|alpha, x| alpha.scal(backend, x), kind, layouts)
}

fn contiguous<T>() -> [(usize, usize); 2] {
    [(1, 1), (LONGEST_BYTES / size_of::<T>() - 1, 1)]
}

/// The sweep of one routine at each short length too, where a library may take other paths.
pub(super) fn every_tail<A: Scalar<Real = T::Real>, T: Scalar>(
    routine: &'static str,
    max_stride: usize,
    multiply: Multiply<'_, T>,
) -> Result<(), Violation> {
    FactorKind::all::<A>().iter().try_for_each(|&kind| {
        let sweep = |layouts: &[_]| sweep::<A, T>(routine, multiply, kind, layouts);
        sweep(&contiguous::<T>())?;
        (1..=17).try_for_each(|len| sweep(&[(len, 1), (len, 2), (len, 3)][..max_stride]))
    })
}

fn sweep<A: Scalar<Real = T::Real>, T: Scalar>(
    routine: &'static str,
    multiply: Multiply<'_, T>,
    kind: FactorKind,
    layouts: &[(usize, usize)],
) -> Result<(), Violation> {
    let mut buffer = [T::zero(); LONGEST];
    for (alpha, before) in elements::<T>().flat_map(|x| kind.factors::<A>().map(|alpha| (alpha, x)))
    {
        let mut accepted: Option<T> = None;
        for &(len, stride) in layouts {
            let span = &mut buffer[..len * stride];
            span.fill(before);
            multiply(alpha, Strided::new(span, len, stride).expect("the span fits"));
            for after in span.iter().step_by(stride) {
                if accepted
                    .is_some_and(|right| bytemuck::bytes_of(&right) == bytemuck::bytes_of(after))
                {
                    continue;
                }
                if let Some(rule) = Promise::of(alpha, before).broken_by(*after) {
                    return Err(Violation::new(
                        routine,
                        rule,
                        alpha,
                        [before, *after],
                        (len, stride),
                    ));
                }
                accepted = Some(*after);
            }
        }
    }
    Ok(())
}
