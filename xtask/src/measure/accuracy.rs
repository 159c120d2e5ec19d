//! The accuracy of every method on every family of inputs.

use std::collections::BTreeMap;

use anyhow::Result;
use rscl::{Complex64, Real, Scalar, Scales};
use rscl_dev::oracle::PerRoutine;
use rscl_dev::oracle::contract::{Expected, paper_bound};
use rscl_dev::oracle::exact::{unit_roundoff, widen};
use rscl_dev::oracle::families::{Family, Sample};
use rscl_dev::oracle::nearest::Nearest;

use super::alternatives;
use super::progress::Progress;
use super::schedule::Schedule;
use crate::results::{AccuracyRow, Backend, Errors, Method, NATIVE, Outcome};
use crate::worker::{Inputs, Worker};

/// Errors are capped here, so that sums stay finite and fit in JSON.
const LARGEST_ERROR: f64 = 1e99;

pub(super) fn measure<'a>(
    schedule: &Schedule,
    count: usize,
    team: &mut [(&'a Backend, Worker<'a>)],
    rows: &mut Vec<AccuracyRow>,
) -> Result<()> {
    let mut progress = Progress::new("accuracy", schedule.routines.len() * Family::ALL.len());
    for &routine in &schedule.routines {
        for family in Family::ALL {
            let inputs = Inputs { routine, family, seed: schedule.seed, count };
            rows.extend(routine.run(Column { inputs, team })?);
            progress.step(&format!("{}, {}", routine.name(), family.name()));
        }
    }
    Ok(())
}

/// Every method on one set of inputs.
struct Column<'a, 'b> {
    inputs: Inputs,
    team: &'a mut [(&'b Backend, Worker<'b>)],
}

impl PerRoutine for Column<'_, '_> {
    type Output = Result<Vec<AccuracyRow>>;

    fn run<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(self) -> Self::Output {
        let Inputs { routine, family, seed, count } = self.inputs;
        let samples = family.samples::<A, T>(seed, count);
        let expected: Vec<_> =
            samples.iter().map(|sample| Expected::new(widen(sample.x), widen(sample.a))).collect();
        let row = |backend: Option<String>, method: Method, results: Outcome<Vec<Complex64>>| {
            let outcome =
                results.map(|results| score(method, family, &samples, &expected, &results));
            AccuracyRow { backend, method, routine, family, outcome }
        };

        let mut rows = Vec::new();
        for (backend, worker) in self.team {
            let nearest = (backend.name == NATIVE).then_some(Method::Nearest);
            let vendor = backend.vendor_rscl.contains(&routine).then_some(Method::VendorRscl);
            for method in
                [Method::Default, Method::Published].into_iter().chain(nearest).chain(vendor)
            {
                rows.push(row(
                    Some(backend.name.clone()),
                    method,
                    worker.divide(method, self.inputs)?,
                ));
            }
        }
        for (method, divide) in alternatives::list::<A, T>() {
            let results = samples.iter().map(|sample| widen(divide(sample.x, sample.a))).collect();
            rows.push(row(None, method, Outcome::Done(results)));
        }
        Ok(rows)
    }
}

fn score<A: Scalar<Real = T::Real>, T: Scalar>(
    method: Method,
    family: Family,
    samples: &[Sample<A, T>],
    expected: &[Expected<T::Real>],
    results: &[Complex64],
) -> Errors {
    let mut errors = Errors { samples: samples.len() as u64, ..Errors::default() };
    let mut worst: Option<((bool, f64), Sample<A, T>)> = None;
    let mut bins: BTreeMap<i32, f64> = BTreeMap::new();
    let no_digit = unit_roundoff::<T::Real>().recip();

    for ((&sample, expected), &y) in samples.iter().zip(expected).zip(results) {
        let breach = if method == Method::Nearest {
            !Nearest::of(sample.x, sample.a).admits(y)
        } else {
            expected.breach(y).is_some()
        };
        errors.breaches += u64::from(breach);
        let mut error = 0.0;
        if let Some(quotient) = expected.normal_quotient() {
            error = if y.is_finite() {
                quotient.error::<T::Real>(y).min(LARGEST_ERROR)
            } else {
                f64::INFINITY
            };
            errors.scored += 1;
            errors.past_bound += u64::from(error > paper_bound::<T::Real>());
            errors.zeros += u64::from(y == Complex64::ZERO);
            errors.nans += u64::from(y.is_nan());
            errors.infinities += u64::from(y.is_infinite());
            if y.is_finite() {
                errors.max = errors.max.max(error);
                errors.mean += error;
            }
            if family == Family::Uniform {
                let bin = bins.entry(exponent_bin(sample.a)).or_default();
                *bin = bin.max(error.min(no_digit));
            }
        }
        if worst.is_none_or(|(badness, _)| (breach, error) > badness) {
            worst = Some(((breach, error), sample));
        }
    }
    errors.mean /= (errors.scored - errors.nans - errors.infinities).max(1) as f64;
    errors.worst = worst.map(|(_, sample)| sample.to_rust());
    errors.by_exponent = bins.into_iter().collect();
    errors
}

/// The middle of the bin of the exponent of the larger part. About 32 bins cover the range.
fn exponent_bin<A: Scalar>(a: A) -> i32 {
    let a = widen(a);
    let width = (A::Real::MAX_EXPONENT + 1) / 16;
    a.re.abs().max(a.im.abs()).exponent().div_euclid(width) * width + width / 2
}
