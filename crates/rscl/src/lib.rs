//! Divides a vector by a real or complex scalar at the speed of a multiplication, without spurious
//! overflow or underflow.
//!
//! ```
//! use rscl::Complex64;
//!
//! let m = 2.0_f64.powi(1023);
//! let mut x = [Complex64::new(m, 0.0), Complex64::new(m, m)];
//! rscl::rscl(Complex64::new(m, m), &mut x); // `x[0] / a` would be NaN
//! assert_eq!(x, [Complex64::new(0.5, -0.5), Complex64::new(1.0, 0.0)]);
//! ```
//!
//! | To | Call |
//! | --- | --- |
//! | divide by one scalar, fastest | [`rscl()`], [`rscl_into`] |
//! | divide by one scalar, correctly rounded | [`nearest::rscl`] |
//! | divide element by element, correctly rounded | [`nearest::rscl_each`] |
//! | find a 2-norm, correctly rounded | [`norm`], [`norm_strided`], [`norm_ragged`] |
//! | scale vectors to unit length | [`normalize`], [`normalize_rows`], [`normalize_columns`], [`normalize_ragged`], their `_into` forms, and [`normalize_strided`] |
//! | use a divisor many times, on [`Strided`] vectors, or on a backend of your choice | [`Plan`], [`nearest::Divisor`], [`Prepared`] |
//! | factorise | [`factor`] |
//!
//! The [contract] says what each promises.
//!
//! # Features
//!
//! | Feature | Adds |
//! | --- | --- |
//! | `nearest`, `norm`, `factor` | the defaults: [`nearest`], the norms and unit vectors, and [`factor`]. Each needs the one before. |
//! | `openblas` | `openblas::load`, the system's OpenBLAS |
//! | `blas` | `Blas::linked`, the CBLAS that the application links through `blas-src` |
//! | `reference` | `reference::load`, Netlib's reference BLAS |
//! | `dynamic` | `Blas::load`, any BLAS by path, and the variable `RSCL_BLAS` |
//! | `rayon` | threads for large arrays in [`Native`], [`nearest`] and the norms |
//! | `ndarray`, `nalgebra`, `faer` | a module of that name, which divides and normalises that crate's arrays and views; it turns on `norm` |
//!
//! The [default backend](default_backend) is the first of `openblas`, `blas` and `reference` that
//! is on. With none, it is [`Native`], which needs no system library. With `dynamic`, the path in
//! `RSCL_BLAS` comes before them all.

#![cfg_attr(docsrs, feature(doc_cfg))]
// The pages link to what the default features add.
#![cfg_attr(not(feature = "factor"), allow(rustdoc::broken_intra_doc_links))]

/// What each algorithm promises.
///
/// [algorithm]: #the-other-pages
/// [losses]: #the-other-pages
/// [nearest]: #the-other-pages
/// [proof]: #the-other-pages
/// [flush-to-zero]: #the-other-pages
#[doc = include_str!("../contract.md")]
/// ## The other pages
///
/// The derivations, and the page on platforms, are in the folder `docs` of the repository.
#[cfg(doc)]
pub mod contract {}

#[cfg(any(feature = "ndarray", feature = "nalgebra", feature = "faer"))]
mod arrays;
mod default_backend;
#[cfg(feature = "factor")]
pub mod factor;
#[cfg(feature = "nearest")]
pub mod nearest;
#[cfg(feature = "norm")]
mod norm {
    pub(crate) mod rows;
    pub(crate) mod vector;
}
mod prepared;

#[cfg(feature = "faer")]
pub use arrays::faer;
#[cfg(feature = "nalgebra")]
pub use arrays::nalgebra;
#[cfg(feature = "ndarray")]
pub use arrays::ndarray;
pub use default_backend::{BackendError, default_backend};
#[cfg(feature = "norm")]
pub use norm::{rows::*, vector::*};
pub use num_complex::{Complex, Complex32, Complex64};
pub use prepared::Prepared;
#[cfg(any(
    feature = "openblas",
    feature = "blas",
    feature = "reference",
    feature = "dynamic"
))]
pub use rscl_blas::{Blas, FixedThreads, LoadError, LoadErrorKind, Vendor};
pub use rscl_core::{Algorithm, Plan};
pub use rscl_native::{Isa, Native, UnsupportedIsa};
#[cfg(feature = "norm")]
pub use rscl_norm::Offset;
#[cfg(feature = "openblas")]
#[doc(inline)]
pub use rscl_openblas as openblas;
#[cfg(feature = "reference")]
#[doc(inline)]
pub use rscl_reference as reference;
pub use rscl_scal::{
    Factor, Identity, LayoutError, LengthMismatch, MatrixError, Real, Scal, Scalar, Scales,
    Strided, conformance,
};

/// Divides every element of `x` by `a`, with the default algorithm on the default backend.
///
/// `T` is `f32`, `f64`, [`Complex32`] or [`Complex64`], and `a` is a `T` or its real type. Every
/// divisor is accepted; [`Plan::new`] bounds the error.
///
/// ```
/// let mut x = [1.0, 6.0];
/// rscl::rscl(4.0, &mut x);
/// assert_eq!(x, [0.25, 1.5]);
/// ```
///
/// # Panics
///
/// If the default backend cannot be loaded. [`default_backend`] asks first.
#[inline]
pub fn rscl<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(a: A, x: &mut [T]) {
    default_backend::with(
        #[inline(always)]
        |backend| Plan::new(a).apply(backend, x),
    );
}

/// As [`rscl()`], but leaves `x` alone and writes the quotients to `y`, in one trip through memory.
///
/// ```
/// let mut y = [0.0; 2];
/// rscl::rscl_into(4.0, &[1.0, 6.0], &mut y).unwrap();
/// assert_eq!(y, [0.25, 1.5]);
/// ```
///
/// # Errors
///
/// If the lengths differ. Nothing is written then.
///
/// # Panics
///
/// As [`rscl()`].
#[inline]
pub fn rscl_into<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(
    a: A,
    x: &[T],
    y: &mut [T],
) -> Result<(), LengthMismatch> {
    default_backend::with(|backend| Plan::new(a).apply_into(backend, x, y))
}

/// The algorithm as published, for those who need LAPACK 3.12's factors.
pub mod published {
    use crate::{LengthMismatch, Plan, Scalar, Scales};

    /// As [`rscl::rscl`](crate::rscl()), with the algorithm of [`Plan::published`].
    ///
    /// ```
    /// let mut x = [1.0, 6.0];
    /// rscl::published::rscl(4.0, &mut x);
    /// assert_eq!(x, [0.25, 1.5]);
    /// ```
    ///
    /// # Panics
    ///
    /// If the default backend cannot be loaded.
    #[inline]
    pub fn rscl<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(a: A, x: &mut [T]) {
        crate::default_backend::with(|backend| Plan::published(a).apply(backend, x));
    }

    /// As [`rscl::rscl_into`](crate::rscl_into), with the algorithm of [`Plan::published`].
    ///
    /// ```
    /// let mut y = [0.0; 2];
    /// rscl::published::rscl_into(4.0, &[1.0, 6.0], &mut y).unwrap();
    /// assert_eq!(y, [0.25, 1.5]);
    /// ```
    ///
    /// # Errors
    ///
    /// If the lengths differ. Nothing is written then.
    ///
    /// # Panics
    ///
    /// If the default backend cannot be loaded.
    #[inline]
    pub fn rscl_into<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(
        a: A,
        x: &[T],
        y: &mut [T],
    ) -> Result<(), LengthMismatch> {
        crate::default_backend::with(|backend| Plan::published(a).apply_into(backend, x, y))
    }
}
