//! The general tier, for a complex divisor of either precision.

use core::hint::black_box;

use rscl_scal::{Complex, FloatBits, Real};
use rscl_simd::{Attempt, Lanes, Operation, Position, Register};

use crate::{complex32, complex64};

/// The tier that takes every complex input. The few parts that it cannot prove right go to the integers
/// in `exact`.
#[derive(Clone, Copy)]
pub(crate) struct General<'a, R> {
    /// One for each element, or one for them all.
    pub(crate) divisors: &'a [Complex<R>],
    /// The two words of `1/|a|²`, if a first tier has found them for the only divisor, and else zeros.
    /// The compiler may compute with them in either case, and the bits of a `None` could raise a flag.
    pub(crate) inverse_norm: [f64; 2],
}

impl<'a, R> General<'a, R> {
    pub(crate) fn new(divisors: &'a [Complex<R>]) -> Self {
        Self { divisors, inverse_norm: [0.0; 2] }
    }
}

impl<R: Real> Operation<Complex<R>> for General<'_, R> {
    const COST: usize = 8;
    const IS_LONG: bool = true;

    #[inline(always)]
    fn attempt<L: Lanes>(&self, x: Register<L, R>, at: Position<L, 1>) -> Attempt<L, R> {
        let a = if let [only] = self.divisors {
            // Seeing one value throughout, the compiler would move the work on it out of the loop, and so
            // before the tests that keep it from raising a flag.
            Register::repeat(at.lanes(), *black_box(only))
        } else {
            at.prefetch(self.divisors.as_ptr());
            at.load(self.divisors)[0]
        };
        if const { R::IS_SINGLE } {
            return complex32::general::quotients(x.reinterpret(), a.reinterpret())
                .reinterpret()
                .into();
        }
        complex64::general::quotients(x.reinterpret(), a.reinterpret(), self.inverse_norm)
            .reinterpret()
            .into()
    }

    #[inline(always)]
    fn skip(self, count: usize) -> Self {
        if self.divisors.len() == 1 { self } else { Self::new(&self.divisors[count..]) }
    }
}
