//! The division of a tile by its vectors' norms.

use rscl_scal::Real;
use rscl_simd::{Buffer, Cpu, Lanes, Task, Tile, spread};

use crate::divide::row::{Divisors, divisor};
use crate::layout::cuts::BATCH_BYTES;
use crate::layout::rows::{Rows, SPREAD_BYTES, are_spread};
use crate::layout::tiling::Layout;
use crate::sum::columns::rows_per_line;
use crate::sum::slots::spare;

/// Room for a divisor for each part of a block.
pub(crate) type Spread = Buffer<{ SPREAD_BYTES + 2 * spare::<u8>() }>;

/// Beyond this, a row is divided faster through a reciprocal than by the divide instruction.
pub(crate) const MOST_DIVIDED_BYTES: usize = 1024;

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
                divide_block(cpu, &mut block, own, room);
            }
        }
        Layout::OneVector => each_row(cpu, x, norms, 0),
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

/// Divides a block of rows by their norms, if it has a target.
pub(crate) fn divide_block<R: Real, X: Rows<Part = R>>(
    cpu: Cpu,
    x: &mut X,
    norms: &[R],
    room: &mut Spread,
) {
    let (count, tile) = (x.count(), x.tile());
    if tile.rows() * tile.width() == 0 || !tile.has_target() {
        return;
    }
    if count == 1 || (X::ARE_EQUAL && !are_spread(&tile)) {
        return each_row(cpu, tile, norms, 1);
    }
    let divisors = spread_norms(cpu, x, norms, room);
    cpu.run(By::Columns, x.tile().into_row(), divisors);
}

/// A divisor for each part of a block of rows.
pub(crate) fn spread_norms<'a, R: Real>(
    cpu: Cpu,
    x: &mut impl Rows<Part = R>,
    norms: &[R],
    room: &'a mut Spread,
) -> &'a [R] {
    let divisors = room.first(x.tile().into_row().width() + 2 * spare::<R>());
    cpu.run(SpreadRows(norms), &*x, &mut *divisors);
    divisors
}

/// Divides row `k` by `norms[k·step]`.
fn each_row<R: Real>(cpu: Cpu, mut x: Tile<'_, R>, norms: &[R], step: usize) {
    if x.width() <= MOST_DIVIDED_BYTES / size_of::<R>() {
        return cpu.run(By::Rows(step), x, norms);
    }
    for row in 0..x.rows() {
        by_reciprocal(cpu, &mut x.only_row(row), divisor(norms[row * step]));
    }
}

/// Divides one vector, which has just been summed, with the nearest algorithm.
#[cfg_attr(optimised, inline(always))]
pub(crate) fn by_reciprocal<R: Real>(cpu: Cpu, x: &mut Tile<'_, R>, norm: R) {
    x.for_each_vector(|x| x.from_the_end(move |block| rscl_nearest::divide(cpu, norm, block)));
}

/// The task of repeating each norm as often as its row has parts, into a slice with twice the [`spare`] places.
struct SpreadRows<'a, R>(&'a [R]);

impl<R: Real, X: Rows<Part = R>> Task<&X, &mut [R]> for SpreadRows<'_, R> {
    type Output = ();

    #[cfg_attr(optimised, inline(always))]
    fn run<W: Lanes, N: Lanes>(self, _: Cpu, _: W, _: N, rows: &X, divisors: &mut [R]) {
        let norms = self.0[..rows.count()].iter().enumerate();
        let runs = norms.map(|(index, &norm)| (divisor(norm), rows.get(index).len()));
        spread(runs, if X::ARE_EQUAL { spare::<R>() } else { 16 }, divisors);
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

/// The task of dividing a tile by some numbers.
enum By {
    /// One for each column.
    Columns,
    /// One for each row, this far apart.
    Rows(usize),
}

impl<R: Real> Task<Tile<'_, R>, &[R]> for By {
    type Output = ();

    #[cfg_attr(optimised, inline(always))]
    fn run<W: Lanes, N: Lanes>(self, _: Cpu, wide: W, narrow: N, mut x: Tile<'_, R>, by: &[R]) {
        // This prefetches the next batch or, in a tile with gaps, the same columns of a later row.
        let pitch = x.pitches()[0].unsigned_abs().saturating_mul(size_of::<R>());
        let ahead =
            if x.is_dense() { BATCH_BYTES } else { BATCH_BYTES.next_multiple_of(pitch.max(1)) };
        for index in 0..x.rows() {
            let (lanes, row) = ((wide, narrow), x.only_row(index));
            match self {
                Self::Columns => by[..row.width()].divide(lanes, row, Some(ahead)),
                Self::Rows(step) => [divisor(by[index * step])].divide(lanes, row, Some(ahead)),
            }
        }
    }
}
