//! Every backend that this build enables.

use rscl::{Isa, Native, Scal};

/// The native backend on each instruction set, and each vendor whose feature is on.
///
/// # Panics
///
/// If one of them is not installed.
pub fn backends() -> Vec<Box<dyn Scal + Sync>> {
    let mut all: Vec<Box<dyn Scal + Sync>> = Vec::new();
    for isa in Isa::available() {
        all.push(Box::new(Native::with_isa(isa).unwrap()));
    }
    #[cfg(feature = "openblas")]
    all.push(Box::new(rscl::openblas::load().unwrap()));
    #[cfg(feature = "blas")]
    all.push(Box::new(rscl::Blas::linked().unwrap()));
    #[cfg(feature = "reference")]
    all.push(Box::new(rscl::reference::load().unwrap()));
    #[cfg(feature = "dynamic")]
    {
        use rscl_dev::vendors::{AOCL, BLIS, OPENBLAS_ILP64};
        // AOCL needs `LD_LIBRARY_PATH`, so the stage `report` checks it in a process of its own.
        let pinned =
            rscl_dev::vendors::pinned().map(|it| it.0).filter(|it| it.backend != AOCL.backend);
        for library in [BLIS, OPENBLAS_ILP64].into_iter().chain(pinned) {
            all.push(Box::new(load(&library.require()).unwrap()));
        }
    }
    all
}

/// Loads an installed library, or one that a test built.
#[cfg(feature = "dynamic")]
#[allow(unsafe_code)]
pub fn load(path: &std::path::Path) -> Result<rscl::Blas, rscl::LoadError> {
    // SAFETY: the tests pass only real BLAS libraries, their own mock, and files that do not load.
    unsafe { rscl::Blas::load(path) }
}
