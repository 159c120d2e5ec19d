//! The Python module `rscl._native`: NumPy's ufuncs over rscl's kernels, and the norms of an array.
//! `python/rscl` turns the less usual arguments into calls of these.

/// NumPy's types and memory, and the state of the calling thread. Each folder uses only those before it.
mod arrays {
    pub(crate) mod casts;
    pub(crate) mod dtype;
    pub(crate) mod gil;
    pub(crate) mod memory;
    pub(crate) mod mode;
    pub(crate) mod slices;
    pub(crate) mod spans;
    pub(crate) mod threads;
}

/// `rscl.divide`: its entry, its ufuncs and their loops.
mod divide {
    pub(crate) mod entry;
    pub(crate) mod loops;
    pub(crate) mod real;
    pub(crate) mod resolver;
    pub(crate) mod stream;
    pub(crate) mod ufunc;
}

/// `rscl.norm` and `rscl.normalize`.
mod norm {
    pub(crate) mod arrays;
    pub(crate) mod partial;
}

/// The structure of SciPy's sparse arrays.
mod sparse {
    pub(crate) mod repeats;
    pub(crate) mod sort;
    pub(crate) mod spread;
}

use numpy::PyArray1;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use rscl::{Algorithm, Native};
use rscl_factor::Method;

use crate::arrays::{mode, threads};
use crate::divide::{entry, resolver, ufunc};
use crate::norm::partial;
use crate::sparse::{repeats, sort, spread};

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    let (native, ufuncs) = (&*Box::leak(Box::new(Native::new())), PyDict::new(module.py()));
    for (suffix, numbers) in [
        ("", [false, false]),
        ("_by_number", [false, true]),
        ("_of_number", [true, false]),
        ("_of_numbers", [true, true]),
    ] {
        for (algorithm, method) in [
            ("nearest", Method::Nearest),
            ("default", Method::Planned(Algorithm::Default, native)),
            ("published", Method::Planned(Algorithm::Published, native)),
        ] {
            // pandas and pint would take a ufunc named `divide` for NumPy's, and use their own division.
            let name = format!("rscl_{algorithm}{suffix}");
            let ufunc = ufunc::new(module.py(), &name, method, numbers)?;
            ufuncs.set_item((algorithm, numbers[0], numbers[1]), &ufunc)?;
            // pickle finds a ufunc by its name.
            module.setattr(name, ufunc)?;
        }
    }
    module.add("UFUNCS", ufuncs)?;
    resolver::prepare(module.py())?;
    // The `numpy` crate sets itself up when it is first used, and panics if memory is short then.
    drop(PyArray1::<u8>::zeros(module.py(), 0, false));
    rscl_simd::use_own_threads(threads::for_this_call);
    module.add_function(wrap_pyfunction!(threads::get_num_threads, module)?)?;
    module.add_function(wrap_pyfunction!(threads::set_threads, module)?)?;
    module.add_function(wrap_pyfunction!(threads::work_alone, module)?)?;
    module.add_function(wrap_pyfunction!(mode::get_mode, module)?)?;
    module.add_function(wrap_pyfunction!(mode::set_mode, module)?)?;
    module.add_function(wrap_pyfunction!(partial::sum_squares, module)?)?;
    module.add_function(wrap_pyfunction!(partial::take_roots, module)?)?;
    module.add("divide", entry::function(module)?)?;
    module.add_function(wrap_pyfunction!(entry::prepare, module)?)?;
    module.add_function(wrap_pyfunction!(sort::move_entries, module)?)?;
    module.add_function(wrap_pyfunction!(spread::spread, module)?)?;
    module.add_function(wrap_pyfunction!(repeats::may_repeat, module)?)?;
    module.add_function(wrap_pyfunction!(repeats::indices_rise, module)?)?;
    module.add_function(wrap_pyfunction!(norm::arrays::normalize, module)?)?;
    module.add("SPARE", spread::SPARE)?;
    // pyo3 would list every name, but the package shows its users only these.
    module.setattr("__all__", ["__version__", "divide", "get_num_threads"])
}
