"""The choice of how many threads a large call uses."""

import operator
import os
import sys
import warnings
from typing import SupportsIndex

from rscl import _native


def _limit_from_environment() -> int:
    text = os.environ.get("OMP_NUM_THREADS", "").strip()
    # OpenMP allows a list, whose first number is for the outermost level.
    first = text.partition(",")[0].strip()
    if first.isdecimal() and int(first) > 0:
        return min(int(first), sys.maxsize)
    if text:
        message = f"rscl ignores OMP_NUM_THREADS={text!r}, which is not a positive integer"
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    return sys.maxsize


_LIMIT = _limit_from_environment()


def set_num_threads(count: SupportsIndex | None) -> None:
    """Set the most threads that one call uses, the caller's included, for the whole process.

    `None` restores the default, which `get_num_threads` describes. No result depends on it.

    Raises
    ------
    TypeError, ValueError
        Unless `count` is a positive integer or `None`.
    """
    if count is None:
        return _native.set_threads(0, _LIMIT)
    if isinstance(count, bool) or not isinstance(count, SupportsIndex):
        raise TypeError(f"the number of threads must be an integer, not {type(count).__name__}")
    if not 0 < operator.index(count) <= sys.maxsize:
        raise ValueError(f"the number of threads must be from 1 to {sys.maxsize}, not {count}")
    return _native.set_threads(operator.index(count), _LIMIT)


set_num_threads(None)
