"""Norms and unit vectors of xarray's `DataArray`, which keep its labels."""

from collections.abc import Hashable, Iterable
from typing import Any

import xarray as xr

import rscl
from rscl._arrays.refusals import refuse_units

__all__ = ["norm", "normalize"]

_Dims = Hashable | Iterable[Hashable] | None


def norm(x: xr.DataArray, dim: _Dims = None) -> xr.DataArray:
    """`rscl.norm` along the dimension or dimensions `dim`, or else of the whole array.

    It is lazy if `x` holds a Dask array. Attributes follow xarray's option `keep_attrs`.

    Examples
    --------
    >>> rscl.xarray.norm(xr.DataArray([[3, 4]], dims=["word", "part"]), "part").dims
    ('word',)
    """
    module, axes = _prepared(x, dim)
    dims = [x.dims[k] for k in axes]
    return x.reduce(lambda data, axis: module.norm(data, axes), dims)


def normalize(x: xr.DataArray, dim: _Dims = None) -> xr.DataArray:
    """`rscl.normalize` along the dimension or dimensions `dim`, or else of the whole array.

    It is lazy if `x` holds a Dask array. Attributes follow xarray's option `keep_attrs`, except
    that a unit vector has no `units`.
    """
    module, axes = _prepared(x, dim)
    units = xr.apply_ufunc(module.normalize, x, kwargs={"axis": axes}, dask="allowed")
    units.attrs = {key: value for key, value in units.attrs.items() if key != "units"}
    return units


def _prepared(x: Any, dim: Any) -> tuple[Any, tuple[int, ...]]:
    """The module that serves the data of `x`, and the axes that are named."""
    if not isinstance(x, xr.DataArray):
        advice = "use its map" if isinstance(x, xr.Dataset) else "for other arrays, use rscl itself"
        advice = "use rscl.dask" if hasattr(type(x), "numblocks") else advice
        raise TypeError(f"x must be a DataArray, not {type(x).__name__}; {advice}")
    refuse_units("x", x)
    if dim is None or dim is ...:
        dim = x.dims
    is_one = isinstance(dim, str) or not isinstance(dim, Iterable)
    return rscl if x.chunks is None else rscl.dask, x.get_axis_num([dim] if is_one else list(dim))
