//! The columns of a row-major matrix, read in the order of memory.

use bytemuck::{cast_slice, cast_slice_mut};
use num_traits::Zero;
use rscl_scal::{FloatBits, Real, Scalar, Strided};
use rscl_simd::{Cpu, Kernel, Lanes, Position, Register, Task, prefetch, walk};

use crate::squares::{self, Clamp, Sums};
use crate::unit::{check_norms, common_divisors, plain_norm, rows_of};
use rscl_scal::MatrixError as Error;

/// The most parts of a row whose sums are kept at once.
const TILE: usize = 1024;

/// Short rows are taken several at a time, as one *line* of up to this many parts.
const LINE: usize = 512;

/// The lines that are added between a load and a store of the sums.
const DEPTH: usize = 8;

pub(crate) fn normalize<T: Scalar>(
    x: &mut [T],
    width: usize,
    mut norms: Option<&mut [T::Real]>,
) -> Result<(), Error> {
    let rows = rows_of(x.len(), width)?;
    check_norms(&norms, width)?;
    if x.is_empty() {
        norms.into_iter().for_each(|norms| norms.fill(T::Real::zero()));
        return Ok(());
    }
    let parts = 1 + usize::from(T::IS_COMPLEX);
    let folded = (LINE / (parts * width)).min(rows / DEPTH).max(1);
    let stride = folded * parts * width;

    let (mut sums, mut divisors) = ([[0.0; TILE]; 2], [T::Real::zero(); TILE]);
    for first in (0..width).step_by(TILE / parts) {
        let columns = (width - first).min(TILE / parts);
        let (start, row) = (parts * first, parts * columns);
        let [highs, lows] = sums.each_mut().map(|words| &mut words[..folded * row]);
        Cpu::best().run(
            AddLines { stride, highs, lows },
            &cast_slice::<T, T::Real>(x)[start..],
            (),
        );

        // The sum of each part of the first row becomes that of its whole column.
        for later in (row..folded * row).step_by(row) {
            for at in 0..row {
                [highs[at], lows[at]] = squares::add_double_words(
                    [highs[at], lows[at]],
                    [highs[later + at], lows[later + at]],
                );
            }
        }
        let roots = Roots {
            highs: &mut highs[..row],
            lows: &lows[..row],
            divisors: &mut divisors,
            is_complex: T::IS_COMPLEX,
            all_plain: true,
        };
        let all_plain = Cpu::best().run(roots, (), ());
        (1..folded).for_each(|later| divisors.copy_within(..row, later * row));

        for line in cast_slice_mut::<T, T::Real>(x)[start..].chunks_mut(stride) {
            let len = line.len().min(folded * row);
            rscl_nearest::rscl_each::<T::Real, T::Real>(&divisors[..len], &mut line[..len])
                .expect("the lengths are equal");
        }
        if !all_plain || norms.is_some() {
            for (column, &root) in (first..).zip(highs[..row].iter().step_by(parts)) {
                let norm = plain_norm(root).unwrap_or_else(|| {
                    crate::normalize(
                        Strided::new(&mut x[column..], rows, width).expect("it is a column"),
                    )
                });
                norms.iter_mut().for_each(|norms| norms[column] = norm);
            }
        }
        if first + columns < width {
            sums = [[0.0; TILE]; 2];
        }
    }
    Ok(())
}

/// The task of replacing each sum in `highs` by its column's root, and finding the divisors. It says
/// whether every root is plain.
struct Roots<'a, R> {
    highs: &'a mut [f64],
    lows: &'a [f64],
    divisors: &'a mut [R],
    is_complex: bool,
    all_plain: bool,
}

impl<R: Real> Task<()> for Roots<'_, R> {
    type Output = bool;

    #[inline(always)]
    fn run<W: Lanes, N: Lanes>(mut self, _: Cpu, wide: W, narrow: N, (): (), (): ()) -> bool {
        let len = self.highs.len();
        walk::<f64, _, _, _>(&mut self, (wide, narrow), 0, len);
        self.all_plain
    }
}

impl<R: Real> Kernel for Roots<'_, R> {
    const UNROLL: usize = 1;

    #[inline(always)]
    fn step<L: Lanes, const COUNT: usize>(&mut self, at: Position<L, COUNT>) -> usize {
        let at = at.nth(0);
        let mut sums = Sums { high: at.load(self.highs)[0], low: at.load(self.lows)[0] };
        if self.is_complex {
            sums =
                sums.plus::<f64>(Sums { high: sums.high.swap_parts(), low: sums.low.swap_parts() });
        }
        let roots = (sums.high + sums.low).sqrt();
        let (divisors, not_plain) = common_divisors::<R, L>(roots);
        at.store(self.highs, [roots]);
        self.divisors[at.range()].copy_from_slice(&divisors.as_slice()[..at.range().len()]);
        self.all_plain &= not_plain.is_clear();
        at.end()
    }
}

/// The task of adding the squares at the start of each line to the sums. Lines start `stride` parts
/// apart, and the last may be short.
struct AddLines<'a> {
    stride: usize,
    highs: &'a mut [f64],
    lows: &'a mut [f64],
}

impl<R: Real> Task<&[R]> for AddLines<'_> {
    type Output = ();

    #[inline(always)]
    fn run<W: Lanes, N: Lanes>(mut self, _: Cpu, wide: W, narrow: N, x: &[R], (): ()) {
        let len = self.highs.len();
        let whole = (x.len() + self.stride - len) / self.stride * self.stride;
        let (lines, short) = x.split_at(whole.min(x.len()));
        for lines in lines.chunks(DEPTH * self.stride).chain([short]) {
            walk::<f64, _, _, _>(
                &mut Lines { sums: &mut self, lines },
                (wide, narrow),
                0,
                len.min(lines.len()),
            );
        }
    }
}

struct Lines<'a, 'b, R> {
    sums: &'a mut AddLines<'b>,
    lines: &'a [R],
}

impl<R: Real> Kernel for Lines<'_, '_, R> {
    const UNROLL: usize = 2;

    #[inline(always)]
    fn step<L: Lanes, const COUNT: usize>(&mut self, at: Position<L, COUNT>) -> usize {
        let (mut highs, mut lows) = (at.load(self.sums.highs), at.load(self.sums.lows));
        for line in self.lines.chunks(self.sums.stride) {
            prefetch(
                at.of(line).as_ptr().wrapping_add(DEPTH * self.sums.stride),
                size_of_val(at.of(line)),
            );
            for index in 0..COUNT {
                let x = Register::load(at.lanes(), at.nth(index).of(line));
                let x =
                    if R::IS_SINGLE { x.reinterpret::<f32>().widen()[0] } else { x.reinterpret() };
                let sums = Sums { high: highs[index], low: lows[index] }.plus_squares(x, Clamp);
                (highs[index], lows[index]) = (sums.high, sums.low);
            }
        }
        // This keeps the lower word small, however many rows there are.
        for index in 0..COUNT {
            (highs[index], lows[index]) = highs[index].fast_two_sum(lows[index]);
        }
        at.store(self.sums.highs, highs);
        at.store(self.sums.lows, lows);
        at.end()
    }
}
