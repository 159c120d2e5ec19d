//! The backend that the cargo features and `RSCL_BLAS` select.

use std::fmt;
use std::sync::LazyLock;

use crate::{Native, Scal};

pub(crate) use selected::{is_native, with};

/// The backend behind [`rscl`](crate::rscl()): the first of the features `openblas`, `blas` and
/// `reference` that is on, or else [`Native`]. It is loaded once.
///
/// With the feature `dynamic`, the BLAS at the path in the environment variable `RSCL_BLAS` comes
/// before all of those. The variable is ignored if it is empty, and in a set-user-ID program.
///
/// ```
/// println!("dividing with {}", rscl::default_backend().unwrap().identity());
/// ```
///
/// # Errors
///
/// If that backend cannot be loaded. No other takes its place.
pub fn default_backend() -> Result<&'static (dyn Scal + Send + Sync), BackendError> {
    selected::get().map_err(BackendError::clone)
}

type AnyBackend = dyn Scal + Send + Sync;

fn native() -> &'static AnyBackend {
    static NATIVE: LazyLock<Native> = LazyLock::new(Native::new);
    &*NATIVE
}

/// The default backend cannot be loaded. The message says what was tried and how to fix it.
#[derive(Clone, Debug)]
pub struct BackendError(String);

impl fmt::Display for BackendError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "rscl cannot load its default backend: {}", self.0)
    }
}

impl std::error::Error for BackendError {}

#[cfg(not(any(
    feature = "openblas",
    feature = "blas",
    feature = "reference",
    feature = "dynamic"
)))]
mod selected {
    use super::{AnyBackend, BackendError, Native, native};

    pub(super) fn get() -> Result<&'static AnyBackend, &'static BackendError> {
        Ok(native())
    }

    pub(crate) fn is_native() -> bool {
        true
    }

    /// Runs `work` on the default backend.
    #[inline(always)]
    pub(crate) fn with<Output>(work: impl FnOnce(&Native) -> Output) -> Output {
        work(&Native::new())
    }
}

#[cfg(any(feature = "openblas", feature = "blas", feature = "reference", feature = "dynamic"))]
mod selected {
    use super::{AnyBackend, BackendError, LazyLock, Native, native};
    use crate::{Blas, LoadError};

    /// The vendor's library, if one is selected.
    static BLAS: LazyLock<Result<Option<Blas>, BackendError>> = LazyLock::new(|| {
        #[cfg(feature = "dynamic")]
        if let Some(path) = rscl_blas::path_in_variable("RSCL_BLAS") {
            #[allow(unsafe_code)]
            // SAFETY: the environment is trusted as the system's loader trusts `LD_PRELOAD`.
            let loaded = unsafe { Blas::load(path) };
            return loaded
                .map(Some)
                .map_err(|error| BackendError(format!("RSCL_BLAS is set, but {error}")));
        }
        let first = BY_FEATURE.first().map(|load| load());
        first.transpose().map_err(|error| BackendError(error.to_string()))
    });

    /// The libraries whose features are on, in their order of precedence.
    const BY_FEATURE: &[fn() -> Result<Blas, LoadError>] = &[
        #[cfg(feature = "openblas")]
        crate::openblas::load,
        #[cfg(feature = "blas")]
        Blas::linked,
        #[cfg(feature = "reference")]
        crate::reference::load,
    ];

    pub(super) fn get() -> Result<&'static AnyBackend, &'static BackendError> {
        Ok(BLAS.as_ref()?.as_ref().map_or(native(), |blas| blas))
    }

    pub(crate) fn is_native() -> bool {
        matches!(*BLAS, Ok(None))
    }

    /// Runs `work` on the default backend. Each arm knows its backend's type, so once `work` is
    /// inlined there the calls are direct.
    #[inline(always)]
    pub(crate) fn with<Output>(work: impl FnOnce(&AnyBackend) -> Output) -> Output {
        match &*BLAS {
            Ok(Some(blas)) => work(blas),
            Ok(None) => work(&Native::new()),
            Err(error) => panic!("{error}"),
        }
    }
}
