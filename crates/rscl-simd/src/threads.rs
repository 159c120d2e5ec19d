//! Sharing a long vector among rayon's threads.

use std::sync::Mutex;

/// The least memory traffic that repays waking a thread, which can take 200 µs in a virtual
/// machine. `docs/performance.md` has the measurement.
const BYTES_PER_THREAD: usize = 8 << 20;

/// Threads claim chunks, so one that wakes late does less and holds nobody up.
const CHUNKS_PER_THREAD: usize = 16;

/// How many threads this much memory can keep busy.
#[cfg_attr(optimised, inline(always))]
pub(crate) fn useful(bytes: usize) -> usize {
    bytes / BYTES_PER_THREAD
}

/// Runs `work` on pieces of `x`, which has `len` elements, on at most `useful` threads. It is
/// also told where each piece starts.
#[cold]
pub(crate) fn share<X: Send>(
    useful: usize,
    x: X,
    len: usize,
    split: impl Fn(X, usize) -> (X, X) + Sync,
    work: impl Fn(X, usize) + Sync,
) {
    let threads = useful.min(rayon::current_num_threads());
    if threads < 2 {
        return work(x, 0);
    }
    let chunk_len = len.div_ceil(threads * CHUNKS_PER_THREAD);
    let unclaimed = Mutex::new(Some((x, 0)));
    let claim = || {
        let mut unclaimed = unclaimed.lock().ok()?;
        let (x, start) = unclaimed.take()?;
        let (chunk, rest) = split(x, chunk_len.min(len - start));
        *unclaimed = (len - start > chunk_len).then(|| (rest, start + chunk_len));
        Some((chunk, start))
    };
    let drain = || std::iter::from_fn(claim).for_each(|(chunk, start)| work(chunk, start));
    rayon::in_place_scope(|scope| {
        (1..threads).for_each(|_| scope.spawn(|_| drain()));
        drain();
    });
}
