//! The tasks that find the norms of one block of rows while they divide the block before. So neither
//! the latency of the roots nor that of memory is waited for.

#![allow(unsafe_code)]

use bytemuck::{cast_slice, cast_slice_mut};
use rscl_nearest::Corrected;
use rscl_scal::{FloatBits, Real};
use rscl_simd::{Cpu, Lanes, Matrix, Register, Task};

use crate::divide::{Alone, One, divide_beside};
use crate::roots::Roots;
use crate::squares::{CHUNK, Sums};
use crate::vector;

/// The rows whose sums share registers: as many as the widest has lanes.
pub(crate) const GROUP: usize = 8;

/// The most rows in a block.
pub(crate) const BLOCK_ROWS: usize = 128;

/// A row of fewer bytes is *short*.
pub(crate) const SHORT_BYTES: usize = 192;

/// What the first tier found for a block's rows.
#[repr(C, align(64))]
pub(crate) struct Found<R> {
    /// With 1 for each that is unsettled.
    pub(crate) norms: [R; BLOCK_ROWS],
    /// The high word of each row's sum, and then the mask that is set if its norm is unsettled.
    pub(crate) highs: [f64; BLOCK_ROWS],
    lows: [f64; BLOCK_ROWS],
    pub(crate) is_settled: bool,
}

impl<R: Real> Found<R> {
    pub(crate) fn new() -> Self {
        let words = [0.0; BLOCK_ROWS];
        Self { norms: [R::zero(); BLOCK_ROWS], highs: words, lows: words, is_settled: true }
    }

    /// Notes the sums of a group of rows.
    #[inline(always)]
    fn note<W: Lanes>(&mut self, mut group: [Sums<W>; GROUP], index: usize) {
        let doubles = size_of::<W::Bits>() / 8;
        // Each fold halves the lanes that a row takes, until it has one.
        for folds in 1..=doubles.ilog2() {
            for index in 0..GROUP >> folds {
                group[index] = group[2 * index].fold::<R>(group[2 * index + 1]);
            }
        }
        for (register, sums) in group[..GROUP / doubles].iter().enumerate() {
            let at = index % (BLOCK_ROWS / GROUP) * GROUP + register * doubles;
            self.highs[at..at + doubles].copy_from_slice(sums.high.as_slice());
            if const { !R::IS_SINGLE } {
                self.lows[at..at + doubles].copy_from_slice(sums.low.as_slice());
            }
        }
    }

    /// Finds the norms of this many rows. In a loop of their own, their long latencies overlap.
    #[inline(always)]
    fn finish<W: Lanes>(&mut self, wide: W, rows: usize) {
        let (doubles, mut unsettled) = (size_of::<W::Bits>() / 8, Register::splat(wide, 0.0));
        for at in (0..rows.min(BLOCK_ROWS).div_ceil(doubles)).map(|register| register * doubles) {
            let high = Register::load(wide, &self.highs[at..at + doubles]);
            let low = Register::load(wide, &self.lows[at..at + doubles]);
            let roots = Roots::of::<R>(Sums::of_words::<R>(high, low), CHUNK);
            roots.store(&mut self.norms[at..at + doubles]);
            self.highs[at..at + doubles].copy_from_slice(roots.unsettled.as_slice());
            unsettled = unsettled | roots.unsettled;
        }
        self.is_settled = unsettled.is_clear();
    }
}

/// The sums of a group of rows, which are indexed by a variable and so live in memory.
struct GroupSums<W: Lanes>([Sums<W>; GROUP]);

impl<W: Lanes> GroupSums<W> {
    /// The sums start at 1, so that a row that a last group lacks does not look unsettled.
    #[inline(always)]
    fn new(wide: W) -> Self {
        Self([Sums::splat(wide, [1.0, 0.0]); GROUP])
    }

    #[inline(always)]
    fn in_registers<R: Real>(&self) -> [Sums<W>; GROUP] {
        let mut group = [self.0[0]; GROUP];
        for (sums, Sums { high, low }) in group.iter_mut().zip(&self.0) {
            *sums = Sums::of_words::<R>(high.detached(), low.detached());
        }
        group
    }
}

/// The rows to sum, and the norms of the block to divide.
pub(crate) struct Block<'a, 'b, R> {
    /// Its first `rows` rows are summed. It has no gaps.
    pub(crate) ahead: &'a Matrix<'b, R>,
    pub(crate) rows: usize,
    pub(crate) norms: &'a [R; BLOCK_ROWS],
}

/// The task that takes turns: it sums a group of rows, and divides a group as one vector. It can
/// divide only short rows.
pub(crate) struct ByGroups<'a, 'b, R>(pub(crate) Block<'a, 'b, R>);

impl<R: Real> Task<Matrix<'_, R>, &mut Found<R>> for ByGroups<'_, '_, R> {
    type Output = ();

    #[inline(always)]
    fn run<W: Lanes, N: Lanes>(
        self,
        _: Cpu,
        wide: W,
        narrow: N,
        mut behind: Matrix<'_, R>,
        found: &mut Found<R>,
    ) {
        let Block { ahead, rows, norms } = self.0;
        let (width, x) = (ahead.width(), ahead.dense().expect("it has no gaps"));
        let (each, is_short) =
            (size_of::<W::Bits>() / size_of::<R>(), width * size_of::<R>() < SHORT_BYTES);
        // A row's last register is read whole, and its lanes from the next row are cleared.
        let whole = (width - 1) / each * each;
        let span = (GROUP - 1) * width + whole + each;
        let own_lanes = first_lanes::<R, W>(wide, width - whole);
        let (mut stored, mut spread) = (GroupSums::new(wide), Spread([0.0; SPREAD]));
        let divisors: &mut [R] = cast_slice_mut(&mut spread.0);

        let mut first = 0;
        while first < rows || behind.rows() > 0 {
            let divided;
            (divided, behind) = behind.split_rows(GROUP);
            let own = if divided.rows() > 0 { &norms[first..first + GROUP] } else { &[] };
            if let Some(divisors) = divisors.get_mut(..span).filter(|_| !own.is_empty()) {
                // The last register of every row goes first, as it may reach into the next row.
                for offset in (0..whole / each + 1).rev().map(|register| register * each) {
                    for (row, &norm) in own.iter().enumerate() {
                        // SAFETY: it is a register of one of the group's rows, which `span` covers.
                        let places = unsafe {
                            divisors
                                .get_unchecked_mut(row * width + offset..)
                                .get_unchecked_mut(..each)
                        };
                        places.copy_from_slice(Register::splat(wide, norm).as_slice());
                    }
                }
            }

            if first < rows {
                let (x, mut group) = (&x[first * width..], [Sums::zero(wide); GROUP]);
                if let Some(x) = x.get(..span).filter(|_| is_short) {
                    // The rows take turns, so that their sums stay in registers.
                    for (row, sums) in group.iter_mut().enumerate() {
                        // SAFETY: it is a register of one of the group's rows, which `span` covers.
                        let last = unsafe { load(wide, x, row * width + whole) };
                        *sums = Sums::of_squares(last & own_lanes);
                    }
                    for offset in (0..whole / each).map(|register| register * each) {
                        for (row, sums) in group.iter_mut().enumerate() {
                            // SAFETY: as above.
                            let parts = unsafe { load(wide, x, row * width + offset) };
                            *sums = sums.plus_squares(parts).gathered::<R>();
                        }
                    }
                } else {
                    for (row, sums) in stored.0.iter_mut().enumerate().take(rows - first) {
                        let (body, rest) = x[row * width..].split_at(whole);
                        let last = match rest.get(..each) {
                            Some(last) => Register::load(wide, last),
                            None => Register::load(wide, rest).detached(),
                        };
                        // Saying that the body is whole registers spares the code for a tail.
                        let body = &body[..body.len() / each * each];
                        let last = Sums::of_squares(last & own_lanes);
                        *sums = last.plus_slice::<2, R, N>((wide, narrow), body, 0).gathered::<R>();
                    }
                    group = stored.in_registers::<R>();
                }
                found.note(group, first / GROUP);
            }
            divide_beside(&mut Alone, (wide, narrow), divided.into_row(), &*divisors);
            first += GROUP;
        }
        found.finish(wide, rows);
    }
}

/// # Safety
///
/// `x` has a register of parts from `at` on.
#[inline(always)]
unsafe fn load<R: Real, W: Lanes>(wide: W, x: &[R], at: usize) -> Register<W, R> {
    // SAFETY: the caller's promise.
    Register::load(wide, unsafe { x.get_unchecked(at..at + size_of::<W::Bits>() / size_of::<R>()) })
}

/// A divisor for each part of a group of short rows, and a register to spare.
#[repr(align(64))]
struct Spread([f64; SPREAD]);

const SPREAD: usize = (GROUP * SHORT_BYTES + 64) / 8;

/// The task that sums one row and divides another in a single loop. The two blocks have one size.
pub(crate) struct ByRows<'a, 'b, R>(pub(crate) Block<'a, 'b, R>);

impl<R: Real> Task<Matrix<'_, R>, &mut Found<R>> for ByRows<'_, '_, R> {
    type Output = ();

    #[inline(always)]
    fn run<W: Lanes, N: Lanes>(
        self,
        cpu: Cpu,
        wide: W,
        narrow: N,
        mut behind: Matrix<'_, R>,
        found: &mut Found<R>,
    ) {
        let Block { ahead, rows, norms } = self.0;
        let (mut x, mut stored) = (ahead.dense().expect("it has no gaps"), GroupSums::new(wide));
        for (index, &norm) in norms[..rows].iter().enumerate() {
            let (mut row, parts);
            ((row, behind), (parts, x)) = (behind.split_rows(1), x.split_at(ahead.width()));
            // The compiler cannot know that a norm is positive.
            let (mut norm, mut tier) = (norm.abs(), None);
            // For `f32`, the divide instruction alone keeps up with the sum.
            if const { W::FUSED && !R::IS_SINGLE } {
                // A norm that needs a window of its own divides its row here, and the loop by 1.
                if norm.field_exponent().abs() > Corrected::<R>::EVERYDAY {
                    divide_apart(cpu, norm, row.reborrow());
                    (row, norm) = (row.results(), R::one());
                }
                tier = Some(Corrected::everyday(norm));
            }
            let sums = Sums::while_dividing((wide, narrow), parts, row, One(norm, tier));
            stored.0[index % GROUP] = sums.gathered::<R>();
            if index % GROUP == GROUP - 1 || index == rows - 1 {
                found.note(stored.in_registers::<R>(), index / GROUP);
            }
        }
        found.finish(wide, rows);
    }
}

#[cold]
#[inline(never)]
fn divide_apart<R: Real>(cpu: Cpu, norm: R, row: Matrix<'_, R>) {
    vector::by(cpu, norm, row);
}

/// The mask of the first `count` lanes.
#[inline(always)]
fn first_lanes<R: Real, W: Lanes>(wide: W, count: usize) -> Register<W, R> {
    static MASKS: [[u32; 16]; 2] = [[!0; 16], [0; 16]];
    let words: &[f32] = cast_slice(&MASKS.as_flattened()[16 - count * size_of::<R>() / 4..]);
    Register::load(wide, &words[..size_of::<W::Bits>() / 4]).reinterpret()
}
