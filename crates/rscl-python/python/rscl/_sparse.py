"""The norms and unit vectors of SciPy's sparse arrays, which are never made dense."""

import copy
import math
import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rscl import _native
from rscl._operands import check_out_dtype, plain_array, result_type

_Array = NDArray[Any]
# The formats that keep their values in Python's lists or dictionaries.
_IN_PYTHON = ("lil", "dok")
_STRUCTURE = ("format", "shape", "indptr", "indices", "offsets", "coords", "row", "col")


def is_sparse(x: Any) -> bool:
    module = sys.modules.get("scipy.sparse")
    return module is not None and bool(module.issparse(x))


def norm(x: Any, summed: int, keepdims: bool) -> _Array:
    rows = _Rows(x, summed)
    return rows.shaped(_native.normalize_ragged(rows.values, rows.offsets, False, True), keepdims)


def normalize(x: Any, out: Any, summed: int, wanted: bool) -> tuple[Any, _Array | None]:
    if out is not None:
        _check_out(out, x)
    rows = _Rows(x, summed)
    values = rows.values
    is_in_place = out is x and rows.is_view
    if rows.is_view and not is_in_place:
        values = values.copy()
    norms = _native.normalize_ragged(values, rows.offsets, True, wanted)
    if not is_in_place:
        out = rows.store(values.astype(result_type(x), copy=False), out)
    return out, rows.shaped(norms, False) if wanted else None


def _check_out(out: Any, x: Any) -> None:
    if not is_sparse(out):
        raise TypeError(f"out must be sparse, as x is, not {type(out).__name__}")
    check_out_dtype(out, x)
    if out is not x:
        a, b = (it.tocoo() if it.format in _IN_PYTHON else it for it in (out, x))
        names = [name for name in _STRUCTURE if hasattr(b, name)]
        if out.format != x.format or not all(
            np.array_equal(getattr(a, name), getattr(b, name)) for name in names
        ):
            raise ValueError("out must have the format, shape and stored entries of x")
    if out.format not in _IN_PYTHON and not out.data.flags.writeable:
        raise ValueError("out is read-only")


class _Rows:
    """The vectors of `x` as ragged rows of `values`, in which its duplicate entries are summed."""

    def __init__(self, x: Any, summed: int) -> None:
        self.x, self.kept = x, [k for k in range(x.ndim) if not summed >> k & 1]
        if not summed:
            raise ValueError("x is sparse, so axis may not be empty; pass x.data for its values")
        self.entries = x.tocoo() if x.format in _IN_PYTHON else x
        stored = plain_array("x", self.entries.data).reshape(-1)
        # Which of the stored values each of `values` stands for.
        self.places: Any
        if self._lies_in_rows():
            self.places, self.offsets = slice(x.indptr[-1]), x.indptr
            values = stored[self.places]
        else:
            values = self._gather(stored)
        if not self.kept:
            self.offsets = np.array([0, len(values)], np.int64)
        self.offsets = _contiguous(self.offsets)
        self.values = _contiguous(values, np.promote_types(result_type(x), "f"))
        self.is_view = np.may_share_memory(self.values, self.entries.data)

    def _lies_in_rows(self) -> bool:
        """Whether its vectors are compressed rows with no duplicates."""
        x = self.x
        major = {"csr": 0, "csc": 1}.get(x.format) if x.ndim == 2 else None
        if major is None or self.kept not in ([], [major]):
            return False
        if x.has_canonical_format:
            return True
        # The test needs a word for each column, so a very wide matrix is sorted instead.
        width = x.shape[1 - major]
        return width <= max(x.nnz, 1 << 22) and not _native.may_repeat(
            _contiguous(x.indptr),
            _contiguous(x.indices),
            np.zeros(width, np.uint32),
        )

    def _gather(self, stored: _Array) -> Any:
        """Sorts the values by vector, and sets `places` and `offsets`."""
        # With its values numbered, SciPy tells where each lies, whatever the format.
        numbered = copy.copy(self.entries)
        numbered.data = np.arange(1, stored.size + 1).reshape(self.entries.data.shape)
        numbered = numbered.tocoo()
        if self.x.ndim == 2:
            by_rows = numbered.asformat("csc" if self.kept == [1] else "csr")
            if by_rows.nnz == numbered.nnz:
                self.places, self.offsets = by_rows.data - 1, by_rows.indptr
                return stored[self.places]

        coords = _coords(numbered)
        others = [it for k, it in enumerate(coords) if k not in self.kept]
        order = np.lexsort(others + [coords[k] for k in reversed(self.kept)])
        sorted_coords, places = np.array(coords)[:, order], numbered.data[order] - 1
        is_first = np.diff(sorted_coords, prepend=-1).any(axis=0)
        self.places = places[is_first]
        values = stored[self.places]
        np.add.at(values, np.cumsum(is_first)[~is_first] - 1, stored[places[~is_first]])
        if self.kept:
            shape = [self.x.shape[k] for k in self.kept]
            vectors = np.ravel_multi_index(tuple(sorted_coords[self.kept][:, is_first]), shape)
            self.offsets = np.searchsorted(vectors, np.arange(math.prod(shape) + 1))
        return values

    def store(self, values: _Array, out: Any) -> Any:
        """Writes them to `out` or a new array. All but the first of duplicates get zero."""
        x, shape = self.x, self.entries.data.shape
        data = np.zeros(math.prod(shape), (values if out is None else out).dtype)
        data[self.places] = values
        if x.format in _IN_PYTHON:
            out = x.astype(data.dtype) if out is None else out
            if data.size:
                out[_coords(self.entries)] = data
        elif out is None:
            out = x.copy()
            out.data = data.reshape(shape)[: len(out.data)]
        else:
            out.data[: shape[0]] = data.reshape(shape)[: len(out.data)]
        return out

    def shaped(self, norms: _Array, keepdims: bool) -> _Array:
        sizes = [(size, k in self.kept) for k, size in enumerate(self.x.shape)]
        return norms.reshape([size if kept else 1 for size, kept in sizes if kept or keepdims])


def _contiguous(array: _Array, dtype: np.dtype[Any] | None = None) -> _Array:
    return np.require(array, dtype, ["C", "A"])


def _coords(entries: Any) -> tuple[_Array, ...]:
    return tuple(entries.coords) if hasattr(entries, "coords") else (entries.row, entries.col)
