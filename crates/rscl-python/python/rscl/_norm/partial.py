"""The tasks for vectors that span several chunks: exact sums, their totals, and the division."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from rscl import _native
from rscl._arrays.guards import as_task
from rscl._arrays.operands import computed_type, contiguous, plain_array, real_type, result_type
from rscl._sparse.calls import is_sparse

_Array = np.ndarray[Any, np.dtype[Any]]


class Sums(NamedTuple):
    """Each vector's sum of squares, as a row of 32-bit digits that starts at the place `first`. Its
    mark is zero, unless an element is infinite or NaN. The marks have the shape of the norms, and
    `real` is the dtype of those."""

    first: int
    digits: _Array
    marks: _Array
    real: np.dtype[Any]

    def packed(self) -> "Sums":
        """The same sums in the least memory, since they can outweigh their data."""
        used = np.flatnonzero(np.bitwise_or.reduce(self.digits, axis=0))
        start, end = (int(used[0]), int(used[-1]) + 1) if used.size else (0, 0)
        digits = self.digits[:, start:end].astype(np.uint32)
        return Sums(self.first + start, digits, self.marks.astype(np.float16), self.real)


def refuse_sparse(chunk: Any, axes: tuple[int, ...]) -> None:
    if is_sparse(chunk):
        advice = f"pass x.rechunk({dict.fromkeys(axes, -1)})"
        raise TypeError(f"the chunks of x are sparse, so each must hold whole vectors; {advice}")


@as_task()
def sum_squares(
    chunk: Any, axis: tuple[int, ...], keepdims: bool, computing_meta: bool = False
) -> Any:
    """The `Sums` of a chunk. Dask first makes a trial call, from which it needs an array."""
    if computing_meta:
        return chunk
    refuse_sparse(chunk, axis)
    chunk = np.asarray(plain_array("x", chunk))
    marks = np.empty([1 if k in axis else n for k, n in enumerate(chunk.shape)], real_type(chunk))
    # The kept axes must be neighbours. They usually are, and then nothing is copied.
    kept = [k for k in range(chunk.ndim) if k not in axis]
    inner = [k for k in axis if k > max(kept, default=-1)]
    ordered = chunk.transpose([k for k in axis if k not in inner] + kept + inner)
    parts = contiguous(ordered, computed_type(chunk)).reshape(-1).view(marks.dtype)
    run = math.prod(chunk.shape[k] for k in inner) * (2 if chunk.dtype.kind == "c" else 1)
    return Sums(*_native.sum_squares(parts, run, marks.reshape(-1)), marks, marks.dtype).packed()


def _total(nested: Any) -> Sums:
    """The total of the `Sums` in nested lists, in digits of 64 bits that keep their carries."""
    terms = list(_flattened(nested))
    nonzero = [it for it in terms if it.digits.size]
    first = min((it.first for it in nonzero), default=0)
    end = max((it.first + it.digits.shape[1] for it in nonzero), default=0)
    # The last place is for a carry.
    digits = np.zeros((terms[0].marks.size, end - first + 1), np.uint64)
    for it in nonzero:
        digits[:, it.first - first :][:, : it.digits.shape[1]] += it.digits
    marks = np.sum([it.marks for it in terms], axis=0, dtype=terms[0].real)
    return Sums(first, digits, marks, marks.dtype)


def _flattened(nested: Any) -> Iterator[Sums]:
    if isinstance(nested, Sums):
        yield nested
    else:
        for it in nested:
            yield from _flattened(it)


def add(nested: Any, axis: tuple[int, ...], keepdims: bool, computing_meta: bool = False) -> Any:
    """The total of the `Sums` in nested lists."""
    if computing_meta:
        return nested
    total = _total(nested)
    digits = total.digits
    for place in range(1, digits.shape[1]):
        digits[:, place] += digits[:, place - 1] >> np.uint64(32)
    digits &= np.uint64(2**32 - 1)
    return total.packed()


def roots_type(x: Any) -> np.dtype[Any]:
    """A norm, and the two numbers that its vector is divided by in turn. The scale is a power of
    two, and is 1 unless the norm overflows or is subnormal."""
    return np.dtype([(name, real_type(x)) for name in ("norm", "scale", "divisor")])


@as_task()
def take_roots(
    nested: Any, axis: tuple[int, ...], keepdims: bool, computing_meta: bool = False
) -> Any:
    """The roots of the total of the `Sums` in nested lists."""
    if computing_meta:
        return nested
    first, digits, marks, _ = _total(nested)
    roots = np.empty(marks.shape, roots_type(marks))
    numbers = roots.reshape(-1).view(marks.dtype)
    _native.take_roots(first, digits.reshape(-1), marks.reshape(-1), numbers)
    return roots


def norms_of_roots(roots: _Array) -> _Array:
    # A view would keep the other two numbers alive.
    return roots["norm"].copy()


@as_task()
def divide_by_roots(chunk: Any, roots: _Array) -> Any:
    unit = np.asarray(chunk, computed_type(chunk))
    if (roots["scale"] != 1).any():
        unit = _native.divide(unit, roots["scale"].copy())
    return _native.divide(unit, roots["divisor"].copy()).astype(result_type(chunk), copy=False)
