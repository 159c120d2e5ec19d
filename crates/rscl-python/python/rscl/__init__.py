"""Divide and normalise NumPy arrays, without spurious overflow or underflow.

`divide` stands in for `numpy.divide`, and `normalize` scales vectors to unit length.
"""

from rscl import _divide  # noqa: F401  # It registers the ufuncs with numpy.ma.
from rscl._native import __version__, divide
from rscl._normalize import normalize

__all__ = ["__version__", "divide", "normalize"]
