"""Lazy norms and unit vectors of Dask arrays, with the bits of the call on the whole array."""

import math
from typing import Any, Literal, overload

import dask
import dask.array as da
import numpy as np
from dask.utils import parse_bytes

from rscl._arrays.guards import as_task
from rscl._arrays.operands import plain_array, real_type, result_type
from rscl._arrays.refusals import refuse_units
from rscl._norm import calls, partial
from rscl._norm.calls import Omitted
from rscl._sparse.calls import is_sparse

__all__ = ["norm", "normalize"]

_Axes = int | tuple[int, ...] | None
_Chunks = tuple[tuple[int, ...], ...]
# Smaller chunks are merged up to this size, so that their tasks repay the scheduler.
_SMALL_CHUNK_BYTES = 4 << 20
# Up to this many small chunks are merged, if they then hold whole vectors.
_FEW_CHUNKS = 16
# An exact sum takes the memory of about 3 elements, and the time of many more. So a chunk should
# hold the first number of each vector's elements, and the second if it then stays small.
_LEAST_PIECE, _GOOD_PIECE = 8, 64


def norm(x: da.Array, axis: _Axes = None, *, keepdims: bool = False) -> da.Array:
    """`rscl.norm` as a lazy Dask array, with the same bits however `x` is chunked.

    No vector has to fit in memory. Chunks may be SciPy sparse arrays if they hold whole vectors.

    Examples
    --------
    >>> rscl.dask.norm(da.from_array([[3, 4], [0, 1e200]], chunks=1), axis=1).compute()
    array([5.e+000, 1.e+200])
    """
    merged, axes = _prepared(x, axis)
    norms = _norms(merged, axes) if _is_whole(merged, axes) else _norms_of(_roots(merged, axes))
    return norms if keepdims else _without(norms, axes)


@overload
def normalize(
    x: da.Array, *, axis: _Axes | Omitted = ..., return_norm: Literal[False] = False
) -> da.Array: ...
@overload
def normalize(
    x: da.Array, *, axis: _Axes | Omitted = ..., return_norm: Literal[True]
) -> tuple[da.Array, da.Array]: ...
@overload
def normalize(
    x: da.Array, *, axis: _Axes | Omitted = ..., return_norm: bool
) -> da.Array | tuple[da.Array, da.Array]: ...
def normalize(
    x: da.Array, *, axis: _Axes | Omitted = Omitted.AXIS, return_norm: bool = False
) -> Any:
    """`rscl.normalize` as a lazy Dask array, with the chunks of `x` and the same bits for any.

    `axis` must be given if `x` has several axes. With `return_norm`, it also returns the norms.
    Where vectors span chunks, Dask holds or spills those until their norms are known.

    Examples
    --------
    >>> rscl.dask.normalize(da.from_array([3, 4], chunks=1)).compute()
    array([0.6, 0.8])
    """
    merged, axes = _prepared(x, axis)
    meta = x._meta.astype(result_type(x))
    if _is_whole(merged, axes):
        units = _rechunked(merged.map_blocks(_normalize_chunk, axis=axes, meta=meta), x.chunks)
        norms = _norms(merged, axes)
    else:
        roots = _roots(merged, axes)
        beside_x = _rechunked(roots, _chunks_of_norms(x, axes))
        units = da.map_blocks(partial.divide_by_roots, x, beside_x, meta=meta)
        norms = _norms_of(roots)
    return (units, _without(norms, axes)) if return_norm else units


def _prepared(x: Any, axis: _Axes | Omitted) -> tuple[da.Array, tuple[int, ...]]:
    """`x`, checked and in chunks that suit its sums, and the axes that its vectors lie along."""
    refuse_units("x", x)
    if not isinstance(x, da.Array):
        advice = "use rscl.xarray" if hasattr(type(x), "dims") else "see dask.array.from_array"
        raise TypeError(f"x must be a Dask array, not {type(x).__name__}; {advice}")
    plain_array("x", np.empty(0, x.dtype) if is_sparse(x._meta) else x._meta)
    summed = calls.summed_axes(axis, x.ndim)
    axes = tuple(k for k in range(x.ndim) if summed >> k & 1)
    if _is_whole(x, axes):
        return x, axes
    partial.refuse_sparse(x._meta, axes)
    # The size is NaN where that of a chunk is unknown.
    return _rechunked(x, _chunks_for_sums(x, axes)) if x.size > 0 else x, axes


def _chunks_for_sums(x: da.Array, axes: tuple[int, ...]) -> _Chunks:
    """Chunks with more of each vector than those of `x`, and no larger unless they are small."""
    chunks, sizes = list(x.chunks), list(map(max, x.chunks))
    limit = min(_SMALL_CHUNK_BYTES, parse_bytes(dask.config.get("array.chunk-size")))
    room = max(1, limit // (math.prod(sizes) * x.dtype.itemsize))
    if math.prod(x.numblocks[k] for k in axes) <= min(room, _FEW_CHUNKS):
        return tuple((x.shape[k],) if k in axes else it for k, it in enumerate(chunks))
    piece = math.prod(sizes[k] for k in axes)
    count = max(min(room, _GOOD_PIECE // piece), _LEAST_PIECE // piece, 1)
    along = max(axes, key=lambda k: x.numblocks[k])
    old = chunks[along]
    chunks[along] = tuple(sum(old[at : at + count]) for at in range(0, len(old), count))
    # What is merged along the vectors is made up for by cutting across them.
    cuts = -(-min(count, len(old)) // room)
    for across in sorted((k for k in range(x.ndim) if k not in axes), key=lambda k: -sizes[k]):
        step = -(-sizes[across] // cuts)
        chunks[across] = tuple(
            min(step, size - at) for size in chunks[across] for at in range(0, max(size, 1), step)
        )
        cuts = -(-cuts // sizes[across])
    return tuple(chunks)


def _rechunked(x: da.Array, chunks: _Chunks) -> da.Array:
    changed = {k: it for k, it in enumerate(chunks) if len(it) != x.numblocks[k]}
    # Under a lower threshold, Dask may first merge chunks up to its own limit, to save tasks.
    return x.rechunk(changed, method="tasks", threshold=2**62) if changed else x


def _chunks_of_norms(x: da.Array, axes: tuple[int, ...]) -> _Chunks:
    return tuple((1,) if k in axes else sizes for k, sizes in enumerate(x.chunks))


def _is_whole(x: da.Array, axes: tuple[int, ...]) -> bool:
    return all(x.numblocks[k] == 1 for k in axes)


@as_task()
def _norm_of_chunk(chunk: Any, axis: tuple[int, ...]) -> Any:
    return calls.norm(chunk, axis, keepdims=True)


@as_task()
def _normalize_chunk(chunk: Any, axis: tuple[int, ...]) -> Any:
    return calls.normalize(chunk, axis=axis)


def _norms(x: da.Array, axes: tuple[int, ...]) -> da.Array:
    meta = np.empty((0,) * x.ndim, real_type(x))
    return x.map_blocks(_norm_of_chunk, axis=axes, chunks=_chunks_of_norms(x, axes), meta=meta)


def _norms_of(roots: da.Array) -> da.Array:
    meta = np.empty((0,) * roots.ndim, roots.dtype["norm"])
    return roots.map_blocks(partial.norms_of_roots, meta=meta)


def _roots(x: da.Array, axes: tuple[int, ...]) -> da.Array:
    meta = np.empty((0,) * x.ndim, partial.roots_type(x))
    has_large_sums = math.prod(max(x.chunks[k]) for k in axes) < _GOOD_PIECE
    return da.reduction(
        x,
        partial.sum_squares,
        partial.take_roots,
        combine=partial.add,
        axis=axes,
        keepdims=True,
        split_every=2 if has_large_sums else None,
        concatenate=False,
        dtype=meta.dtype,
        meta=meta,
        name="rscl-norm",
    )


def _without(norms: da.Array, axes: tuple[int, ...]) -> da.Array:
    return norms[tuple(0 if k in axes else slice(None) for k in range(norms.ndim))]
