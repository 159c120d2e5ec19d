"""The norms, unit vectors and quotients of SciPy's sparse arrays, which are never made dense."""

import math
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from rscl import _native
from rscl._arrays.operands import check_out_dtype, computed_type, contiguous, lossless, result_type
from rscl._arrays.refusals import why_not_out
from rscl._sparse.entries import Entries, ranks

_Array = np.ndarray[Any, np.dtype[Any]]
# The divisors for this many entries stay in cache.
_BLOCK = 1 << 16


def is_sparse(x: Any) -> bool:
    module = sys.modules.get("scipy.sparse")
    return module is not None and bool(module.issparse(x))


def norm(x: Any, summed: int, keepdims: bool) -> _Array:
    entries = Entries(x)
    values = contiguous(entries.values, computed_type(x))
    return _shaped(_in_vectors(entries, values, summed, False, True), x, summed, keepdims)


def normalize(x: Any, out: Any, summed: int, wanted: bool) -> tuple[Any, _Array | None]:
    entries = Entries(x)
    if out is not None:
        _check_out(out, entries)
        check_out_dtype(out, x)
    values = contiguous(entries.values, computed_type(x))
    is_view = entries.is_view and np.may_share_memory(values, entries.values)
    if is_view and out is not x:
        values = values.copy()
    norms = _in_vectors(entries, values, summed, True, wanted)
    if not (is_view and out is x):
        unit = values.astype(result_type(x), copy=False) if out is None else values
        out = entries.store(unit, out)
    return out, _shaped(norms, x, summed, False) if wanted else None


def divide(divide_dense: Callable[..., Any], x: Any, a: Any, out: Any) -> Any:
    entries = Entries(x)
    if not np.isscalar(a):
        a = np.asarray(lossless("a", a))
        axes = range(x.ndim - a.ndim, x.ndim)
        if a.ndim > x.ndim or any(a.shape[k - x.ndim] not in (1, x.shape[k]) for k in axes):
            message = f"a has shape {a.shape}, which does not broadcast to {x.shape}"
            if x.ndim == 2 and a.shape == x.shape[:1]:
                message += "; to divide each row by its own number, pass a[:, None]"
            raise ValueError(message)
        varying = [k for k in axes if a.shape[k - x.ndim] != 1]
        if varying == [entries.major]:
            return _divide_lines(divide_dense, entries, a.reshape(-1), out)
        a = a[tuple(entries.coordinate(k) if k in varying else 0 for k in axes)]
    if out is None:
        return entries.store(divide_dense(entries.values, a), None)
    return _written(entries, out, lambda places: divide_dense(entries.values, a, places))


def _divide_lines(divide_dense: Callable[..., Any], entries: Entries, a: _Array, out: Any) -> Any:
    """Divides each compressed row or column by its own of `a`, a block of entries at a time."""
    values, a = entries.values, np.ascontiguousarray(a)

    def by_blocks(places: _Array) -> _Array:
        divide_dense(values[:0], a[:0], places[:0])  # It refuses a cast even with no entries.
        # The divisors are read while `places` is written.
        numbers = (a.copy() if np.may_share_memory(a, places) else a).view(np.uint8)
        room = np.empty(min(len(values), _BLOCK) + _native.SPARE, a.dtype)
        room_bytes, offsets = room.view(np.uint8), entries.offsets
        for start in range(0, len(values), _BLOCK):
            _native.spread(numbers, a.itemsize, offsets, start, room_bytes)
            block = values[start : start + _BLOCK]
            divide_dense(block, room[: len(block)], places[start : start + _BLOCK])
        return places

    if out is None:
        dtype = divide_dense(values[:0], a[:0]).dtype
        return entries.store(by_blocks(np.empty_like(values, dtype)), None)
    return _written(entries, out, by_blocks)


def _written(entries: Entries, out: Any, fill: Callable[[_Array], Any]) -> Any:
    """Has `fill` write the new values to an array of the dtype of `out`, and returns `out`. That
    array is the data of `out` itself, if the entries are a view of it."""
    _check_out(out, entries)
    is_in_place = out is entries.x and entries.is_view
    places = entries.values if is_in_place else np.empty_like(entries.values, out.dtype)
    fill(places)
    return out if is_in_place else entries.store(places, out)


def _check_out(out: Any, entries: Entries) -> None:
    if not is_sparse(out):
        raise TypeError(why_not_out(out, "sparse, as x is"))
    entries.check_alike(out)


def _in_vectors(entries: Entries, values: _Array, summed: int, divides: bool, wanted: bool) -> Any:
    """The norms of the vectors if `wanted`. If it `divides`, `values` is scaled in place."""
    if not summed:
        raise ValueError("x is sparse, so axis may not be empty; pass x.data for its values")
    kept = [k for k in range(entries.x.ndim) if not summed >> k & 1]
    keepdims = False if wanted else None
    if kept in ([], [entries.major]):
        offsets = entries.offsets if kept else None
        if kept and np.may_share_memory(values, entries.offsets):
            offsets = entries.offsets.copy()
        return _native.normalize(values, values if divides else None, 1, keepdims, offsets)

    keys, count = entries.keys(kept)
    if wanted and count != math.prod(entries.x.shape[k] for k in kept):
        raise MemoryError("x has too many vectors for their norms to be returned")
    if not wanted and count > 2 * len(keys):
        keys, count = ranks(keys)
    offsets, rows = np.zeros(count + 2, np.int64), np.empty_like(values)
    _native.move_entries(values, keys, rows, offsets, False)
    norms = _native.normalize(rows, rows if divides else None, 1, keepdims, offsets[:-1])
    if divides:
        _native.move_entries(values, keys, rows, offsets, True)
    return norms


def _shaped(norms: _Array, x: Any, summed: int, keepdims: bool) -> _Array:
    sizes = [(size, summed >> k & 1) for k, size in enumerate(x.shape)]
    return norms.reshape([1 if gone else size for size, gone in sizes if keepdims or not gone])
