"""Divide and normalise NumPy arrays, without spurious overflow or underflow.

`divide` stands in for `numpy.divide`, `norm` is the correctly rounded 2-norm, and `normalize`
scales vectors to unit length.
"""

from rscl import _divide  # noqa: F401  # It registers the ufuncs with numpy.ma.
from rscl._native import __version__, divide, get_num_threads
from rscl._normalize import norm, normalize
from rscl._threads import set_num_threads

__all__ = ["__version__", "divide", "get_num_threads", "norm", "normalize", "set_num_threads"]
