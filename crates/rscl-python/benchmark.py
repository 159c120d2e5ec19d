"""rscl beside NumPy and faiss, in interleaved rounds. A ratio above 1 means that rscl is faster.

Name `scalar`, `arrays` or `rows` to run only those tables.
"""

import importlib
import random
import statistics
import sys
import timeit
from typing import Any

import numpy as np

import rscl

ROUNDS = 21
SECONDS_PER_TIMING = 0.002
DTYPES = ["complex128", "complex64", "float64", "float32"]


def race(title: str, rivals: list[tuple[str, str]], **names: Any) -> None:
    """Prints the time of the first call per element of `x`, and each call's ratio to its rival."""
    calls = list(dict.fromkeys(call for pair in rivals for call in pair))
    timers = {call: timeit.Timer(call, globals={"np": np, "rscl": rscl, **names}) for call in calls}
    counts = {call: 1 + int(SECONDS_PER_TIMING / min(timers[call].repeat(3, 1))) for call in calls}
    times: dict[str, list[float]] = {call: [] for call in calls}
    for _ in range(ROUNDS):
        for call in random.sample(calls, len(calls)):
            times[call].append(timers[call].timeit(counts[call]) / counts[call])
    nanoseconds = 1e9 * statistics.median(times[calls[0]]) / names["x"].size
    ratios = [np.median(np.divide(times[rival], times[call])) for call, rival in rivals]
    print(f"{title:32} {nanoseconds:7.2f} ns", *(f"{ratio:5.2f}×" for ratio in ratios), flush=True)


def turns(dtype: str, *shape: int) -> Any:
    """Numbers of modulus 1, which keep the data normal through many divisions in place."""
    z = np.exp(1j * np.random.default_rng(shape).uniform(0, 7, shape))
    return (z if np.dtype(dtype).kind == "c" else np.sign(z.real)).astype(dtype)


def scalar() -> None:
    print("By a scalar, beside np.divide: a new array | nearest | in place")
    rivals = [
        ("rscl.divide(x, a)", "np.divide(x, a)"),
        ("rscl.divide(x, a, algorithm='nearest')", "np.divide(x, a)"),
        ("rscl.divide(x, a, out=x)", "np.divide(x, a, out=x)"),
    ]
    for dtype in DTYPES:
        for length in [16, 1000, 16_384, 1 << 22]:
            a = 0.6 + 0.8j if "complex" in dtype else 1.0000001
            race(f"{dtype} {length}", rivals, x=turns(dtype, length), a=a)


def arrays() -> None:
    print("Beside np.divide, with out=x: by an array | by a column | by a row")
    rivals = [(f"rscl.divide(x, {a}, out=x)", f"np.divide(x, {a}, out=x)") for a in "acr"]
    for dtype in DTYPES:
        for rows, width in [(4, 4), (3000, 3), (9, 1000), (1_400_000, 3), (4200, 1000)]:
            x, a = turns(dtype, 2, rows, width)
            race(f"{dtype} {rows}×{width}", rivals, x=x, a=a, c=a[:, :1].copy(), r=a[0].copy())


def rows() -> None:
    print(
        "normalize in place: rows beside NumPy | columns beside NumPy | float32 rows beside faiss"
    )
    faiss = None
    try:
        faiss = importlib.import_module("faiss")
    except ImportError:
        print("faiss is missing: pip install faiss-cpu")
    else:
        faiss.omp_set_num_threads(1)
    by_numpy = "np.divide(x, np.linalg.norm(x, axis={}, keepdims=True), out=x)"
    rivals = [(f"rscl.normalize(x, x, axis={axis})", by_numpy.format(axis)) for axis in (1, 0)]
    for dtype in reversed(DTYPES):
        peers = [(rivals[0][0], "faiss.normalize_L2(x)")] if faiss and dtype == "float32" else []
        for shape in [
            (20_000, 3),
            (4096, 16),
            (256, 384),
            (100_000 if peers else 25_000, 384),
            (3, 20_000),
        ]:
            x = turns(dtype, *shape) * np.random.default_rng(1).uniform(1, 2, shape).astype("f")
            race(f"{dtype} {shape[0]}×{shape[1]}", rivals + peers, x=x, faiss=faiss)


if __name__ == "__main__":
    print(f"NumPy {np.__version__}. Each line starts with rscl's time per element.")
    for table in [scalar, arrays, rows]:
        if table.__name__ in sys.argv or len(sys.argv) == 1:
            table()
