"""rscl beside NumPy on one core, over the shapes, views, types and data that users have.

A ratio above 1 means that rscl is faster. It prints the worst cells; `all` prints every one. Any
other argument keeps only the cells whose title contains it.
"""

import os
import statistics
import sys
import timeit
from collections.abc import Iterator
from typing import Any

# NumPy's norm of one vector runs in OpenBLAS, which reads this as it loads.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from numpy.typing import NDArray

import rscl

Array = NDArray[Any]
# A title, the two calls, and the names that they use.
Cell = tuple[str, str, str, dict[str, Any]]

ROUNDS = 7
DTYPES = ["float32", "float64", "complex64", "complex128", "float16"]
# A shape, the view that is taken of it, and the axes to sum along in turn.
LAYOUTS: list[tuple[tuple[int, ...], str, list[Any]]] = [
    *(((400_000 // width, width), "", [0, 1]) for width in (1, 2, 3, 4, 7, 16, 50, 384, 5000)),
    *(((rows, 400_000 // rows), "", [0, 1]) for rows in (2, 3, 4, 16)),
    ((8000, 1024), "", [0, 1]),
    ((100_000, 65), "[:, 1:]", [0, 1, None]),
    ((100_000, 4), "[:, :3]", [0, 1, None]),
    ((1000, 800), "[:, ::2]", [0, 1, None]),
    ((1000, 1200), "[:, ::3]", [0, 1]),
    ((2000, 400), "[::2]", [0, 1, None]),
    ((1000, 400), "[::-1]", [0, 1]),
    ((1000, 400), "[:, ::-1]", [0, 1]),
    ((1000, 400), ".T", [0, 1]),
    ((2000, 2, 128), "", [0, 1, 2, (0, 2)]),
    ((1000, 16, 16), "", [1, (1, 2), (0, 2)]),
    ((40_000, 3, 3), "", [1, (0, 2)]),
    ((16, 3, 100, 100), "", [1, (2, 3), (0, 2, 3)]),
    ((40, 110, 110), "[:, 5:-5, 5:-5]", [0, 1, (1, 2)]),
    ((50, 80, 100), ".transpose(1, 2, 0)", [0, 1, 2]),
    ((400_000,), "", [0, None]),
    ((4_000_000,), "", [None]),
    ((1_200_000,), "[::3]", [0, None]),
    ((8, 8), "", [0, 1, None]),
]
DIVIDED = [
    ((300, 400), ""),
    ((300, 800), "[:, ::2]"),
    ((300, 1200), "[:, ::3]"),
    ((300, 400), "[:, ::-1]"),
    ((40_000, 4), "[:, :3]"),
]
# The share of the elements, or of whole vectors, that get a value.
SPECIALS = {
    "0.1% NaN": (np.nan, 0.001, False),
    "25% NaN": (np.nan, 0.25, False),
    "1% inf": (np.inf, 0.01, False),
    "half the vectors zero": (0.0, 0.5, True),
}
RANDOM = np.random.default_rng(1)


def numbers(shape: tuple[int, ...], dtype: str) -> Array:
    x: Array = RANDOM.uniform(0.05, 0.1, (2, *shape))
    parts: Array = x[0] + 2j * x[1] if "complex" in dtype else x[0]
    return parts.astype(dtype)


def view_of(x: Array, view: str) -> Array:
    taken: Array = eval(f"x{view}", {"x": x})
    return taken


def norms(title: str, x: Array, axis: Any) -> Iterator[Cell]:
    # `np.linalg.norm` takes at most two axes.
    numpys = "vector_norm" if isinstance(axis, tuple) and len(axis) > 2 else "norm"
    theirs, names = f"np.linalg.{numpys}(x, axis=axis, keepdims=True)", {"x": x, "axis": axis}
    yield f"norm {title}, {axis}", "rscl.norm(x, axis, keepdims=True)", theirs, names
    yield f"normalize {title}, {axis}", "rscl.normalize(x, axis=axis)", f"x / {theirs}", names


def divisions(dtype: str) -> Iterator[Cell]:
    """Every kind of operand on either side."""
    for shape, view in DIVIDED:
        x, y = (view_of(numbers(shape, dtype), view) for _ in range(2))
        names = {"x": x, "y": y, "s": x.flat[0], "row": y[0].copy(), "column": y[:, :1].copy()}
        names |= {"out": np.empty(x.shape, dtype), "mask": RANDOM.random(x.shape) < 0.5}
        pairs = [(f"x, {a}", f"{a}, x") for a in ("1.5", "3", "s", "row", "column")]
        masked = ["x, 1.5, out=out, where=mask", "x, y, out=out, where=mask"]
        for arguments in [*(it for pair in pairs for it in pair), "x, y", "x, 1.0, out=x", *masked]:
            title = f"divide({arguments}) {dtype} {shape}{view}"
            yield title, f"rscl.divide({arguments})", f"np.divide({arguments})", names


def cells(dtype: str) -> Iterator[Cell]:
    yield from divisions(dtype)
    x = numbers((20_000, 3), dtype)
    lists = {"x": x, "lists": x.tolist()}
    yield f"norm {dtype} lists", "rscl.norm(lists, 1)", "np.linalg.norm(lists, axis=1)", lists
    for shape, view, axes in LAYOUTS:
        x = view_of(numbers(shape, dtype), view)
        for axis in axes:
            yield from norms(f"{dtype} {shape}{view}", x, axis)
    for name, (value, share, are_whole) in SPECIALS.items():
        for shape in [(100_000, 4), (4, 100_000), (1000, 400)]:
            for axis in (0, 1):
                x = numbers(shape, dtype)
                chosen = RANDOM.random(x.sum(axis, keepdims=True).shape if are_whole else shape)
                x[np.broadcast_to(chosen < share, shape)] = value
                yield from norms(f"{dtype} {shape} with {name}", x, axis)


def race(ours: str, theirs: str, names: dict[str, Any]) -> tuple[float, float]:
    """The median ratio over interleaved rounds, and rscl's nanoseconds per element of `x`."""
    timers = [timeit.Timer(it, globals={"np": np, "rscl": rscl, **names}) for it in (ours, theirs)]
    count = 1 + int(0.0005 / max(timer.timeit(1) for timer in timers))
    times = [[timer.timeit(count) / count for timer in timers] for _ in range(ROUNDS)]
    ratio = statistics.median(their_time / our_time for our_time, their_time in times)
    return ratio, 1e9 * statistics.median(time for time, _ in times) / names["x"].size


def main(words: list[str]) -> None:
    rscl.set_num_threads(1)
    np.seterr(all="ignore")
    lines = []
    for title, *calls, names in (cell for dtype in DTYPES for cell in cells(dtype)):
        if all(word in title for word in words if word != "all"):
            ratio, nanoseconds = race(calls[0], calls[1], names)
            lines.append((ratio, f"{ratio:6.2f}× {nanoseconds:7.2f} ns  {title}"))
    slow = sum(ratio < 0.9 for ratio, _ in lines)
    print(f"NumPy {np.__version__}: {slow} of {len(lines)} cells are below 0.9×.")
    for _, line in lines if "all" in words else sorted(lines)[: slow + 10]:
        print(line)


if __name__ == "__main__":
    main(sys.argv[1:])
