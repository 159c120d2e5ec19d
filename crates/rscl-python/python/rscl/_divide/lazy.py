"""The division of operands whose arithmetic is put off: those of Dask, and polars' expressions."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from rscl._arrays.guards import as_task


def is_lazy(value: Any) -> bool:
    """Whether it is an expression of polars, or is or wraps a collection of Dask."""
    if type(value) is np.ndarray or not hasattr(type(value), "__array_ufunc__"):
        return False
    dask, polars = sys.modules.get("dask"), sys.modules.get("polars")
    return isinstance(value, getattr(polars, "Expr", ())) or bool(
        dask and dask.is_dask_collection(value)
    )


@dataclass(frozen=True)
class LazyUfunc:
    """Stands in for a ufunc, and has `divide_chunk(key, x, a)` run as each task. A real ufunc would
    run in the floating-point mode of the worker's thread, and could not divide a sparse chunk."""

    divide_chunk: Callable[..., Any]
    key: tuple[str, bool, bool]

    # What Dask, xarray and polars ask of a ufunc.
    __name__ = "rscl.divide"
    signature = None
    nin = 2
    nout = 1

    def __call__(self, x: Any, a: Any, **options: Any) -> Any:
        out = options.get("out")
        out = out[0] if type(out) is tuple else out
        if not any(map(is_lazy, (x, a, out))):
            with as_task():
                return self.divide_chunk(self.key, x, a, **options)
        # In NumPy's protocol `out` is a tuple, and each operand in turn may take the call.
        options.pop("out", None)
        options |= {} if out is None else {"out": (out,)}
        owners: list[Any] = [x, a, out]
        for owner in owners:
            if hasattr(type(owner), "__array_ufunc__") and not isinstance(owner, np.ndarray):
                result = owner.__array_ufunc__(self, "__call__", x, a, **options)
                if result is not NotImplemented:
                    return result
        raise TypeError(f"a {type(x).__name__} cannot be divided by a {type(a).__name__}")
