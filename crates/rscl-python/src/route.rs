//! The way from `x` to the result that copies least.

use numpy::prelude::*;
use numpy::{Element, PyUntypedArray};
use pyo3::intern;
use pyo3::prelude::*;
use rscl::{Complex32, Complex64, Scalar};

use crate::array::{self, Array};
use crate::checks::checked_out;
use crate::dtype::Dtype;
use crate::memory::{Target, Vectors, coincide, may_overlap};
use crate::operand::Operand;
use crate::work::Work;

/// Shorter arrays keep the GIL: taking it back from a busy thread costs far more than their work.
const LEAST_LEN_WITHOUT_GIL: usize = 4096;

/// Does `work` on `x` in `dtype`. Returns what a ufunc would, and the work's own output.
pub(crate) fn run<'py, W: Work>(
    x: &Operand<'py>,
    dtype: Dtype,
    out: Option<&Bound<'py, PyAny>>,
    work: W,
) -> PyResult<(Bound<'py, PyAny>, W::Output)> {
    let (py, x) = (x.object.py(), x.to_array(dtype)?);
    let out = out.map(|out| checked_out(out, &x, dtype)).transpose()?;
    let run = match dtype {
        Dtype::Float32 => run_as::<f32, W>,
        Dtype::Float64 => run_as::<f64, W>,
        Dtype::Complex64 => run_as::<Complex32, W>,
        Dtype::Complex128 => run_as::<Complex64, W>,
    };
    let (result, output) = run(&x, out.as_ref(), work)?;
    let result = match out {
        Some(out) => out.into_any(),
        None if x.ndim() == 0 => result.get_item(())?,
        None if x.get_type().is(py.get_type::<PyUntypedArray>()) => result.into_any(),
        // So a `numpy.matrix` stays one.
        None => x.call_method1(intern!(py, "__array_wrap__"), (result,))?,
    };
    Ok((result, output))
}

fn run_as<'py, T: Scalar + Element, W: Work>(
    x: &Array<'py>,
    out: Option<&Array<'py>>,
    work: W,
) -> PyResult<(Array<'py>, W::Output)> {
    let py = x.py();
    let direct = out
        .filter(|out| coincide(x, out) || !may_overlap(x, out))
        .and_then(Target::<T>::new)
        .filter(|target| target.is_one_lane() || !W::NEEDS_ONE_LANE);
    let mut target = match direct {
        Some(target) => target,
        None => {
            Target::new(&array::empty_like(x, T::get_dtype(py))?).expect("a new array is dense")
        }
    };
    let result = target.array().clone();

    let finish = |vectors: Vectors<'_, T>| match x.len() {
        ..LEAST_LEN_WITHOUT_GIL => work.run(vectors),
        _ => py.detach(move || work.run(vectors)),
    };
    let output = match target.beside(x) {
        Some((x, y)) => finish(Vectors::Into(x, y)),
        None => {
            // NumPy gathers, converts and swaps bytes straight into the result.
            if !coincide(x, &result) {
                array::copy(&result, x)?;
            }
            finish(target.in_place())
        }
    };
    if let Some(out) = out.filter(|out| !out.is(&result)) {
        array::copy(out, &result)?;
    }
    Ok((result, output))
}
