"""Runs `np.divide(x, a, out=x)` for `each.rs`. A line asks for a dtype, a length and some calls."""

import functools
import sys
from typing import Any

import numpy as np


@functools.lru_cache(1)
def operands(x_dtype: str, a_dtype: str, length: int) -> tuple[Any, Any]:
    """Divisors of modulus 1 keep the data normal through many divisions in place."""
    turns = np.exp(1j * np.random.default_rng(1).uniform(0, 7, (2, length)))
    x, a = (
        (z if np.dtype(dtype).kind == "c" else np.sign(z.real)).astype(dtype)
        for z, dtype in zip(turns, [x_dtype, a_dtype], strict=True)
    )
    return x, a


print(np.__version__, flush=True)
for line in sys.stdin:
    x_dtype, a_dtype, length, calls = line.split()
    x, a = operands(x_dtype, a_dtype, int(length))
    for _ in range(int(calls)):
        np.divide(x, a, out=x)
    print(flush=True)
