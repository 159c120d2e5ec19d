//! One routine with one choice of factors, called in one layout after another.

use bytemuck::{bytes_of, cast_slice};
use num_complex::Complex;
use num_traits::float::FloatCore;

use super::layouts::{GUARDS, Layout, Memory};
use super::numbers::{self, PERIOD};
use super::rules::{Promise, Violation};
use crate::{Factor, Real, Scalar, Strided};

/// A factor for a vector of `T`, and the second if the routine takes two.
pub(super) type Factors<T> = (Factor<<T as Scalar>::Real>, Option<Factor<<T as Scalar>::Real>>);

/// A call of a routine that writes to another vector.
pub(super) type MultiplyInto<'a, T> = &'a dyn Fn(Factor<<T as Scalar>::Real>, &[T], &mut [T]);

#[derive(Clone, Copy)]
pub(super) enum Routine<'a, T: Scalar> {
    InPlace(&'a dyn Fn(Factors<T>, Strided<'_, T>)),
    Into(MultiplyInto<'a, T>),
}

/// Elements, each with what the rules promise of its product.
struct Pattern<T: Scalar> {
    elements: [T; PERIOD],
    promises: [Promise<T::Real>; PERIOD],
}

impl<T: Scalar> Pattern<T> {
    fn new(factors: Factors<T>, rarity: usize) -> Self {
        let elements = numbers::elements::<T>(factors, rarity);
        let promises = elements.map(|x| {
            let first = Promise::of(factors.0, x);
            factors.1.map_or(first, |second| first.times::<T>(second))
        });
        Self { elements, promises }
    }
}

impl<T: Scalar> Routine<'_, T> {
    /// Checks it in each of `layouts` that it takes and that fits in `memory`.
    pub(super) fn check(
        self,
        name: &'static str,
        factors: Factors<T>,
        layouts: &mut dyn Iterator<Item = Layout>,
        [source, target]: &mut Memory<'_>,
    ) -> Result<(), Violation> {
        let (dense, mut sparse) = (Pattern::<T>::new(factors, 1), None);
        for (index, layout) in layouts.enumerate() {
            let Layout { len, stride, offset } = layout;
            let Some(span) = layout.place::<T>(target) else { continue };
            let pattern = if len > 5000 {
                sparse.get_or_insert_with(|| Pattern::new(factors, 7))
            } else {
                &dense
            };
            // Short vectors take turns with the elements.
            let start = 37 * index % PERIOD;
            let elements = pattern.elements.iter().copied().cycle().skip(start);
            match self {
                Self::InPlace(multiply) => {
                    fill(span, stride, elements);
                    let x = Strided::new(&mut span[GUARDS..], len, stride).expect("the span fits");
                    multiply(factors, x);
                }
                Self::Into(_) if stride > 1 => continue,
                Self::Into(multiply) => {
                    let elsewhere = Layout { offset: offset + index % 4, ..layout };
                    let Some(x) = elsewhere.place::<T>(source) else { continue };
                    fill(x, 1, elements);
                    let nan = T::from_complex(Complex::new(T::Real::nan(), T::Real::nan()));
                    fill(span, 1, [nan, guard()].into_iter().cycle());
                    multiply(factors.0, &x[GUARDS..][..len], &mut span[GUARDS..][..len]);
                }
            }
            if let Some((rule, elements)) = first_fault(span, stride, pattern, start) {
                let violation = Violation::new(name, rule, factors.0, elements, (len, stride));
                return Err(Violation { offset: layout.offset_bytes::<T>(), ..violation });
            }
        }
        Ok(())
    }
}

/// What lies around and between the elements.
pub(super) fn guard<T: Scalar>() -> T {
    T::from_complex(Complex::new(T::Real::narrow(7.0), T::Real::narrow(-5.0)))
}

/// Lays out the first period of `elements` among guards, and repeats it.
fn fill<T: Scalar>(span: &mut [T], stride: usize, elements: impl Iterator<Item = T>) {
    let (before, rest) = span.split_at_mut(GUARDS);
    let (vector, after) = rest.split_at_mut(rest.len() - GUARDS);
    let (period, rest) = vector.split_at_mut(vector.len().min(PERIOD * stride));
    [before, &mut *period, after].into_iter().for_each(|guards| guards.fill(guard()));
    period.iter_mut().step_by(stride).zip(elements).for_each(|(place, x)| *place = x);
    rest.chunks_mut(PERIOD * stride).for_each(|next| next.copy_from_slice(&period[..next.len()]));
}

/// The first rule that is broken in `span`, and the number there before and after the call.
fn first_fault<T: Scalar>(
    span: &[T],
    stride: usize,
    pattern: &Pattern<T>,
    start: usize,
) -> Option<(&'static str, [T; 2])> {
    let guard = guard::<T>();
    let touched = |guards: &[T]| {
        let after = guards.iter().find(|&after| bytes_of(after) != bytes_of(&guard))?;
        Some(("memory outside the vector is untouched", [guard, *after]))
    };
    let (before, rest) = span.split_at(GUARDS);
    let (vector, after) = rest.split_at(rest.len() - GUARDS);
    let mut accepted: &[T] = &[];
    for period in vector.chunks(PERIOD * stride) {
        // Comparing bits is what makes a long vector quick.
        if cast_slice::<T, u8>(accepted).starts_with(cast_slice(period)) {
            continue;
        }
        for (at, place) in (start..PERIOD).chain(0..start).zip(period.chunks(stride)) {
            let broken = pattern.promises[at].broken_by(place[0]);
            let fault = broken.map(|rule| (rule, [pattern.elements[at], place[0]]));
            if let Some(fault) = fault.or_else(|| touched(&place[1..])) {
                return Some(fault);
            }
        }
        accepted = period;
    }
    touched(before).or_else(|| touched(after))
}
