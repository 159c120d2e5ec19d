//! The `Scal` implementation.

use rscl_scal::{Complex, Complex32, Complex64, Factor, Identity, Real, Scal, Scalar, Strided};
use rscl_simd::{Cpu, Isa, Loops, Operation, UnsupportedIsa, Vectors};

use crate::products::{ByComplex, ByReal, Twice};

// Naming the kernels in statics has them compiled here, and not in each crate that calls them.
static S: Loops<f32, ByReal<f32>> = Loops::ALL;
static D: Loops<f64, ByReal<f64>> = Loops::ALL;
static C: Loops<Complex32, ByComplex<f32>> = Loops::ALL;
static Z: Loops<Complex64, ByComplex<f64>> = Loops::ALL;
static CS: Loops<Complex32, ByReal<f32>> = Loops::ALL;
static ZD: Loops<Complex64, ByReal<f64>> = Loops::ALL;

/// The backend that needs no system library.
///
/// An element's result does not depend on its position, the alignment, the length, the stride or
/// the number of threads. Every instruction set but [`Isa::Portable`] gives the same bits.
///
/// With the feature `rayon`, long vectors are shared among the threads of the current rayon pool.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Native {
    cpu: Cpu,
}

impl Native {
    /// The backend on the fastest available instruction set. This is cheap enough for every call.
    #[inline(always)]
    pub fn new() -> Self {
        Self { cpu: Cpu::best() }
    }

    /// The backend on the given instruction set.
    ///
    /// # Errors
    ///
    /// If it is not among [`Isa::available`].
    pub fn with_isa(isa: Isa) -> Result<Self, UnsupportedIsa> {
        Cpu::with(isa).map(|cpu| Self { cpu })
    }

    /// The instruction set in use.
    pub fn isa(self) -> Isa {
        self.cpu.isa()
    }

    /// A vector is nearly always scaled just after it was read, for its norm or its largest element.
    #[inline(always)]
    fn scal<T: Scalar, O: Operation<T>>(self, loops: &Loops<T, O>, factor: O, x: Strided<'_, T>) {
        Vectors::in_place(x).from_the_end(
            #[inline(always)]
            move |x| loops.apply(self.cpu, factor, x),
        );
    }

    #[inline(always)]
    fn run<T: Scalar>(self, operation: impl Operation<T>, x: Strided<'_, T>) {
        self.scal(&Loops::ALL, operation, x);
    }

    #[inline(always)]
    fn run_twice<R: Real>(self, first: Factor<R>, second: Factor<R>, x: Strided<'_, Complex<R>>) {
        match (first, second) {
            (Factor::Real(p), Factor::Real(q)) => self.run(Twice(ByReal(p), ByReal(q)), x),
            (Factor::Real(p), Factor::Complex(q)) => self.run(Twice(ByReal(p), ByComplex(q)), x),
            (Factor::Complex(p), Factor::Real(q)) => self.run(Twice(ByComplex(p), ByReal(q)), x),
            (Factor::Complex(p), Factor::Complex(q)) => {
                self.run(Twice(ByComplex(p), ByComplex(q)), x)
            }
        }
    }
}

impl Default for Native {
    fn default() -> Self {
        Self::new()
    }
}

fn apart<'a, T: Scalar>(x: &'a [T], y: &'a mut [T]) -> Vectors<'a, T> {
    Vectors::apart(x, y).unwrap_or_else(|error| panic!("{error}"))
}

impl Scal for Native {
    #[inline(always)]
    fn sscal(&self, alpha: f32, x: Strided<'_, f32>) {
        self.scal(&S, ByReal(alpha), x);
    }

    #[inline(always)]
    fn dscal(&self, alpha: f64, x: Strided<'_, f64>) {
        self.scal(&D, ByReal(alpha), x);
    }

    #[inline(always)]
    fn cscal(&self, alpha: Complex32, x: Strided<'_, Complex32>) {
        self.scal(&C, ByComplex(alpha), x);
    }

    #[inline(always)]
    fn zscal(&self, alpha: Complex64, x: Strided<'_, Complex64>) {
        self.scal(&Z, ByComplex(alpha), x);
    }

    #[inline(always)]
    fn csscal(&self, alpha: f32, x: Strided<'_, Complex32>) {
        self.scal(&CS, ByReal(alpha), x);
    }

    #[inline(always)]
    fn zdscal(&self, alpha: f64, x: Strided<'_, Complex64>) {
        self.scal(&ZD, ByReal(alpha), x);
    }

    fn sscal_twice(&self, first: f32, second: f32, x: Strided<'_, f32>) {
        self.run(Twice(ByReal(first), ByReal(second)), x);
    }

    fn dscal_twice(&self, first: f64, second: f64, x: Strided<'_, f64>) {
        self.run(Twice(ByReal(first), ByReal(second)), x);
    }

    fn cscal_twice(&self, first: Factor<f32>, second: Factor<f32>, x: Strided<'_, Complex32>) {
        self.run_twice(first, second, x);
    }

    fn zscal_twice(&self, first: Factor<f64>, second: Factor<f64>, x: Strided<'_, Complex64>) {
        self.run_twice(first, second, x);
    }

    fn sscal_into(&self, alpha: f32, x: &[f32], y: &mut [f32]) {
        S.apply(self.cpu, ByReal(alpha), apart(x, y));
    }

    fn dscal_into(&self, alpha: f64, x: &[f64], y: &mut [f64]) {
        D.apply(self.cpu, ByReal(alpha), apart(x, y));
    }

    fn cscal_into(&self, alpha: Complex32, x: &[Complex32], y: &mut [Complex32]) {
        C.apply(self.cpu, ByComplex(alpha), apart(x, y));
    }

    fn zscal_into(&self, alpha: Complex64, x: &[Complex64], y: &mut [Complex64]) {
        Z.apply(self.cpu, ByComplex(alpha), apart(x, y));
    }

    fn identity(&self) -> Identity<'_> {
        let mut identity = Identity::new("rscl native");
        identity.version = Some(env!("CARGO_PKG_VERSION"));
        identity.kernel = Some(self.isa().name());
        identity
    }
}
