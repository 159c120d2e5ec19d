//! The rows of a matrix, a block at a time so that each stays in cache for its division.

use bytemuck::cast_slice_mut;
use num_traits::Zero;
use rscl_scal::{FloatBits, Real, Scalar};
use rscl_simd::{Cpu, Lanes, Register, Task, prefetch};

use super::{check_norms, common_divisor, plain_norm, rows_of};
use crate::squares::{Clamp, Sums};
use crate::{Error, nearest};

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

/// Scales each row of a row-major matrix to unit length. With `norms`, it stores their 2-norms there.
///
/// Each row keeps the contract of [`normalize`](nearest::normalize), whatever the others hold.
///
/// # Errors
///
/// If `width` does not divide the length of `x`, or `norms` does not have one place for each row.
pub fn normalize_rows<T: Scalar>(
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
    let (mut roots, mut divisors) = ([0.0; BLOCK_ROWS], [R::zero(); BLOCK_PARTS + SLACK]);
    while !x.is_empty() {
        let rows = block_rows.min(x.len() / width);
        if width <= LONG {
            cpu.run(Roots { width, rows, roots: &mut roots, divisors: &mut divisors }, &*x);
        }
        let block = x.split_off_mut(..rows * width).expect("the rows are there");
        if width <= SHORT {
            rscl_nearest::rscl_each::<R, R>(&divisors[..block.len()], block)
                .expect("the lengths are equal");
        }
        let mut places =
            norms.as_mut().and_then(|norms| norms.split_off_mut(..rows)).into_iter().flatten();
        for (row, &root) in block.chunks_exact_mut(width).zip(&roots) {
            let norm = match plain_norm::<R>(root) {
                Some(norm) if width > SHORT => {
                    prefetch(row.as_ptr().wrapping_add(rows * width), size_of_val(row));
                    rscl_nearest::rscl::<R, R>(norm, row);
                    norm
                }
                Some(norm) => norm,
                None => nearest::normalize(row.into()),
            };
            places.next().into_iter().for_each(|place| *place = norm);
        }
    }
}

/// The task of finding the root of each of the first `rows` sums of squares and, for short rows, the
/// divisor of each part.
struct Roots<'a, R> {
    width: usize,
    rows: usize,
    roots: &'a mut [f64; BLOCK_ROWS],
    divisors: &'a mut [R; BLOCK_PARTS + SLACK],
}

impl<R: Real> Task<&[R]> for Roots<'_, R> {
    type Output = ();

    #[inline(always)]
    fn run<W: Lanes, N: Lanes>(self, _: Cpu, wide: W, narrow: N, x: &[R]) {
        let Self { width, rows, roots, divisors } = self;
        let (each, doubles) = (size_of::<W::Bits>() / size_of::<R>(), size_of::<W::Bits>() / 8);
        // A row's last register is read whole, and its lanes from the next row are cleared.
        let whole = (width - 1) / each * each;
        let mut own_lanes = Register::splat(wide, R::zero());
        own_lanes.as_mut_slice()[..width - whole].fill(R::with_bits(!0));
        let own_lanes = own_lanes.detached();

        for (first, roots) in (0..rows).step_by(GROUP).zip(roots.chunks_exact_mut(GROUP)) {
            let mut group = [Sums::zero(wide); GROUP];
            if width <= SHORT {
                prefetch(
                    x.as_ptr().wrapping_add((first + rows) * width),
                    GROUP * width * size_of::<R>(),
                );
            }
            for (sums, row) in group.iter_mut().zip(first..rows) {
                let (body, rest) = x[row * width..].split_at(whole);
                let last = match rest.get(..each) {
                    Some(last) => Register::load(wide, last),
                    None => Register::load(wide, rest).detached(),
                };
                let body =
                    Sums::of::<1, R, N>((wide, narrow), &body[..body.len() / each * each], Clamp);
                *sums = body.plus_squares(last & own_lanes, Clamp).gathered::<R>();
            }
            // Each fold halves the lanes that a row takes, until it has one.
            for folds in 1..=doubles.ilog2() {
                for index in 0..GROUP >> folds {
                    group[index] = group[2 * index].fold::<R>(group[2 * index + 1]);
                }
            }
            for (sums, roots) in group.iter().zip(roots.chunks_exact_mut(doubles)) {
                let sums = if R::IS_SINGLE { sums.high } else { sums.high + sums.low };
                roots.copy_from_slice(sums.sqrt().as_slice());
            }
        }
        if width <= SHORT {
            // What is written beyond a row is overwritten by the next.
            for (row, &root) in roots[..rows].iter().enumerate() {
                let divisor = Register::splat(wide, common_divisor::<R>(root));
                for start in (0..width).step_by(each) {
                    divisors[row * width + start..][..each].copy_from_slice(divisor.as_slice());
                }
            }
        }
    }
}
