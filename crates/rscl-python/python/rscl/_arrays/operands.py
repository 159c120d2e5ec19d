"""What is accepted as numbers, and its conversion to an array."""

import functools
import operator
import sys
from contextlib import suppress
from typing import Any

import numpy as np

from rscl._arrays.refusals import (
    is_column_of_lists,
    is_small_real,
    refuse_containers,
    refuse_units,
    why_not_lists,
    why_not_served,
)

# Python's own numbers take the precision of the other operand.
PYTHON_NUMBERS = frozenset([int, float, complex])
# These are types and not letters, which other packages reuse. The commonest come first.
SERVED = dict.fromkeys(np.dtype(code).type for code in "dfDFelqibhBHILQ?")
_MARKS_OF_AN_ARRAY = ("__array__", "__array_interface__", "__array_struct__")
_NUMPYS = frozenset([np.ndarray, *np.sctypeDict.values()])
_FLOATS = frozenset(np.dtype(code).type for code in "efdg")
_COMPLEXES = frozenset(np.dtype(code).type for code in "FDG")
_MOST_AXES = 64
_BARE = (int, float, complex, np.generic)


def operand(name: str, value: Any) -> Any:
    """`value` itself if a ufunc can take it, or else an array of its numbers."""
    kind = type(value)
    if kind in PYTHON_NUMBERS or (kind in _NUMPYS and value.dtype.type in SERVED):
        return value
    refuse_units(name, value)
    is_array = getattr(kind, "__array_ufunc__", None) is not None or isinstance(value, np.generic)
    if not is_array:
        refuse_containers(name, value)
    array = value if is_array else _converted(name, value)
    dtype = getattr(array, "dtype", None)
    if isinstance(dtype, np.dtype) and not (dtype.type in SERVED or is_small_real(dtype)):
        raise TypeError(why_not_served(name, value, array))
    if is_column_of_lists(value):
        raise TypeError(why_not_lists(name, value))
    return array


def plain_array(name: str, value: Any) -> Any:
    """`value` as a NumPy array of served numbers or `bfloat16`, unless that would lose meaning."""
    array = value if type(value) is np.ndarray else lossless(name, value)
    if array.dtype.type not in SERVED and not _is_bfloat16(array.dtype):
        raise TypeError(why_not_served(name, value, array))
    return array


def _is_bfloat16(dtype: np.dtype[Any]) -> bool:
    return dtype.type.__name__ == "bfloat16" and dtype.itemsize == 2


def result_type(x: Any) -> np.dtype[Any]:
    """The dtype of the unit vectors of `x`."""
    return np.dtype("d" if x.dtype.kind in "biu" else x.dtype.type)


def computed_type(x: Any) -> np.dtype[Any]:
    """The dtype in which they are computed."""
    return np.dtype("f") if result_type(x).itemsize == 2 else result_type(x)


def real_type(x: Any) -> np.dtype[Any]:
    """The dtype of the norms of `x`."""
    return np.dtype(computed_type(x).char.lower())


def contiguous(array: Any, dtype: np.dtype[Any]) -> Any:
    array = np.ascontiguousarray(array, dtype)
    return array if array.flags.aligned else array.copy()


def integers(name: str, value: Any) -> Any:
    """`value` as a contiguous vector of int32 or int64."""
    array = value if type(value) is np.ndarray else lossless(name, value)
    if array.size and array.dtype.kind not in "iu":
        raise TypeError(f"{name} must hold integers, but has dtype {array.dtype}")
    if array.ndim != 1:
        raise ValueError(f"{name} must have one axis, but has shape {array.shape}")
    return contiguous(array, np.dtype(np.int32 if array.dtype == np.int32 else np.int64))


def check_out_dtype(out: Any, x: Any) -> None:
    is_real = out.dtype.type in _FLOATS or _is_bfloat16(out.dtype)
    if out.dtype.type not in _COMPLEXES and (x.dtype.kind == "c" or not is_real):
        kind = "complex" if x.dtype.kind == "c" else "floating"
        raise TypeError(f"out has dtype {out.dtype}, but the result needs a {kind} one")


def cast_into(out: Any, values: Any) -> None:
    """Writes `values` with one rounding, as the extension does."""
    if _is_bfloat16(out.dtype) and values.dtype == np.float64:
        # Before version 0.7, ml_dtypes rounds to float32 first. That does no harm if it rounds
        # towards zero, and sets the last bit of what is inexact.
        double, values = values, values.astype(np.float32)
        is_inexact, bits = values != double, values.view(np.uint32)
        bits -= np.abs(values) > np.abs(double)
        bits |= is_inexact
    np.copyto(out, values, casting="unsafe")


def lossless(name: str, value: Any) -> Any:
    """Converts `value`, and refuses a result that means more than its numbers."""
    refuse_units(name, value)
    if hasattr(type(value), "dims") and hasattr(type(value), "data"):
        value = value.data
    refuse_containers(name, value)
    # Dask's own conversion would drop a mask before it could be seen.
    array = _converted(name, value.compute() if hasattr(type(value), "__dask_graph__") else value)
    if type(array) is np.ndarray:
        # pandas makes objects of a frame that has a nullable column, but numbers of each column.
        if array.dtype == object and array.size and _is_frame_of_numbers(value):
            return np.stack([lossless(name, column) for _, column in value.items()], axis=1)
        return array
    refuse_units(name, array)
    if isinstance(array, np.ma.MaskedArray):
        advice = f"pass {name}.filled(0), and mask the result"
        raise TypeError(f"{name} is a masked array, whose mask would be lost; {advice}")
    if type(array).__array_ufunc__ is not np.ndarray.__array_ufunc__:
        found = f"{name} is a {type(array).__name__}, which has its own rules for division"
        raise TypeError(f"{found}; pass numpy.asarray({name})")
    return array


def _is_frame_of_numbers(value: Any) -> bool:
    is_frame = isinstance(value, getattr(sys.modules.get("pandas"), "DataFrame", ()))
    return is_frame and all(dtype.kind in "biufc" for dtype in value.dtypes)


def _converted(name: str, value: Any) -> Any:
    """NumPy strips masks and units from a sequence's items as it stacks them, so they go first."""
    if _is_sequence(value) and not _holds_bare_numbers(value):
        if name.count("[") == _MOST_AXES:
            found = (
                f"{name.partition('[')[0]} is a {type(value).__name__} that is nested without end"
            )
            raise TypeError(f"{found}; pass an array of its numbers")
        value = [lossless(f"{name}[{index}]", item)[()] for index, item in enumerate(value)]
    return np.asanyarray(value)


def _holds_bare_numbers(value: Any) -> bool:
    """Whether it is numbers, or lists or tuples of them at one depth."""
    items = value
    # Deeper ones are taken apart first. A list may even hold itself.
    for _ in range(4):
        kinds = set(map(type, items))
        if not kinds or not kinds <= {list, tuple}:
            return all(issubclass(kind, _BARE) for kind in kinds)
        items = functools.reduce(operator.iadd, items, [])
    return False


def _is_sequence(value: Any) -> bool:
    """Whether NumPy would convert it item by item."""
    if type(value) is list:
        return True
    if isinstance(value, str | dict) or any(hasattr(value, mark) for mark in _MARKS_OF_AN_ARRAY):
        return False
    with suppress(TypeError):
        memoryview(value)  # NumPy reads a buffer as a whole.
        return False
    with suppress(TypeError):
        return hasattr(type(value), "__getitem__") and len(value) > 0
    return False
