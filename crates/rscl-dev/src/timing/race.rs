//! Interleaved timing within one process. Criterion times one contender after another; taking
//! turns lets ratios survive a noisy machine.

use std::hint::black_box;
use std::time::Instant;

use crate::oracle::Random;

const ROUNDS: usize = 31;
const LEAST_NANOSECONDS: f64 = 500e3;

/// Nanoseconds per call of each contender in each of 31 rounds. All work on the same `data`, in a
/// new order each round.
pub fn race<D, const COUNT: usize>(
    data: &mut D,
    contenders: [&dyn Fn(&mut D); COUNT],
) -> [Vec<f64>; COUNT] {
    let mut time = |at: usize, calls: u32| {
        let start = Instant::now();
        (0..calls).for_each(|_| contenders[at](black_box(data)));
        start.elapsed().as_secs_f64() * 1e9 / f64::from(calls)
    };
    let calls: [u32; COUNT] = std::array::from_fn(|at| {
        time(at, 1);
        let mut calls = 1;
        while time(at, calls) * f64::from(calls) < LEAST_NANOSECONDS {
            calls *= 2;
        }
        calls
    });
    let (mut random, mut times) = (Random::new(1), [const { Vec::new() }; COUNT]);
    for at in (0..ROUNDS).flat_map(|_| random.permutation(COUNT)) {
        times[at].push(time(at, calls[at]));
    }
    times
}
