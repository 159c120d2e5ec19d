"""Divide a NumPy array by a real or complex scalar, without spurious overflow or underflow.

`divide` stands in for `numpy.divide` with a scalar divisor, and `normalize` scales to unit length.
"""

from rscl._native import __version__, divide, normalize

__all__ = ["__version__", "divide", "normalize"]
