//! The Python module `rscl._native`: NumPy's ufuncs over rscl's kernels, and the normalisation of
//! a dense array. `python/rscl` turns the less usual arguments into calls of these.

mod divide;
mod loops;
mod ufunc;
mod unit;

use pyo3::prelude::*;
use rscl::factor::Method;
use rscl::{Algorithm, Native};

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    // pandas and pint would take a ufunc named `divide` for NumPy's, and use their own division.
    let native = &*Box::leak(Box::new(Native::new()));
    ufunc::add(module, c"rscl_nearest", Method::Nearest)?;
    ufunc::add(module, c"rscl_default", Method::Planned(Algorithm::Default, native))?;
    ufunc::add(module, c"rscl_published", Method::Planned(Algorithm::Published, native))?;
    module.add_function(wrap_pyfunction!(divide::divide, module)?)?;
    module.add_function(wrap_pyfunction!(unit::normalize, module)?)
}
