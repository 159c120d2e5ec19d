"""Every way in which `x` and `out` can lie in memory."""

import subprocess
import sys
import threading
import tracemalloc
from collections.abc import Callable
from itertools import combinations
from typing import Any

import numpy as np
import pytest
from numpy.lib.stride_tricks import as_strided
from numpy.testing import assert_array_equal
from numpy.typing import NDArray

import rscl

Array = NDArray[Any]
Layout = Callable[[Array], Array]


def placed(x: Array, view: Array) -> Array:
    view[...] = x
    return view


def within(x: Array, step: int, spare: int) -> Array:
    """`x` at every `step` along each axis of a larger array."""
    whole = np.zeros([size * abs(step) + spare for size in x.shape], x.dtype)
    view = whole[(slice(None, None, step),) * x.ndim + (...,)]
    corner: Any = (*map(slice, x.shape), ...)
    return placed(x, view[corner])


def field(x: Array, padding: int) -> Array:
    return placed(x, np.zeros(x.shape, [("padding", "u1", padding), ("x", x.dtype)])["x"])


LAYOUTS: dict[str, Layout] = {
    "C": lambda x: x.copy(),
    "Fortran": lambda x: x.copy("F"),
    "permuted": lambda x: np.moveaxis(np.moveaxis(x, 0, -1).copy(), -1, 0) if x.ndim else x.copy(),
    "block": lambda x: within(x, 1, 3),
    "strided": lambda x: within(x, 2, 0),
    "reversed": lambda x: within(x, -1, 0),
    "reversed and strided": lambda x: within(x, -3, 1),
    "byte-swapped": lambda x: x.astype(x.dtype.newbyteorder()),
    "unaligned": lambda x: field(x, 1),
    "odd stride": lambda x: field(x, 8),
}
SHAPES = [(), (0,), (3, 0), (1,), (70,), (5, 1, 7), (3, 4, 5), (2, 2500)]


def numbers(shape: tuple[int, ...], dtype: Any) -> Array:
    """Distinct small integers, so that a division by 2 or 2j is exact."""
    count = np.arange(1, np.prod(shape, dtype=int) + 1)
    return np.reshape(count * (1 + 3j) if np.dtype(dtype).kind == "c" else count, shape).astype(
        dtype
    )


@pytest.mark.parametrize("algorithm", ["default", "nearest", "published"])
@pytest.mark.parametrize(
    ("dtype", "a"), [("f4", 2), ("f8", 2), ("c8", 2j), ("c16", 2j), ("c16", 2)]
)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_divide_from_and_to_any_layout(layout: str, dtype: str, a: complex, algorithm: Any) -> None:
    for shape in SHAPES:
        original = numbers(shape, dtype)
        x, expected = LAYOUTS[layout](original), original / a
        assert_array_equal(rscl.divide(x, a, algorithm=algorithm), expected, strict=True)
        for other in LAYOUTS.values():
            out = other(np.zeros_like(original))
            assert rscl.divide(x, a, out, algorithm=algorithm) is out
            assert_array_equal(out, expected)
        assert_array_equal(x, original)
        assert rscl.divide(x, a, out=(x,), algorithm=algorithm) is x
        assert_array_equal(x, expected)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_normalize_from_and_to_any_layout(layout: str) -> None:
    for shape in SHAPES:
        original = numbers(shape, "c16")
        x, expected = LAYOUTS[layout](original), original / (np.linalg.norm(original.ravel()) or 1)
        outs = [other(np.zeros_like(original)) for other in LAYOUTS.values()]
        np.testing.assert_allclose(rscl.normalize(x, axis=None), expected, rtol=1e-14)
        for out in [*outs, x]:
            assert rscl.normalize(x, out, axis=None) is out
            np.testing.assert_allclose(out, expected, rtol=1e-14)


@pytest.mark.parametrize("dtype", ["f2", "f8"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_norms_along_any_axes_of_any_layout(layout: str, dtype: str) -> None:
    for shape in [*SHAPES[1:], (4, 30, 21), (3, 900, 2, 5)]:
        # For small whole numbers the obvious formula is exact to the bit.
        original = (numbers(shape, "i8") % 23 + 1).astype("f4" if dtype == "f2" else dtype)
        every = range(len(shape))
        tuples = [axes for count in range(len(shape) + 1) for axes in combinations(every, count)]
        choices: list[Any] = [*range(-len(shape), 0), *tuples]
        for axis in choices:
            x = LAYOUTS[layout](original.astype(dtype))
            norms = np.sqrt(np.sum(original * original, axis, keepdims=True))
            assert_array_equal(rscl.norm(x, axis, keepdims=True), norms, strict=True)
            assert_array_equal(rscl.norm(x, axis), norms.squeeze(axis), strict=True)
            for out in [None, np.zeros(shape, dtype), x]:
                unit, found = rscl.normalize(x, out, axis=axis, return_norm=True)
                assert_array_equal(unit, (original / norms).astype(dtype))
                assert_array_equal(found, norms.squeeze(axis), strict=True)
                assert out is None or unit is out


@pytest.mark.parametrize("dtype", ["f2", "f4"])
def test_vectors_longer_than_the_buffer(dtype: str) -> None:
    x = np.full((1 << 10, 3, 1 << 10), 3, dtype) * np.array([[1], [2], [0]], dtype)
    unit, norms = rscl.normalize(x, axis=(0, 2), return_norm=True)
    assert norms.tolist() == [3 << 10, 6 << 10, 0]
    assert_array_equal(unit, np.sign(x) / 1024, strict=True)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_divisors_in_any_layout_and_under_the_result(layout: str) -> None:
    for shape in SHAPES:
        x, a = numbers(shape, "f8") * 49, LAYOUTS[layout](numbers(shape, "f8"))
        assert (rscl.divide(x, a) == 49).all()
        assert (rscl.divide(x, a, out=a) == 49).all()
        assert (rscl.divide(a, a, out=a) == 1).all()
    buffer = numbers((1000,), "f8")
    expected = 7 / buffer[1:]
    assert_array_equal(rscl.divide(7, buffer[1:], out=buffer[:-1]), expected)


def test_a_new_result_has_numpys_order() -> None:
    x = numbers((3, 4, 5), "f8")
    for view in [x, x.T, x.transpose(1, 0, 2), x.T[::2]]:
        assert rscl.divide(view, 2).strides == np.divide(view, 2).strides


def test_the_most_axes_that_numpy_allows() -> None:
    x = numbers((3, 5), "f8")[:, :2][(np.newaxis,) * 62]
    assert rscl.divide(x, 0.5, x).ravel().tolist() == [2, 4, 12, 14, 22, 24]


def test_a_broadcast_input() -> None:
    x = np.broadcast_to(numbers((3, 1), "c8"), (2, 3, 4))
    assert_array_equal(rscl.divide(x, 2j), x / 2j, strict=True)


@pytest.mark.parametrize(
    ("source", "target"),
    [
        (lambda b: b[1:], lambda b: b[:-1]),
        (lambda b: b[:-1], lambda b: b[1:]),
        (lambda b: b, lambda b: b[::-1]),
        (lambda b: b[:50], lambda b: b[::2]),
        (lambda b: b[::2], lambda b: b[1::2]),
        (lambda b: b[::3], lambda b: b[::3]),
        (lambda b: b[:9:3], lambda b: b[1:4]),
        (lambda b: b.reshape(10, 10), lambda b: b.reshape(10, 10).T),
        (lambda b: b.reshape(10, 10)[2:, :7], lambda b: b.reshape(10, 10)[2:, :7]),
        (lambda b: b.view("i8"), lambda b: b),
        (lambda b: np.broadcast_to(b[7], 100), lambda b: b),
        (lambda b: as_strided(b, (9, 9), (8, 8)), lambda b: as_strided(b, (9, 9), (8, 8))),
    ],
)
def test_an_out_that_overlaps_x_acts_as_if_x_were_copied(source: Layout, target: Layout) -> None:
    buffer, expected = numbers((100,), "f8"), numbers((100,), "f8")
    target(expected)[...] = source(expected) / 4
    rscl.divide(source(buffer), 4, out=target(buffer))
    assert_array_equal(buffer, expected)

    buffer, expected = numbers((100,), "f8"), numbers((100,), "f8")
    target(expected)[...] = rscl.normalize(source(expected).copy(), axis=None)
    rscl.normalize(source(buffer), out=target(buffer), axis=None)
    assert_array_equal(buffer, expected)


def test_a_divisor_that_lies_in_out_is_read_first() -> None:
    x = np.array([2.0, 4.0, 6.0])
    assert rscl.divide(x, x[0, ...], out=x).tolist() == [1, 2, 3]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_no_copy_is_made_where_none_is_needed(layout: str) -> None:
    x = LAYOUTS[layout](numbers((300, 400), "c16"))
    out = np.empty(x.shape, "c16")

    def copies(call: Callable[[], object]) -> int:
        tracemalloc.start()
        call()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return round(peak / x.nbytes)

    assert copies(lambda: rscl.divide(x, 2j)) == 1
    assert copies(lambda: rscl.divide(x, 2j, out)) == 0
    assert copies(lambda: rscl.divide(x, 2j, x)) == 0
    assert copies(lambda: rscl.normalize(x, out, axis=1)) == 0
    assert copies(lambda: rscl.norm(x, axis=0)) == (layout in ("byte-swapped", "unaligned"))


@pytest.mark.skipif(sys.platform != "linux", reason="it reads the peak memory as Linux counts it")
def test_half_precision_takes_little_memory() -> None:
    script = """
import re, numpy as np, rscl
x = np.ones((40, 1000, 1000), "e")
# Unlike `ru_maxrss`, this does not start at the peak of the parent process.
peak = lambda: 1024 * int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
before = peak()
rscl.set_num_threads(2)
rscl.divide(x, 100_000, out=x)
for axis in [None, 0, 2, (0, 2)]:
    rscl.normalize(x, x, axis=axis), rscl.norm(x, (0, 1))
assert peak() - before < x.nbytes / 4
x[:20].copy()
assert peak() - before > x.nbytes / 4, "the measure must see a copy"
"""
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize("call", [lambda x: rscl.divide(x, 1j, x), lambda x: rscl.normalize(x, x)])
def test_other_threads_run_during_a_long_call(call: Layout) -> None:
    x, go, ran = np.ones(1 << 20, "c16"), threading.Event(), threading.Event()

    def take_a_turn() -> None:
        go.wait()
        ran.set()

    other = threading.Thread(target=take_a_turn)
    interval = sys.getswitchinterval()
    # Now only a call that lets go of the GIL gives the other thread a turn.
    sys.setswitchinterval(1000)
    try:
        other.start()
        go.set()
        assert any(call(x) is x and ran.is_set() for _ in range(1000))
    finally:
        sys.setswitchinterval(interval)
        other.join()
