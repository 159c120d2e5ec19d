//! The cases that are timed.

use anyhow::{Result, ensure};
use rscl_dev::oracle::Routine;

use crate::cli::{RunOptions, Size};
use crate::output::note;
use crate::results::{Case, Machine};

/// Keeps every index within the 32 bits of a vendor's RSCL.
const LARGEST_SPAN_BYTES: usize = 1 << 31;
const LINE_BYTES: usize = 64;

/// Every case of the run, ordered so that each number of threads comes once.
pub(super) fn list(
    options: &RunOptions,
    routines: &[Routine],
    machine: &Machine,
) -> Result<Vec<Case>> {
    let lengths: &[usize] = if options.quick {
        &[1, 16, 1000, 16_384]
    } else {
        &[1, 4, 16, 100, 1000, 16_384, 131_072, 1 << 20]
    };
    let default_sizes: Vec<Size> =
        lengths.iter().map(|&len| Size::Elements(len)).chain([Size::Memory]).collect();
    let (strides, thread_counts) = (
        or(&options.workload.stride, &[1, 2, 17]),
        or(&options.workload.threads(machine.cores), &[1, machine.cores]),
    );
    let cache_bytes = machine.last_cache_bytes.unwrap_or(32 << 20);
    let memory_bytes = (cache_bytes * if options.quick { 2 } else { 3 }).clamp(32 << 20, 448 << 20);

    let mut cases = Vec::new();
    let sizes = or(&options.workload.size, &default_sizes);
    for (&routine, &size) in product(routines, &sizes) {
        for (&stride, &threads) in product(&strides, &thread_counts) {
            let step_bytes = (stride as usize).saturating_mul(routine.element_bytes());
            let memory_len = memory_bytes / step_bytes.min(LINE_BYTES);
            let len = match size {
                Size::Elements(len) => len,
                Size::Memory => memory_len,
            };
            let memory = size == Size::Memory;
            let by_default = options.workload.size.is_empty();
            let fits = len.saturating_mul(step_bytes) <= LARGEST_SPAN_BYTES;
            ensure!(
                fits || by_default || (options.workload.stride.is_empty() && stride > 1),
                "--size and --stride: {len} elements of type {} at stride {stride} span more than 2 GiB",
                routine.name()
            );
            if !fits && !by_default && threads == thread_counts[0] {
                note(format!(
                    "skipping stride {stride} for {len} elements of type {}: they would span more than 2 GiB",
                    routine.name()
                ));
            }
            if !fits || (by_default && !memory && 2 * len > memory_len) {
                continue;
            }
            for offset in [0, 16] {
                // A quick run varies one axis at a time, and goes to memory for contiguous data only.
                let (strided, threaded) = (stride != strides[0], threads != thread_counts[0]);
                let varied =
                    [strided, threaded, offset != 0].into_iter().filter(|&axis| axis).count();
                let dropped =
                    varied > 1 || (memory && (strided || offset != 0)) || (threaded && !memory);
                if !(options.quick && by_default && dropped) {
                    cases.push(Case {
                        threads,
                        stride: stride as usize,
                        offset,
                        routine,
                        len,
                        memory,
                    });
                }
            }
        }
    }
    cases.sort();
    cases.dedup();
    ensure!(!cases.is_empty(), "--stride: at this stride every size spans more than 2 GiB");
    let sizes = sizes.iter().map(|size| match size {
        Size::Elements(len) => len.to_string(),
        Size::Memory => format!("memory ({} MiB)", memory_bytes >> 20),
    });
    note(
        format!(
            "sizes: {}; strides: {strides:?}; threads: {thread_counts:?}",
            Vec::from_iter(sizes).join(", ")
        )
        .replace(['[', ']'], ""),
    );
    Ok(cases)
}

fn or<T: Clone>(given: &[T], default: &[T]) -> Vec<T> {
    if given.is_empty() { default } else { given }.to_vec()
}

fn product<'a, P, Q>(first: &'a [P], second: &'a [Q]) -> Vec<(&'a P, &'a Q)> {
    first.iter().flat_map(|p| second.iter().map(move |q| (p, q))).collect()
}
