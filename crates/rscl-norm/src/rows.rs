//! The rows of a matrix, a block at a time so that each is still in cache for its division.

use bytemuck::{cast_slice, cast_slice_mut};
use rscl_nearest::Corrected;
use rscl_scal::{FloatBits, Real};
use rscl_simd::{Cpu, Kernel, Lanes, Matrix, Position, Register, Task, prefetch, share, walk};

use crate::divide::Divide;
use crate::roots::Roots;
use crate::squares::{Accumulate, CHUNK, Sums};
use crate::{cost, split_norms, vector};

/// The rows whose sums share registers: as many as the widest has lanes.
const GROUP: usize = 8;
const BLOCK_ROWS: usize = 64;
const BLOCK_BYTES: usize = 8192;

/// Rows of fewer bytes are divided together, as one vector with a divisor for each part.
const SHORT_BYTES: usize = 256;

/// Finds the norm of each row of `x`, which has no gaps, and divides by it if `x` is written.
pub(crate) fn normalize<R: Real>(cpu: Cpu, x: Matrix<'_, R>, norms: Option<&mut [R]>) {
    let size = [x.rows(), cost(&x)];
    let split = |(x, norms), mid| {
        let (x, norms) = (Matrix::split_rows(x, mid), split_norms(norms, mid));
        ((x.0, norms.0), (x.1, norms.1))
    };
    share((x, norms), size, split, |(x, norms), _| on_this_thread(cpu, x, norms));
}

fn on_this_thread<R: Real>(cpu: Cpu, mut x: Matrix<'_, R>, mut norms: Option<&mut [R]>) {
    let bytes = x.width() * size_of::<R>();
    if x.width() > CHUNK || x.rows() == 1 {
        for index in 0..x.rows() {
            let norm = vector::normalize(cpu, row(&mut x, index));
            norms.iter_mut().for_each(|norms| norms[index] = norm);
        }
        return;
    }
    let cpu = cpu.for_size(GROUP * bytes);
    let block_rows = match BLOCK_BYTES / bytes {
        rows @ GROUP.. => rows.min(BLOCK_ROWS) / GROUP * GROUP,
        rows => rows.max(1),
    };
    let mut found = [Found::new(), Found::new()];
    let [mut of_ahead, mut of_behind] = found.each_mut();
    let mut spread = None;
    let mut behind;
    (behind, x) = x.split_rows(0);
    // One block's sums are found while the block before is divided. So neither the latency of the
    // roots nor that of memory is waited for.
    while x.rows() + behind.rows() > 0 {
        let ahead;
        (ahead, x) = x.split_rows(block_rows);
        let is_fused = bytes >= SHORT_BYTES && behind.is_written();
        let (fused, mut rest) =
            behind.reborrow().split_rows(if is_fused { ahead.rows() } else { 0 });
        let (divided, divisors) = (fused.rows(), &of_behind.norms);
        if ahead.rows() > 0 {
            cpu.run(Block { ahead: &ahead, behind: fused, divisors }, &mut *of_ahead, ());
        }
        if bytes < SHORT_BYTES && rest.is_written() && rest.rows() > 0 {
            let spread = cast_slice_mut(spread.get_or_insert([0.0_f64; BLOCK_BYTES / 8 + GROUP]));
            cpu.run(Spread(rest.width()), &divisors[..rest.rows()], &mut *spread);
            vector::by_each(cpu, spread, rest);
        } else if rest.is_written() {
            (0..rest.rows())
                .for_each(|at| vector::by(cpu, divisors[divided + at], row(&mut rest, at)));
        }

        let Found { norms: of_rows, unsettled, is_settled } = of_behind;
        for index in (0..behind.rows()).take_while(|_| !*is_settled) {
            if unsettled[index].to_bits() != 0 {
                of_rows[index] = vector::settle(cpu, row(&mut behind, index));
            }
        }
        if let Some(places) = norms.as_mut().and_then(|norms| norms.split_off_mut(..behind.rows()))
        {
            places.copy_from_slice(&of_rows[..places.len()]);
        }
        (behind, of_behind, of_ahead) = (ahead, of_ahead, of_behind);
    }
}

#[inline(always)]
pub(crate) fn row<'a, R>(x: &'a mut Matrix<'_, R>, index: usize) -> Matrix<'a, R> {
    x.reborrow().split_rows(index).1.split_rows(1).0
}

/// What the first tier found for a block's rows.
#[repr(C, align(64))]
struct Found<R> {
    /// With 1 for each that is unsettled.
    norms: [R; BLOCK_ROWS],
    /// A mask for each row.
    unsettled: [f64; BLOCK_ROWS],
    is_settled: bool,
}

impl<R: Real> Found<R> {
    fn new() -> Self {
        Self { norms: [R::zero(); BLOCK_ROWS], unsettled: [0.0; BLOCK_ROWS], is_settled: true }
    }
}

/// The task of finding the norms of the block `ahead`. In the loop over each of its rows, it divides
/// the matching row of `behind`, if that has any.
struct Block<'a, 'b, R> {
    ahead: &'a Matrix<'b, R>,
    behind: Matrix<'a, R>,
    divisors: &'a [R; BLOCK_ROWS],
}

impl<R: Real> Task<&mut Found<R>> for Block<'_, '_, R> {
    type Output = ();

    #[inline(always)]
    fn run<W: Lanes, N: Lanes>(self, _: Cpu, wide: W, narrow: N, found: &mut Found<R>, (): ()) {
        let Self { ahead, mut behind, divisors } = self;
        let (rows, width, x) =
            (ahead.rows(), ahead.width(), ahead.dense().expect("it has no gaps"));
        let (each, doubles) = (size_of::<W::Bits>() / size_of::<R>(), size_of::<W::Bits>() / 8);
        // A row's last register is read whole, and its lanes from the next row are cleared.
        let whole = (width - 1) / each * each;
        let own_lanes = first_lanes::<R, W>(wide, width - whole);
        let mut unsettled = Register::splat(wide, 0.0);

        for first in (0..rows).step_by(GROUP) {
            let (x, mut group) = (&x[first * width..], [Sums::zero(wide); GROUP]);
            if width * size_of::<R>() < SHORT_BYTES {
                prefetch(x.as_ptr().wrapping_add(rows * width), GROUP * width * size_of::<R>());
            }
            if whole == 0 && x.len() >= (GROUP - 1) * width + each {
                for (row, sums) in group.iter_mut().enumerate() {
                    let only = Register::load(wide, &x[row * width..][..each]);
                    *sums = sums.plus_squares(only & own_lanes).gathered::<R>();
                }
            } else {
                // This copy is indexed by a variable, and so lives in memory. `group` does not.
                let mut indexed = group;
                for (index, sums) in indexed.iter_mut().enumerate().take(rows - first) {
                    let x = &x[index * width..];
                    *sums = if first + index < behind.rows() {
                        let norm = divisors[first + index].abs();
                        let tier = if W::FUSED { Corrected::new(norm) } else { None };
                        let divide = Divide { row: row(&mut behind, first + index), norm, tier };
                        let mut both = Both(Accumulate::<R, W, 2>::new(wide, &x[..width]), divide);
                        walk::<R, _, _, _>(&mut both, (wide, narrow), 0, width);
                        both.0.sum()
                    } else {
                        let (body, rest) = x.split_at(whole);
                        let last = match rest.get(..each) {
                            Some(last) => Register::load(wide, last),
                            None => Register::load(wide, rest).detached(),
                        };
                        // Saying that the body is whole registers spares the code for a tail.
                        let body = &body[..body.len() / each * each];
                        sums.plus_squares(last & own_lanes).plus_slice::<2, R, N>(
                            (wide, narrow),
                            body,
                            0,
                        )
                    }
                    .gathered::<R>();
                }
                for (sums, Sums { high, low }) in group.iter_mut().zip(indexed) {
                    let low = if R::IS_SINGLE { sums.gathered::<R>().low } else { low.detached() };
                    *sums = Sums { high: high.detached(), low };
                }
            }
            // Each fold halves the lanes that a row takes, until it has one.
            for folds in 1..=doubles.ilog2() {
                for index in 0..GROUP >> folds {
                    group[index] = group[2 * index].fold::<R>(group[2 * index + 1]);
                }
            }
            for (&sums, at) in group.iter().zip((first..first + GROUP).step_by(doubles)) {
                if at < rows {
                    let roots = Roots::of::<R>(sums, width);
                    roots.store(&mut found.norms[at..][..doubles]);
                    found.unsettled[at..][..doubles].copy_from_slice(roots.unsettled.as_slice());
                    unsettled = unsettled | roots.unsettled;
                }
            }
        }
        found.is_settled = unsettled.is_clear();
    }
}

/// Two kernels in one loop.
struct Both<First, Second>(First, Second);

impl<First: Kernel, Second: Kernel> Kernel for Both<First, Second> {
    const UNROLL: usize = 4;

    #[inline(always)]
    fn step<L: Lanes, const COUNT: usize>(&mut self, at: Position<L, COUNT>) -> usize {
        self.0.step(at);
        self.1.step(at)
    }
}

/// The task of repeating each norm for the `.0` parts of its row.
struct Spread(usize);

impl<R: Real> Task<&[R], &mut [R]> for Spread {
    type Output = ();

    #[inline(always)]
    fn run<W: Lanes, N: Lanes>(self, _: Cpu, wide: W, _: N, norms: &[R], divisors: &mut [R]) {
        let (width, each) = (self.0, size_of::<W::Bits>() / size_of::<R>());
        // What is written beyond a row is overwritten by the next.
        for (row, &norm) in norms.iter().enumerate() {
            let (norm, mut at) = (Register::splat(wide, norm), row * width);
            while at < (row + 1) * width {
                divisors[at..][..each].copy_from_slice(norm.as_slice());
                at += each;
            }
        }
    }
}

/// The mask of the first `count` lanes.
#[inline(always)]
fn first_lanes<R: Real, W: Lanes>(wide: W, count: usize) -> Register<W, R> {
    static MASKS: [[u32; 16]; 2] = [[!0; 16], [0; 16]];
    let words: &[f32] = cast_slice(&MASKS.as_flattened()[16 - count * size_of::<R>() / 4..]);
    Register::load(wide, &words[..size_of::<W::Bits>() / 4]).reinterpret()
}
