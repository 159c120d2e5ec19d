"""Why an argument is refused, and what to pass instead."""

import numbers
from typing import Any

import numpy as np

_MARKS_OF_A_UNIT = ("units", "unit", "dimensionality")


def refuse_units(name: str, value: Any) -> None:
    """Finds a unit on `value`, or on what an xarray, Dask or pandas object wraps."""
    if type(value) in (list, np.ndarray):
        return
    if hasattr(type(value), "dims"):
        # Asking for `data` would load an array that is still in its file.
        value = getattr(getattr(value, "variable", value), "_data", None)
    if hasattr(type(value), "_meta") and not hasattr(type(value), "units"):
        value = value._meta
    dtype = getattr(value, "dtype", None)
    # A DataArray or a Series answers to any name in its labels, so only its type is asked.
    owners = (value if isinstance(value, np.ndarray) else type(value), type(dtype))
    units = [getattr(owner, mark, None) for owner in owners for mark in _MARKS_OF_A_UNIT]
    if any(unit is not None for unit in units) and getattr(dtype, "kind", "") not in ("m", "M"):
        found = f"{name} is a {type(value).__name__} with a unit, which would be lost"
        raise TypeError(f"{found}; pass its magnitude, and give the result its unit")


def refuse_containers(name: str, value: Any) -> None:
    """Refuses what NumPy would convert to nonsense, or never finish converting."""
    kind = type(value)
    if hasattr(kind, "X") and hasattr(kind, "obsm"):
        raise TypeError(f"{name} is an {kind.__name__} object; pass {name}.X, or one of its layers")
    if hasattr(kind, "_meta") and hasattr(type(value._meta), "toarray"):
        advice = "pass it to rscl.dask.norm or rscl.dask.normalize"
        raise TypeError(f"{name} is a Dask array with sparse chunks; {advice}")


def why_not_axis(axis: Any) -> str:
    found = f"axis must be an integer, a tuple of them or None, not {axis!r}"
    hint = "the second argument of norm is the axis, as in axis=1, and the order is always 2"
    return f"{found}; {hint}{_hint_for_names(axis)}"


def _hint_for_names(value: Any) -> str:
    names = value if isinstance(value, list | tuple) else [value]
    hint = ". For the dimensions of a DataArray, use rscl.xarray.norm or rscl.xarray.normalize"
    return hint if any(isinstance(it, str) for it in names) else ""


def why_not_out(out: Any, needed: str) -> str:
    message = f"out must be {needed}, not {type(out).__name__}"
    if isinstance(out, numbers.Number | str | tuple):
        message += "; the second argument of normalize is out, so give the axis by name: axis=1"
    return message + _hint_for_names(out)


def is_small_real(dtype: np.dtype[Any]) -> bool:
    """Whether it is another package's type, as those of ml_dtypes are, and float32 holds it."""
    return dtype.isbuiltin == 2 and np.can_cast(dtype, np.float32)


def why_not_served(name: str, value: Any, array: Any) -> str:
    """The message for a `value` that converts to an `array` of a dtype that rscl lacks."""
    if hasattr(type(value), "toarray"):
        return f"{name} is a sparse {type(value).__name__}; pass {name}.toarray()"
    if array.dtype.isbuiltin == 2 and np.can_cast(array.dtype, np.complex64):
        wide = "float32" if is_small_real(array.dtype) else "complex64"
        return f"{name} has dtype {array.dtype}; cast it to numpy.{wide}"
    if array.dtype.type in (np.longdouble, np.clongdouble):
        wide = "complex128" if array.dtype.kind == "c" else "float64"
        return f"{name} is a long double, which rscl has no arithmetic for; cast it to numpy.{wide}"
    if array.dtype.kind != "O" or not isinstance(array, np.ndarray) or array.size == 0:
        found = "is a str" if isinstance(value, str) else f"has dtype {array.dtype}"
        return f"{name} {found}; pass booleans, integers, floats or complex numbers"
    item = next(
        (item for item in array.flat if not isinstance(item, float | complex)), array.flat[0]
    )
    advice = "pass booleans, integers, floats or complex numbers"
    if isinstance(item, numbers.Number):
        advice = f"pass float({name})" if item is value else f"pass numpy.array({name}, float)"
    elif isinstance(item, list | np.ndarray):
        return why_not_lists(name, value)
    elif hasattr(type(item), "__dask_graph__"):
        advice = "compute it, or make it a Dask array"
    return f"{name} {'is' if item is value else 'holds'} a Python {type(item).__name__}; {advice}"


def is_column_of_lists(value: Any) -> bool:
    """Whether it is a column of polars or pandas whose dtype says that it holds lists."""
    dtype = getattr(value, "dtype", None)
    return type(dtype).__name__ == "List" or hasattr(
        getattr(dtype, "pyarrow_dtype", 0), "value_field"
    )


def why_not_lists(name: str, value: Any) -> str:
    library = type(value).__module__.partition(".")[0]
    if library == "pyarrow":
        values = f"pyarrow.compute.list_flatten({name})"
        lengths = f"pyarrow.compute.list_value_length({name}).fill_null(0)"
    elif library == "polars":
        values = f"{name}.filter({name}.list.len() > 0).explode()"
        lengths = f"{name}.list.len().fill_null(0)"
    elif is_column_of_lists(value):
        values, lengths = f"{name}.list.flatten()", f"{name}.list.len().fillna(0)"
    else:
        values, lengths = f"numpy.concatenate(list({name}))", f"list(map(len, {name}))"
    return (
        f"{name} is a column of lists; if they have one length, pass "
        f"numpy.stack(numpy.asarray({name})). Lists of any lengths are normalised by\n"
        f"rscl.normalize({values}, offsets=numpy.concatenate([[0], {lengths}]).cumsum())"
    )
