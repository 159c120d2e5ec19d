//! The sums of a batch's vectors, which are carried from tile to tile.

use std::marker::PhantomData;

use rscl_scal::{FloatBits, Real};
use rscl_simd::{Buffer, Cpu, Lanes, Register, Task};

use crate::layout::cuts::MOST_NORMS_BYTES;
use crate::sum::squares::{Doubles, Sums};

/// The places to leave after norms or divisors, since a kernel may write a register beyond the last.
#[cfg_attr(optimised, inline(always))]
pub(crate) const fn spare<R>() -> usize {
    64 / size_of::<R>()
}

/// The size of a batch's norms, with their [`spare`] places.
pub(crate) const NORMS_BYTES: usize = MOST_NORMS_BYTES + spare::<u8>();

/// Room for the slots of a batch.
pub(crate) type Room = Buffer<{ 4 * NORMS_BYTES }>;

/// A place for the sum of each vector.
pub(crate) struct Slots<'a> {
    highs: &'a mut [f64],
    lows: &'a mut [f64],
    peaks: &'a mut [f64],
    /// The slots from here on have no sum yet, only what an earlier batch left. The first sum is
    /// stored over that, which spares clearing them.
    filled: usize,
}

impl<'a> Slots<'a> {
    #[cfg_attr(optimised, inline(always))]
    pub(crate) fn new<R: Real, const BYTES: usize>(
        room: &'a mut Buffer<BYTES>,
        count: usize,
    ) -> Self {
        let len = count.max(1).next_multiple_of(8) + 8;
        let (highs, rest) =
            room.first(if R::IS_SINGLE { 2 * len } else { 3 * len }).split_at_mut(len);
        let (lows, peaks) = rest.split_at_mut(len);
        // Roots are taken a whole register at a time, and leftovers beyond `count` could raise a flag.
        for words in [&mut *highs, lows, peaks] {
            words.last_chunk_mut().into_iter().for_each(|last| *last = [0.0; 16]);
        }
        Self { highs, lows, peaks, filled: 0 }
    }

    /// The `count` slots from `first` on, for a kernel to add to.
    #[cfg_attr(optimised, inline(always))]
    pub(crate) fn open(&mut self, first: usize, count: usize) -> Open<'_> {
        let is_fresh = first >= self.filled;
        self.filled = self.filled.max(first + count);
        let (len, peaks) = (self.highs.len(), self.peaks.get_mut(first..).unwrap_or_default());
        Open { highs: &mut self.highs[first..], lows: &mut self.lows[first..len], peaks, is_fresh }
    }

    /// Adds `other` to the `count` slots from `first` on. It has `runs` runs of that many.
    pub(crate) fn merge<R: Real>(
        &mut self,
        cpu: Cpu,
        first: usize,
        other: &mut Slots<'_>,
        [runs, count]: [usize; 2],
    ) {
        let task = Merge::<R> { runs, count, parts: PhantomData };
        cpu.run(task, self.open(first, count), other.open(0, 0));
    }
}

struct Merge<R> {
    runs: usize,
    count: usize,
    parts: PhantomData<R>,
}

impl<R: Real> Task<Open<'_>, Open<'_>> for Merge<R> {
    type Output = ();

    #[cfg_attr(optimised, inline(always))]
    fn run<W: Lanes, N: Lanes>(self, _: Cpu, wide: W, _: N, mut to: Open<'_>, from: Open<'_>) {
        for at in (0..self.count).step_by(Doubles::<W>::LEN) {
            let mut sums = Sums::<W, R>::zero(wide);
            for start in (0..self.runs).map(|run| run * self.count) {
                sums = sums.plus(from.get_until(wide, start + at, start + self.count));
            }
            to.add(wide, at, sums);
        }
    }
}

/// Some slots, from the first that a tile has a vector for.
pub(crate) struct Open<'a> {
    pub(crate) highs: &'a mut [f64],
    lows: &'a mut [f64],
    peaks: &'a mut [f64],
    /// Whether they have no sums yet.
    is_fresh: bool,
}

impl Open<'_> {
    #[cfg_attr(optimised, inline(always))]
    pub(crate) fn get<L: Lanes, R: Real>(&self, lanes: L, at: usize) -> Sums<L, R> {
        let high = Register::widened(lanes, &self.highs[at..]);
        let peak = if R::IS_SINGLE { high } else { Register::widened(lanes, &self.peaks[at..]) };
        Sums::new(high, Register::widened(lanes, &self.lows[at..]), peak)
    }

    /// The slots from `at` to `end`, as many as fit, and then zeros.
    #[cfg_attr(optimised, inline(always))]
    fn get_until<L: Lanes, R: Real>(&self, lanes: L, at: usize, end: usize) -> Sums<L, R> {
        let high = Register::padded(lanes, &self.highs[at..end]);
        let peak = if R::IS_SINGLE { high } else { Register::padded(lanes, &self.peaks[at..end]) };
        Sums::new(high, Register::padded(lanes, &self.lows[at..end]), peak)
    }

    /// Adds a register of sums to the slots from `at` on. A lane beyond the tile's vectors is zero.
    #[cfg_attr(optimised, inline(always))]
    pub(crate) fn add<L: Lanes, R: Real>(&mut self, lanes: L, at: usize, sums: Sums<L, R>) {
        let sums = if self.is_fresh { sums } else { sums.join(self.get(lanes, at)) };
        let slots = at..at + Doubles::<L>::LEN;
        self.highs[slots.clone()].copy_from_slice(sums.high.as_slice());
        self.lows[slots.clone()].copy_from_slice(sums.low.as_slice());
        if const { !R::IS_SINGLE } {
            self.peaks[slots].copy_from_slice(sums.peak.as_slice());
        }
    }
}
