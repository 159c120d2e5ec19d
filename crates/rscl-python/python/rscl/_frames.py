"""The divisions of a pandas or Dask DataFrame that pandas hands only to NumPy's own ufunc."""

import functools
import sys
from collections.abc import Callable
from typing import Any

import numpy as np


def divide_frame(divide: Callable[[Any, Any], Any], x: Any, a: Any) -> Any:
    """The quotient, if one operand is a frame that a ufunc would mishandle. Otherwise `None`."""
    pandas, lazy = sys.modules.get("pandas"), sys.modules.get("dask.dataframe")
    for frame, other in [(x, a), (a, x)] if lazy else []:
        is_lazy_frame = isinstance(frame, getattr(lazy, "DataFrame", ()))
        if is_lazy_frame and np.isscalar(other):
            by_part = functools.partial(_divide_part, divide, other, frame is x)
            return frame.map_partitions(by_part)
    if pandas is None or not (isinstance(x, pandas.DataFrame) or isinstance(a, pandas.DataFrame)):
        return None
    # A Series goes with the columns.
    if isinstance(a, pandas.Series):
        x, a = x.align(a, axis=1)
        return divide(x, np.asarray(a))
    if isinstance(x, pandas.Series):
        a, x = a.align(x, axis=1)
        return divide(np.asarray(x), a)

    frames = [value for value in (x, a) if isinstance(value, pandas.DataFrame)]
    if all(_has_one_dtype(frame) for frame in frames):
        return None
    # A ufunc would get each frame as one array, of a common dtype or of objects.
    if len(frames) == 2:
        x, a = frames = x.align(a)

    def column(value: Any, index: int) -> Any:
        if isinstance(value, pandas.DataFrame):
            return value.iloc[:, index]
        return np.broadcast_to(value, frames[0].shape)[:, index] if np.ndim(value) else value

    quotients = [divide(column(x, k), column(a, k)) for k in range(frames[0].shape[1])]
    return pandas.concat(quotients, axis=1).set_axis(frames[0].columns, axis=1)


def _divide_part(divide: Callable[[Any, Any], Any], other: Any, is_first: bool, part: Any) -> Any:
    return divide(part, other) if is_first else divide(other, part)


def _has_one_dtype(frame: Any) -> bool:
    dtypes = set(frame.dtypes)
    return len(dtypes) <= 1 and all(isinstance(dtype, np.dtype) for dtype in dtypes)
