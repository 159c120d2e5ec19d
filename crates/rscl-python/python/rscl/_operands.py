"""What is accepted as numbers, and why the rest is refused."""

import numbers
from typing import Any

import numpy as np

# Python's own numbers take the precision of the other operand.
PYTHON_NUMBERS = frozenset([int, float, complex])
SERVED = "?bBhHiIlLqQefdFD"
_MARKS_OF_A_UNIT = ("units", "unit", "dimensionality")


def operand(name: str, value: Any) -> Any:
    """`value` itself if a ufunc can take it, or else an array of its numbers."""
    kind = type(value)
    if kind in PYTHON_NUMBERS or (kind is np.ndarray and value.dtype.char in SERVED):
        return value
    if isinstance(value, np.generic) and value.dtype.char in SERVED:
        return value
    _refuse_units(name, value)
    if isinstance(value, list | tuple):
        _refuse_rich_items(name, value)
    is_array = getattr(kind, "__array_ufunc__", None) is not None or isinstance(value, np.generic)
    array = value if is_array else np.asanyarray(value)
    dtype = getattr(array, "dtype", None)
    if isinstance(dtype, np.dtype) and dtype.char not in SERVED:
        raise TypeError(_why_not(name, value, array))
    return array


def plain_array(name: str, value: Any) -> Any:
    """`value` as a NumPy array, unless that would lose what its numbers mean."""
    value = operand(name, value)
    _refuse_rich(name, value)
    return operand(name, np.asanyarray(value))


def _refuse_units(name: str, value: Any) -> None:
    """Finds a unit on `value`, or on what an xarray, Dask or pandas object wraps."""
    if hasattr(type(value), "dims"):
        # Asking for `data` would load an array that is still in its file.
        value = getattr(getattr(value, "variable", value), "_data", None)
    if hasattr(type(value), "_meta") and not hasattr(type(value), "units"):
        value = value._meta
    dtype = getattr(value, "dtype", None)
    # A DataArray or a Series answers to any name in its labels, so only its type is asked.
    owners = (value if isinstance(value, np.ndarray) else type(value), type(dtype))
    has_unit = any(hasattr(owner, mark) for owner in owners for mark in _MARKS_OF_A_UNIT)
    if has_unit and getattr(dtype, "kind", "") not in ("m", "M"):
        raise TypeError(
            f"{name} is a {type(value).__name__} with a unit, which would be lost; "
            "pass its magnitude, and give the result its unit"
        )


def _refuse_rich(name: str, value: Any) -> None:
    if isinstance(value, np.ma.MaskedArray):
        raise TypeError(
            f"{name} is a masked array, whose mask would be lost; pass {name}.filled(0), "
            "and mask the result"
        )
    if (
        isinstance(value, np.ndarray)
        and type(value).__array_ufunc__ is not np.ndarray.__array_ufunc__
    ):
        raise TypeError(
            f"{name} is a {type(value).__name__}, which has its own rules for division; "
            f"pass numpy.asarray({name})"
        )


def _refuse_rich_items(name: str, items: list[Any] | tuple[Any, ...]) -> None:
    """NumPy strips masks and units from the items of a list as it stacks them."""
    if all(issubclass(kind, int | float | complex | np.generic) for kind in set(map(type, items))):
        return
    for index, item in enumerate(items):
        if isinstance(item, list | tuple):
            _refuse_rich_items(f"{name}[{index}]", item)
        elif type(item) is not np.ndarray:
            _refuse_units(f"{name}[{index}]", item)
            _refuse_rich(f"{name}[{index}]", item)


def _why_not(name: str, value: Any, array: Any) -> str:
    if hasattr(value, "toarray"):
        return (
            f"{name} is a sparse {type(value).__name__}; pass {name}.toarray(), "
            f"or {name}.data to divide what it stores"
        )
    if array.dtype.char in "gG":
        wide = "complex128" if array.dtype.kind == "c" else "float64"
        return f"{name} is a long double, which rscl has no arithmetic for; cast it to numpy.{wide}"
    if array.dtype.kind != "O" or not isinstance(array, np.ndarray) or array.size == 0:
        found = "is a str" if isinstance(value, str) else f"has dtype {array.dtype}"
        return f"{name} {found}; pass booleans, integers, floats or complex numbers"
    item = next((item for item in array.flat if type(item) not in (float, complex)), array.flat[0])
    advice = "pass booleans, integers, floats or complex numbers"
    if isinstance(item, numbers.Number):
        advice = f"pass float({name})" if item is value else f"pass numpy.array({name}, float)"
    return f"{name} {'is' if item is value else 'holds'} a Python {type(item).__name__}; {advice}"
