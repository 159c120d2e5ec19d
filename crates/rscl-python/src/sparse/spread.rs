//! The divisors of a sparse array's entries, from those of its compressed rows.

#![allow(unsafe_code)]

use pyo3::prelude::*;
use rscl_norm::{Offset, index_of};
use rscl_simd::{Cpu, Lanes, Task};

use crate::arrays::memory::check_room;
use crate::arrays::slices::{read, with_integers, written};
use crate::arrays::spans::Array;

/// The places that [`spread`] needs beyond those that it fills.
pub(crate) const SPARE: usize = 16;

/// Fills `places` with the number of each entry's row, from the entry `start` on. `numbers` has one for
/// each row, and both are the bytes of elements of this `size`.
#[pyfunction]
pub(crate) fn spread(
    numbers: &Array<'_>,
    size: usize,
    offsets: &Array<'_>,
    start: usize,
    places: &Array<'_>,
) -> PyResult<()> {
    check_room(numbers.py())?;
    // SAFETY: these three are the only arrays in use.
    let (places, numbers) = (unsafe { written(places, &[numbers, offsets]) }?, read(numbers)?);
    with_integers!(offsets => Cpu::best().run(Spread { numbers, size, start }, offsets, places));
    Ok(())
}

/// The task of [`spread`].
struct Spread<'a> {
    numbers: &'a [u8],
    size: usize,
    start: usize,
}

impl<I: Offset> Task<&[I], &mut [u8]> for Spread<'_> {
    type Output = ();

    #[inline(always)]
    fn run<W: Lanes, N: Lanes>(self, _: Cpu, _: W, _: N, offsets: &[I], places: &mut [u8]) {
        match self.size {
            1 => self.fill::<1>(offsets, places),
            2 => self.fill::<2>(offsets, places),
            4 => self.fill::<4>(offsets, places),
            8 => self.fill::<8>(offsets, places),
            _ => self.fill::<16>(offsets, places),
        }
    }
}

impl Spread<'_> {
    #[inline(always)]
    fn fill<const SIZE: usize>(self, offsets: &[impl Offset], places: &mut [u8]) {
        let (numbers, places) = (self.numbers.as_chunks::<SIZE>().0, places.as_chunks_mut().0);
        let (ends, mut at, stop) = (&offsets[1..], self.start, self.start + places.len() - SPARE);
        let row = ends.partition_point(|&end| index_of(end) <= at);
        let runs = numbers[row..].iter().zip(&ends[row..]).map_while(|(&number, &end)| {
            let len = index_of(end).min(stop).saturating_sub(at);
            at += len;
            (at - len < stop).then_some((number, len))
        });
        rscl_simd::spread(runs, SPARE, places);
    }
}
