"""Prints how many of the two matrices of the paper's section 4 SciPy factors correctly."""

import warnings

import numpy as np
from scipy.linalg import lu_factor


def is_right(matrix: list[list[complex]], l21: complex, u22: complex) -> bool:
    """Whether the factors have this multiplier and this last pivot."""
    factors, _ = lu_factor(np.array(matrix, dtype=np.complex64))
    return bool(factors[1, 0] == l21 and factors[1, 1] == u22)


# A failure comes with a warning that the matrix is singular.
warnings.simplefilter("ignore")
m, b = 2.0**127, 2.0**75
print(
    is_right([[m + m * 1j, m], [m, 0]], 0.5 - 0.5j, m * (-0.5 + 0.5j))
    + is_right([[b + 1j, b], [b, b]], 1 - 1j / b, 1j)
)
