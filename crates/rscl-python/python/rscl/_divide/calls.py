"""The choice of a ufunc for the arguments. NumPy does the rest."""

import functools
import math
from typing import Any

import numpy as np

from rscl import _native
from rscl._arrays.operands import PYTHON_NUMBERS, SERVED, operand
from rscl._divide.frames import divide_pandas
from rscl._divide.lazy import LazyUfunc, is_lazy
from rscl._sparse import calls as sparse

_PLAIN = frozenset([np.ndarray, *SERVED, *PYTHON_NUMBERS, type(None)])

# A masked array then masks a division by zero, as it does for NumPy's.
for _table in ("ufunc_domain", "ufunc_fills"):
    _rules = getattr(np.ma.core, _table)
    _rules.update(dict.fromkeys(_native.UFUNCS.values(), _rules[np.divide]))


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
    if algorithm not in ("default", "nearest", "published"):
        error = ValueError if isinstance(algorithm, str) else TypeError
        names = '"default", "nearest" or "published"'
        raise error(f"unknown algorithm {algorithm!r}: it must be the str {names}")
    out = out[0] if type(out) is tuple and len(out) == 1 else out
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

    is_sparse = type(x) not in _PLAIN and sparse.is_sparse(x)
    x, a = x if is_sparse else operand("x", x), operand("a", a)
    is_scalar = type(a) in PYTHON_NUMBERS or getattr(a, "ndim", None) == 0
    if algorithm == "published" and not is_scalar:
        raise TypeError('the divisor must be a scalar for the algorithm "published"')
    if algorithm == "default" and not (is_scalar and np.iscomplexobj(a)):
        algorithm = "nearest"
    if is_sparse:
        if where is not True:
            raise TypeError("x is sparse, so where cannot be served")
        options.pop("out", None)
        dense = functools.partial(_native.divide, algorithm=algorithm, **options)
        return sparse.divide(dense, x, a, out)
    has_container = type(x) not in _PLAIN or type(a) not in _PLAIN
    if has_container and "out" not in options:
        quotient = divide_pandas(functools.partial(divide, algorithm=algorithm, **options), x, a)
        if quotient is not None:
            return quotient

    # Under "equiv", NumPy has its own rule for a Python number, which depends on its version.
    for number, other in [(x, a), (a, x)] if casting == "equiv" else []:
        _refuse_if_lost(number, getattr(other, "dtype", None) if dtype is None else np.dtype(dtype))
    if casting == "no":
        _refuse_as_numpy(x, a, dtype)
    x_is_number = type(x) in PYTHON_NUMBERS and casting != "equiv"
    a_is_number = type(a) in PYTHON_NUMBERS and casting != "equiv"
    # A container may make an array of the number, and that of a large int would hold objects.
    x = float(x) if x_is_number and type(x) is int else x
    a = float(a) if a_is_number and type(a) is int else a
    key = (algorithm, x_is_number, a_is_number)
    if any(map(is_lazy, (x, a, out))):
        return LazyUfunc(_divide_chunk, key)(x, a, **options)
    return _native.UFUNCS[key](x, a, **options)


def _divide_chunk(key: tuple[str, bool, bool], x: Any, a: Any, **options: Any) -> Any:
    if type(x) in _PLAIN and type(a) in _PLAIN:
        return _native.UFUNCS[key](x, a, **options)
    return divide(x, a, algorithm=key[0], **options)


def _refuse_as_numpy(x: Any, a: Any, dtype: Any) -> None:
    """Under "no", NumPy 2.6 refuses some Python numbers that earlier versions take."""
    operands = [np.empty(0, it.dtype) if isinstance(it, np.ndarray) else it for it in (x, a)]
    stays_real = not np.iscomplexobj(a) and (np.iscomplexobj(x) or np.dtype(dtype).kind == "c")
    if (
        {type(x), type(a)} & PYTHON_NUMBERS
        and set(map(type, operands)) <= _PLAIN
        and not stays_real
    ):
        with np.errstate(all="ignore"):
            np.divide(operands[0], operands[1], dtype=dtype, casting="no")


def _refuse_if_lost(number: Any, dtype: Any) -> None:
    """NumPy 2.0 and 2.1 would let a number overflow or underflow in `dtype`. Later ones refuse."""
    if type(number) in PYTHON_NUMBERS and isinstance(dtype, np.dtype) and dtype.kind in "fc":
        limits = np.finfo(dtype)
        least, most = float(limits.tiny), float(limits.max)
        sizes = (abs(number.real), abs(number.imag))
        if limits.bits < 64 and any(0 < it < least or most < it < math.inf for it in sizes):
            raise TypeError(f"cannot cast {number!r} to {limits.dtype} under the rule 'equiv'")


_native.prepare(
    [[_native.UFUNCS[name, False, it] for it in (False, True)] for name in ("nearest", "default")],
    [(kind, issubclass(kind, np.complexfloating)) for kind in SERVED],
    divide,
)
