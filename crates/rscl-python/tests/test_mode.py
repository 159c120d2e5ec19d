"""Each call gives the bits of the default floating-point mode, and leaves the mode as it was."""

import ctypes
import itertools
import platform
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np
import pytest

import rscl

pytestmark = pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="it uses glibc's fenv_t")

# The word of `fenv_t` that holds the control register, and its bits for flushing and for rounding.
WORD, MODES = {
    "x86_64": (7, {"flush": 0x8040, "down": 0x2000, "up": 0x4000, "flush and chop": 0xE040}),
    "aarch64": (0, {"flush": 1 << 24, "down": 2 << 22, "up": 1 << 22, "flush and chop": 7 << 22}),
}.get(platform.machine(), (0, {}))


def set_mode(bits):
    """Sets this thread's mode, and returns the one before."""
    libm, state = ctypes.CDLL("libm.so.6"), (ctypes.c_uint32 * 8)()
    libm.fegetenv(state)
    before = state[WORD] & MODES["flush and chop"]
    state[WORD] ^= before ^ bits
    libm.fesetenv(state)
    return before


@contextmanager
def mode(name):
    set_mode(MODES[name])
    try:
        yield
    finally:
        left = set_mode(0)
    assert left == MODES[name]


def tiny(dtype, shape=(40, 30)):
    """Numbers on both sides of the least normal one."""
    parts = np.random.default_rng(1).uniform(-3, 3, (*shape, 2)) * np.finfo(dtype).tiny
    return (parts.view("D") if dtype in "FD" else parts)[..., 0].astype(dtype)


def assert_independent(name, calls):
    expected = [np.asarray(call()).tobytes() for call in calls]
    with mode(name):
        found = [call() for call in calls]
    assert [np.asarray(it).tobytes() for it in found] == expected


def test_the_test_can_change_the_mode():
    x = np.float32([1.2e-38, 1.1e-38])
    with mode("flush"):
        flushed, unit = x * 1, rscl.normalize(x)
    assert flushed[1] == 0
    np.testing.assert_allclose(unit, np.array([1.2, 1.1]) / np.hypot(1.2, 1.1), rtol=1e-6)


@pytest.mark.parametrize(("name", "dtype"), list(itertools.product(MODES, "efdFD")))
def test_arrays_and_their_casts(name, dtype):
    x, whole = tiny(dtype), np.arange(2**60, 2**60 + 999)
    swapped, narrow = x.astype(x.dtype.newbyteorder()), "F" if dtype in "FD" else "f"
    listed = x.tolist()
    calls = [
        lambda: rscl.divide(x, 3),
        lambda: rscl.divide(x, 3 - 1j),
        lambda: rscl.divide(x, x[0], dtype="D"),
        lambda: rscl.divide(x, 7, out=np.zeros(x.shape, narrow), where=whole[:30] % 3 > 0),
        lambda: rscl.divide(whole, 7),
        lambda: rscl.norm(x, 1),
        lambda: rscl.norm(listed),
        lambda: rscl.normalize(x, axis=0),
        lambda: rscl.normalize(x[0, :1], return_norm=True)[1],
        lambda: rscl.normalize(swapped, np.zeros(x.shape, narrow), axis=1),
        lambda: rscl.normalize(x[0], offsets=[0, 7, 30]),
    ]
    assert_independent(name, calls)


@pytest.mark.parametrize("name", MODES)
def test_threads_and_errors(name):
    x = tiny("f", (5000, 1000))
    rscl.set_num_threads(3)
    try:
        assert_independent(name, [lambda: rscl.divide(x, 3), lambda: rscl.normalize(x, axis=1)])
    finally:
        rscl.set_num_threads(None)
    for call in [lambda: rscl.divide(x, "3"), lambda: rscl.norm(x, 9), lambda: rscl.normalize(x)]:
        with mode(name), pytest.raises((TypeError, ValueError)):
            call()


@pytest.mark.parametrize("name", MODES)
def test_tasks_on_threads_that_have_another_mode(name):
    da, dd = pytest.importorskip("dask.array"), pytest.importorskip("dask.dataframe")
    xr, pd = pytest.importorskip("xarray"), pytest.importorskip("pandas")
    x = tiny("f", (400, 3))
    lazy, frame = da.from_array(x, (10, -1)), dd.from_pandas(pd.DataFrame(x), 2)
    wide = np.float64(3)
    cases = [
        (rscl.divide(lazy, wide), rscl.divide(x, wide)),
        (rscl.divide(xr.DataArray(lazy), wide), rscl.divide(x, wide)),
        (rscl.divide(frame, 3), rscl.divide(x, 3)),
        (rscl.divide(frame[0], frame[1]), rscl.divide(x[:, 0], x[:, 1])),
        *((rscl.dask.norm(lazy, axis), rscl.norm(x, axis)) for axis in (0, 1)),
        *((rscl.dask.normalize(lazy, axis=k), rscl.normalize(x, axis=k)) for k in (0, 1)),
    ]
    with ThreadPoolExecutor(1, initializer=set_mode, initargs=[MODES[name]]) as pool:
        for result, expected in cases:
            assert np.asarray(result.compute(scheduler=pool)).tobytes() == expected.tobytes()
        assert pool.submit(set_mode, 0).result() == MODES[name]
