"""Divide and normalise NumPy arrays, without spurious overflow or underflow.

`divide` stands in for `numpy.divide`, `norm` is the correctly rounded 2-norm, and `normalize`
scales vectors to unit length. The modules `rscl.dask` and `rscl.xarray` have those two for their
arrays.
"""

import importlib
from types import ModuleType

from rscl._arrays.threads import set_num_threads
from rscl._divide import calls as _calls  # noqa: F401  # It readies `divide`.
from rscl._native import __version__, divide, get_num_threads
from rscl._norm.calls import norm, normalize

__all__ = ["__version__", "divide", "get_num_threads", "norm", "normalize", "set_num_threads"]


def __getattr__(name: str) -> ModuleType:
    """Imports an optional module when it is first used."""
    if name in ("dask", "xarray"):
        return importlib.import_module(f"rscl.{name}")
    raise AttributeError(f"module 'rscl' has no attribute {name!r}")
