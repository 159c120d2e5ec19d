//! Letting go of the GIL, which a thread may never get back.
//!
//! At exit, the interpreter ends a daemon thread that asks for the GIL. With glibc that unwinds the
//! thread's stack, and the process crashes if it meets one of our frames. So the thread is parked
//! first, as newer versions of Python do themselves.

#![allow(unsafe_code)]

use pyo3::ffi::{PyEval_SaveThread, PyThreadState};
use pyo3::prelude::*;

unsafe extern "C" {
    // pyo3's wrapper of this has a destructor, which `parking` does not allow.
    fn PyEval_RestoreThread(state: *mut PyThreadState);
}

/// Work on fewer elements keeps the GIL: taking it back from a busy thread would cost far more.
const LEAST_LEN: usize = 4096;

/// Does `work` on `len` elements, and lets other threads run Python meanwhile if those are many.
///
/// # Safety
///
/// `work` uses no Python object.
pub(crate) unsafe fn without_gil<T>(_: Python<'_>, len: usize, work: impl FnOnce() -> T) -> T {
    struct Released(*mut PyThreadState);

    impl Drop for Released {
        fn drop(&mut self) {
            let state = self.0;
            // SAFETY: it is the state that this thread saved.
            parking(|| unsafe { PyEval_RestoreThread(state) });
        }
    }
    // SAFETY: we hold the GIL, and take it back even after a panic.
    let _released = (len >= LEAST_LEN).then(|| Released(unsafe { PyEval_SaveThread() }));
    work()
}

/// Makes a call of C, and parks the thread for good if it is ended there. The call must run no Python
/// code: a `longjmp` in another greenlet would find the handler, whose stack is gone.
///
/// A destructor would not do: a wheel has an unwinder of its own, which crashes on glibc's data. glibc
/// runs this handler itself as it leaves this frame, provided that nothing here has a destructor.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[inline(never)]
fn parking<T: Copy>(call: impl Fn() -> T + Copy) -> T {
    type Handler = [usize; 4];
    unsafe extern "C" {
        fn _pthread_cleanup_push(handler: *mut Handler, run: extern "C" fn(usize), argument: usize);
        fn _pthread_cleanup_pop(handler: *mut Handler, runs: i32);
    }
    extern "C" fn park(_: usize) {
        loop {
            std::thread::sleep(std::time::Duration::MAX);
        }
    }
    let mut handler = [0; 4];
    // SAFETY: it has the size of glibc's record, and is removed before it goes out of scope.
    unsafe {
        _pthread_cleanup_push(&raw mut handler, park, 0);
        let result = call();
        _pthread_cleanup_pop(&raw mut handler, 0);
        result
    }
}

/// Other systems end a thread without unwinding it.
#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
fn parking<T>(call: impl Fn() -> T) -> T {
    call()
}
