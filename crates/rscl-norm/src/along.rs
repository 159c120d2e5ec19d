//! The kernel whose lanes hold parts of one vector.

#![allow(unsafe_code)]

use rscl_scal::{FloatBits, Real};
use rscl_simd::{Cpu, Kernel, Lanes, Position, Register, Task, Tile, prefetch, walk};

use crate::divide::{Divide, Divisors, One, Pending};
use crate::rows::{GROUP, Rows, SHORT};
use crate::slots::Open;
use crate::squares::{CHUNK, Doubles, Sums};

/// How far ahead memory is fetched, unless something else is more urgent.
pub(crate) const AHEAD: isize = 8192;

/// The task of adding the squares of each row, of at most a chunk, to its own slot.
pub(crate) struct Along<'a, R> {
    /// The bytes from each part to the memory that should be fetched meanwhile.
    pub(crate) ahead: isize,
    /// The divider works beside the other units, so the task does as much of this as suits it, and
    /// returns the rest.
    pub(crate) behind: Pending<'a, R>,
}

impl<'a, R: Real, X: Rows<R>> Task<&X, Open<'_>> for Along<'a, R> {
    type Output = Pending<'a, R>;

    #[cfg_attr(optimised, inline(always))]
    fn run<W: Lanes, N: Lanes>(
        self,
        _: Cpu,
        wide: W,
        narrow: N,
        x: &X,
        mut slots: Open<'_>,
    ) -> Self::Output {
        let (Self { ahead, mut behind }, each) = (self, Doubles::<W>::LEN);
        let (lanes, mut first, mut group) = ((wide, narrow), 0, [Sums::zero(wide); GROUP]);
        while first < x.count() {
            // The peaks crowd the sums out of the registers. Until a group needs them, they are not
            // used, and so the compiler leaves them out.
            while const { !R::IS_SINGLE && W::FUSED && X::ARE_EQUAL }
                && let Some(sums) = in_turns(lanes, x, first, &mut behind)
                && !sums.needs_peak()
            {
                slots.add(
                    wide,
                    first,
                    Sums::<W, R>::new(sums.high, sums.low, sums.high.constant(1.0)),
                );
                first += each;
            }
            while let Some(sums) = in_turns(lanes, x, first, &mut behind) {
                slots.add(wide, first, sums);
                first += each;
            }
            for (index, sums) in (first..).zip(&mut group[..each]) {
                *sums = Sums::zero(wide);
                if index < x.count() {
                    *sums = of_slice(lanes, x.get(index), ahead, *sums);
                }
            }
            if first < x.count() {
                slots.add(wide, first, Sums::totals(group));
            }
            first += each;
        }
        behind
    }
}

/// As [`Along`], in one loop with the division of as many other rows, which are as long, by their norms.
pub(crate) struct WhileDividing<'a, R>(pub(crate) Tile<'a, R>, pub(crate) &'a [R]);

impl<R: Real> Task<Tile<'_, R>, Open<'_>> for WhileDividing<'_, R> {
    type Output = ();

    #[cfg_attr(optimised, inline(always))]
    fn run<W: Lanes, N: Lanes>(self, _: Cpu, wide: W, narrow: N, x: Tile<R>, mut slots: Open) {
        // The compiler keeps these copies in registers, and needs to check their sizes only here.
        let (Self(mut behind, norms), x) = (self, x.read_only());
        let (mut behind, mut group) = (behind.reborrow(), [Sums::zero(wide); GROUP]);
        assert!([x.rows(), behind.rows()] == [norms.len(); 2] && behind.has_target());
        assert!(x.width() == behind.width() && x.width() <= CHUNK);
        for first in (0..x.rows()).step_by(Doubles::<W>::LEN) {
            for (index, sums) in (first..).zip(&mut group[..Doubles::<W>::LEN]) {
                *sums = match norms.get(index) {
                    Some(&norm) => {
                        while_dividing((wide, narrow), x.row(index), behind.only_row(index), norm)
                    }
                    None => Sums::zero(wide),
                };
            }
            slots.add(wide, first, Sums::totals(group));
        }
    }
}

/// The task of adding all the squares of a tile to one slot. It holds the distance to prefetch.
pub(crate) struct Together(pub(crate) isize);

impl<R: Real> Task<Tile<'_, R>, Open<'_>> for Together {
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

/// Lanes with no bit set, and then as many with all.
const LAST_LANES: [[f64; GROUP]; 2] = [[0.0; GROUP], [f64::from_bits(!0); GROUP]];

/// The sums of a whole group of short rows. They take turns, so that their sums stay in registers.
#[cfg_attr(optimised, inline(always))]
fn in_turns<R: Real, W: Lanes, N: Lanes, X: Rows<R>>(
    lanes @ (wide, _): (W, N),
    x: &X,
    first: usize,
    behind: &mut Pending<'_, R>,
) -> Option<Sums<W, R>> {
    let (each, mut rows) = (Doubles::<W>::LEN, [&[][..]; GROUP]);
    x.count().checked_sub(first).filter(|&left| left >= each)?;
    let (mut shortest, mut longest) = (usize::MAX, 0);
    for (index, row) in rows[..each].iter_mut().enumerate() {
        *row = x.get(first + index);
        (shortest, longest) = (shortest.min(row.len()), longest.max(row.len()));
    }
    if longest > SHORT {
        return None;
    }
    // For each register of the rows, as much of the memory ahead is fetched.
    let later = rows[0].as_ptr().wrapping_byte_offset(AHEAD);
    let fetch = |at: usize| prefetch(later.wrapping_add(at * each), each * each * size_of::<R>());
    // The last register that all rows reach starts the sums, which spares an addition.
    let (body, mut group) = (shortest.saturating_sub(1) / each * each, [Sums::zero(wide); GROUP]);
    fetch(body);
    for (sums, row) in group.iter_mut().zip(&rows[..each]) {
        *sums = Sums::of_squares(if X::ARE_EQUAL && shortest >= each {
            // Reading some parts twice, and clearing them, is faster than a masked load.
            let own = Register::widened(
                wide,
                &LAST_LANES.as_flattened()[GROUP - each + 1 + (shortest - 1) % each..],
            );
            Register::widened(wide, &row[shortest - each..]) & own
        } else {
            Register::padded(wide, &row[body..])
        });
    }
    for at in (0..body / each).map(|register| register * each) {
        fetch(at);
        for (sums, row) in group.iter_mut().zip(&rows[..each]) {
            // SAFETY: even the shortest row has these parts.
            let parts = unsafe { row.get_unchecked(at..at + each) };
            *sums = sums.plus_squares(Register::widened(wide, parts));
        }
    }
    let mut at = body + each;
    while !X::ARE_EQUAL && at < longest {
        fetch(at);
        for (sums, row) in group.iter_mut().zip(&rows[..each]) {
            *sums = sums.plus_squares(Register::padded(wide, &row[at.min(row.len())..]));
        }
        at += each;
    }
    behind.advance(lanes, each * longest);
    Some(Sums::totals(group))
}

/// `sums` plus the squares of at most a chunk of parts, spread over the lanes.
#[cfg_attr(optimised, inline(always))]
pub(crate) fn of_slice<R: Real, W: Lanes, N: Lanes>(
    lanes: (W, N),
    parts: &[R],
    ahead: isize,
    sums: Sums<W, R>,
) -> Sums<W, R> {
    // Only a long slice gains from aligned loads.
    let to_alignment = parts.as_ptr().addr().wrapping_neg() % (Doubles::<W>::LEN * size_of::<R>());
    let (head, parts) =
        parts.split_at(if size_of_val(parts) > 4096 { to_alignment / size_of::<R>() } else { 0 });
    let mut kernel = Accumulate::<R, W, 8>::new(lanes.0, parts, ahead);
    kernel.runs[1] = sums;
    kernel.add_few(1, head);
    let len = kernel.body.len();
    walk::<R, _, _, _>(&mut kernel, lanes, 0, len);
    kernel.sums()
}

/// As [`of_slice`]. In the same loop it divides `row`, which has as many parts, by `norm`.
#[cfg_attr(optimised, inline(always))]
fn while_dividing<R: Real, W: Lanes, N: Lanes>(
    lanes: (W, N),
    parts: &[R],
    mut row: Tile<'_, R>,
    norm: R,
) -> Sums<W, R> {
    // The divide instruction alone keeps up with the sum of `f32`s, or of a row of moderate length.
    let divisor = One::<R, true>::new(norm, W::FUSED && !R::IS_SINGLE && parts.len() > 96);
    let kernel = Accumulate::<R, W, 4>::new(lanes.0, parts, AHEAD);
    let len = kernel.body.len();
    let mut both = (kernel, Divide::<_, _, true>::new(row.take_columns(len), divisor, None));
    walk::<R, _, _, _>(&mut both, lanes, 0, len);
    // Saying that less than a register is left spares the code for more.
    let rest = row.width() % (size_of::<W::Bits>() / size_of::<R>());
    divisor.divide(lanes, row.take_columns(rest), None);
    both.0.sums()
}

/// Sums whole registers of parts in several runs, so that the additions overlap: `RUNS` for `f32`.
/// An `f64` takes so many steps that two keep the CPU busy.
struct Accumulate<'a, R, W: Lanes, const RUNS: usize> {
    wide: W,
    body: &'a [R],
    ahead: isize,
    runs: [Sums<W, R>; RUNS],
}

impl<'a, R: Real, W: Lanes, const RUNS: usize> Accumulate<'a, R, W, RUNS> {
    const USED: usize = if R::IS_SINGLE { RUNS } else { 2 };

    /// It has already added the last parts, which do not fill a register.
    #[cfg_attr(optimised, inline(always))]
    fn new(wide: W, parts: &'a [R], ahead: isize) -> Self {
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
    fn sums(&self) -> Sums<W, R> {
        match self.runs[..Self::USED] {
            [a, b, c, d, e, f, g, h] => a.plus(b).plus(c.plus(d)).plus(e.plus(f).plus(g.plus(h))),
            [a, b, c, d] => a.plus(b).plus(c.plus(d)),
            _ => self.runs[0].plus(self.runs[1]),
        }
    }
}

impl<R: Real, W: Lanes, const RUNS: usize> Kernel for Accumulate<'_, R, W, RUNS> {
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
