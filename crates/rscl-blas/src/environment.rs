//! The floating-point environment of C.

#![allow(unsafe_code)]

/// Runs `work`, which overflows on purpose, with no traps, and leaves the flags as they were.
#[cfg(unix)]
pub(crate) fn with_traps_held<Output>(work: impl FnOnce() -> Output) -> Output {
    /// Room for any system's `fenv_t`.
    type Environment = [u128; 8];
    unsafe extern "C" {
        fn feholdexcept(saved: *mut Environment) -> std::ffi::c_int;
        fn fesetenv(saved: *const Environment) -> std::ffi::c_int;
    }
    let mut saved = Environment::default();
    // SAFETY: `saved` is large and aligned enough. Rounding is left as it is.
    let is_held = unsafe { feholdexcept(&mut saved) } == 0;
    let output = std::hint::black_box(work());
    if is_held {
        // SAFETY: this is the environment that the thread had.
        unsafe { fesetenv(&saved) };
    }
    output
}

#[cfg(not(unix))]
pub(crate) fn with_traps_held<Output>(work: impl FnOnce() -> Output) -> Output {
    work()
}
