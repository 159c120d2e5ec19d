//! Rust aborts if a small allocation fails. So a call first makes sure that there is room for those.

use pyo3::ffi::PyErr_NoMemory;
use pyo3::prelude::*;

/// Whether this many bytes can be allocated. They are freed at once, and never touched.
pub(crate) fn has_room(bytes: usize) -> bool {
    let mut probe = Vec::<u8>::new();
    let has_room = probe.try_reserve_exact(bytes).is_ok();
    std::hint::black_box(probe);
    has_room
}

/// Raises `MemoryError` unless there is room for the lists of a call's axes.
pub(crate) fn check_room(py: Python<'_>) -> PyResult<()> {
    check_room_for(py, 32 << 10)
}

#[allow(unsafe_code)]
pub(crate) fn check_room_for(py: Python<'_>, bytes: usize) -> PyResult<()> {
    if has_room(bytes) {
        return Ok(());
    }
    // SAFETY: we hold the GIL.
    unsafe { PyErr_NoMemory() };
    Err(PyErr::fetch(py))
}
