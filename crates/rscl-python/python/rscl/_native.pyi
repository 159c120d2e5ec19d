from typing import Any

import numpy as np
from numpy.typing import NDArray

from rscl import divide, get_num_threads

__all__ = ["__version__", "divide", "get_num_threads"]

__version__: str
# By the algorithm, and by whether the numerator and the divisor are Python numbers.
UFUNCS: dict[tuple[str, bool, bool], np.ufunc]
SPARE: int

def normalize(
    x: NDArray[Any],
    out: NDArray[Any] | None,
    summed: int,
    keepdims: bool | None,
    offsets: NDArray[Any] | None = None,
) -> Any: ...
def get_mode() -> int: ...
def set_mode(mode: int) -> int: ...
def indices_rise(offsets: NDArray[Any], indices: NDArray[Any]) -> bool: ...
def may_repeat(offsets: NDArray[Any], indices: NDArray[Any], last_rows: NDArray[Any]) -> bool: ...
def prepare(
    ufuncs: list[list[np.ufunc]], scalars: list[tuple[type, bool]], general: Any
) -> None: ...
def set_threads(chosen: int, limit: int) -> None: ...
def move_entries(
    values: NDArray[Any], keys: NDArray[Any], rows: NDArray[Any], offsets: NDArray[Any], back: bool
) -> None: ...
def spread(
    numbers: NDArray[Any], size: int, offsets: NDArray[Any], start: int, places: NDArray[Any]
) -> None: ...
def sum_squares(parts: NDArray[Any], run: int, marks: NDArray[Any]) -> tuple[int, NDArray[Any]]: ...
def take_roots(
    first: int, digits: NDArray[Any], marks: NDArray[Any], roots: NDArray[Any]
) -> None: ...
def work_alone(is_alone: bool) -> bool: ...
