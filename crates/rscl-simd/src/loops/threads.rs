//! Sharing long work among threads: those of rayon's current pool, or some started for the call.
//!
//! Work is measured by its *cost*: the bytes that a multiplication would handle in the same time.

/// The least cost that repays waking a thread, which can take 200 µs in a virtual machine.
const COST_PER_THREAD: usize = 8 << 20;

/// Whether work of this cost may be shared. Without the feature `threads`, none is.
#[cfg_attr(optimised, inline(always))]
pub fn is_worth_sharing(cost: usize) -> bool {
    cfg!(feature = "threads") && cost >= 2 * COST_PER_THREAD
}

/// Runs `work` on pieces of `x`, which has `len` items and costs `cost` in all. `work` is also told
/// where each piece starts. Work within a piece is not shared again.
#[cfg_attr(optimised, inline(always))]
pub fn share<X: Send>(
    x: X,
    [len, cost]: [usize; 2],
    split: impl Fn(X, usize) -> (X, X) + Sync,
    work: impl Fn(X, usize) + Sync,
) {
    if is_worth_sharing(cost) && len > 1 {
        #[cfg(feature = "threads")]
        return team::share(x, len, len.min(cost / COST_PER_THREAD), &split, &work);
    }
    let _ = split;
    work(x, 0);
}

#[cfg(feature = "threads")]
pub use team::use_own_threads;

#[cfg(feature = "threads")]
mod team {
    use core::cell::Cell;
    use std::sync::{Mutex, OnceLock};
    use std::thread::{self, Scope};

    use crate::Mode;

    /// Threads claim pieces, so one that wakes late does less and holds nobody up.
    const PIECES_PER_THREAD: usize = 16;

    static OWN_THREADS: OnceLock<fn() -> usize> = OnceLock::new();

    std::thread_local!(static IS_IN_PIECE: Cell<bool> = const { Cell::new(false) });

    /// From now on each call uses up to `count()` threads, its caller's included, in place of rayon's.
    /// It starts and joins them itself, so none is left to idle, or to be lost in a `fork`.
    pub fn use_own_threads(count: fn() -> usize) {
        OWN_THREADS.get_or_init(|| count);
    }

    #[cold]
    pub(super) fn share<X: Send>(
        x: X,
        len: usize,
        useful: usize,
        split: &(dyn Fn(X, usize) -> (X, X) + Sync),
        work: &(dyn Fn(X, usize) + Sync),
    ) {
        let threads = if IS_IN_PIECE.get() { 1 } else { useful.min(available()) };
        if threads < 2 {
            return work(x, 0);
        }
        let piece_len = len.div_ceil(threads * PIECES_PER_THREAD);
        let unclaimed = Mutex::new(Some((x, 0)));
        let claim = || {
            let mut unclaimed = unclaimed.lock().ok()?;
            let (x, start) = unclaimed.take()?;
            let (piece, rest) = split(x, piece_len.min(len - start));
            *unclaimed = (len - start > piece_len).then(|| (rest, start + piece_len));
            Some((piece, start))
        };
        // A pool's threads may have another floating-point mode than the caller.
        let mode = Mode::current();
        run(threads, &|| {
            let _in_piece = InPiece::enter();
            mode.run(|| core::iter::from_fn(claim).for_each(|(piece, start)| work(piece, start)));
        });
    }

    /// Marks this thread until it is dropped.
    struct InPiece(bool);

    impl InPiece {
        fn enter() -> Self {
            Self(IS_IN_PIECE.replace(true))
        }
    }

    impl Drop for InPiece {
        fn drop(&mut self) {
            IS_IN_PIECE.set(self.0);
        }
    }

    fn available() -> usize {
        #[cfg(feature = "rayon")]
        if OWN_THREADS.get().is_none() {
            return rayon::current_num_threads();
        }
        OWN_THREADS.get().map_or(1, |count| count())
    }

    /// Runs `drain` on this thread and on up to `threads − 1` others.
    fn run(threads: usize, drain: &(dyn Fn() + Sync)) {
        #[cfg(feature = "rayon")]
        if OWN_THREADS.get().is_none() {
            return rayon::in_place_scope(|scope| {
                (1..threads).for_each(|_| scope.spawn(|_| drain()));
                drain();
            });
        }
        thread::scope(|scope| start(scope, threads, drain));
    }

    /// Each new thread starts half of those that remain, so that none waits long to begin.
    fn start<'a>(scope: &'a Scope<'a, '_>, mut threads: usize, drain: &'a (dyn Fn() + Sync)) {
        let mut started = std::vec::Vec::new();
        while threads > 1 {
            let half = threads / 2;
            // If the system refuses a thread, the others do its share.
            started.extend(
                thread::Builder::new().spawn_scoped(scope, move || start(scope, half, drain)),
            );
            threads -= half;
        }
        drain();
        // The scope waits only for their work, and a `fork` should not meet them as they exit.
        for thread in started {
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        }
    }
}

#[cfg(all(test, feature = "rayon"))]
mod tests {
    use std::collections::HashSet;
    use std::sync::{Condvar, Mutex};
    use std::time::Duration;

    use super::{COST_PER_THREAD, share, use_own_threads};

    /// The number of threads that take part in work that is enough for eight. Each waits in its piece
    /// until `expected` have come, so the answer does not depend on how they are scheduled.
    fn threads_at_work(expected: usize) -> usize {
        let (seen, arrival) = (Mutex::new(HashSet::new()), Condvar::new());
        let work = |(), _| {
            let mut seen = seen.lock().unwrap();
            if seen.insert(std::thread::current().id()) {
                arrival.notify_all();
                let patience = Duration::from_secs(60);
                drop(arrival.wait_timeout_while(seen, patience, |seen| seen.len() < expected));
            }
        };
        share((), [1000, 8 * COST_PER_THREAD], |(), _| ((), ()), work);
        seen.into_inner().unwrap().len()
    }

    // One test, because the choice of own threads holds for the whole process.
    #[test]
    fn every_allowed_thread_takes_pieces_if_the_work_repays_it() {
        for (allowed, expected) in [(1, 1), (3, 3), (12, 8)] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(allowed).build().unwrap();
            assert_eq!(pool.install(|| threads_at_work(expected)), expected);
        }
        use_own_threads(|| 5);
        assert_eq!(threads_at_work(5), 5);
    }
}
