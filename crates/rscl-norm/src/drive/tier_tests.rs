//! Which tier settles which input. The workspace's tests check the values.

use std::cell::Cell;

use rscl_dev::oracle::norm::complete_to_midpoint;
use rscl_scal::Real;
use rscl_simd::{Cpu, Isa, Lanes, Register, Task, Tile};

use crate::Array;
use crate::sum::biased::{Biased, COLUMN_ROOM, ROW_ROOM, STRETCH, STRETCH_ROOM};
use crate::sum::slots::{Room, Slots};
use crate::sum::vector::OneVector;

thread_local!(pub(crate) static EXACT_CALLS: Cell<usize> = const { Cell::new(0) });

fn cpus() -> impl Iterator<Item = Cpu> {
    Isa::available().map(|isa| Cpu::with(isa).unwrap())
}

/// How often the last tier runs for `x` as one vector, and as rows and columns of `width`.
fn exact_calls<R: Real>(cpu: Cpu, x: &[f64], width: usize) -> usize {
    let x = Vec::from_iter(x.iter().map(|&part| R::narrow(part)));
    EXACT_CALLS.set(0);
    crate::of_vector(cpu, Tile::column(&x, 1));
    for summed in [[false, true], [true, false]] {
        crate::of_each_vector(cpu, Array::matrix::<R>(Tile::column(&x, 1), width, summed), None);
    }
    EXACT_CALLS.get()
}

#[test]
fn everyday_data_never_reaches_the_last_tier() {
    let kinds: [fn(usize) -> f64; 8] = [
        |_| 0.0,
        |at| if at % 385 == 0 { 0.3 } else { 0.0 },
        |at| (at * at % 7) as f64,
        |at| if at % 384 < 2 { (3 + at % 384) as f64 } else { 0.0 },
        |at| (at % 5) as f64 * 1e30,
        |at| (at % 5) as f64 * [1e300, 1.0, 1e-300][at % 3],
        |at| (at % 5) as f64 * 6e37,
        |at| [f64::NAN, 0.0, f64::INFINITY, 0.7, 0.0][at % 5],
    ];
    for (cpu, kind) in cpus().flat_map(|cpu| kinds.map(|kind| (cpu, kind))) {
        let x = Vec::from_iter((0..20 * 384).map(kind));
        for width in [3, 16, 384] {
            assert_eq!(
                [exact_calls::<f32>(cpu, &x, width), exact_calls::<f64>(cpu, &x, width)],
                [0; 2]
            );
        }
    }
}

#[test]
fn a_tie_does() {
    // The hypotenuse, 5·(2²² + 1), has 25 bits.
    let x = [3.0, 4.0].map(|side| side * f64::from((1 << 22) + 1));
    cpus().for_each(|cpu| assert_eq!(exact_calls::<f32>(cpu, &x, 2), 2));
}

/// How often the last tier runs for 16 equal and then 16 ragged rows, each of `len` parts, whose
/// norm is `2^−distance` of itself from a midpoint.
fn exact_calls_near_midpoint<R: Real>(cpu: Cpu, len: usize, distance: i32) -> usize {
    let x = complete_to_midpoint(&[(R::narrow(0.7), len - 8)], distance, true).0.repeat(16);
    let offsets = Vec::from_iter((0..=16).map(|row| row * len));
    EXACT_CALLS.set(0);
    crate::of_each_vector(cpu, Array::matrix::<R>(Tile::column(&x, 1), len, [false, true]), None);
    crate::ragged(cpu, Tile::column(&x, 1).into(), &offsets, None).unwrap();
    EXACT_CALLS.get()
}

/// Few sums err by as much as the bound allows, so a margin that is too narrow seldom gives a wrong norm.
#[test]
fn so_does_a_norm_within_the_margin_of_its_length_and_none_beyond() {
    for cpu in cpus() {
        // The margins in `docs/norm.md` are 2⁻⁷², and for `f32` 2^−45.4 and 2^−43.3.
        assert_eq!([73, 68].map(|at| exact_calls_near_midpoint::<f64>(cpu, 40, at)), [32, 0]);
        assert_eq!([46, 33].map(|at| exact_calls_near_midpoint::<f32>(cpu, 40, at)), [32, 0]);
        assert_eq!([44, 33].map(|at| exact_calls_near_midpoint::<f32>(cpu, 200, at)), [32, 0]);
    }
}

#[test]
fn the_low_word_of_a_long_sum_stays_below_the_last_place_of_the_high_one() {
    for cpu in cpus() {
        let mut room = Room::new();
        let mut slots = Slots::new::<f64, _>(&mut room, 1);
        for _ in 0..20_000 {
            cpu.run(OneVector(0), Tile::column(&[0.1_f64; 3], 1), slots.open(0, 1));
        }
        let sums = room.first::<f64>(32);
        let (high, low) = (sums[0], sums[16]);
        assert!(high > 599.0 && low.abs() <= high * f64::EPSILON / 2.0, "{low:e} beside {high:e}");
    }
}

/// The task of finding the bias for a sample, in the first lane.
struct Bias(i32);

impl Task<f64> for Bias {
    type Output = Option<f64>;

    fn run<W: Lanes, N: Lanes>(self, _: Cpu, wide: W, _: N, sample: f64, (): ()) -> Option<f64> {
        Biased::start(Register::splat(wide, sample), self.0).map(|sum| sum.high().as_slice()[0])
    }
}

/// The error of a biased sum, in units of 2⁻¹⁰⁶ of the sum, as `docs/norm.md` bounds it.
#[test]
fn the_largest_bias_keeps_the_error_within_the_margin() {
    for (room, sums, steps) in
        [(STRETCH_ROOM, 8, STRETCH / 8), (COLUMN_ROOM, 1, 512), (ROW_ROOM, 2, 32)]
    {
        let bias = |sample| Cpu::best().run(Bias(room), sample, ());
        let error = bias(1.0).unwrap() * (sums * steps * (steps + 12) / 2) as f64;
        assert!(error + f64::power_of_two(32) < f64::power_of_two(34));
        assert_eq!(bias(1.999), bias(1.0));
        let hides_a_clamped_part = f64::power_of_two(900 - room);
        assert_eq!([0.0, 1e-310, f64::NAN, hides_a_clamped_part].map(bias), [None; 4]);
    }
}
