"""The arguments of `norm` and `normalize`, and the copies that an unusual array needs."""

import enum
from typing import Any, Final

import numpy as np
from numpy.lib.array_utils import normalize_axis_index, normalize_axis_tuple
from numpy.typing import NDArray

from rscl import _native
from rscl._arrays.guards import default_mode
from rscl._arrays.operands import (
    cast_into,
    check_out_dtype,
    computed_type,
    integers,
    lossless,
    plain_array,
    result_type,
)
from rscl._arrays.refusals import why_not_axis, why_not_out
from rscl._sparse import calls as sparse

_Axes = int | tuple[int, ...] | None
_EVERY_AXIS = 2**64 - 1


class Omitted(enum.Enum):
    """The default of `axis` in `normalize`, which serves only an array of one axis or none."""

    AXIS = 1

    def __repr__(self) -> str:
        return "<the only axis>"


_OMITTED: Final = Omitted.AXIS


def norm(x: Any, axis: _Axes = None, *, keepdims: bool = False, offsets: Any = None) -> Any:
    """The exact 2-norm of an array, or of each of its vectors, correctly rounded.

    Nothing overflows or underflows on the way, and the result is the same on every machine and for
    every layout. It is NaN if an element is, or else infinite if one is.

    Parameters
    ----------
    x : array_like or SciPy sparse array
        Numbers, in any shape and layout. Integers become float64. A masked array is refused.
    axis : int or tuple of ints, optional
        The axes that the vectors lie along, as for `numpy.linalg.vector_norm`. Without it, the
        whole array is one vector. With `()`, each element is one, and its norm is its modulus.
    keepdims : bool
        Whether those axes stay in the result, with length 1.
    offsets : array_like of ints, optional
        Cuts a one-dimensional `x` into vectors: vector `k` is `x[offsets[k] : offsets[k + 1]]`.
        They start at 0 and end at `len(x)`.

    Returns
    -------
    ndarray or scalar
        In float32 for single and half precision, and else in float64.

    Examples
    --------
    >>> rscl.norm([[3, 4], [0, 1e200]], axis=1)
    array([5.e+000, 1.e+200])
    """
    if _native.get_mode():
        with default_mode():
            return norm(x, axis, keepdims=keepdims, offsets=offsets)
    if offsets is None and type(x) is not np.ndarray and sparse.is_sparse(x):
        return sparse.norm(x, summed_axes(axis, x.ndim), keepdims)[()]
    x = plain_array("x", x)
    offsets = None if offsets is None else _checked_offsets(offsets, x, axis, keepdims)
    summed = summed_axes(axis, x.ndim)
    norms = _native.normalize(x, None, summed, bool(keepdims), offsets)
    if norms is NotImplemented:
        x = np.array(x, result_type(x))
        norms = _native.normalize(x, None, summed, bool(keepdims), offsets)
    return norms if norms.ndim else norms[()]


def normalize(
    x: Any,
    out: Any = None,
    *,
    axis: _Axes | Omitted = _OMITTED,
    return_norm: bool = False,
    offsets: Any = None,
) -> Any:
    """Scale an array, or each of its vectors along an axis, to unit length.

    Each element becomes its quotient by `norm`, correctly rounded, even if the norm itself
    overflows or is subnormal. Half precision is computed so in float32, and then rounded to the
    result's dtype. Zeros stay zeros. A NaN makes its whole vector NaN. An infinity becomes NaN, and
    makes the finite elements of its vector zero.

    Parameters
    ----------
    x : array_like or SciPy sparse array
        Numbers, in any shape and layout. Integers become float64. A masked array is refused.
    out : ndarray, optional
        Where to write, with the shape of `x`. It may be `x`, or overlap it. With another floating
        dtype, which must be complex if `x` is, it gets the result cast to that.
    axis : int, tuple of ints or None
        The axes that the vectors lie along, which must be given if `x` has several: -1 for the rows
        of a matrix. With None, the whole array is one vector. With `()`, each element is one, and
        becomes its phase `z / abs(z)`.
    return_norm : bool
        Whether to return the norms too.
    offsets : array_like of ints, optional
        Cuts a one-dimensional `x` into vectors: vector `k` is `x[offsets[k] : offsets[k + 1]]`.
        They start at 0 and end at `len(x)`.

    Returns
    -------
    ndarray, or (ndarray, norms)
        The unit vectors, in `out` if that is given, and sparse if `x` is. The norms are a float
        unless `axis` names axes, and then an array that lacks those.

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
    if _native.get_mode():
        with default_mode():
            return normalize(x, out, axis=axis, return_norm=return_norm, offsets=offsets)
    # The extension checks plain arrays itself. This makes a short one 1.3 times as fast.
    is_plain = type(x) is np.ndarray and not return_norm and offsets is None
    if is_plain and (type(out) is np.ndarray or (out is None and x.ndim and x.dtype.kind in "fc")):
        is_whole = axis is None or (axis is _OMITTED and x.ndim < 2)
        summed = _EVERY_AXIS if is_whole else summed_axes(axis, x.ndim)
        unit = np.empty_like(x, x.dtype.type) if out is None else out
        if _native.normalize(x, unit, summed, None) is None:
            return unit
        del unit
    elif isinstance(out, tuple) and len(out) == 1:
        (out,) = out
    if offsets is None and type(x) is not np.ndarray and sparse.is_sparse(x):
        out, norms = sparse.normalize(x, out, summed_axes(axis, x.ndim), return_norm)
    else:
        out, norms = _dense(plain_array("x", x), out, axis, return_norm, offsets)
    if norms is None:
        return out
    is_one_vector = offsets is None and (axis is None or axis is _OMITTED)
    return out, norms.item() if is_one_vector else norms[()]


def _dense(
    x: NDArray[Any], out: Any, axis: _Axes | Omitted, return_norm: bool, offsets: Any
) -> tuple[Any, Any]:
    offsets = None if offsets is None else _checked_offsets(offsets, x, axis, False)
    is_new = out is None
    if is_new:
        out = np.empty_like(x, result_type(x), subok=False)
    elif out is not x or x.dtype.kind not in "fc":
        out = _checked(out, x)

    summed, keepdims = summed_axes(axis, x.ndim), False if return_norm else None
    norms = _native.normalize(x, out, summed, keepdims, offsets)
    if norms is NotImplemented:
        is_dense = out.dtype.isnative and out.flags.aligned and (is_new or out.flags.forc)
        is_alike = out.size > 0 and out.dtype == result_type(x)
        # Bad offsets are found only later, and must leave `out` as it is.
        can_hold_x = is_dense and is_alike and offsets is None and not np.may_share_memory(x, out)
        unit = out if can_hold_x else np.empty_like(x, computed_type(x), subok=False)
        np.copyto(unit, x)
        norms = _native.normalize(unit, unit, summed, keepdims, offsets)
        if unit is not out:
            cast_into(out, unit)

    if is_new and type(x) is not np.ndarray:
        out = x.__array_wrap__(out, None, x.ndim == 0)
    elif is_new and x.ndim == 0:
        out = out[()]
    return out, norms


def _checked_offsets(offsets: Any, x: NDArray[Any], axis: _Axes | Omitted, keepdims: bool) -> Any:
    if x.ndim != 1:
        raise ValueError(f"with offsets, x must have one axis, but it has shape {x.shape}")
    if keepdims or not summed_axes(axis, 1):
        raise ValueError("offsets says where the vectors are; pass neither axis nor keepdims")
    offsets = integers("offsets", offsets)
    if not offsets.size or offsets[0] != 0 or offsets[-1] != len(x):
        found = f"go from {offsets[0]} to {offsets[-1]}" if offsets.size else "are empty"
        advice = "for rows of given lengths, pass numpy.cumsum([0, *lengths])"
        raise ValueError(f"offsets must go from 0 to len(x) = {len(x)}, but {found}; {advice}")
    return offsets


def summed_axes(axis: _Axes | Omitted, ndim: int) -> int:
    """A bit for each axis that the vectors lie along."""
    if axis is _OMITTED and ndim > 1:
        advice = "pass axis=-1 to normalise each row, or axis=None for the whole array"
        raise TypeError(f"x has {ndim} axes, so normalize needs axis; {advice}")
    if axis is None or axis is _OMITTED:
        return (1 << ndim) - 1
    try:
        if isinstance(axis, tuple):
            return sum(1 << k for k in normalize_axis_tuple(axis, ndim))
        return 1 << normalize_axis_index(axis, ndim)
    except TypeError:
        raise TypeError(why_not_axis(axis)) from None


def _checked(out: Any, x: NDArray[Any]) -> NDArray[Any]:
    if not isinstance(out, np.ndarray):
        raise TypeError(why_not_out(out, "a NumPy array"))
    if type(out) is not np.ndarray:
        lossless("out", out)
    if out.shape != x.shape:
        raise ValueError(f"out has shape {out.shape}, but x has shape {x.shape}")
    check_out_dtype(out, x)
    return out
