from typing import Any

import numpy as np
from numpy.typing import NDArray

from rscl import divide

__all__ = ["__version__", "divide", "normalize", "rscl_default", "rscl_nearest", "rscl_published"]

__version__: str
rscl_default: np.ufunc
rscl_nearest: np.ufunc
rscl_published: np.ufunc

def normalize(x: NDArray[Any], wanted: bool) -> Any: ...
