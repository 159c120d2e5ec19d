//! The backend that the cargo features select.

use std::fmt;
use std::sync::LazyLock;

use crate::Scal;

pub(crate) use selected::with;

/// The backend behind [`rscl`](crate::rscl()): the first of the features `openblas`, `blas` and
/// `reference` that is on, or else [`Native`](crate::Native). It is loaded once.
///
/// ```
/// println!("dividing with {}", rscl::default_backend().unwrap().identity());
/// ```
///
/// # Errors
///
/// If that backend cannot be loaded. No other takes its place.
pub fn default_backend() -> Result<&'static (dyn Scal + Send + Sync), BackendError> {
    match &*BACKEND {
        Ok(backend) => Ok(backend),
        Err(error) => Err(error.clone()),
    }
}

static BACKEND: LazyLock<Result<selected::Backend, BackendError>> = LazyLock::new(selected::load);

/// The default backend cannot be loaded. The message says what was tried and how to fix it.
#[derive(Clone, Debug)]
pub struct BackendError(String);

impl fmt::Display for BackendError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "rscl cannot load its default backend: {}", self.0)
    }
}

impl std::error::Error for BackendError {}

#[cfg(not(any(feature = "openblas", feature = "blas", feature = "reference")))]
mod selected {
    pub(super) type Backend = crate::Native;

    pub(super) fn load() -> Result<Backend, super::BackendError> {
        Ok(Backend::new())
    }

    /// Runs `work` on the default backend, statically typed.
    #[inline(always)]
    pub(crate) fn with<Output>(work: impl FnOnce(&Backend) -> Output) -> Output {
        work(&Backend::new())
    }
}

#[cfg(any(feature = "openblas", feature = "blas", feature = "reference"))]
mod selected {
    pub(super) type Backend = crate::Blas;

    pub(super) fn load() -> Result<Backend, super::BackendError> {
        #[cfg(feature = "openblas")]
        let loaded = crate::openblas::load();
        #[cfg(all(not(feature = "openblas"), feature = "blas"))]
        let loaded = Backend::linked();
        #[cfg(not(any(feature = "openblas", feature = "blas")))]
        let loaded = crate::reference::load();
        loaded.map_err(|error| super::BackendError(error.to_string()))
    }

    /// Runs `work` on the default backend, statically typed.
    #[inline(always)]
    pub(crate) fn with<Output>(work: impl FnOnce(&Backend) -> Output) -> Output {
        match &*super::BACKEND {
            Ok(backend) => work(backend),
            Err(error) => panic!("{error}"),
        }
    }
}
