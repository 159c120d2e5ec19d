//! The kernel for columns, in which each lane sums one vector.

#![allow(unsafe_code)]

use rscl_scal::{FloatBits, Real};
use rscl_simd::{Buffer, Cpu, Isa, Kernel, Lanes, Position, Register, Task, Tile, prefetch, walk};

use crate::sum::biased::{Biased, COLUMN_ROOM};
use crate::sum::slots::{Open, Slots};
use crate::sum::squares::{Doubles, Squares, Sums};

/// About this many rows are added between a load and a store of the sums. Narrow ones are taken until
/// they fill a block.
const DEPTH: usize = 8;
const BLOCK_BYTES: usize = 12 << 10;

/// Narrow rows with no gaps are joined into lines of up to this many parts, to fill the registers.
const LINE: usize = 192;

/// How many rows of `x` to take as one line.
pub(crate) fn rows_per_line<R: Real>(x: &Tile<'_, R>) -> usize {
    let is_narrow = x.rows() >= 4 * DEPTH && x.width() <= LINE / 2 && x.is_dense();
    if is_narrow { (LINE / x.width()).min(x.rows() / DEPTH) } else { 1 }
}

/// Adds the squares of each run of `parts` columns to its own slot, from `first` on.
pub(crate) fn add<R: Real>(
    cpu: Cpu,
    mut x: Tile<'_, R>,
    (parts, ahead): (usize, isize),
    slots: &mut Slots<'_>,
    first: usize,
) {
    let (count, runs) = (x.width() / parts, rows_per_line(&x));
    let add = |mut x: Tile<'_, R>, slots: &mut Slots<'_>, first: usize| {
        // Rows a multiple of 2 KiB apart compete for the same sets of the first cache, so few fit there.
        // AVX2 sums `f64`s half a cache line at a time, and is up to 1.5 times as fast if the line is
        // still there for its second half.
        let least = match x.pitches()[0].unsigned_abs().is_multiple_of(2048 / size_of::<R>()) {
            true if cpu.isa() == Isa::Avx2 && !R::IS_SINGLE => DEPTH / 2,
            true => DEPTH,
            false => 2 * DEPTH,
        };
        while x.rows() > 0 {
            let depth = (BLOCK_BYTES / size_of::<R>() / x.width()).clamp(least, 16 * DEPTH);
            // The kernel prefetches the next rows or, after the last, what lies `ahead` bytes on.
            let ahead = if x.rows() > depth {
                x.pitches()[0] * depth as isize
            } else {
                ahead / size_of::<R>() as isize
            };
            let (rows, open) = (&x.take_rows(depth), slots.open(first, x.width() / parts));
            match parts {
                1 => cpu.run(EachColumn::<1>(ahead), rows, open),
                2 => cpu.run(EachColumn::<2>(ahead), rows, open),
                3 => cpu.run(EachColumn::<3>(ahead), rows, open),
                _ => cpu.run(EachColumn::<4>(ahead), rows, open),
            }
        }
    };
    if runs > 1 {
        let mut room = Buffer::<{ 3 * 8 * (LINE + 8) }>::new();
        let mut of_line = Slots::new::<R, _>(&mut room, runs * count);
        add(x.take_joined(runs), &mut of_line, 0);
        slots.merge::<R>(cpu, first, &mut of_line, [runs, count]);
    }
    add(x, slots, first);
}

/// The task for vectors that have `PARTS` neighbouring parts in each row. It holds the distance of
/// the parts to prefetch.
struct EachColumn<const PARTS: usize>(isize);

impl<R: Real, const PARTS: usize> Task<&Tile<'_, R>, Open<'_>> for EachColumn<PARTS> {
    type Output = ();

    #[cfg_attr(optimised, inline(always))]
    fn run<W: Lanes, N: Lanes>(self, _: Cpu, wide: W, narrow: N, x: &Tile<'_, R>, slots: Open<'_>) {
        let (each, count) = (Doubles::<W>::LEN, x.width() / PARTS);
        let (body, x) = (count / each * each, x.read_only());
        let mut kernel = Columns::<R, W, PARTS> { wide, x, slots, ahead: self.0, may_bias: true };
        walk::<f64, _, _, _>(&mut kernel, (wide, narrow), 0, body);
        if body < count {
            let (mut sums, mut registers) =
                (Sums::<W, R>::zero(wide), [Register::splat(wide, 0.0); PARTS]);
            for row in 0..kernel.x.rows() {
                let tail = &kernel.x.row(row)[body * PARTS..];
                for (index, register) in registers.iter_mut().enumerate() {
                    *register = Register::padded(wide, &tail[tail.len().min(index * each)..]);
                }
                sums = plus_vectors(sums, registers);
            }
            kernel.slots.add(wide, body, in_order::<R, W, PARTS>(sums));
        }
    }
}

struct Columns<'a, R, W, const PARTS: usize> {
    wide: W,
    x: Tile<'a, R>,
    slots: Open<'a>,
    ahead: isize,
    /// Whether no biased sum has failed yet. Data that fails one is likely to fail the next.
    may_bias: bool,
}

impl<R: Real, W: Lanes, const PARTS: usize> Columns<'_, R, W, PARTS> {
    /// `group` plus the squares that these `rows` have of the vectors from `start` on.
    #[cfg_attr(optimised, inline(always))]
    fn plus_rows<S: Squares<W>, const COUNT: usize>(
        &self,
        mut group: [S; COUNT],
        start: usize,
        rows: impl IntoIterator<Item = usize>,
    ) -> [S; COUNT] {
        let (wide, each) = (self.wide, Doubles::<W>::LEN);
        for row in rows {
            // SAFETY: this kernel is walked only over as many vectors as a row has.
            let parts = unsafe {
                self.x.row(row).get_unchecked(start * PARTS..(start + COUNT * each) * PARTS)
            };
            prefetch(parts.as_ptr().wrapping_offset(self.ahead), size_of_val(parts));
            for (unit, sums) in group.iter_mut().enumerate() {
                let mut registers = [Register::splat(wide, 0.0); PARTS];
                for (index, register) in registers.iter_mut().enumerate() {
                    *register = Register::widened(wide, &parts[(unit * PARTS + index) * each..]);
                }
                *sums = plus_vectors(*sums, registers);
            }
        }
        group
    }

    /// The sums of all rows by the shorter step, if there are enough, and the first and the last row
    /// give each vector a bias that serves.
    #[cfg_attr(optimised, inline(always))]
    fn biased<const COUNT: usize>(&self, start: usize) -> Option<[Sums<W, R>; COUNT]> {
        let rows = self.x.rows();
        if const { R::IS_SINGLE || !W::FUSED } || rows < 2 * DEPTH || !self.may_bias {
            return None;
        }
        let mut empty = self.plus_rows([Biased::zero(self.wide); COUNT], start, [0, rows - 1]);
        for sample in &mut empty {
            *sample = Biased::start(sample.high(), COLUMN_ROOM)?;
        }
        let (runs, mut group) =
            (self.plus_rows(empty, start, 0..rows), [Sums::zero(self.wide); COUNT]);
        for (unit, sums) in group.iter_mut().enumerate() {
            *sums = empty[unit].total(&[runs[unit]]);
            if !empty[unit].holds(*sums) {
                return None;
            }
        }
        Some(group)
    }
}

impl<R: Real, W: Lanes, const PARTS: usize> Kernel for Columns<'_, R, W, PARTS> {
    // Each sum of `f64`s takes three registers.
    const UNROLL: usize = match PARTS {
        1 | 2 if !R::IS_SINGLE && W::REGISTERS <= 16 => 2,
        1 | 2 => 4,
        _ => 1,
    };
    const IS_WHOLE: bool = true;

    #[cfg_attr(optimised, inline(always))]
    fn step<L: Lanes, const COUNT: usize>(&mut self, at: Position<L, COUNT>) -> usize {
        let (wide, each, start) = (self.wide, Doubles::<W>::LEN, at.range().start);
        let group = self.biased::<COUNT>(start);
        self.may_bias = group.is_some();
        let group = match group {
            Some(group) => group,
            None => self.plus_rows([Sums::zero(wide); COUNT], start, 0..self.x.rows()),
        };
        for (unit, sums) in group.into_iter().enumerate() {
            self.slots.add(wide, start + unit * each, in_order::<R, W, PARTS>(sums));
        }
        at.end()
    }
}

/// Adds the squares of a run of `PARTS` parts to each lane. The runs follow each other in `x`, so
/// they are transposed first. For runs of two, the cheapest shuffle leaves the lanes out of order.
#[cfg_attr(optimised, inline(always))]
fn plus_vectors<W: Lanes, S: Squares<W>, const PARTS: usize>(
    mut sums: S,
    x: [Doubles<W>; PARTS],
) -> S {
    for part in 0..PARTS {
        sums = sums.plus_squares(match x[..] {
            [only] => only,
            [first, second] => first.transpose(second)[part],
            _ => Register::shuffled(&x, |lane| lane * PARTS + part),
        });
    }
    sums
}

/// The sums of [`plus_vectors`] in the order of their vectors.
#[cfg_attr(optimised, inline(always))]
fn in_order<R: Real, W: Lanes, const PARTS: usize>(sums: Sums<W, R>) -> Sums<W, R> {
    if const { PARTS != 2 } {
        return sums;
    }
    let source = |lane: usize| 2 * lane % Doubles::<W>::LEN + 2 * lane / Doubles::<W>::LEN;
    Sums::new(
        Register::shuffled(&[sums.high], source),
        Register::shuffled(&[sums.low], source),
        Register::shuffled(&[sums.peak], source),
    )
}
