//! The columns of a row-major matrix, read in the order of memory.

use std::sync::Mutex;

use rscl_scal::Real;
use rscl_simd::{
    Cpu, Kernel, Lanes, Matrix, Position, Register, Task, is_worth_sharing, prefetch, share, walk,
};

use crate::roots::Roots;
use crate::rows::row;
use crate::squares::Sums;
use crate::{cost, split_norms, vector};

/// The most columns of parts whose sums are kept at once.
const TILE: usize = 1024;

/// Short rows with no gaps are taken several at a time, as one *line* of up to this many parts.
const LINE: usize = 512;

/// The lines that are added between a load and a store of the sums.
const DEPTH: usize = 8;

/// Finds the norm of each column of `x`, and divides by it if `x` is written. A column is `parts`
/// wide: 2 if it is complex.
pub(crate) fn normalize<R: Real>(
    cpu: Cpu,
    x: Matrix<'_, R>,
    parts: usize,
    norms: Option<&mut [R]>,
) {
    let split = |(x, norms), tiles: usize| {
        let x = Matrix::split_columns(x, tiles * TILE);
        let norms = split_norms(norms, x.0.width() / parts);
        ((x.0, norms.0), (x.1, norms.1))
    };
    // Threads share the tiles of a wide matrix, and the rows of each tile of a tall one.
    let size = [x.width().div_ceil(TILE), if x.width() > x.rows() { cost(&x) } else { 0 }];
    share((x, norms), size, split, |mut rest, _| {
        while rest.0.width() > 0 {
            let (tile, norms);
            ((tile, norms), rest) = split(rest, 1);
            normalize_tile(cpu, tile, parts, norms);
        }
    });
}

fn normalize_tile<R: Real>(cpu: Cpu, mut x: Matrix<'_, R>, parts: usize, norms: Option<&mut [R]>) {
    let (rows, width) = (x.rows(), x.width());
    let folded = if x.dense().is_some() { (LINE / width).min(rows / DEPTH).max(1) } else { 1 };
    let line = folded * width;

    let mut totals = Totals::ZERO;
    let (whole, last) = lines(x.read_only(), line);
    if is_worth_sharing(cost(&whole)) {
        totals.add_on_threads(cpu, whole);
    } else {
        cpu.run(AddLines, &mut totals, &whole);
    }
    cpu.run(AddLines, &mut totals, &last);
    if folded > 1 {
        cpu.run(Unfold, &mut totals, [width, folded]);
    }

    let mut divisors = [R::zero(); TILE];
    let find = FindRoots {
        totals: &mut totals,
        divisors: &mut divisors,
        parts,
        len: parts * rows,
        is_settled: true,
    };
    let is_settled = cpu.run(find, width, ());
    if x.is_written() {
        (1..folded).for_each(|later| divisors.copy_within(..width, later * width));
        let (whole, last) = lines(x.reborrow(), line);
        let size = [whole.rows(), cost(&whole)];
        share(whole, size, Matrix::split_rows, |mut x, _| {
            (0..x.rows()).for_each(|index| vector::by_each(cpu, &divisors, row(&mut x, index)));
        });
        if last.rows() > 0 {
            vector::by_each(cpu, &divisors, last);
        }
    }
    for at in (0..width).step_by(parts).take_while(|_| !is_settled) {
        if totals.highs[at].to_bits() != 0 {
            divisors[at] =
                vector::settle(cpu, x.reborrow().split_columns(at).1.split_columns(parts).0);
        }
    }
    match norms {
        Some(norms) if parts == 1 => norms.copy_from_slice(&divisors[..width]),
        Some(norms) => {
            norms.iter_mut().zip(divisors.chunks(2)).for_each(|(norm, pair)| *norm = pair[0])
        }
        None => {}
    }
}

/// The whole lines of this length in `x`, and a shorter last one if rows are left over.
fn lines<R>(x: Matrix<'_, R>, line: usize) -> (Matrix<'_, R>, Matrix<'_, R>) {
    if line == x.width() { x.split_rows(usize::MAX) } else { x.reshaped(line) }
}

/// For each place in a line, the sum of the squares there as a double word.
#[repr(C, align(64))]
struct Totals {
    highs: [f64; TILE],
    lows: [f64; TILE],
}

impl Totals {
    const ZERO: Self = Self { highs: [0.0; TILE], lows: [0.0; TILE] };

    #[inline(always)]
    fn load<L: Lanes>(&self, at: Position<L, 1>, offset: usize) -> Sums<L> {
        Sums { high: at.load(&self.highs[offset..])[0], low: at.load(&self.lows[offset..])[0] }
    }

    #[inline(always)]
    fn join<L: Lanes>(&mut self, at: Position<L, 1>, sums: Sums<L>) {
        let Sums { high, low } = self.load(at, 0).join(sums);
        at.store(&mut self.highs, [high]);
        at.store(&mut self.lows, [low]);
    }

    #[inline(never)]
    fn add_on_threads<R: Real>(&mut self, cpu: Cpu, lines: Matrix<'_, R>) {
        let (totals, size) = (Mutex::new(self), [lines.rows(), cost(&lines)]);
        share(lines, size, Matrix::split_rows, |lines, _| {
            let mut own = Self::ZERO;
            cpu.run(AddLines, &mut own, &lines);
            cpu.run(Merge, &mut **totals.lock().expect("no thread panics with it"), &own);
        });
    }
}

/// The task of adding the squares in some lines to the totals.
struct AddLines;

impl<R: Real> Task<&mut Totals, &Matrix<'_, R>> for AddLines {
    type Output = ();

    #[inline(always)]
    fn run<W: Lanes, N: Lanes>(
        self,
        _: Cpu,
        wide: W,
        narrow: N,
        totals: &mut Totals,
        x: &Matrix<'_, R>,
    ) {
        let mut rest = x.read_only();
        while rest.rows() > 0 {
            let lines;
            (lines, rest) = rest.split_rows(DEPTH);
            let ahead = if rest.rows() > 0 {
                rest.row(0).as_ptr().addr() - lines.row(0).as_ptr().addr()
            } else {
                0
            };
            walk::<f64, _, _, _>(&mut Lines { totals, lines, ahead }, (wide, narrow), 0, x.width());
        }
    }
}

struct Lines<'a, R> {
    totals: &'a mut Totals,
    lines: Matrix<'a, R>,
    /// The bytes from these lines to the next.
    ahead: usize,
}

impl<R: Real> Kernel for Lines<'_, R> {
    const UNROLL: usize = 4;

    #[inline(always)]
    fn step<L: Lanes, const COUNT: usize>(&mut self, at: Position<L, COUNT>) -> usize {
        let mut group = [Sums::zero(at.lanes()); COUNT];
        for line in 0..self.lines.rows() {
            let parts = at.of(self.lines.row(line));
            prefetch(parts.as_ptr().wrapping_byte_add(self.ahead), size_of_val(parts));
            let each = parts.len() / COUNT;
            for (index, sums) in group.iter_mut().enumerate() {
                // As `f32`s they fill half a register, so only `high` gets their squares.
                *sums =
                    sums.plus_squares(Register::load(at.lanes(), &parts[index * each..][..each]));
            }
        }
        for (index, Sums { high, low }) in group.into_iter().enumerate() {
            self.totals.join(at.nth(index), Sums::of_words::<R>(high, low));
        }
        at.end()
    }
}

/// The task of joining other totals to these.
struct Merge;

impl Task<&mut Totals, &Totals> for Merge {
    type Output = ();

    #[inline(always)]
    fn run<W: Lanes, N: Lanes>(
        self,
        _: Cpu,
        wide: W,
        narrow: N,
        totals: &mut Totals,
        other: &Totals,
    ) {
        walk::<f64, _, _, _>(
            &mut JoinPlaces { totals, other: Some(other), offset: 0 },
            (wide, narrow),
            0,
            TILE,
        );
    }
}

/// The task of joining the totals of a line's later rows to those of its first. It is told the
/// width and the number of those rows.
struct Unfold;

impl Task<&mut Totals, [usize; 2]> for Unfold {
    type Output = ();

    #[inline(always)]
    fn run<W: Lanes, N: Lanes>(
        self,
        _: Cpu,
        wide: W,
        narrow: N,
        totals: &mut Totals,
        [width, mut rows]: [usize; 2],
    ) {
        while rows > 1 {
            let (half, kept) = (rows / 2, rows.div_ceil(2));
            let mut kernel = JoinPlaces { totals, other: None, offset: kept * width };
            walk::<f64, _, _, _>(&mut kernel, (wide, narrow), 0, half * width);
            rows = kept;
        }
    }
}

/// Joins to each total the one `offset` places on: in `other`, or else in the same totals.
struct JoinPlaces<'a> {
    totals: &'a mut Totals,
    other: Option<&'a Totals>,
    offset: usize,
}

impl Kernel for JoinPlaces<'_> {
    const UNROLL: usize = 1;

    #[inline(always)]
    fn step<L: Lanes, const COUNT: usize>(&mut self, at: Position<L, COUNT>) -> usize {
        let sums = self.other.unwrap_or(self.totals).load(at.nth(0), self.offset);
        self.totals.join(at.nth(0), sums);
        at.end()
    }
}

/// The task of finding the divisor of each part in a row, for columns of `len` parts. It replaces
/// each total's high word by the mask of an unsettled norm, and says whether all are settled.
struct FindRoots<'a, R> {
    totals: &'a mut Totals,
    divisors: &'a mut [R],
    parts: usize,
    len: usize,
    is_settled: bool,
}

impl<R: Real> Task<usize> for FindRoots<'_, R> {
    type Output = bool;

    #[inline(always)]
    fn run<W: Lanes, N: Lanes>(mut self, _: Cpu, wide: W, narrow: N, width: usize, (): ()) -> bool {
        walk::<f64, _, _, _>(&mut self, (wide, narrow), 0, width);
        self.is_settled
    }
}

impl<R: Real> Kernel for FindRoots<'_, R> {
    const UNROLL: usize = 1;

    #[inline(always)]
    fn step<L: Lanes, const COUNT: usize>(&mut self, at: Position<L, COUNT>) -> usize {
        let at = at.nth(0);
        let mut sums = self.totals.load(at, 0);
        if self.parts == 2 {
            sums =
                sums.plus::<f64>(Sums { high: sums.high.swap_parts(), low: sums.low.swap_parts() });
        }
        let roots = Roots::of::<R>(sums, self.len);
        roots.store(&mut self.divisors[at.range()]);
        at.store(&mut self.totals.highs, [roots.unsettled]);
        self.is_settled &= roots.unsettled.is_clear();
        at.end()
    }
}
