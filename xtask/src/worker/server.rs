//! The child's side of the worker process.

use std::sync::mpsc::Receiver;
use std::{mem, thread};

use anyhow::{Context, Result, anyhow, bail};
use rscl::{Complex64, Factor, Plan, Scalar, Scales, Strided};
use rscl_dev::oracle::PerRoutine;
use rscl_dev::oracle::exact::{narrow, widen};
use serde_json::{Value, json};

use super::arena::Mapping;
use super::lifeline;
use super::loaded::Loaded;
use super::stopwatch::Stopwatch;
use super::{ANSWER, Bits, HEARTBEAT, Inputs, Origin, Place, Task, from_bits, to_bits};
use crate::output::print;
use crate::results::Method;

/// Loads the backend that `setup` names, and answers one request per line until the parent closes the pipe.
pub(crate) fn serve(setup: &str) -> Result<()> {
    let (origin, place, is_on_trial): (Origin, Option<Place>, bool) = serde_json::from_str(setup)?;
    if is_on_trial {
        lifeline::leave_no_core_file();
    }
    let arena = place.as_ref().map(Mapping::enter).transpose()?;
    let requests = lifeline::requests();
    // The main thread's stack starts at a random place in its page, which would favour some workers.
    let answering = thread::Builder::new()
        .stack_size(8 << 20)
        .spawn(move || answer(&origin, arena, requests))?;
    answering.join().map_err(|_| anyhow!("the worker panicked"))?
}

fn answer(origin: &Origin, mut arena: Option<Mapping>, requests: Receiver<String>) -> Result<()> {
    let backend = Loaded::new(origin).map_err(|error| format!("{error:#}"));
    for line in requests {
        let task = serde_json::from_str(&line)?;
        let answer = backend.as_ref().map_err(String::clone).and_then(|backend| {
            perform(backend, arena.as_mut(), task).map_err(|error| format!("{error:#}"))
        });
        print(&format!("\n{ANSWER}{}\n", serde_json::to_string(&answer)?))?;
    }
    Ok(())
}

fn perform(backend: &Loaded, arena: Option<&mut Mapping>, task: Task) -> Result<Value> {
    Ok(match task {
        Task::Describe => json!(backend.describe()),
        Task::Probe => json!(backend.faults()),
        Task::Divide(method, inputs) => {
            json!(inputs.routine.run(Divide { backend, method, inputs })?)
        }
        Task::Multiply { routine, alpha, x } => json!(routine.run(Multiply { backend, alpha, x })),
        Task::TimeGemm(order) => json!(backend.time_gemm(order)),
        Task::Time(turn) => {
            let arena = arena.context("this worker has no memory to time on")?;
            json!(turn.case.routine.run(Stopwatch { backend, arena, turn })?)
        }
    })
}

struct Divide<'a> {
    backend: &'a Loaded,
    method: Method,
    inputs: Inputs,
}

impl PerRoutine for Divide<'_> {
    type Output = Result<Vec<Bits>>;

    fn run<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(self) -> Self::Output {
        let Self { backend, method, inputs } = self;
        let vendor_rscl = backend.vendor_rscl::<A, T>();
        let divide: &dyn Fn(A, &mut [T]) = match (method, &vendor_rscl) {
            (Method::Default, _) => &|a, x| Plan::new(a).apply(backend.shielded(), x),
            (Method::Published, _) => &|a, x| Plan::published(a).apply(backend.shielded(), x),
            (Method::Nearest, _) => &|a, x| backend.nearest(a).apply(x),
            (Method::VendorRscl, Some(rscl)) => &move |a, x| rscl(a, x.into()),
            _ => bail!("the backend has no method `{}`", method.name()),
        };
        let samples = inputs.family.samples::<A, T>(inputs.seed, inputs.count);
        let mut announced = "";
        let quotients = samples.into_iter().enumerate().map(|(index, sample)| {
            let divisor = if method == Method::VendorRscl { kind(widen(sample.a)) } else { "" };
            if mem::replace(&mut announced, divisor) != divisor || index % 4096 == 0 {
                // A parent that is gone needs no sign of life.
                let _ = print(&format!("\n{HEARTBEAT}{divisor}\n"));
            }
            to_bits(widen(sample.divide_in_vector(index, divide)))
        });
        Ok(quotients.collect())
    }
}

/// The condition to report if a routine hangs on the divisor `a`.
fn kind(a: Complex64) -> &'static str {
    match a {
        _ if a.is_finite() => " on a finite divisor",
        _ if a.is_nan() => " on a NaN divisor",
        Complex64 { im: 0.0, .. } => " on an infinite real divisor",
        _ => " on an infinite divisor",
    }
}

struct Multiply<'a> {
    backend: &'a Loaded,
    alpha: Bits,
    x: Bits,
}

impl PerRoutine for Multiply<'_> {
    type Output = Vec<Bits>;

    fn run<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(self) -> Vec<Bits> {
        // Long and odd, because some quirks show only in the main loop or only in the tail.
        const LEN: usize = 67;
        let mut results = Vec::new();
        for stride in [1, 2] {
            let mut data = [narrow::<T>(from_bits(self.x)); 2 * LEN];
            let x = Strided::new(&mut data, LEN, stride).expect("the layout fits");
            Factor::new(narrow::<A>(from_bits(self.alpha))).scal(self.backend.bare(), x);
            results.extend(data.into_iter().step_by(stride).take(LEN).map(|y| to_bits(widen(y))));
        }
        results
    }
}
