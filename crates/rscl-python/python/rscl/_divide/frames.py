"""The divisions that pandas does well only for NumPy's own ufunc: of frames, and of sparse data."""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np

_Divide = Callable[[Any, Any], Any]


def divide_pandas(divide: _Divide, x: Any, a: Any) -> Any:
    """The quotient, if pandas would mishandle these operands of a ufunc. Otherwise `None`."""
    pandas = sys.modules.get("pandas")
    if pandas is None:
        return None
    if isinstance(x, pandas.DataFrame) or isinstance(a, pandas.DataFrame):
        return _divide_frame(pandas, divide, x, a)
    is_sparse = [isinstance(getattr(it, "dtype", 0), pandas.SparseDtype) for it in (x, a)]
    if not any(is_sparse) or not all(is_sparse[k] or np.ndim((x, a)[k]) == 0 for k in (0, 1)):
        return None
    series = [it for it in (x, a) if isinstance(it, pandas.Series)]
    if len(series) == 2:
        x, a = series = x.align(a)
    arrays = [it.array if isinstance(it, pandas.Series) else it for it in (x, a)]
    quotient = _divide_sparse(pandas, divide, *arrays)
    if not series:
        return quotient
    name = series[0].name if len({it.name for it in series}) == 1 else None
    return pandas.Series(quotient, series[0].index, name=name, copy=False)


def _divide_sparse(pandas: Any, divide: _Divide, x: Any, a: Any) -> Any:
    """Divides the stored and the fill values of `SparseArray`s, which a ufunc would make dense."""
    sparse = [it for it in (x, a) if isinstance(it, pandas.arrays.SparseArray)]
    if len(sparse[0]) != len(sparse[-1]):
        raise ValueError(f"x has {len(x)} elements, but a has {len(a)}")
    index = sparse[0].sp_index.to_int_index().make_union(sparse[-1].sp_index.to_int_index())

    def stored_then_fill(value: Any) -> Any:
        if not isinstance(value, pandas.arrays.SparseArray):
            return value
        # As a Python number, the fill value widens the dtype only if it is of another kind.
        fill = np.nan if pandas.isna(value.fill_value) else np.asarray(value.fill_value).item()
        numbers = np.full(index.npoints + 1, fill, np.result_type(value.sp_values, fill))
        numbers[index.indices.searchsorted(value.sp_index.to_int_index().indices)] = value.sp_values
        return numbers

    quotients = divide(stored_then_fill(x), stored_then_fill(a))
    values, fill, array = quotients[:-1], quotients[-1].item(), pandas.arrays.SparseArray
    if hasattr(array, "from_indices"):  # pandas 3.1 has it, and warns of the older form.
        return array.from_indices(
            values, indices=index.indices, length=index.length, fill_value=fill
        )
    return array(values, sparse_index=index, fill_value=fill)


def _divide_frame(pandas: Any, divide: _Divide, x: Any, a: Any) -> Any:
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

    def column(value: Any, index: int, dtype: Any) -> Any:
        if isinstance(value, pandas.DataFrame):
            return value.iloc[:, index]
        if not np.ndim(value):
            return value
        numbers = np.broadcast_to(value, frames[0].shape)[:, index]
        # A row has one number for each column, which as a scalar keeps a sparse column sparse.
        is_row = np.shape(value)[:-1] in ((), (1,)) and len(numbers) > 0
        return numbers[0] if is_row and isinstance(dtype, pandas.SparseDtype) else numbers

    dtypes = enumerate(frames[0].dtypes)
    quotients = [divide(column(x, k, dtype), column(a, k, dtype)) for k, dtype in dtypes]
    return pandas.concat(quotients, axis=1).set_axis(frames[0].columns, axis=1)


def _has_one_dtype(frame: Any) -> bool:
    dtypes = set(frame.dtypes)
    return len(dtypes) <= 1 and all(isinstance(dtype, np.dtype) for dtype in dtypes)
