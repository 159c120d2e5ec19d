//! A backend inside the worker, with its vendor RSCL where it has one.

#![allow(unsafe_code)]

use std::ffi::{c_int, c_void};
use std::mem;
use std::num::NonZeroUsize;
use std::ptr::NonNull;
use std::time::Instant;

use anyhow::{Context, Result, anyhow};
use rscl::nearest::Divisor;
use rscl::{Isa, Native, Scal, Scalar, Strided};
use rscl_blas::Blas;
use rscl_dev::oracle::Routine;
use rscl_dev::vendors::{REFERENCE_BLAS, REFERENCE_LAPACK};

use super::Origin;
use crate::results::{Backend, Fault};

pub(super) enum Loaded {
    /// `rscl::rscl` itself.
    Default(Native),
    /// The native backend on a forced instruction set.
    Forced(Native),
    /// `lapack` is where to look for `?rscl_`.
    Vendor { blas: Box<Blas>, lapack: Box<Blas> },
}

impl Loaded {
    pub(super) fn new(origin: &Origin) -> Result<Self> {
        let blas = match origin {
            Origin::Native(None) => {
                let native = Native::new();
                // Only a build of the whole workspace with vendor features differs.
                let is_default = rscl::default_backend()
                    .is_ok_and(|default| default.identity() == native.identity());
                return Ok(if is_default { Self::Default(native) } else { Self::Forced(native) });
            }
            Origin::Native(Some(name)) => {
                let isa = Isa::available()
                    .find(|isa| isa.name() == name)
                    .context("no such instruction set")?;
                return Ok(Self::Forced(Native::with_isa(isa)?));
            }
            Origin::Reference => reference_blas()?,
            // SAFETY: the user named this library or installed it, and it runs in a process of its own.
            Origin::Path(path) => unsafe { Blas::load(path) }?,
        };
        if blas.threads().is_some() {
            blas.set_threads(NonZeroUsize::try_from(rayon::current_num_threads())?)?;
        }
        let lapack = lapack_of(origin, &blas).unwrap_or_else(|| blas.clone());
        Ok(Self::Vendor { blas: Box::new(blas), lapack: Box::new(lapack) })
    }

    pub(super) fn shielded(&self) -> &dyn Scal {
        match self {
            Self::Default(native) | Self::Forced(native) => native,
            Self::Vendor { blas, .. } => &**blas,
        }
    }

    pub(super) fn bare(&self) -> &dyn Scal {
        match self {
            Self::Vendor { blas, .. } => blas.bare(),
            _ => self.shielded(),
        }
    }

    /// `a`, prepared for the nearest algorithm on the instruction set of the native backend.
    #[inline(always)]
    pub(super) fn nearest<A: Scalar>(&self, a: A) -> Divisor<A> {
        match self {
            Self::Forced(native) => {
                Divisor::with_isa(a, native.isa()).expect("the backend runs on it")
            }
            _ => Divisor::new(a),
        }
    }

    pub(super) fn faults(&self) -> Vec<Fault> {
        let Self::Vendor { blas, .. } = self else { return Vec::new() };
        let faults = blas.faults().into_iter();
        faults
            .map(|fault| Fault { finite: fault.before.is_finite(), example: fault.to_string() })
            .collect()
    }

    /// The description, with no name.
    pub(super) fn describe(&self) -> Backend {
        let identity = self.shielded().identity();
        let threads = match self {
            Self::Vendor { blas, .. } => blas.threads(),
            _ => Some(rayon::current_num_threads()),
        };
        Backend {
            vendor: identity.vendor.to_owned(),
            version: identity.version.map(str::to_owned),
            kernel: identity.kernel.map(str::to_owned),
            file: identity.file.map(str::to_owned),
            threads,
            vendor_rscl: Routine::ALL
                .into_iter()
                .filter(|&it| self.rscl_symbol(it).is_some())
                .collect(),
            ..Backend::default()
        }
    }

    /// The GFLOP/s of the vendor's `dgemm_`, if it has one. That crashes if the CPU lacks its instructions.
    pub(super) fn time_gemm(&self, order: usize) -> Option<f64> {
        #[rustfmt::skip]
        type Gemm = unsafe extern "C" fn(
            &u8, &u8, &i64, &i64, &i64, &f64, *const f64, &i64, *const f64, &i64, &f64, *mut f64, &i64, usize, usize,
        );
        let Self::Vendor { blas, .. } = self else { return None };
        let address = blas.symbol("dgemm_")?;
        let (ones, mut product) = (vec![1.0; order * order], vec![1.0; order * order]);
        let (n, a, c) = (&(order as i64), ones.as_ptr(), product.as_mut_ptr());
        // SAFETY: these are BLAS's arguments, and each matrix is square of order `n`. Loading has
        // shown that the library reads an `i64`.
        let seconds = [(); 2].map(|()| unsafe {
            let (gemm, start) = (mem::transmute::<NonNull<c_void>, Gemm>(address), Instant::now());
            gemm(&b'N', &b'N', n, n, n, &1.0, a, n, a, n, &0.0, c, n, 1, 1);
            start.elapsed().as_secs_f64().max(1e-9)
        });
        Some(2e-9 * order.pow(3) as f64 / seconds[0].min(seconds[1]))
    }

    /// The vendor's RSCL for these types, for vectors that span fewer than 2³¹ numbers.
    pub(super) fn vendor_rscl<A: Scalar, T: Scalar>(
        &self,
    ) -> Option<impl Fn(A, Strided<'_, T>) + use<A, T>> {
        type Lapacks<A, T> = unsafe extern "C" fn(&i64, &A, *mut T, &i64);
        type Blis<A, T> = unsafe extern "C" fn(c_int, isize, &A, *mut T, isize);
        let (address, is_blis) = self.rscl_symbol(Routine::of::<A, T>())?;
        // SAFETY: these are the routines' arguments, and they touch only the elements of `x`. Loading
        // has shown that the library reads an `i64`. BLIS's first argument asks for no conjugate.
        Some(move |a: A, mut x: Strided<'_, T>| unsafe {
            let (n, incx, x) = (x.len(), x.stride(), x.as_mut_ptr());
            match is_blis {
                true => mem::transmute_copy::<_, Blis<A, T>>(&address)(0, n as _, &a, x, incx as _),
                false => mem::transmute_copy::<_, Lapacks<A, T>>(&address)(
                    &(n as _),
                    &a,
                    x,
                    &(incx as _),
                ),
            }
        })
    }

    /// LAPACK's `?rscl_`, or else BLIS's `bli_?invscalv`, and whether it is that.
    fn rscl_symbol(&self, routine: Routine) -> Option<(NonNull<c_void>, bool)> {
        let Self::Vendor { blas, lapack } = self else { return None };
        let own = || blas.symbol(&format!("bli_{}invscalv", routine.name())).zip(Some(true));
        lapack.symbol(&format!("{}rscl_", routine.name())).zip(Some(false)).or_else(own)
    }
}

/// Netlib's BLAS. A search that found nothing is worded as for the other vendors.
fn reference_blas() -> Result<Blas> {
    rscl_reference::load().map_err(|error| {
        if error.refused().is_empty() { anyhow!(REFERENCE_BLAS.advice()) } else { error.into() }
    })
}

/// Netlib's LAPACK, or the libflame beside AOCL's BLAS, if that binds to `blas`.
fn lapack_of(origin: &Origin, blas: &Blas) -> Option<Blas> {
    let file = match origin {
        Origin::Path(file) => {
            rscl_dev::vendors::matching(file.parent()?, "libflame*.so*").next()?
        }
        _ => REFERENCE_LAPACK.find_all().into_iter().next()?,
    };
    // SAFETY: it came with that BLAS.
    unsafe { Blas::load(file) }.ok().filter(|it| it.identity().file == blas.identity().file)
}
