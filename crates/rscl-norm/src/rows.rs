//! The rows of a matrix, a block at a time so that each stays in cache for its division.

use bytemuck::cast_slice_mut;
use num_traits::Zero;
use rscl_scal::{FloatBits, Real, Scalar};
use rscl_simd::{Cpu, Lanes, Register, Task, prefetch};

use crate::squares::{Clamp, Sums};
use crate::unit::{check_norms, common_divisors, plain_norm, rows_of};
use rscl_scal::MatrixError as Error;

/// The rows whose sums share registers: as many as the widest has lanes.
const GROUP: usize = 8;
const BLOCK_ROWS: usize = 64;
const BLOCK_PARTS: usize = 2048;

/// Rows of up to this many parts are divided together, as one vector with a divisor for each part.
const SHORT: usize = 128;

/// A longer row repays a call of its own.
const LONG: usize = 1024;

/// The most parts in a register.
const SLACK: usize = 16;

pub(crate) fn normalize<T: Scalar>(
    x: &mut [T],
    width: usize,
    norms: Option<&mut [T::Real]>,
) -> Result<(), Error> {
    let rows = rows_of(x.len(), width)?;
    if width == 0 {
        // Any number of empty rows is empty.
        norms.into_iter().for_each(|norms| norms.fill(T::Real::zero()));
        return Ok(());
    }
    check_norms(&norms, rows)?;
    normalize_parts::<T::Real>(
        cast_slice_mut(x),
        width.saturating_mul(1 + usize::from(T::IS_COMPLEX)),
        norms,
    );
    Ok(())
}

fn normalize_parts<R: Real>(mut x: &mut [R], width: usize, mut norms: Option<&mut [R]>) {
    let cpu = Cpu::best().for_size(width.saturating_mul(GROUP * size_of::<R>()));
    let block_rows = if width > LONG {
        1
    } else {
        (BLOCK_PARTS / width / GROUP * GROUP).clamp(GROUP, BLOCK_ROWS)
    };
    // A root of zero sends its row to a pass of its own.
    let mut found = Found {
        roots: [0.0; BLOCK_ROWS],
        norms: [R::zero(); BLOCK_ROWS],
        divisors: [R::zero(); BLOCK_PARTS + SLACK],
    };
    let mut left = x.len() / width;
    while left > 0 {
        let rows = block_rows.min(left);
        left -= rows;
        let all_plain = width <= LONG && cpu.run(Roots { width, rows, found: &mut found }, &*x, ());
        let block = x.split_off_mut(..rows * width).expect("the rows are there");
        if width <= SHORT {
            rscl_nearest::rscl_each::<R, R>(&found.divisors[..block.len()], block)
                .expect("the lengths are equal");
        }
        if width > SHORT || !all_plain {
            for ((row, &root), norm) in
                block.chunks_exact_mut(width).zip(&found.roots).zip(&mut found.norms)
            {
                if plain_norm::<R>(root).is_none() {
                    *norm = crate::normalize(row.into());
                } else if width > SHORT {
                    prefetch(row.as_ptr().wrapping_add(rows * width), size_of_val(row));
                    rscl_nearest::rscl::<R, R>(*norm, row);
                }
            }
        }
        if let Some(places) = norms.as_mut().and_then(|norms| norms.split_off_mut(..rows)) {
            places.copy_from_slice(&found.norms[..rows]);
        }
    }
}

/// What is known of a block's rows.
#[repr(C, align(64))]
struct Found<R> {
    roots: [f64; BLOCK_ROWS],
    /// The plain ones, and 1 for the others.
    norms: [R; BLOCK_ROWS],
    /// For short rows, that again for each part.
    divisors: [R; BLOCK_PARTS + SLACK],
}

/// The task of finding that for the first `rows` rows. It says whether every root is plain.
struct Roots<'a, R> {
    width: usize,
    rows: usize,
    found: &'a mut Found<R>,
}

impl<R: Real> Task<&[R]> for Roots<'_, R> {
    type Output = bool;

    #[inline(always)]
    fn run<W: Lanes, N: Lanes>(self, _: Cpu, wide: W, narrow: N, x: &[R], (): ()) -> bool {
        let Self { width, rows, found } = self;
        let (each, doubles) = (size_of::<W::Bits>() / size_of::<R>(), size_of::<W::Bits>() / 8);
        // A row's last register is read whole, and its lanes from the next row are cleared.
        let whole = (width - 1) / each * each;
        let mut own_lanes = Register::splat(wide, R::zero());
        own_lanes.as_mut_slice()[..width - whole].fill(R::with_bits(!0));
        let (own_lanes, mut not_plain) = (own_lanes.detached(), Register::splat(wide, 0.0));

        for first in (0..rows).step_by(GROUP) {
            let (x, mut group) = (&x[first * width..], [Sums::zero(wide); GROUP]);
            if width <= SHORT {
                prefetch(x.as_ptr().wrapping_add(rows * width), GROUP * width * size_of::<R>());
            }
            if whole == 0 && x.len() >= (GROUP - 1) * width + each {
                for (row, sums) in group.iter_mut().enumerate() {
                    let only = Register::load(wide, &x[row * width..][..each]);
                    *sums = sums.plus_squares(only & own_lanes, Clamp).gathered::<R>();
                }
            } else {
                let mut any = group;
                for (row, sums) in any.iter_mut().enumerate().take(rows - first) {
                    let (body, rest) = x[row * width..].split_at(whole);
                    let last = match rest.get(..each) {
                        Some(last) => Register::load(wide, last),
                        None => Register::load(wide, rest).detached(),
                    };
                    let body = Sums::of::<1, R, N>(
                        (wide, narrow),
                        &body[..body.len() / each * each],
                        Clamp,
                    );
                    *sums = body.plus_squares(last & own_lanes, Clamp).gathered::<R>();
                }
                for (sums, Sums { high, low }) in group.iter_mut().zip(any) {
                    *sums = Sums { high: high.detached(), low: low.detached() };
                }
            }
            // Each fold halves the lanes that a row takes, until it has one.
            for folds in 1..=doubles.ilog2() {
                for index in 0..GROUP >> folds {
                    group[index] = group[2 * index].fold::<R>(group[2 * index + 1]);
                }
            }
            for (sums, at) in group.iter().zip((first..first + GROUP).step_by(doubles)) {
                let roots = (if R::IS_SINGLE { sums.high } else { sums.high + sums.low }).sqrt();
                let (norms, others) = common_divisors::<R, W>(roots);
                found.roots[at..][..doubles].copy_from_slice(roots.as_slice());
                found.norms[at..][..doubles].copy_from_slice(&norms.as_slice()[..doubles]);
                not_plain = not_plain | others;
            }
        }
        if width <= SHORT {
            // What is written beyond a row is overwritten by the next.
            for (start, &norm) in (0..).step_by(width).zip(&found.norms[..rows]) {
                let (divisor, places) =
                    (Register::splat(wide, norm), &mut found.divisors[start..][..whole + each]);
                for places in places.chunks_exact_mut(each) {
                    places.copy_from_slice(divisor.as_slice());
                }
            }
        }
        not_plain.is_clear()
    }
}
