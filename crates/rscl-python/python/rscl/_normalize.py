"""Bringing an array into the dense form that rscl normalises in place."""

import math
import operator
from typing import Any

import numpy as np
from numpy.lib.array_utils import normalize_axis_index
from numpy.typing import NDArray

from rscl import _native
from rscl._operands import plain_array

_COMPUTED = frozenset(map(np.dtype, "fdFD"))


def normalize(
    x: Any, out: Any = None, *, axis: int | None = None, return_norm: bool = False
) -> Any:
    """Scale an array, or each of its vectors along an axis, to unit length.

    The length is the 2-norm. All finite nonzero data gives a unit vector, each element within 4
    roundings, even if the norm itself overflows or is subnormal. Zeros stay zeros. A NaN makes its
    whole vector NaN. An infinity becomes NaN, and makes the finite elements of its vector zero.

    Parameters
    ----------
    x : array_like
        Numbers, in any shape and layout. Integers become float64. A masked array is refused.
    out : ndarray, optional
        Where to write, with the shape and dtype of the result. It may be `x`, or overlap it.
    axis : int, optional
        The axis that the vectors lie along: 1 or -1 for the rows of a matrix. Without it, the whole
        array is one vector.
    return_norm : bool
        Whether to return the norms too.

    Returns
    -------
    ndarray, or (ndarray, norms)
        The unit vectors, in `out` if that is given. The norms are a float without `axis`, and with
        it an array that lacks that axis.

    Raises
    ------
    TypeError, ValueError, numpy.exceptions.AxisError
        If an argument cannot be served. Nothing is written then.

    Examples
    --------
    >>> rscl.normalize([[3, 4], [5e-324, 5e-324]], axis=1)
    array([[0.6       , 0.8       ],
           [0.70710678, 0.70710678]])
    """
    is_ready = out is x and type(x) is np.ndarray and x.dtype in _COMPUTED and x.flags.carray
    if not is_ready:
        x = plain_array("x", x)
    if axis is not None:
        axis = normalize_axis_index(operator.index(axis), x.ndim)
    if is_ready:
        norms = _in_place(x, axis, return_norm)
        return (x, norms) if return_norm else x

    dtype = np.dtype(x.dtype.char if x.dtype.kind in "fc" else "d")
    if out is not None:
        out = _checked(out[0] if isinstance(out, tuple) and len(out) == 1 else out, x, dtype)

    computed = np.dtype("f") if dtype.char == "e" else dtype
    if out is not None and out.dtype == computed and out.flags.aligned and out.flags.forc:
        unit = out
        if out is not x:
            np.copyto(out, x)
    else:
        unit = np.array(x, computed)
    norms = _in_place(np.asarray(unit), axis, return_norm)

    if out is None:
        out = unit.astype(dtype, copy=False)
        if type(x) is not np.ndarray or x.ndim == 0:
            out = x.__array_wrap__(out, None, x.ndim == 0)
    elif out is not unit:
        np.copyto(out, unit)
    return (out, norms) if return_norm else out


def _checked(out: Any, x: NDArray[Any], dtype: np.dtype[Any]) -> NDArray[Any]:
    if not isinstance(out, np.ndarray):
        raise TypeError(f"out must be a NumPy array, not {type(out).__name__}")
    if out is not x:
        plain_array("out", out)
    if not out.flags.writeable:
        raise ValueError("out is read-only")
    if out.shape != x.shape:
        raise ValueError(f"out has shape {out.shape}, but x has shape {x.shape}")
    if out.dtype.char != dtype.char:
        raise TypeError(f"out has dtype {out.dtype}, but the result has dtype {dtype}")
    return out


def _in_place(x: NDArray[Any], axis: int | None, return_norm: bool) -> Any:
    """Normalises an array that is dense with its axes in some order."""
    if not x.flags.c_contiguous:
        order = sorted(range(x.ndim), key=lambda k: -x.strides[k])
        norms = _in_place(
            x.transpose(order), None if axis is None else order.index(axis), return_norm
        )
        if axis is None or not return_norm:
            return norms
        return norms.transpose(np.argsort([k for k in order if k != axis]))
    if axis is None:
        norms = _native.normalize(x.reshape(1, x.size, 1), return_norm)
        return norms.item() if return_norm else None
    before, after = x.shape[:axis], x.shape[axis + 1 :]
    norms = _native.normalize(
        x.reshape(math.prod(before), x.shape[axis], math.prod(after)), return_norm
    )
    return norms.reshape(before + after)[()] if return_norm else None
