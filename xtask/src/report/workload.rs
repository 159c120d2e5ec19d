//! The part of a run that a user's workload is made of.

use std::collections::BTreeSet;
use std::fmt::Display;

use anyhow::{Result, bail, ensure};
use rscl_dev::oracle::Routine;

use crate::cli::{Size, Workload};
use crate::results::{Case, Fault, Outcome, Results};

/// The run without the rows outside `workload`, and a sentence that says so if any flag was given.
pub(super) fn narrow(whole: &Results, workload: &Workload) -> Result<(Results, String)> {
    let cases = || whole.speed.iter().map(|row| row.case);
    let Workload { routines, size: sizes, .. } = workload;
    let strides = Vec::from_iter(workload.stride.iter().map(|&stride| stride as usize));
    let threads = workload.threads(cases().map(|case| case.threads).max().unwrap_or(1));
    let sizes_of = |case: Case| {
        [Size::Elements(case.len)].into_iter().chain(case.memory.then_some(Size::Memory))
    };
    let measured =
        cases().map(|case| case.routine).chain(whole.accuracy.iter().map(|row| row.routine));
    let types = Vec::from_iter(routines.iter().map(|routine| routine.name()));
    let described = [
        describe("type", &types, measured.map(Routine::name))?,
        describe("size", sizes, cases().flat_map(sizes_of))?,
        describe("stride", &strides, cases().map(|case| case.stride))?,
        describe("threads", &threads, cases().map(|case| case.threads))?,
    ];
    let described = Vec::from_iter(described.into_iter().flatten()).join("; ");

    let mut part = whole.clone();
    part.speed.retain(|row| {
        admits(routines, row.case.routine)
            && sizes_of(row.case).any(|size| admits(sizes, size))
            && admits(&strides, row.case.stride)
            && admits(&threads, row.case.threads)
    });
    ensure!(
        !part.speed.is_empty() || whole.speed.is_empty(),
        "the run has no case with {described}"
    );
    part.accuracy.retain(|row| admits(routines, row.routine));
    part.quirks.retain(|row| admits(routines, row.routine));
    let is_of_other_type = |fault: &Fault| {
        let mut others = Routine::ALL.into_iter().filter(|&routine| !admits(routines, routine));
        others.any(|routine| fault.example.starts_with(&format!("{}scal", routine.name())))
    };
    for row in &mut part.probes {
        if let Outcome::Done(faults) = &mut row.outcome {
            faults.retain(|fault| !is_of_other_type(fault));
        }
    }
    let sentence = (!described.is_empty()).then(|| format!("Only these cases: {described}."));
    Ok((part, sentence.unwrap_or_default()))
}

fn admits<T: PartialEq>(wanted: &[T], value: T) -> bool {
    wanted.is_empty() || wanted.contains(&value)
}

/// The flag with its values, if it has any. Each must be one that was `measured`.
fn describe<T: Display + Ord>(
    flag: &str,
    wanted: &[T],
    measured: impl Iterator<Item = T>,
) -> Result<Option<String>> {
    let measured = Vec::from_iter(BTreeSet::from_iter(measured));
    let list = |values: &[T]| Vec::from_iter(values.iter().map(T::to_string)).join(", ");
    match wanted.iter().find(|value| !measured.contains(value)) {
        Some(_) if measured.is_empty() => bail!("--{flag}: the run has no timings"),
        Some(value) => bail!("--{flag}: the run has no {value}, only {}", list(&measured)),
        None => Ok((!wanted.is_empty()).then(|| format!("{flag} {}", list(wanted)))),
    }
}
