//! The child's side of the worker process.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use anyhow::{Result, bail};
use rscl::{Factor, Plan, Scalar, Scales, Strided};
use rscl_oracle::PerRoutine;
use rscl_oracle::exact::{narrow, widen};
use serde_json::{Value, json};

use super::lifeline;
use super::loaded::Loaded;
use super::stopwatch::{Arena, Stopwatch};
use super::{ANSWER, Bits, HEARTBEAT, Inputs, Origin, Task, from_bits, to_bits};
use crate::output::print;
use crate::results::Method;

/// Answers one request per line until the parent closes the pipe.
pub(crate) fn serve() -> Result<()> {
    let (mut backends, mut arena) = (HashMap::new(), Arena::default());
    for line in lifeline::requests() {
        let (origin, task) = serde_json::from_str(&line)?;
        let answer =
            perform(&mut backends, &mut arena, origin, task).map_err(|error| format!("{error:#}"));
        print(&format!("\n{ANSWER}{}\n", serde_json::to_string(&answer)?))?;
    }
    Ok(())
}

fn perform(
    backends: &mut HashMap<Origin, Loaded>,
    arena: &mut Arena,
    origin: Origin,
    task: Task,
) -> Result<Value> {
    let backend = &*match backends.entry(origin) {
        Entry::Occupied(entry) => entry.into_mut(),
        Entry::Vacant(entry) => {
            let backend = Loaded::new(entry.key())?;
            entry.insert(backend)
        }
    };
    Ok(match task {
        Task::Describe => json!(backend.describe()),
        Task::Probe => json!(backend.faults()),
        Task::Divide(method, inputs) => {
            json!(inputs.routine.run(Divide { backend, method, inputs })?)
        }
        Task::Multiply { routine, alpha, x } => json!(routine.run(Multiply { backend, alpha, x })),
        Task::Time { contender, case, nanoseconds } => {
            json!(case.routine.run(Stopwatch { backend, arena, contender, case, nanoseconds })?)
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
        let quotients = samples.into_iter().enumerate().map(|(index, sample)| {
            if index % 4096 == 0 {
                // A parent that is gone needs no sign of life.
                let _ = print(&format!("\n{HEARTBEAT}\n"));
            }
            to_bits(widen(sample.divide_in_vector(index, divide)))
        });
        Ok(quotients.collect())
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
