from typing import Any, Literal, Protocol, SupportsIndex, TypeAlias, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from rscl import dask as dask
from rscl import xarray as xarray
from rscl._norm.calls import Omitted

__all__ = ["__version__", "divide", "get_num_threads", "norm", "normalize", "set_num_threads"]

__version__: str

class _HasUfuncs(Protocol):
    def __array_ufunc__(self, ufunc: Any, method: Any, /, *inputs: Any, **options: Any) -> Any: ...

class _HasSparseMethods(Protocol):
    def tocoo(self) -> Any: ...

_Algorithm: TypeAlias = Literal["default", "nearest", "published"]
_Casting: TypeAlias = Literal["no", "equiv", "safe", "same_kind", "unsafe"]
_Order: TypeAlias = Literal["K", "C", "F", "A"]
_Operand: TypeAlias = ArrayLike | _HasUfuncs
_Plain: TypeAlias = NDArray[Any] | list[Any] | tuple[Any, ...]
_Scalar: TypeAlias = complex | np.number[Any] | np.bool_
_Axes: TypeAlias = SupportsIndex | tuple[SupportsIndex, ...]
_Out = TypeVar("_Out", bound=NDArray[Any])
_Sparse = TypeVar("_Sparse", bound=_HasSparseMethods)

# The result's dtype follows NumPy's promotion. Two scalars give a scalar, and a pandas, xarray,
# Dask or sparse object one of its own kind.
@overload
def divide(
    x: _Operand,
    a: _Operand,
    out: _Out | tuple[_Out],
    *,
    algorithm: _Algorithm = "default",
    where: ArrayLike = True,
    dtype: DTypeLike | None = None,
    casting: _Casting = "same_kind",
    order: _Order = "K",
) -> _Out: ...
@overload
def divide(
    x: _Plain,
    a: _Plain | _Scalar,
    out: None = None,
    *,
    algorithm: _Algorithm = "default",
    where: ArrayLike = True,
    dtype: DTypeLike | None = None,
    casting: _Casting = "same_kind",
    order: _Order = "K",
) -> NDArray[Any]: ...
@overload
def divide(
    x: _Operand | _HasSparseMethods,
    a: _Operand,
    out: Any = None,
    *,
    algorithm: _Algorithm = "default",
    where: ArrayLike = True,
    dtype: DTypeLike | None = None,
    casting: _Casting = "same_kind",
    order: _Order = "K",
) -> Any: ...
@overload
def normalize(
    x: ArrayLike,
    out: _Out | tuple[_Out],
    *,
    axis: _Axes | Omitted | None = ...,
    return_norm: Literal[False] = False,
    offsets: ArrayLike | None = None,
) -> _Out: ...
@overload
def normalize(
    x: ArrayLike,
    out: None = None,
    *,
    axis: _Axes | Omitted | None = ...,
    return_norm: Literal[False] = False,
    offsets: ArrayLike | None = None,
) -> NDArray[Any]: ...
@overload
def normalize(
    x: ArrayLike, out: _Out | tuple[_Out], *, axis: Omitted | None = ..., return_norm: Literal[True]
) -> tuple[_Out, float]: ...
@overload
def normalize(
    x: ArrayLike, out: None = None, *, axis: Omitted | None = ..., return_norm: Literal[True]
) -> tuple[NDArray[Any], float]: ...
@overload
def normalize(
    x: ArrayLike,
    out: NDArray[Any] | tuple[NDArray[Any]] | None = None,
    *,
    axis: _Axes,
    return_norm: Literal[True],
) -> tuple[NDArray[Any], NDArray[Any]]: ...
@overload
def normalize(
    x: ArrayLike,
    out: NDArray[Any] | tuple[NDArray[Any]] | None = None,
    *,
    return_norm: Literal[True],
    offsets: ArrayLike,
) -> tuple[NDArray[Any], NDArray[Any]]: ...
@overload
def normalize(
    x: _Sparse,
    out: _Sparse | None = None,
    *,
    axis: _Axes | Omitted | None = ...,
    return_norm: Literal[False] = False,
) -> _Sparse: ...
@overload
def normalize(
    x: _Sparse,
    out: _Sparse | None = None,
    *,
    axis: _Axes | Omitted | None = ...,
    return_norm: Literal[True],
) -> tuple[_Sparse, Any]: ...
@overload
def normalize(
    x: ArrayLike | _HasSparseMethods,
    out: Any = None,
    *,
    axis: _Axes | Omitted | None = ...,
    return_norm: bool,
    offsets: ArrayLike | None = None,
) -> Any: ...

# The norms are float32 for single and half precision, and else float64.
@overload
def norm(
    x: ArrayLike | _HasSparseMethods,
    axis: None = None,
    *,
    keepdims: Literal[False] = False,
    offsets: None = None,
) -> np.floating[Any]: ...
@overload
def norm(
    x: ArrayLike | _HasSparseMethods,
    axis: _Axes | None = None,
    *,
    keepdims: bool = False,
    offsets: ArrayLike | None = None,
) -> NDArray[Any]: ...
def get_num_threads() -> int: ...
def set_num_threads(count: SupportsIndex | None) -> None: ...
