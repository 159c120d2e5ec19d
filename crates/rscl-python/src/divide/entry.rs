//! The way in to `rscl.divide`. Through Python, the division of a short array takes six times as long,
//! so the commonest calls go from here straight to a ufunc.
//!
//! It is a bare C function, because it calls arbitrary Python code. That may end the thread, which glibc
//! does by unwinding its stack, or switch to another greenlet. Both are safe only if our frames have no
//! destructor and no handler, and pyo3's wrappers have both.

#![allow(unsafe_code)]

use std::ptr::null_mut;

use numpy::PyUntypedArray;
use numpy::npyffi::NPY_TYPES::{NPY_CDOUBLE, NPY_CFLOAT, NPY_DOUBLE, NPY_FLOAT, NPY_HALF};
use numpy::prelude::*;
use pyo3::ffi::{self, PyObject};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyComplex, PyFloat, PyInt, PyString, PyTuple, PyType};
use rscl_simd::Mode;

type Object = *mut PyObject;

// pyo3 declares these as functions that never unwind.
unsafe extern "C-unwind" {
    fn PyObject_CallFunctionObjArgs(callable: Object, ...) -> Object;
    fn PyObject_Call(callable: Object, positional: Object, keywords: Object) -> Object;
    fn Py_DecRef(object: Object);
}

static FAST: PyOnceLock<Fast> = PyOnceLock::new();

/// What a call needs. It is gathered at import, so that a call runs no other Python code than its own.
struct Fast {
    /// The nearest and the default algorithm's ufuncs: for NumPy's operands, and by a Python number.
    ufuncs: [[Py<PyAny>; 2]; 2],
    /// NumPy's types of scalar, and whether each is complex.
    scalars: Vec<(Py<PyType>, bool)>,
    /// The function in Python that takes all other calls.
    general: Py<PyAny>,
}

/// Gives `divide` what it needs.
#[pyfunction]
pub(crate) fn prepare(
    py: Python<'_>,
    ufuncs: [[Py<PyAny>; 2]; 2],
    scalars: Vec<(Py<PyType>, bool)>,
    general: Py<PyAny>,
) {
    FAST.get_or_init(py, || Fast { ufuncs, scalars, general });
}

/// The function `divide` of `module`.
pub(crate) fn function<'py>(module: &Bound<'py, PyModule>) -> PyResult<Bound<'py, PyAny>> {
    type Entry = unsafe extern "C-unwind" fn(Object, *const Object, isize, Object) -> Object;
    // SAFETY: the two types differ only in unwinding, which is nothing to a caller in C.
    let entry = unsafe { std::mem::transmute::<Entry, ffi::PyCFunctionFastWithKeywords>(divide) };
    let definition = Box::leak(Box::new(ffi::PyMethodDef {
        ml_name: c"divide".as_ptr(),
        ml_meth: ffi::PyMethodDefPointer { PyCFunctionFastWithKeywords: entry },
        ml_flags: ffi::METH_FASTCALL | ffi::METH_KEYWORDS,
        ml_doc: concat!(include_str!("help.txt"), "\0").as_ptr().cast(),
    }));
    let name = module.name()?;
    // SAFETY: the definition lives for ever, and its flags describe the function.
    unsafe {
        let function = ffi::PyCFunction_NewEx(definition, module.as_ptr(), name.as_ptr());
        Bound::from_owned_ptr_or_err(module.py(), function)
    }
}

/// # Safety
///
/// Python calls it with the GIL: `count` positional arguments, and then one for each of the `names`,
/// which is a tuple or null.
unsafe extern "C-unwind" fn divide(
    _: Object,
    arguments: *const Object,
    count: isize,
    names: Object,
) -> Object {
    let callers_mode = Mode::DEFAULT.set();
    // SAFETY: the caller's promise. A list of objects ends with a null pointer.
    let result = unsafe {
        match route(arguments, count as usize, names) {
            Route::Ufunc([ufunc, x, a, out]) => {
                PyObject_CallFunctionObjArgs(ufunc, x, a, out, null_mut::<PyObject>())
            }
            Route::General([general, positional, keywords]) => {
                let result = PyObject_Call(general, positional, keywords);
                Py_DecRef(positional);
                Py_DecRef(keywords);
                result
            }
            Route::Failed => null_mut(),
        }
    };
    if callers_mode != Mode::DEFAULT {
        callers_mode.set();
    }
    result
}

/// What to call, and with what.
#[repr(C)]
enum Route {
    /// The last, `out`, may be null.
    Ufunc([Object; 4]),
    /// With a new tuple, and a new dictionary or null.
    General([Object; 3]),
    /// An exception is set.
    Failed,
}

/// Runs no Python code, so it may have destructors.
///
/// # Safety
///
/// As for [`divide`].
#[inline(never)]
unsafe extern "C" fn route(arguments: *const Object, count: usize, names: Object) -> Route {
    // SAFETY: the caller's promise. An array of objects is one of references, which are only borrowed.
    unsafe {
        let py = Python::assume_attached();
        let Some(fast) = FAST.get(py) else {
            ffi::PyErr_SetString(ffi::PyExc_ImportError, c"rscl is not imported".as_ptr());
            return Route::Failed;
        };
        let names = Borrowed::from_ptr_or_opt(py, names).map(|it| it.cast_unchecked::<PyTuple>());
        let all: &[Bound<'_, PyAny>] = match count + names.map_or(0, |names| names.len()) {
            0 => &[],
            len => std::slice::from_raw_parts(arguments.cast(), len),
        };
        let (positional, values) = all.split_at(count);
        let keywords = || names.iter().flat_map(|names| names.iter_borrowed()).zip(values);
        if let Some(call) = fast.ufunc_for(positional, keywords()) {
            return Route::Ufunc(call);
        }
        // pyo3's own constructors would panic if memory ran out.
        let tuple = ffi::PyTuple_New(count as isize);
        let dictionary = if values.is_empty() { null_mut() } else { ffi::PyDict_New() };
        let is_made = !tuple.is_null()
            && (values.is_empty() || !dictionary.is_null())
            && (0..)
                .zip(positional)
                .all(|(at, it)| ffi::PyTuple_SetItem(tuple, at, it.clone().into_ptr()) == 0)
            && keywords()
                .all(|(name, it)| ffi::PyDict_SetItem(dictionary, name.as_ptr(), it.as_ptr()) == 0);
        if is_made {
            return Route::General([fast.general.as_ptr(), tuple, dictionary]);
        }
        Py_DecRef(tuple);
        Py_DecRef(dictionary);
        Route::Failed
    }
}

impl Fast {
    /// The ufunc and its arguments, if the operands are plain and NumPy's options are not used.
    fn ufunc_for<'a, 'py: 'a>(
        &self,
        positional: &'a [Bound<'py, PyAny>],
        keywords: impl Iterator<Item = (Borrowed<'a, 'py, PyAny>, &'a Bound<'py, PyAny>)>,
    ) -> Option<[Object; 4]> {
        let ([mut x, mut a, mut out, None], mut is_default) =
            (std::array::from_fn(|at| positional.get(at)), true)
        else {
            return None;
        };
        for (name, value) in keywords {
            match text(&name)? {
                "out" if out.is_none() => out = Some(value),
                "algorithm" if text(value)? == "nearest" => is_default = false,
                "algorithm" if text(value)? == "default" => {}
                "dtype" if value.is_none() => {}
                "x" if x.is_none() => x = Some(value),
                "a" if a.is_none() => a = Some(value),
                _ => return None,
            }
        }
        let (x, a, out) = (x?, a?, out.filter(|out| !out.is_none()));
        [x, out.unwrap_or(x)].into_iter().try_for_each(|it| floats(it).map(drop))?;
        let [is_complex_scalar, is_number] = self.classify(a)?;
        let ufunc =
            &self.ufuncs[usize::from(is_complex_scalar && is_default)][usize::from(is_number)];
        Some([ufunc.as_ptr(), x.as_ptr(), a.as_ptr(), out.map_or(null_mut(), Bound::as_ptr)])
    }

    /// Whether `a` is a complex scalar and whether it is a Python number, if it is a plain operand.
    fn classify(&self, a: &Bound<'_, PyAny>) -> Option<[bool; 2]> {
        if a.is_exact_instance_of::<PyFloat>() || a.is_exact_instance_of::<PyInt>() {
            Some([false, true])
        } else if a.is_exact_instance_of::<PyComplex>() {
            Some([true, true])
        } else if let Some(a) = floats(a) {
            Some([a.ndim() == 0 && a.dtype().kind() == b'c', false])
        } else {
            let is_it =
                |(scalar, _): &&(Py<PyType>, bool)| scalar.as_ptr() == a.get_type_ptr().cast();
            self.scalars.iter().find(is_it).map(|&(_, is_complex)| [is_complex, false])
        }
    }
}

fn text<'a>(object: &'a Bound<'_, PyAny>) -> Option<&'a str> {
    object.cast_exact::<PyString>().ok()?.to_str().ok()
}

/// `object`, if it is an array of floats that is of no subclass.
fn floats<'a, 'py>(object: &'a Bound<'py, PyAny>) -> Option<&'a Bound<'py, PyUntypedArray>> {
    let array = object.cast_exact::<PyUntypedArray>().ok()?;
    // SAFETY: an array holds its dtype. Reading that directly spares a small call two counted
    // references.
    let code = unsafe { (*(*array.as_array_ptr()).fields.descr).fields.type_num };
    [NPY_HALF, NPY_FLOAT, NPY_DOUBLE, NPY_CFLOAT, NPY_CDOUBLE]
        .map(|it| it as i32)
        .contains(&code)
        .then_some(array)
}
