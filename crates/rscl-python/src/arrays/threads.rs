//! How many threads a large call uses.

use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread::available_parallelism;

use pyo3::prelude::*;

use crate::arrays::memory::has_room;

static LIMIT: AtomicUsize = AtomicUsize::new(1);
static CHOSEN: AtomicUsize = AtomicUsize::new(0);

thread_local!(static IS_ALONE: Cell<bool> = const { Cell::new(false) });

/// Sets whether this thread's calls start no others, and returns the setting before.
#[pyfunction]
pub(crate) fn work_alone(is_alone: bool) -> bool {
    IS_ALONE.replace(is_alone)
}

/// Sets the count, or with `chosen` zero follows the CPUs of the process up to `limit`.
#[pyfunction]
pub(crate) fn set_threads(chosen: usize, limit: usize) {
    LIMIT.store(limit, Ordering::Relaxed);
    CHOSEN.store(chosen, Ordering::Relaxed);
}

/// As [`get_num_threads`], or 1 if this thread works alone, or if memory is so short that a new
/// thread could abort the process.
pub(crate) fn for_this_call() -> usize {
    const BYTES_PER_THREAD: usize = 4 << 20;
    let count = if !IS_ALONE.get() && has_room(BYTES_PER_THREAD) { get_num_threads() } else { 1 };
    if count > 1 && has_room(count.min(256) * BYTES_PER_THREAD) { count } else { 1 }
}

/// The most threads that one call uses, the caller's included.
///
/// Unless `set_num_threads` chose it, this is the number of CPUs that the process may run on, or
/// `OMP_NUM_THREADS` if that was less when rscl was imported.
#[pyfunction]
pub(crate) fn get_num_threads() -> usize {
    match (CHOSEN.load(Ordering::Relaxed), LIMIT.load(Ordering::Relaxed)) {
        (0, 1) => 1,
        // It is asked at each large call, since a worker's affinity may be set after its imports.
        (0, limit) => available_parallelism().map_or(1, |cpus| cpus.get().min(limit)),
        (chosen, _) => chosen,
    }
}
