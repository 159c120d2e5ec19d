"""The choice of a ufunc for the arguments. NumPy does the rest."""

import functools
from typing import Any

import numpy as np

from rscl._frames import divide_frame
from rscl._native import rscl_default, rscl_nearest, rscl_published
from rscl._operands import PYTHON_NUMBERS, operand

# The ufunc for a real scalar divisor, and that for a complex one.
_BY_SCALAR = {
    "default": (rscl_nearest, rscl_default),
    "nearest": (rscl_nearest, rscl_nearest),
    "published": (rscl_published, rscl_published),
}

# A masked array then masks a division by zero, as it does for NumPy's.
for _table in ("ufunc_domain", "ufunc_fills"):
    _rules = getattr(np.ma.core, _table)
    _rules.update(dict.fromkeys([rscl_default, rscl_nearest, rscl_published], _rules[np.divide]))


def divide(
    x: Any,
    a: Any,
    out: Any = None,
    *,
    algorithm: str = "default",
    where: Any = True,
    dtype: Any = None,
    casting: str = "same_kind",
    order: str = "K",
) -> Any:
    """`rscl.divide`, for the calls that it does not hand straight to a ufunc."""
    ufuncs = _BY_SCALAR.get(algorithm)
    if ufuncs is None:
        error = ValueError if isinstance(algorithm, str) else TypeError
        names = '"default", "nearest" or "published"'
        raise error(f"unknown algorithm {algorithm!r}: it must be the str {names}")
    # Dask refuses the keywords that it does not know, even with their default values.
    options: dict[str, Any] = {} if out is None else {"out": out}
    if where is not True:
        options.update(where=where, out=out)
    if dtype is not None:
        options["dtype"] = dtype
    if casting != "same_kind":
        options["casting"] = casting
    if order != "K":
        options["order"] = order

    x, a, kind = operand("x", x), operand("a", a), type(a)
    is_scalar = kind in PYTHON_NUMBERS or getattr(a, "ndim", None) == 0
    if is_scalar:
        ufunc = ufuncs[np.iscomplexobj(a)]
    elif algorithm == "published":
        raise TypeError('the divisor must be a scalar for the algorithm "published"')
    else:
        ufunc = rscl_nearest

    if type(x) is not np.ndarray or not (is_scalar or kind is np.ndarray):
        again = functools.partial(divide, algorithm=algorithm, **options)
        quotient = None if "out" in options else divide_frame(again, x, a)
        if quotient is not None:
            return quotient
        if hasattr(type(x), "data_vars") and kind in PYTHON_NUMBERS:
            return x.map(again, args=[a]) if _is_extreme(a, np.float16) else ufunc(x, a, **options)
    if kind in PYTHON_NUMBERS or type(x) in PYTHON_NUMBERS:
        return _with_python_number(ufunc, x, a, options)
    return ufunc(x, a, **options)


def _is_extreme(number: complex, dtype: Any) -> bool:
    """Whether a finite part of `number` would overflow or become subnormal in `dtype`."""
    info = np.finfo(dtype)
    least, most = float(info.smallest_normal), float(info.max)
    return any(
        0 < abs(part) < least or most < abs(part) < np.inf for part in (number.real, number.imag)
    )


def _with_python_number(ufunc: np.ufunc, x: Any, a: Any, options: dict[str, Any]) -> Any:
    """Calls `ufunc`, in double precision if NumPy would round a Python number out of range."""
    numbers = [value for value in (x, a) if type(value) in PYTHON_NUMBERS]
    if not any(_is_extreme(number, np.float16) for number in numbers):
        return ufunc(x, a, **options)

    out = options.get("out")
    out = out[0] if isinstance(out, tuple) else out
    own = [_dtype_of(value) for value in (x, a, out)]
    dtypes = tuple(getattr(dtype, "numpy_dtype", dtype) for dtype in own)
    if any(dtype is None for dtype in dtypes[:2]):
        return ufunc(x, a, **options)
    # This also raises NumPy's error for a cast that `casting` forbids.
    *_, result = np.divide.resolve_dtypes(
        dtypes,
        signature=(None, None, options.get("dtype")),
        casting=options.get("casting", "same_kind"),
    )
    if np.finfo(result).bits == 64 or not any(_is_extreme(number, result) for number in numbers):
        return ufunc(x, a, **options)

    x, a = (
        (np.complex128 if type(value) is complex else np.float64)(value)
        if type(value) in PYTHON_NUMBERS
        else value
        for value in (x, a)
    )
    options = {key: options[key] for key in options.keys() & {"out", "where", "order"}}
    with np.errstate(all="ignore"):
        if out is not None:
            return ufunc(x, a, casting="unsafe", **options)
        # A nullable dtype of pandas stays nullable.
        kept = [dtype for dtype in own if getattr(dtype, "numpy_dtype", None) is result]
        return ufunc(x, a, **options).astype(kept[0] if kept else result)


def _dtype_of(value: Any) -> Any:
    if type(value) in PYTHON_NUMBERS:
        return type(value)
    if hasattr(type(value), "columns"):
        return next(iter(value.dtypes), None)
    return getattr(value, "dtype", None)
