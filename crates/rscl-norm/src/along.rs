//! The kernel whose lanes hold parts of one vector.

#![allow(unsafe_code)]

use rscl_scal::{FloatBits, Real};
use rscl_simd::{Cpu, Kernel, Lanes, Position, Register, Task, Tile, prefetch, walk};

use crate::divide::{Divide, Divisors};
use crate::rows::{GROUP, Rows, SHORT};
use crate::slots::Open;
use crate::squares::{Doubles, Sums};

/// How far ahead memory is fetched, unless something else is more urgent.
pub(crate) const AHEAD: isize = 8192;

/// The task of adding rows' squares to their slots.
pub(crate) struct Along<'a, R> {
    /// Whether all rows go to one slot.
    pub(crate) is_whole: bool,
    /// The bytes from each part to the memory that should be fetched meanwhile.
    pub(crate) ahead: isize,
    /// Rows of the same shape and their norms. They are divided meanwhile, since the divider works
    /// beside the other units. They are not short.
    pub(crate) behind: Option<(Tile<'a, R>, &'a [R])>,
}

impl<R: Real, X: Rows<R>> Task<&X, Open<'_>> for Along<'_, R> {
    type Output = ();

    #[cfg_attr(optimised, inline(always))]
    fn run<W: Lanes, N: Lanes>(self, _: Cpu, wide: W, narrow: N, x: &X, mut slots: Open<'_>) {
        let (Self { is_whole, ahead, mut behind }, each) = (self, Doubles::<W>::LEN);
        let (lanes, mut whole, mut first) = ((wide, narrow), Sums::<W, R>::zero(wide), 0);
        while first < x.count() {
            while !is_whole && let Some(sums) = in_turns(wide, x, first) {
                slots.add(wide, first, sums);
                first += each;
            }
            let (mut sums, mut waiting) = (Sums::zero(wide), [Sums::zero(wide); 3]);
            for index in first..first + each {
                let row = match &mut behind {
                    _ if index >= x.count() => Sums::zero(wide),
                    Some((rows, norms)) if const { X::IS_TILE } => {
                        while_dividing(lanes, x.get(index), rows.take_rows(1), norms[index])
                    }
                    _ => of_slice(lanes, x.get(index), ahead, Sums::zero(wide)),
                };
                sums = if is_whole {
                    sums.plus(row)
                } else {
                    folded(&mut waiting, index - first, row)
                };
            }
            if is_whole {
                whole = whole.join(sums);
            } else if first < x.count() {
                slots.add(wide, first, sums);
            }
            first += each;
        }
        if is_whole {
            let (Sums { high, low, peak, .. }, mut lane) =
                (whole.total(), Register::splat(wide, 0.0));
            lane.as_mut_slice()[0] = f64::from_bits(!0);
            slots.add(wide, 0, Sums::<W, R>::new(high & lane, low & lane, peak & lane));
        }
    }
}

/// The sums of a whole group of short rows. They take turns, so that their sums stay in registers.
#[cfg_attr(optimised, inline(always))]
fn in_turns<R: Real, W: Lanes>(wide: W, x: &impl Rows<R>, first: usize) -> Option<Sums<W, R>> {
    let (each, mut rows) = (Doubles::<W>::LEN, [&[][..]; GROUP]);
    x.count().checked_sub(first).filter(|&left| left >= each)?;
    let (mut shortest, mut longest) = (usize::MAX, 0);
    for (index, row) in rows[..each].iter_mut().enumerate() {
        *row = x.get(first + index);
        prefetch(row.as_ptr().wrapping_byte_offset(AHEAD), 1);
        (shortest, longest) = (shortest.min(row.len()), longest.max(row.len()));
    }
    if longest > SHORT {
        return None;
    }
    let (mut group, mut at) = ([Sums::zero(wide); GROUP], 0);
    while at + each <= shortest {
        for (sums, row) in group.iter_mut().zip(&rows[..each]) {
            // SAFETY: even the shortest row has these parts.
            let parts = unsafe { row.get_unchecked(at..at + each) };
            *sums = sums.plus_squares(Register::widened(wide, parts));
        }
        at += each;
    }
    while at < longest {
        for (sums, row) in group.iter_mut().zip(&rows[..each]) {
            *sums = sums.plus_squares(Register::padded(wide, &row[at.min(row.len())..]));
        }
        at += each;
    }
    let (mut sums, mut waiting) = (group[0], [group[0]; 3]);
    for (index, &row) in group[..each].iter().enumerate() {
        sums = folded(&mut waiting, index, row);
    }
    Some(sums)
}

/// Takes the sums of row `index` of a group. It folds them with their neighbours' in pairs, fours
/// and so on, so after the last row it returns each row's total in the lane of that index.
#[cfg_attr(optimised, inline(always))]
fn folded<R: Real, W: Lanes>(
    waiting: &mut [Sums<W, R>; 3],
    index: usize,
    mut sums: Sums<W, R>,
) -> Sums<W, R> {
    for (level, earlier) in waiting[..Doubles::<W>::LEN.ilog2() as usize].iter_mut().enumerate() {
        let is_complete = (index + 1).is_multiple_of(1 << level);
        if is_complete && index >> level & 1 == 1 {
            sums = earlier.fold(sums);
        } else if is_complete {
            *earlier = sums;
        }
    }
    sums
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
    let mut kernel = Accumulate::new(lanes.0, parts, ahead);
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
    // For `f32`, the divide instruction alone keeps up with the sum.
    let divisor = Divisors::one(norm, W::FUSED && !R::IS_SINGLE);
    let kernel = Accumulate::new(lanes.0, &parts[..row.width()], AHEAD);
    let len = kernel.body.len();
    let mut both = (kernel, Divide::new(row.take_columns(len), divisor, false));
    walk::<R, _, _, _>(&mut both, lanes, 0, len);
    // Saying that less than a register is left spares the code for more.
    let rest = row.width() % (size_of::<W::Bits>() / size_of::<R>());
    divisor.divide(lanes, row.take_columns(rest), false);
    both.0.sums()
}

/// Sums whole registers of parts in several runs, so that the additions overlap.
struct Accumulate<'a, R, W: Lanes> {
    wide: W,
    body: &'a [R],
    ahead: isize,
    runs: [Sums<W, R>; 8],
}

impl<'a, R: Real, W: Lanes> Accumulate<'a, R, W> {
    /// It has already added the last parts, which do not fill a register.
    #[cfg_attr(optimised, inline(always))]
    fn new(wide: W, parts: &'a [R], ahead: isize) -> Self {
        let each = size_of::<W::Bits>() / size_of::<R>();
        let (body, tail) = parts.split_at(parts.len() / each * each);
        let mut kernel = Self { wide, body, ahead, runs: [Sums::zero(wide); 8] };
        kernel.add_few(2, tail);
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
        let [a, b, c, d, e, f, g, h] = self.runs;
        let sums = a.plus(b).plus(c.plus(d));
        if const { R::IS_SINGLE } { sums.plus(e.plus(f).plus(g.plus(h))) } else { sums }
    }
}

impl<R: Real, W: Lanes> Kernel for Accumulate<'_, R, W> {
    const UNROLL: usize = 4;
    const IS_WHOLE: bool = true;

    #[cfg_attr(optimised, inline(always))]
    fn step<L: Lanes, const COUNT: usize>(&mut self, at: Position<L, COUNT>) -> usize {
        // SAFETY: this kernel is walked only over as many parts as it has.
        let parts = unsafe { self.body.get_unchecked(at.range()) };
        if COUNT > 1 {
            prefetch(parts.as_ptr().wrapping_byte_offset(self.ahead), size_of_val(parts));
        }
        for (index, run) in self.runs[..COUNT * 8 / size_of::<R>()].iter_mut().enumerate() {
            *run =
                run.plus_squares(Register::widened(self.wide, &parts[index * Doubles::<W>::LEN..]));
        }
        at.end()
    }
}
