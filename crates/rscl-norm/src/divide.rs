//! The division of a tile by its vectors' norms.

#![allow(unsafe_code)]

use rscl_nearest::Corrected;
use rscl_scal::{FloatBits, Real};
use rscl_simd::{
    Buffer, Cpu, Kernel, Lanes, Operation, Position, Register, Task, Tile, prefetch, walk,
};

use crate::across::rows_per_line;
use crate::rows::{Rows, SPREAD_BYTES};
use crate::slots::spare;
use crate::tiling::Layout;
use crate::walk::BATCH_BYTES;

/// Room for a divisor for each part of a block.
pub(crate) type Spread = Buffer<{ SPREAD_BYTES + spare::<u8>() }>;

/// A division that is still to do.
pub(crate) struct Pending<'a, R> {
    rest: Tile<'a, R>,
    by: By,
    divisors: &'a [R],
    /// The parts that [`advance`](Self::advance) was asked for, and has not divided yet.
    owed: usize,
}

impl<'a, R: Real> Pending<'a, R> {
    #[cfg_attr(optimised, inline(always))]
    pub(crate) fn none() -> Self {
        Self { rest: Tile::column::<R>(&[], 1), by: By::First, divisors: &[], owed: 0 }
    }

    /// The division of a block of rows by their norms, if it has a target.
    pub(crate) fn of_block(
        cpu: Cpu,
        x: &'a mut impl Rows<R>,
        norms: &'a [R],
        room: &'a mut Spread,
    ) -> Self {
        let Some(len) = x.joined().map(|parts| parts.width()).filter(|_| x.count() > 0) else {
            let rest = x.take_tile();
            return if rest.has_target() {
                Self { rest, by: By::Rows, divisors: norms, owed: 0 }
            } else {
                Self::none()
            };
        };
        let divisors = room.first(len + spare::<R>());
        cpu.run(SpreadRows(norms), &*x, &mut *divisors);
        Self { rest: x.joined().expect("it was a moment ago"), by: By::Columns, divisors, owed: 0 }
    }

    pub(crate) fn finish(self, cpu: Cpu) {
        if self.rest.rows() > 0 && self.rest.width() > 0 {
            cpu.run(self.by, self.rest, self.divisors);
        }
    }

    /// Removes `count` rows and their divisors, if each row has one and there are that many.
    pub(crate) fn take_rows(&mut self, count: usize) -> Option<(Tile<'a, R>, &'a [R])> {
        (matches!(self.by, By::Rows) && self.rest.rows() >= count).then_some(())?;
        Some((self.rest.take_rows(count), self.divisors.split_off(..count)?))
    }

    /// Divides about `count` more parts, if each part has a divisor. Those that do not fill four
    /// registers wait for the next call.
    #[cfg_attr(optimised, inline(always))]
    pub(crate) fn advance<W: Lanes, N: Lanes>(&mut self, lanes: (W, N), count: usize) {
        let len = 4 * size_of::<W::Bits>() / size_of::<R>();
        self.owed += count;
        while matches!(self.by, By::Columns) && self.owed >= len && self.rest.width() >= len {
            let divisors;
            ((divisors, self.divisors), self.owed) = (self.divisors.split_at(len), self.owed - len);
            let mut kernel = Divide::<_, _, true>::new(self.rest.take_columns(len), divisors, None);
            walk::<R, _, _, _>(&mut kernel, lanes, 0, len);
        }
    }
}

/// Divides each vector of `x` by its own of `norms`. A norm of zero leaves its vector as it is.
pub(crate) fn divide<R: Real>(
    cpu: Cpu,
    mut x: Tile<'_, R>,
    layout: Layout,
    norms: &[R],
    room: &mut Spread,
) {
    let (most, mut norms) = (SPREAD_BYTES / size_of::<R>(), norms);
    match layout {
        Layout::Rows => {
            while x.rows() > 0 {
                let (mut block, own) = (x.take_block(), norms);
                norms = &norms[block.rows()..];
                Pending::of_block(cpu, &mut block, own, room).finish(cpu);
            }
        }
        Layout::OneVector => cpu.run(By::First, x, norms),
        Layout::Columns(parts) => {
            let runs = rows_per_line(&x);
            while x.width() > 0 {
                let mut columns = x.take_columns(most / parts * parts);
                let (width, divisors) = (columns.width(), room.first(runs * columns.width()));
                cpu.run(SpreadColumns(parts), norms, &mut divisors[..width]);
                norms = &norms[width / parts..];
                if runs > 1 {
                    (1..runs).for_each(|run| divisors.copy_within(..width, run * width));
                    cpu.run(By::Columns, columns.take_joined(runs), &*divisors);
                }
                cpu.run(By::Columns, columns, &*divisors);
            }
        }
    }
}

#[cfg_attr(optimised, inline(always))]
fn divisor<R: Real>(norm: R) -> R {
    if norm.is_zero() { R::one() } else { norm }
}

/// The task of repeating each norm as often as its row has parts, into a slice with [`spare`] places.
struct SpreadRows<'a, R>(&'a [R]);

impl<R: Real, X: Rows<R>> Task<&X, &mut [R]> for SpreadRows<'_, R> {
    type Output = ();

    #[cfg_attr(optimised, inline(always))]
    fn run<W: Lanes, N: Lanes>(self, _: Cpu, wide: W, _: N, rows: &X, mut divisors: &mut [R]) {
        let (each, spare) = (size_of::<W::Bits>() / size_of::<R>(), spare::<R>());
        for (index, &norm) in self.0[..rows.count()].iter().enumerate() {
            let (len, copies) = (rows.get(index).len(), Register::splat(wide, divisor(norm)));
            // What is written beyond this row, the next overwrites.
            let (places, mut at) = (&mut divisors[..len + spare], spare);
            places[..at].chunks_mut(each).for_each(|it| it.copy_from_slice(copies.as_slice()));
            while at < len {
                places[at..at + each].copy_from_slice(copies.as_slice());
                at += each;
            }
            divisors = &mut divisors[len..];
        }
    }
}

/// The task of repeating each norm this often, from once to four times.
struct SpreadColumns(usize);

impl<R: Real> Task<&[R], &mut [R]> for SpreadColumns {
    type Output = ();

    #[cfg_attr(optimised, inline(always))]
    fn run<W: Lanes, N: Lanes>(self, _: Cpu, _: W, _: N, norms: &[R], divisors: &mut [R]) {
        #[cfg_attr(optimised, inline(always))]
        fn repeat<R: Real, const PARTS: usize>(norms: &[R], divisors: &mut [R]) {
            for (copies, &norm) in divisors.as_chunks_mut().0.iter_mut().zip(norms) {
                *copies = [divisor(norm); PARTS];
            }
        }
        match self.0 {
            1 => repeat::<R, 1>(norms, divisors),
            2 => repeat::<R, 2>(norms, divisors),
            3 => repeat::<R, 3>(norms, divisors),
            _ => repeat::<R, 4>(norms, divisors),
        }
    }
}

/// The task of dividing a tile by some numbers: one for each column or row, or all by the first.
pub(crate) enum By {
    Columns,
    Rows,
    First,
}

impl<R: Real> Task<Tile<'_, R>, &[R]> for By {
    type Output = ();

    #[cfg_attr(optimised, inline(always))]
    fn run<W: Lanes, N: Lanes>(self, _: Cpu, wide: W, narrow: N, mut x: Tile<'_, R>, by: &[R]) {
        // The next batch, or in a tall tile the same columns of a later row.
        let pitch = x.pitches()[0].unsigned_abs().saturating_mul(size_of::<R>());
        let ahead =
            if x.is_dense() { BATCH_BYTES } else { BATCH_BYTES.next_multiple_of(pitch.max(1)) };
        for index in 0..x.rows() {
            let (lanes, row) = ((wide, narrow), x.only_row(index));
            if let Self::Columns = self {
                by[..row.width()].divide(lanes, row, Some(ahead));
            } else {
                let norm = by[if let Self::Rows = self { index } else { 0 }];
                One::<R, true>::new(norm, W::FUSED).divide(lanes, row, Some(ahead));
            }
        }
    }
}

/// What the parts of a row are divided by.
pub(crate) trait Divisors<R: Real>: Copy {
    /// Replaces the parts at a position by their quotients.
    fn apply<L: Lanes, const COUNT: usize>(
        self,
        group: &mut [Register<L, R>; COUNT],
        at: Position<L, COUNT>,
    );

    /// Divides a tile of one row. Meanwhile it fetches the memory that is `ahead` bytes on, if any.
    #[cfg_attr(optimised, inline(always))]
    fn divide<W: Lanes, N: Lanes>(self, lanes: (W, N), row: Tile<'_, R>, ahead: Option<usize>) {
        let (len, mut kernel) = (row.width(), Divide::<_, _, false>::new(row, self, ahead));
        // Only a long row gains from aligned stores.
        let to_alignment = kernel.target.addr().wrapping_neg() % size_of::<W::Bits>();
        let head = if ahead.is_some() && len >= 1024 { to_alignment / size_of::<R>() } else { 0 };
        walk::<R, _, _, _>(&mut kernel, lanes, head, len);
    }
}

/// A divisor for each part.
impl<R: Real> Divisors<R> for &[R] {
    #[cfg_attr(optimised, inline(always))]
    fn apply<L: Lanes, const COUNT: usize>(
        self,
        group: &mut [Register<L, R>; COUNT],
        at: Position<L, COUNT>,
    ) {
        let divisors = at.load(self);
        for index in 0..COUNT {
            group[index] = group[index] / divisors[index];
        }
    }
}

/// One norm for all parts. With a corrected product, half of the registers take that and half the
/// divide instruction, since the two run side by side.
#[derive(Clone, Copy)]
pub(crate) struct One<R, const MAY_MULTIPLY: bool>(R, Option<Corrected<R>>);

impl<R: Real, const MAY_MULTIPLY: bool> One<R, MAY_MULTIPLY> {
    #[cfg_attr(optimised, inline(always))]
    pub(crate) fn new(norm: R, is_long: bool) -> Self {
        // The compiler cannot know that a norm is positive.
        let norm = divisor(norm).abs();
        let multiplies = is_long && norm.field_exponent().abs() <= Corrected::<R>::EVERYDAY;
        Self(norm, if multiplies { Some(Corrected::everyday(norm)) } else { None })
    }
}

impl<R: Real, const MAY_MULTIPLY: bool> Divisors<R> for One<R, MAY_MULTIPLY> {
    #[cfg_attr(optimised, inline(always))]
    fn apply<L: Lanes, const COUNT: usize>(
        self,
        group: &mut [Register<L, R>; COUNT],
        at: Position<L, COUNT>,
    ) {
        let mut done = 0;
        if const { MAY_MULTIPLY && L::FUSED && COUNT > 2 }
            && let (Some(product), Some(half)) = (&self.1, group.first_chunk_mut::<2>())
            && product.admits(half, at.first())
        {
            product.transform(half, at.first());
            done = half.len();
        }
        for (index, x) in group.iter_mut().enumerate() {
            if index >= done {
                *x = *x / x.constant(self.0);
            }
        }
    }
}

/// The kernel that divides one row, which may be known to be whole registers.
pub(crate) struct Divide<'a, R, D, const IS_WHOLE: bool> {
    row: Tile<'a, R>,
    target: *mut R,
    divisors: D,
    ahead: Option<usize>,
}

impl<'a, R: Real, D, const IS_WHOLE: bool> Divide<'a, R, D, IS_WHOLE> {
    #[cfg_attr(optimised, inline(always))]
    pub(crate) fn new(row: Tile<'a, R>, divisors: D, ahead: Option<usize>) -> Self {
        let target = row.pointers(0).1.filter(|_| row.rows() == 1);
        Self { row, target: target.expect("it is one row with a target"), divisors, ahead }
    }
}

impl<R: Real, D: Divisors<R>, const IS_WHOLE: bool> Kernel for Divide<'_, R, D, IS_WHOLE> {
    const UNROLL: usize = 4;
    const IS_WHOLE: bool = IS_WHOLE;

    #[cfg_attr(optimised, inline(always))]
    fn step<L: Lanes, const COUNT: usize>(&mut self, at: Position<L, COUNT>) -> usize {
        // SAFETY: this kernel is walked only over the parts of its row, which the target has too.
        unsafe {
            let parts = self.row.pointers(0).0.add(at.range().start);
            if const { COUNT > 1 }
                && let Some(ahead) = self.ahead
            {
                prefetch(parts.wrapping_byte_add(ahead), COUNT * size_of::<L::Bits>());
            }
            let mut group = at.load_from(parts);
            self.divisors.apply(&mut group, at);
            at.store_to(self.target.add(at.range().start), group);
        }
        at.end()
    }
}
