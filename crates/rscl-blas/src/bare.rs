//! A vendor's six routines, called as they are, on pieces that fit their integers.

#![allow(unsafe_code)]

use std::ffi::c_int;

use rscl_scal::{Complex32, Complex64, Identity, Scal, Scalar, Strided};

use crate::vendor::Description;

/// The most real numbers that one call may span. Libraries form `n·incx`, double it for complex
/// vectors and step past it in 32 bits, so this leaves a factor of two.
pub(crate) const SPAN_LIMIT: usize = 1 << 30;

/// One SCAL routine, with factor type `A` and element type `T`.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Routine<A, T> {
    /// A shim around a function of `cblas-sys`.
    #[cfg(feature = "linked")]
    C(unsafe fn(c_int, &A, *mut T, c_int)),
    /// On a little-endian machine, a pointer to a small `i64` is also a pointer to that `i32`.
    #[cfg(feature = "dynamic")]
    Fortran(unsafe extern "C" fn(&i64, &A, *mut T, &i64)),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Routines {
    pub(crate) s: Routine<f32, f32>,
    pub(crate) d: Routine<f64, f64>,
    pub(crate) c: Routine<Complex32, Complex32>,
    pub(crate) z: Routine<Complex64, Complex64>,
    pub(crate) cs: Routine<f32, Complex32>,
    pub(crate) zd: Routine<f64, Complex64>,
}

#[derive(Clone, Debug)]
pub(crate) struct Bare {
    pub(crate) routines: Routines,
    pub(crate) description: Description,
    pub(crate) span_limit: usize,
}

impl Bare {
    #[inline(always)]
    fn call<A: Scalar, T: Scalar>(&self, routine: Routine<A, T>, alpha: A, x: Strided<'_, T>) {
        let limit = if T::IS_COMPLEX { self.span_limit / 2 } else { self.span_limit };
        if x.len() * x.stride() <= limit {
            call_once(routine, alpha, x);
        } else {
            call_in_pieces(routine, alpha, x, limit);
        }
    }
}

/// A stride beyond the limit leaves pieces of one element, whose stride is 1.
#[cold]
fn call_in_pieces<A: Scalar, T: Scalar>(
    routine: Routine<A, T>,
    alpha: A,
    x: Strided<'_, T>,
    limit: usize,
) {
    let len = limit / x.stride();
    x.chunks(len).for_each(|piece| call_once(routine, alpha, piece));
}

/// The length and the stride of `x` are within [`SPAN_LIMIT`].
#[inline(always)]
fn call_once<A, T>(routine: Routine<A, T>, alpha: A, mut x: Strided<'_, T>) {
    let (n, incx) = (x.len() as c_int, x.stride() as c_int);
    // SAFETY: the routine is a SCAL of these types, which touches only the `n` elements of `x`.
    unsafe {
        match routine {
            #[cfg(feature = "linked")]
            Routine::C(scal) => scal(n, &alpha, x.as_mut_ptr(), incx),
            #[cfg(feature = "dynamic")]
            Routine::Fortran(scal) => scal(&n.into(), &alpha, x.as_mut_ptr(), &incx.into()),
        }
    }
}

impl Scal for Bare {
    #[inline]
    fn sscal(&self, alpha: f32, x: Strided<'_, f32>) {
        self.call(self.routines.s, alpha, x);
    }

    #[inline]
    fn dscal(&self, alpha: f64, x: Strided<'_, f64>) {
        self.call(self.routines.d, alpha, x);
    }

    #[inline]
    fn cscal(&self, alpha: Complex32, x: Strided<'_, Complex32>) {
        self.call(self.routines.c, alpha, x);
    }

    #[inline]
    fn zscal(&self, alpha: Complex64, x: Strided<'_, Complex64>) {
        self.call(self.routines.z, alpha, x);
    }

    #[inline]
    fn csscal(&self, alpha: f32, x: Strided<'_, Complex32>) {
        self.call(self.routines.cs, alpha, x);
    }

    #[inline]
    fn zdscal(&self, alpha: f64, x: Strided<'_, Complex64>) {
        self.call(self.routines.zd, alpha, x);
    }

    fn identity(&self) -> Identity<'_> {
        let Description { vendor, version, kernel, file, .. } = &self.description;
        let mut identity = Identity::new(vendor.name());
        identity.version = version.as_deref();
        identity.kernel = kernel.as_deref();
        identity.file = file.as_deref();
        identity
    }
}
