//! Complex sums of products with no rounding, for residuals.

use rscl::{Complex64, Scalar};
use rscl_dev::oracle::exact::{Exact, widen};

/// An exact complex number.
#[derive(Clone, Debug)]
pub struct ExactComplex([Exact; 2]);

impl ExactComplex {
    /// A finite `value`.
    pub fn new<T: Scalar>(value: T) -> Self {
        let Complex64 { re, im } = widen(value);
        Self([re.into(), im.into()])
    }

    /// `self + p·q`.
    #[must_use]
    pub fn plus_product(self, p: &Self, q: &Self) -> Self {
        let [re, im] = self.0;
        let product = |i: usize, j: usize| p.0[i].clone() * q.0[j].clone();
        Self([re + product(0, 0) + -product(1, 1), im + product(0, 1) + product(1, 0)])
    }

    /// The modulus as a multiple of the product of `units`, which may be outside the range of `f64`.
    pub fn modulus_over(&self, units: [f64; 2]) -> f64 {
        let unit = Exact::from(units[0]) * Exact::from(units[1]);
        self.0[0].ratio(&unit).hypot(self.0[1].ratio(&unit))
    }
}
