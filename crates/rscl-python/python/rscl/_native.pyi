from typing import Any, Literal, TypeAlias, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

__all__ = ["__version__", "divide", "normalize"]

__version__: str

_Algorithm: TypeAlias = Literal["default", "nearest", "published"]
_Scalar: TypeAlias = complex | np.number[Any] | np.bool_
_Out = TypeVar("_Out", bound=NDArray[np.inexact[Any]])

# The result's dtype follows NumPy's promotion, and that of a scalar `x` is a scalar.
@overload
def divide(
    x: ArrayLike,
    a: _Scalar | NDArray[Any],
    out: _Out | tuple[_Out],
    *,
    algorithm: _Algorithm = "default",
) -> _Out: ...
@overload
def divide(
    x: _Scalar, a: _Scalar | NDArray[Any], out: None = None, *, algorithm: _Algorithm = "default"
) -> Any: ...
@overload
def divide(
    x: ArrayLike, a: _Scalar | NDArray[Any], out: None = None, *, algorithm: _Algorithm = "default"
) -> NDArray[Any]: ...
@overload
def normalize(
    x: ArrayLike, out: _Out | tuple[_Out], *, return_norm: Literal[False] = False
) -> _Out: ...
@overload
def normalize(
    x: ArrayLike, out: _Out | tuple[_Out], *, return_norm: Literal[True]
) -> tuple[_Out, float]: ...
@overload
def normalize(
    x: ArrayLike, out: None = None, *, return_norm: Literal[False] = False
) -> NDArray[Any]: ...
@overload
def normalize(
    x: ArrayLike, out: None = None, *, return_norm: Literal[True]
) -> tuple[NDArray[Any], float]: ...
