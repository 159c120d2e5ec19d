//! The rule that vectors of unequal lengths are refused before anything is written.

use core::cell::Cell;
use std::boxed::Box;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;
use std::vec;

use super::numbers;
use super::rules::Violation;
use super::trial::{MultiplyInto, guard};
use crate::{Factor, Scalar};

pub(super) fn check<T: Scalar>(
    name: &'static str,
    into: MultiplyInto<'_, T>,
) -> Result<(), Violation> {
    // Both vectors lie in this many elements, so a routine that trusts the wrong length does no harm.
    const ROOM: usize = 9001;
    let (alpha, x) = (Factor::new(numbers::ordinary::<T>()), vec![T::one(); ROOM]);
    for (short, long) in [(0, 1), (1, 2), (4, 5), (64, 128), (ROOM - 1, ROOM)] {
        for (source, target) in [(short, long), (long, short)] {
            let mut y = vec![guard::<T>(); ROOM];
            let is_refused = panics(|| into(alpha, &x[..source], &mut y[..target]));
            let written = y.into_iter().find(|&after| after != guard());
            if !is_refused || written.is_some() {
                let rule = "unequal lengths panic before anything is written";
                let elements = [guard(), written.unwrap_or(guard())];
                return Err(Violation::new(name, rule, alpha, elements, (target, 1)));
            }
        }
    }
    Ok(())
}

/// Whether `work` panics. The process's panic hook, which may print or exit, does not hear of it.
fn panics(work: impl FnOnce()) -> bool {
    std::thread_local!(static IS_EXPECTED: Cell<bool> = const { Cell::new(false) });
    static WRAP_HOOK: Once = Once::new();
    WRAP_HOOK.call_once(|| {
        let hook = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !IS_EXPECTED.get() {
                hook(info);
            }
        }));
    });
    IS_EXPECTED.set(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    IS_EXPECTED.set(false);
    outcome.is_err()
}
