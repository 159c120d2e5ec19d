"""The stored entries of a SciPy sparse array, read from its structure once that is checked.

SciPy's own conversions trust the structure, and take memory for every row or column.
"""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from rscl import _native
from rscl._arrays.operands import integers, plain_array

_Array = np.ndarray[Any, np.dtype[Any]]
_INDEX_ARRAYS = ("indptr", "indices", "offsets")


class Entries:
    """The entries of `x`, of which duplicates are summed into the first.

    `values` has one number for each. For CSR and CSC, `offsets` cuts them into the rows or columns
    along the axis `major`, unless there were duplicates.
    """

    def __init__(self, x: Any, name: str = "x") -> None:
        self.x, self._name = x, name
        self.major: int | None = None
        # Which of the stored numbers, in row-major order, are `values`.
        self._places: Any = slice(None)
        self._coords: list[Any] = [None] * x.ndim
        readers = {"coo": self._coo, "dia": self._dia, "lil": self._lil, "dok": self._dok}
        self._stored, may_repeat = readers.get(x.format, self._compressed)()
        self.values = plain_array(name, self._stored).reshape(-1)[self._places]
        if may_repeat:
            self._sum_duplicates()
        data = getattr(x, "data", None)
        # Whether writing to `values` changes `x`.
        self.is_view = isinstance(data, np.ndarray) and np.may_share_memory(self.values, data)

    def _require(self, holds: Any, fault: str) -> None:
        if not holds:
            raise ValueError(f"{self._name} is a malformed {type(self.x).__name__}: {fault}")

    def _check_range(self, index: _Array, size: int) -> None:
        # Seen as unsigned, a negative index is too large.
        largest = int(index.view(f"u{index.itemsize}").max(initial=0))
        fits = largest < min(size, 1 << 8 * index.itemsize - 1) or not index.size
        self._require(fits, f"an index is not from 0 to {size - 1}")

    # Each reader returns the stored numbers, and whether two may have the same coordinates.
    def _compressed(self) -> tuple[_Array, bool]:
        x, is_blocked = self.x, self.x.format == "bsr"
        self._require(x.data.ndim == (3 if is_blocked else 1), "its data has the wrong shape")
        height, width = x.data.shape[1:] or (1, 1)
        lines, size = x.shape[::-1] if x.format == "csc" else (1, *x.shape)[-2:]
        self._require(height * width > 0, "its blocks are empty")
        self._require(lines % height == size % width == 0, "its blocks do not fill its shape")
        offsets, indices = (
            integers(f"{self._name}.{it}", getattr(x, it)) for it in _INDEX_ARRAYS[:2]
        )
        needed = lines // height + 1
        self._require(len(offsets) == needed, f"indptr has {len(offsets)} offsets, not {needed}")
        if (falls := offsets[1:] < offsets[:-1]).any():
            self._require(False, f"offset {falls.argmax() + 1} is less than the one before")
        start, end = int(offsets[0]), int(offsets[-1])
        self._require(0 <= start <= end <= min(len(indices), len(x.data)), "indptr is out of range")
        # The extension takes both in one dtype.
        indices = indices[start:end].astype(indices.dtype if end < 2**31 else np.int64, copy=False)
        self.offsets = (offsets - start if start else offsets).astype(indices.dtype, copy=False)
        self._places = slice(start * height * width, end * height * width)
        if is_blocked:
            self._check_range(indices, size // width)
            rows = np.repeat(np.arange(0, lines, height), np.diff(offsets))[:, None, None]
            columns = indices.astype(np.int64)[:, None, None] * width + np.arange(width)
            grids = np.broadcast_arrays(rows + np.arange(height)[:, None], columns)
            self._coords = [grid.flatten() for grid in grids]
        else:
            self.major = int(x.format == "csc") if x.ndim == 2 else None
            self._coords[0 if x.format == "csc" else -1] = indices
        # SciPy caches `has_canonical_format`, so that is stale once the indices have changed.
        if _native.indices_rise(self.offsets, indices):
            return x.data, False
        # The test needs a word for each column, so a very wide matrix is sorted instead.
        is_wide = size > max(len(indices), 1 << 22)
        return x.data, is_wide or _native.may_repeat(self.offsets, indices, np.zeros(size, "u4"))

    def _coo(self) -> tuple[_Array, bool]:
        x = self.x
        self._coords = [integers(f"{self._name}.coords", it) for it in x.coords]
        is_even = len(x.coords) == x.ndim and all(it.shape == x.data.shape for it in self._coords)
        self._require(is_even, "its coordinates and its data differ in length")
        return x.data, True

    def _dia(self) -> tuple[_Array, bool]:
        x, offsets = self.x, integers(f"{self._name}.offsets", self.x.offsets)
        self._require(x.data.shape[:-1] == offsets.shape, "it needs one offset for each diagonal")
        columns = np.broadcast_to(np.arange(x.data.shape[1]), x.data.shape)
        rows = columns - offsets[:, None]
        is_inside = (rows >= 0) & (rows < x.shape[0]) & (columns < x.shape[1])
        self._places, self._coords = (
            np.flatnonzero(is_inside),
            [rows[is_inside], columns[is_inside]],
        )
        return x.data, len(set(offsets.tolist())) < len(offsets)

    def _lil(self) -> tuple[_Array, bool]:
        x, lengths = self.x, list(map(len, self.x.rows))
        self._require(lengths == list(map(len, x.data)), "its rows and its data differ in length")
        columns = np.fromiter(itertools.chain.from_iterable(x.rows), np.int64)
        self._coords = [np.repeat(np.arange(len(lengths)), lengths), columns]
        return np.fromiter(itertools.chain.from_iterable(x.data), x.dtype), True

    def _dok(self) -> tuple[_Array, bool]:
        x = self.x
        self._coords = list(np.array(list(x.keys()), np.int64).reshape(-1, x.ndim).T.copy())
        return np.fromiter(x.values(), x.dtype), False

    def coordinate(self, axis: int) -> _Array:
        """The index of each entry along `axis`. It is checked only here, since the norms of CSR
        rows need none, and reading them would take as long as the rest."""
        index: _Array | None = self._coords[axis]
        if index is None:
            return np.repeat(np.arange(len(self.offsets) - 1), np.diff(self.offsets))
        self._check_range(index, self.x.shape[axis])
        return index

    def keys(self, axes: Sequence[int]) -> tuple[_Array, int]:
        """Each entry's row-major position over `axes`, and their count. If that would overflow,
        they are other numbers that keep the positions apart."""
        keys, count = self.coordinate(axes[0]), self.x.shape[axes[0]]
        for index, size in ((self.coordinate(axis), self.x.shape[axis]) for axis in axes[1:]):
            if count * size >= 2**63:
                (keys, count), (index, size) = ranks(keys), ranks(index)
            keys, count = keys * np.int64(size) + index, count * size
        return keys, count

    def _sum_duplicates(self) -> None:
        keys = self.keys(range(self.x.ndim))[0]
        if (keys[1:] > keys[:-1]).all():
            return
        # Sorting the keys alone is many times as fast as finding their order.
        is_first = np.diff(np.sort(keys), prepend=-1) != 0
        if is_first.all():
            return
        order = np.argsort(keys, kind="stable")
        firsts, stored = order[is_first], self.values
        self.values = stored[firsts]
        np.add.at(self.values, np.cumsum(is_first)[~is_first] - 1, stored[order[~is_first]])
        self._coords = [self.coordinate(axis)[firsts] for axis in range(self.x.ndim)]
        self._places, self.major = np.arange(self._stored.size)[self._places][firsts], None

    def check_alike(self, out: Any) -> None:
        """Refuses an `out` that `store` cannot write to."""
        x = self.x
        is_alike = (out.format, out.shape) == (x.format, x.shape)
        if is_alike and out is not x:
            Entries(out, "out")
            if x.format in ("lil", "dok"):
                is_alike = out.keys() == x.keys() if x.format == "dok" else all(out.rows == x.rows)
            else:
                names = [it for it in (*_INDEX_ARRAYS, "coords") if hasattr(x, it)]
                is_alike = out.data.shape[1:] == x.data.shape[1:] and all(
                    np.array_equal(getattr(out, it), getattr(x, it)) for it in names
                )
        if not is_alike:
            raise ValueError("out must have the format, shape and stored entries of x")
        if x.format not in ("lil", "dok") and not out.data.flags.writeable:
            raise ValueError("out is read-only")

    def store(self, values: _Array, out: Any) -> Any:
        """Writes new `values` to `out`, or to a new array that takes them over. Every other stored
        number becomes zero."""
        x, data = self.x, values
        if values.size < self._stored.size:
            data = np.zeros(self._stored.size, values.dtype)
            data[self._places] = values
        data = data.reshape(self._stored.shape)
        if x.format in ("lil", "dok"):
            return _store_in_python(
                x, data, type(x)(x.shape, dtype=data.dtype) if out is None else out
            )
        if out is not None:
            shared = min(len(out.data), len(data))
            out.data[:shared] = data[:shared]
            return out
        # A copy of `x` would keep whatever else it holds, such as stale flags or a view's parent.
        out = type(x)(x.shape, dtype=data.dtype)
        out.data = data
        if x.format == "coo":
            out.coords, out.has_canonical_format = tuple(it.copy() for it in x.coords), False
        for name in (it for it in _INDEX_ARRAYS if it in vars(x)):
            setattr(out, name, getattr(x, name).copy())
        return out


def ranks(keys: _Array) -> tuple[_Array, int]:
    """Numbers from 0 in place of `keys`, with none left out, and their count."""
    distinct, numbers = np.unique(keys, return_inverse=True)
    return numbers, len(distinct)


def _store_in_python(x: Any, data: _Array, out: Any) -> Any:
    """Assigning by index would drop each entry that has become zero."""
    values = iter(data.astype(out.dtype, copy=False))
    if x.format == "lil":
        for index, row in enumerate(x.rows):
            out.rows[index], out.data[index] = list(row), list(itertools.islice(values, len(row)))
    else:
        keys = list(x.keys())
        out.clear()
        for key, value in zip(keys, values, strict=True):
            out.setdefault(key, value)
    return out
