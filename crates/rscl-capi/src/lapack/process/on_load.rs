//! The handlers of `fork`. They are set as rscl is loaded, since its first call may come after the fork.

use std::sync::MutexGuard;

use super::caller::{Known, known};
use super::fork;

/// Held across a `fork`, so that no call of rscl's then holds a lock.
static mut HELD: Option<MutexGuard<'static, Known>> = None;

#[used]
#[unsafe(link_section = ".init_array")]
static ON_LOAD: extern "C" fn() = on_load;

extern "C" fn on_load() {
    fork::note_load();
    // SAFETY: the handlers are called only around a `fork`.
    unsafe { libc::pthread_atfork(Some(before), Some(in_parent), Some(in_child)) };
}

unsafe extern "C" fn before() {
    // SAFETY: only the thread that holds the lock touches `HELD`.
    unsafe { HELD = Some(known()) };
}

unsafe extern "C" fn in_parent() {
    // SAFETY: likewise.
    drop(unsafe { (&raw mut HELD).replace(None) });
}

unsafe extern "C" fn in_child() {
    // SAFETY: this is the thread that forked.
    unsafe { in_parent() };
    fork::note_fork();
}
