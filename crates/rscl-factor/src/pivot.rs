//! The search for a pivot, as in LAPACK's current `ICAMAX` and `IZAMAX`.
//!
//! Its real routines pass over a NaN unless that comes first, and so call `[0, NaN]` singular. Here
//! a NaN is the pivot for every type, and reaches the factors.

use num_traits::float::FloatCore;
use rscl_scal::{FloatBits, Real, Scalar};
use rscl_simd::{Cpu, Lanes, Task};

/// The position of the first NaN, or else of the first infinity, or else of the first element with
/// the largest `|re| + |im|`. That sum may be beyond the largest number; nothing overflows.
#[inline]
pub(crate) fn position<T: Scalar>(column: &[T]) -> usize {
    // A few elements repay neither the call nor the vector loops.
    if column.len() < 8 { search_bits(column) } else { Cpu::best().run(Search, column, ()) }
}

/// Only the block with the largest magnitude is searched one element at a time.
const BLOCK: usize = 256;

struct Search;

impl<T: Scalar> Task<&[T]> for Search {
    type Output = usize;

    #[inline(always)]
    fn run<W: Lanes, N: Lanes>(self, _: Cpu, _: W, _: N, column: &[T], (): ()) -> usize {
        search_bits(column)
    }
}

/// Magnitudes are ordered as their bits are, and the compiler vectorises a maximum of integers.
#[inline(always)]
fn search_bits<T: Scalar>(column: &[T]) -> usize {
    let row = if T::Real::IS_SINGLE { search::<T, i32>(column) } else { search::<T, i64>(column) };
    row.unwrap_or_else(|| among_extremes(column))
}

#[inline(always)]
fn search<T: Scalar, Bits: bytemuck::Pod + Ord>(column: &[T]) -> Option<usize> {
    let (mut best, mut start) = (Bits::zeroed(), 0);
    if column.len() <= BLOCK {
        best = largest(column)?;
    } else {
        for (index, block) in column.chunks(BLOCK).enumerate() {
            let largest = largest(block)?;
            if largest > best {
                (best, start) = (largest, index * BLOCK);
            }
        }
    }
    for (row, &element) in column[start..].iter().enumerate() {
        if best == bytemuck::cast(magnitude(element)) {
            return Some(start + row);
        }
    }
    Some(0)
}

/// The bits of the largest magnitude, unless a part is so large that one could overflow.
#[inline(always)]
fn largest<T: Scalar, Bits: bytemuck::Pod + Ord>(block: &[T]) -> Option<Bits> {
    let mut largest = Bits::zeroed();
    for part in bytemuck::cast_slice::<T, T::Real>(block) {
        largest = largest.max(bytemuck::cast(part.abs()));
    }
    if largest >= bytemuck::cast(T::Real::power_of_two(T::Real::MAX_EXPONENT)) {
        return None;
    }
    if T::IS_COMPLEX {
        for &element in block {
            largest = largest.max(bytemuck::cast(magnitude(element)));
        }
    }
    Some(largest)
}

#[inline(always)]
fn magnitude<T: Scalar>(element: T) -> T::Real {
    let z = element.to_complex();
    if T::IS_COMPLEX { z.re.abs() + z.im.abs() } else { z.re.abs() }
}

/// For a column with a part of at least half the largest number, where `|re| + |im|` could overflow.
/// Halving avoids that, and is exact for every element large enough to win.
#[cold]
fn among_extremes<T: Scalar>(column: &[T]) -> usize {
    let halved = |row: usize| magnitude(column[row].to_complex() * T::Real::narrow(0.5));
    let first_nan = column.iter().position(|element| element.to_complex().is_nan());
    first_nan.unwrap_or_else(|| {
        (1..column.len()).fold(0, |best, row| if halved(row) > halved(best) { row } else { best })
    })
}
