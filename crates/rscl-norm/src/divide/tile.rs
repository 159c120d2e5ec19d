//! The division of a tile by its vectors' norms.

use rscl_scal::Real;
use rscl_simd::{Buffer, Cpu, Lanes, Register, Task, Tile, walk};

use crate::divide::row::{Divide, Divisors, One, divisor};
use crate::layout::cuts::BATCH_BYTES;
use crate::layout::rows::{Rows, SPREAD_BYTES};
use crate::layout::tiling::Layout;
use crate::sum::columns::rows_per_line;
use crate::sum::slots::spare;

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
        if !matches!(self.by, By::Rows) || self.rest.rows() < count {
            return None;
        }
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
            let mut kernel = Divide::new(self.rest.take_columns(len), divisors, None);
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
                One::new(norm, true).divide(lanes, row, Some(ahead));
            }
        }
    }
}
