//! Seeded random numbers.

use std::ops::RangeInclusive;

use libm::scalbn;
use rand::rngs::ChaCha8Rng;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rscl_scal::{Complex, Complex64, Scalar};

use crate::oracle::exact::narrow;

/// Seeded random numbers with a chosen exponent.
#[derive(Debug)]
pub struct Random(ChaCha8Rng);

impl Random {
    /// A generator that gives the same numbers on every machine.
    pub fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    /// An integer in `0..limit`.
    pub fn below(&mut self, limit: u32) -> u32 {
        self.0.random_range(0..limit)
    }

    /// An integer in `range`.
    pub fn integer(&mut self, range: RangeInclusive<i32>) -> i32 {
        self.0.random_range(range)
    }

    /// The indices `0..len` in a random order.
    pub fn permutation(&mut self, len: usize) -> Vec<usize> {
        let mut indices: Vec<usize> = (0..len).collect();
        indices.shuffle(&mut self.0);
        indices
    }

    /// A number of either sign whose exponent is uniform in `exponents`.
    pub fn real(&mut self, exponents: RangeInclusive<i32>) -> f64 {
        let sign = if self.0.random() { 1.0 } else { -1.0 };
        // The limit keeps a significand from rounding up to 2 in `f32`.
        scalbn(sign * self.0.random_range(1.0..1.999_999_9), self.0.random_range(exponents))
    }

    /// Two independent parts from [`real`](Self::real).
    pub fn complex(&mut self, exponents: RangeInclusive<i32>) -> Complex64 {
        Complex::new(self.real(exponents.clone()), self.real(exponents))
    }

    /// `len` elements from [`complex`](Self::complex).
    pub fn vector<T: Scalar>(&mut self, len: usize, exponents: RangeInclusive<i32>) -> Vec<T> {
        (0..len).map(|_| narrow(self.complex(exponents.clone()))).collect()
    }
}
