//! How each vendor's bare SCAL treats zero, NaN and infinity.

use anyhow::Result;
use rscl::Complex64;
use rscl_dev::oracle::Routine;

use crate::results::{Backend, ProbeRow, QuirkRow};
use crate::worker::Worker;

const INF: f64 = f64::INFINITY;
const NAN: f64 = f64::NAN;

pub(super) fn measure(
    routines: &[Routine],
    team: &mut [(&Backend, Worker<'_>)],
) -> Result<Vec<QuirkRow>> {
    let mut rows = Vec::new();
    for &routine in routines {
        let complex_vector = !matches!(routine, Routine::S | Routine::D);
        for (alpha, x) in products(routine) {
            // With a complex factor, which part holds the NaN depends on the vendor's formula.
            let exact = (!routine.has_complex_scalar()).then(|| x * alpha.re);
            let needs_nan = alpha.is_nan() || x.is_nan() || alpha == Complex64::ZERO;
            let is_right = |y: Complex64| match exact {
                Some(exact) => show(y, complex_vector) == show(exact, complex_vector),
                None if needs_nan => y.is_nan(),
                None => !y.is_finite(),
            };
            let expected = match exact {
                Some(exact) => show(exact, complex_vector),
                None => if needs_nan { "a NaN" } else { "not finite" }.to_owned(),
            };
            for (backend, worker) in &mut *team {
                let results = worker.multiply(routine, alpha, x)?;
                rows.push(QuirkRow {
                    backend: backend.name.clone(),
                    routine,
                    product: format!(
                        "{} × {}",
                        show(alpha, alpha.im != 0.0),
                        show(x, complex_vector)
                    ),
                    expected: expected.clone(),
                    outcome: results.map(|results| {
                        results.into_iter().find(|&y| !is_right(y)).map(|y| show(y, complex_vector))
                    }),
                });
            }
        }
    }
    Ok(rows)
}

/// What the adapter's own probes find in each library.
pub(super) fn probe(team: &mut [(&Backend, Worker<'_>)]) -> Result<Vec<ProbeRow>> {
    team.iter_mut()
        .map(|(backend, worker)| {
            Ok(ProbeRow { backend: backend.name.clone(), outcome: worker.probe()? })
        })
        .collect()
}

/// Pairs of `alpha` and `x`.
fn products(routine: Routine) -> Vec<(Complex64, Complex64)> {
    let real = [(0.0, NAN), (0.0, INF), (NAN, 1.0), (INF, 0.0), (2.0, INF), (2.0, NAN)];
    let mut pairs: Vec<_> = real.map(|(alpha, x)| (alpha.into(), Complex64::new(x, 1.0))).into();
    if routine.has_complex_scalar() {
        pairs.extend([NAN, INF].map(|x| (Complex64::I, Complex64::new(x, 1.0))));
    }
    pairs
}

fn show(z: Complex64, complex: bool) -> String {
    // Adding zero clears the sign of a zero, which is free.
    let (re, im) = (z.re + 0.0, z.im + 0.0);
    if complex { format!("({re}, {im})") } else { re.to_string() }
}
