//! The squares of one vector, summed over all lanes of a register.

#![allow(unsafe_code)]

use rscl_scal::{FloatBits, Real};
use rscl_simd::{Cpu, Kernel, Lanes, Position, Register, Task, Tile, prefetch, walk};

use crate::layout::rows::GROUP;
use crate::sum::biased::{Biased, STRETCH, STRETCH_ROOM};
use crate::sum::slots::Open;
use crate::sum::squares::{CHUNK, Doubles, Squares, Sums};

/// The usual distance to prefetch, in bytes.
pub(crate) const AHEAD: isize = 8192;

/// A biased sum is tested after this many parts, so that little work is lost if it outgrows its bias.
const BETWEEN_TESTS: usize = 256;

/// The task of adding all the squares of a tile to one slot. It holds the distance to prefetch.
pub(crate) struct OneVector(pub(crate) isize);

impl<R: Real> Task<Tile<'_, R>, Open<'_>> for OneVector {
    type Output = ();

    #[cfg_attr(optimised, inline(always))]
    fn run<W: Lanes, N: Lanes>(self, _: Cpu, wide: W, narrow: N, mut x: Tile<R>, mut slot: Open) {
        let mut sums = Sums::<W, R>::zero(wide);
        while x.rows() > 0 {
            sums = sums.join(match x.width() {
                1 | 2 => of_spaced(wide, x.take_rows(CHUNK / 2), Sums::zero(wide)),
                _ => of_slice((wide, narrow), x.take_rows(1).row(0), self.0, Sums::zero(wide)),
            });
        }
        let (Sums { high, low, peak, .. }, mut lane) = (sums.total(), Register::splat(wide, 0.0));
        lane.as_mut_slice()[0] = f64::from_bits(!0);
        slot.add(wide, 0, Sums::<W, R>::new(high & lane, low & lane, peak & lane));
    }
}

/// `sums` plus the squares of at most a chunk of parts, in rows of one or two with gaps between them.
/// Copying them to a stage first takes a strided vector 1.6 to 7 times as long.
#[cfg_attr(optimised, inline(always))]
pub(crate) fn of_spaced<R: Real, W: Lanes>(
    wide: W,
    x: Tile<'_, R>,
    sums: Sums<W, R>,
) -> Sums<W, R> {
    if x.width() == 1 {
        gathered::<R, W, 1>(wide, x, sums)
    } else {
        gathered::<R, W, 2>(wide, x, sums)
    }
}

#[cfg_attr(optimised, inline(always))]
fn gathered<R: Real, W: Lanes, const PARTS: usize>(
    wide: W,
    mut x: Tile<'_, R>,
    mut sums: Sums<W, R>,
) -> Sums<W, R> {
    let (each, mut parts, mut other) =
        (Doubles::<W>::LEN / PARTS, [R::zero(); GROUP], Sums::zero(wide));
    while x.rows() >= each {
        let rows = x.take_rows(each);
        (0..each)
            .for_each(|row| parts[row * PARTS..][..PARTS].copy_from_slice(&rows.row(row)[..PARTS]));
        // Two sums take turns, so that their additions overlap.
        (sums, other) = (other, sums.plus_squares(Register::widened(wide, &parts)));
    }
    for row in 0..x.rows() {
        other = other.plus_squares(Register::padded(wide, x.row(row)));
    }
    sums.plus(other)
}

/// `sums` plus the squares of at most a chunk of parts, spread over the lanes.
#[cfg_attr(optimised, inline(always))]
pub(crate) fn of_slice<R: Real, W: Lanes, N: Lanes>(
    lanes: (W, N),
    parts: &[R],
    ahead: isize,
    mut sums: Sums<W, R>,
) -> Sums<W, R> {
    // Only a long slice gains from aligned loads.
    let to_alignment = parts.as_ptr().addr().wrapping_neg() % (Doubles::<W>::LEN * size_of::<R>());
    let (mut head, mut parts) =
        parts.split_at(if size_of_val(parts) > 4096 { to_alignment / size_of::<R>() } else { 0 });
    loop {
        let mut stretch = parts;
        if const { !R::IS_SINGLE && W::FUSED } && parts.len() >= 3 * BETWEEN_TESTS {
            (stretch, parts) = parts.split_at(parts.len().min(STRETCH));
            stretch = with_bias(lanes, stretch, ahead, &mut sums);
        } else {
            parts = &[];
        }
        let mut kernel = Accumulate::<R, W, _, 8>::new(lanes.0, stretch, ahead);
        kernel.runs[1] = sums;
        kernel.add_few(1, std::mem::take(&mut head));
        kernel.add_body(lanes);
        sums = kernel.sums();
        if parts.is_empty() {
            return sums;
        }
    }
}

/// Adds the squares of a stretch to `sums` by the shorter step, and returns the parts that it leaves.
#[cfg_attr(optimised, inline(always))]
fn with_bias<'a, R: Real, W: Lanes, N: Lanes>(
    lanes @ (wide, _): (W, N),
    mut parts: &'a [R],
    ahead: isize,
    sums: &mut Sums<W, R>,
) -> &'a [R] {
    // The sample reaches from end to end, so it also stands for data that grows or decays.
    let (each, mut sample) = (Doubles::<W>::LEN, Biased::zero(wide));
    for at in (0..4).map(|step| (parts.len() - each) / 3 * step) {
        sample = sample.plus_squares(Register::widened(wide, &parts[at..]));
        // The next stretch cannot start until its own sample has arrived.
        prefetch(parts.as_ptr().wrapping_add(parts.len() + at), 1);
    }
    let mut sample = sample.high();
    while parts.len() >= each
        && let Some(start) = Biased::start_from_total(sample, STRETCH_ROOM)
    {
        let (mut runs, mut proven) = ([start; 4], Sums::zero(wide));
        while parts.len() >= each {
            let (body, rest) = parts.split_at(parts.len().min(BETWEEN_TESTS) / each * each);
            let mut kernel = Accumulate { wide, body, ahead, runs };
            kernel.add_body(lanes);
            let total = start.total(&kernel.runs);
            if !start.holds(total) {
                // What outgrew this bias, as a spike does, is the sample for the next.
                sample = total.high;
                break;
            }
            (runs, proven, parts) = (kernel.runs, total, rest);
        }
        *sums = sums.join(proven);
    }
    parts
}

/// Adds whole registers of parts to several runs in turn, so that their steps overlap.
pub(crate) struct Accumulate<'a, R, W, S, const RUNS: usize> {
    wide: W,
    pub(crate) body: &'a [R],
    ahead: isize,
    runs: [S; RUNS],
}

impl<'a, R: Real, W: Lanes, const RUNS: usize> Accumulate<'a, R, W, Sums<W, R>, RUNS> {
    /// The last parts, which do not fill a register, are added at once. The kernel is for the `body`.
    #[cfg_attr(optimised, inline(always))]
    pub(crate) fn new(wide: W, parts: &'a [R], ahead: isize) -> Self {
        assert!(parts.len() <= CHUNK, "the error of a longer sum has no bound");
        let each = size_of::<W::Bits>() / size_of::<R>();
        let (body, tail) = parts.split_at(parts.len() / each * each);
        let mut kernel = Self { wide, body, ahead, runs: [Sums::zero(wide); RUNS] };
        kernel.add_few(0, tail);
        if const { R::IS_SINGLE } {
            kernel.add_few(3, tail.get(each / 2..).unwrap_or_default());
        }
        kernel
    }

    #[cfg_attr(optimised, inline(always))]
    fn add_few(&mut self, run: usize, parts: &[R]) {
        if !parts.is_empty() {
            self.runs[run] = self.runs[run].plus_squares(Register::padded(self.wide, parts));
        }
    }

    #[cfg_attr(optimised, inline(always))]
    pub(crate) fn sums(&self) -> Sums<W, R> {
        match self.runs[..Self::USED] {
            [a, b, c, d, e, f, g, h] => a.plus(b).plus(c.plus(d)).plus(e.plus(f).plus(g.plus(h))),
            [a, b, c, d] => a.plus(b).plus(c.plus(d)),
            _ => self.runs[0].plus(self.runs[1]),
        }
    }
}

impl<R: Real, W: Lanes, S: Squares<W>, const RUNS: usize> Accumulate<'_, R, W, S, RUNS> {
    const USED: usize = if RUNS < S::USEFUL_RUNS { RUNS } else { S::USEFUL_RUNS };

    #[cfg_attr(optimised, inline(always))]
    fn add_body<N: Lanes>(&mut self, lanes: (W, N)) {
        walk::<R, _, _, _>(self, lanes, 0, self.body.len());
    }
}

impl<R: Real, W: Lanes, S: Squares<W>, const RUNS: usize> Kernel for Accumulate<'_, R, W, S, RUNS> {
    const UNROLL: usize = 4;
    const IS_WHOLE: bool = true;

    #[cfg_attr(optimised, inline(always))]
    fn step<L: Lanes, const COUNT: usize>(&mut self, at: Position<L, COUNT>) -> usize {
        // SAFETY: this kernel is walked only over as many parts as it has.
        let parts = unsafe { self.body.get_unchecked(at.range()) };
        if COUNT > 1 {
            prefetch(parts.as_ptr().wrapping_byte_offset(self.ahead), size_of_val(parts));
        }
        for index in 0..COUNT * 8 / size_of::<R>() {
            let run = &mut self.runs[index % Self::USED];
            *run =
                run.plus_squares(Register::widened(self.wide, &parts[index * Doubles::<W>::LEN..]));
        }
        at.end()
    }
}
