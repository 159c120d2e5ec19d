//! The backend: a vendor's routines, shielded from the vendor's quirks.

use std::ffi::c_void;
use std::num::NonZeroUsize;
use std::ptr::NonNull;

use rscl_native::Native;
use rscl_scal::conformance::Violation;
use rscl_scal::{
    Complex, Complex32, Complex64, Factor, FactorKind, Identity, Real, Scal, Scalar, Strided,
};

use crate::bare::{Bare, Routines, SPAN_LIMIT};
use crate::library::Library;
use crate::probe::{Fault, Probes};
use crate::vendor::Description;
use crate::{FixedThreads, Vendor};

/// A vendor's BLAS as a conforming [`Scal`].
///
/// An ordinary factor goes straight to the library. The adapter steps in where libraries go wrong:
///
/// - A zero, infinite or NaN factor is applied by rscl's native kernel, because libraries store
///   zeros for it and so erase NaNs.
/// - So is any kind of factor that a probe of the routine sees it get wrong. [`faults`](Self::faults)
///   lists those.
/// - A real factor scales a complex vector as a real one, because `zdscal` can turn `2·(∞ + i)`
///   into `∞ + NaN·i`. `zdscal` is used where it is faster and passes its probe.
/// - A vector that spans more than 2³⁰ real numbers is split, because 32-bit indices overflow.
#[derive(Clone, Debug)]
pub struct Blas {
    bare: Bare,
    probes: Probes,
    library: Option<Library>,
}

impl Blas {
    pub(crate) fn new(
        routines: Routines,
        description: Description,
        library: Option<Library>,
    ) -> Self {
        let bare = Bare { routines, description, span_limit: SPAN_LIMIT };
        Self { bare, probes: Probes::default(), library }
    }

    /// Whose library this is. [`Scal::identity`] adds the version, the kernel and the file.
    pub fn vendor(&self) -> Vendor {
        self.bare.description.vendor
    }

    /// The library's bare routines, faults included, for comparisons. Long vectors are still split.
    pub fn bare(&self) -> &(impl Scal + Sync + use<>) {
        &self.bare
    }

    /// The address of another routine, such as `zrscl_`, in a library that was loaded by path,
    /// whatever prefix or suffix its names have. One that libblastrampoline forwards to nothing has none.
    pub fn symbol(&self, name: &str) -> Option<NonNull<c_void>> {
        self.library?.symbol(name)
    }

    /// The number of threads that the library may use, if it says.
    pub fn threads(&self) -> Option<usize> {
        self.bare.description.threads.map(|threads| threads.get())
    }

    /// Sets the number of threads that the library may use, for the whole process.
    ///
    /// # Errors
    ///
    /// If the library is not OpenBLAS, MKL, BLIS, FlexiBLAS or libblastrampoline, or hides the setting.
    pub fn set_threads(&self, count: NonZeroUsize) -> Result<(), FixedThreads> {
        let threads = self.bare.description.threads.ok_or(FixedThreads(self.vendor()))?;
        threads.set(count.get());
        Ok(())
    }

    /// Lowers the number of real numbers that one call of the library may span from 2³⁰ to `limit`.
    /// A call still gets at least one element.
    #[must_use]
    pub fn with_span_limit(mut self, limit: usize) -> Self {
        self.bare.span_limit = limit.min(SPAN_LIMIT);
        self
    }

    /// What the probes find wrong with the library's routines, one example for each routine, kind
    /// of factor and layout. Those calls never reach the library. This runs any probe that has not
    /// run yet.
    pub fn faults(&self) -> Vec<Violation> {
        let library = &self.bare;
        let faults = [
            self.probes.faults::<f32, f32>(library),
            self.probes.faults::<f64, f64>(library),
            self.probes.faults::<Complex32, Complex32>(library),
            self.probes.faults::<Complex64, Complex64>(library),
            self.probes.faults::<f32, Complex32>(library),
            self.probes.faults::<f64, Complex64>(library),
        ];
        faults.into_iter().flatten().map(|fault| fault.example).collect()
    }

    /// Whether the library's own routine can be trusted with this call.
    #[inline(always)]
    fn is_sound<A: Scalar<Real = T::Real>, T: Scalar>(&self, alpha: A, x: &Strided<'_, T>) -> bool {
        let value = alpha.to_complex();
        let applies = |fault: &Fault| {
            fault.kind == FactorKind::of(value) && fault.strided == (x.stride() > 1)
        };
        value.is_finite()
            && !alpha.is_zero()
            && !self.probes.faults::<A, T>(&self.bare).iter().any(applies)
    }

    #[inline(always)]
    fn scal<T: Scalar>(&self, alpha: T, x: Strided<'_, T>) {
        if self.is_sound(alpha, &x) {
            Factor::new(alpha).scal(&self.bare, x);
        } else {
            in_rust(alpha, x);
        }
    }

    #[inline(always)]
    fn scal_parts<R: Real>(&self, alpha: R, mut x: Strided<'_, Complex<R>>) {
        // Netlib's complex routine is twice as fast as its real one. The others' are no faster.
        let prefers_complex = x.stride() > 1 || self.vendor() == Vendor::Netlib;
        if prefers_complex && self.is_sound(alpha, &x) {
            Factor::Real(alpha).scal(&self.bare, x);
        } else if let Some(elements) = x.as_mut_slice() {
            self.scal::<R>(alpha, bytemuck::cast_slice_mut(elements).into());
        } else {
            x.cache_blocks().flat_map(Strided::into_parts).for_each(|part| self.scal(alpha, part));
        }
    }
}

#[cold]
fn in_rust<T: Scalar>(alpha: T, x: Strided<'_, T>) {
    Factor::new(alpha).scal(&Native::new(), x);
}

impl Scal for Blas {
    #[inline]
    fn sscal(&self, alpha: f32, x: Strided<'_, f32>) {
        self.scal(alpha, x);
    }

    #[inline]
    fn dscal(&self, alpha: f64, x: Strided<'_, f64>) {
        self.scal(alpha, x);
    }

    #[inline]
    fn cscal(&self, alpha: Complex32, x: Strided<'_, Complex32>) {
        self.scal(alpha, x);
    }

    #[inline]
    fn zscal(&self, alpha: Complex64, x: Strided<'_, Complex64>) {
        self.scal(alpha, x);
    }

    #[inline]
    fn csscal(&self, alpha: f32, x: Strided<'_, Complex32>) {
        self.scal_parts(alpha, x);
    }

    #[inline]
    fn zdscal(&self, alpha: f64, x: Strided<'_, Complex64>) {
        self.scal_parts(alpha, x);
    }

    fn identity(&self) -> Identity<'_> {
        self.bare.identity()
    }
}
