"""`rscl.dask` and `rscl.xarray` give the bits of the call on the whole array, for any chunks."""

import doctest
import functools
import itertools
import re
import subprocess
import sys
import tracemalloc
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from unittest import mock

import dask
import dask.array as da
import numpy as np
import pint
import pytest
import xarray as xr
from distributed import Client, LocalCluster
from ml_dtypes import bfloat16, finfo
from scipy import sparse

import rscl

ROOT = Path(__file__).parents[3]
AXES: list[Any] = [None, 0, 1, -1, (0, 2), (1, 2), ()]


@pytest.fixture(autouse=True)
def one_thread() -> Iterator[None]:
    with dask.config.set(scheduler="synchronous"):
        yield


def unmerged() -> Any:
    """Within it, no chunks are merged, so every vector that spans two takes exact sums."""
    return mock.patch.object(rscl.dask, "_chunks_for_sums", lambda x, _: x.chunks)


def assert_same(found: Any, expected: Any) -> None:
    found, expected = np.asarray(found), np.asarray(expected)
    assert (found.dtype, found.shape) == (expected.dtype, expected.shape)
    assert found.tobytes() == expected.tobytes()


def assert_as_whole(lazy: Any, x: Any, axis: Any) -> None:
    units, norms = rscl.dask.normalize(lazy, axis=axis, return_norm=True)
    results = [units, norms, rscl.dask.norm(lazy, axis, keepdims=True)]
    expected = [rscl.normalize(x, axis=axis), rscl.norm(x, axis), rscl.norm(x, axis, keepdims=True)]
    assert str(units.chunks) == str(lazy.chunks)
    for result, found, whole in zip(results, dask.compute(*results), expected, strict=True):
        assert result.dtype == whole.dtype
        assert_same(found, whole)


def hard(dtype: Any, is_finite: bool) -> Any:
    """Planes of ordinary, zero, huge, subnormal and scattered numbers."""
    random, dtype = np.random.default_rng(1), np.dtype(dtype)
    if dtype.kind in "biu":
        return random.integers(0, 2**62, (6, 5, 4)).astype(dtype)
    limits = finfo(dtype)
    x = random.uniform(-1, 1, (6, 5, 8 if dtype.kind == "c" else 4))
    x[1], x[2], x[3] = 0, x[2] * float(limits.max), x[3] * float(limits.smallest_subnormal) * 9
    x[4] *= 2.0 ** random.integers(limits.minexp, limits.maxexp, x[4].shape)
    if not is_finite:
        x[0, 0, 0], x[0, 4, 0], x[5, 1, 3], x[5, 2, 1] = np.inf, np.nan, -np.inf, -np.nan
    return (x.view("D") if dtype.kind == "c" else x).astype(dtype)


@pytest.mark.parametrize("dtype", [*"efdFD?", "i1", "u8", ">f8", bfloat16])
def test_exact_sums_give_the_bits_of_the_whole_array(dtype: Any) -> None:
    for is_finite, axis in itertools.product([True, False], AXES):
        x = hard(dtype, is_finite)
        with unmerged():
            assert_as_whole(da.from_array(x, ((1, 0, 2, 3), (3, 2), (3, 1))), x, axis)


@pytest.mark.parametrize("chunks", [-1, (2, -1, -1), (70, 2, 3), (1, -1, -1)])
def test_merged_chunks_give_them_too(chunks: Any) -> None:
    x = np.tile(hard("f", True), (25, 1, 1))[:, :, :3] if chunks != -1 else hard("D", False)
    # Under the lower limit every chunk is large, and so is cut where it is merged.
    for axis, limit in itertools.product([None, 0, (1, 2)], ["128MiB", "1B"]):
        with dask.config.set({"array.chunk-size": limit}):
            assert_as_whole(da.from_array(x, chunks), x, axis)


@pytest.mark.parametrize("dtype", "fd")
def test_the_least_part_decides_a_tie(dtype: str) -> None:
    # These squares add up to (2ᵖ + 1)², where the floats are 2 apart.
    limits = np.finfo(dtype)
    p = limits.nmant + 1
    parts = [2.0**p, *([2.0 ** (p // 2)] * (4 if p % 2 else 2)), 1]
    for least, expected in [(0, 2**p), (limits.smallest_subnormal, 2**p + 2)]:
        x = da.from_array(np.array([*parts, least], dtype), 1)
        with unmerged():
            assert int(rscl.dask.norm(x).compute()) == expected


def test_many_vectors_carry_in_many_chunks() -> None:
    x = np.full((400, 300), np.nextafter(2.0 ** np.arange(300), 0))
    with unmerged():
        assert_as_whole(da.from_array(x, (10, -1)), x, 0)


def test_millions_of_equal_squares_overflow_nothing() -> None:
    x = np.broadcast_to(np.array([1.9, 0.99]), (2500**2, 2))
    with unmerged():
        norms = rscl.dask.norm(da.from_array(x, (len(x) - 1, -1), name=False), 0)
    assert_same(norms.compute(), x[0] * 2500)


def test_empty_arrays_scalars_and_unknown_sizes() -> None:
    for x, axis in [(np.ones((0, 4)), 0), (np.ones((0, 4)), 1), (np.array(-2.0), None)]:
        assert_as_whole(da.from_array(x, 2), x, axis)
    x = hard("d", True)[0]
    lazy = da.from_array(x, 2)
    for axis in [0, 1, None]:
        assert_as_whole(lazy[lazy[:, 0] > 0], x[x[:, 0] > 0], axis)


def test_nothing_is_computed_until_it_is_asked_for() -> None:
    def fail(block: Any) -> Any:
        raise AssertionError("it was computed")

    x = da.ones((2000, 4), chunks=(100, 2)).map_blocks(fail, meta=np.empty((0, 0)))
    for axis, dim in [(0, "dim_0"), (1, "dim_1")]:
        for lazy in [rscl.dask.normalize(x, axis=axis), rscl.xarray.norm(xr.DataArray(x), dim)]:
            with pytest.raises(AssertionError, match="it was computed"):
                lazy.compute()


def test_each_chunk_is_computed_once() -> None:
    def add_noise(block: Any) -> Any:
        block += np.random.default_rng().random(block.shape)
        return block

    chosen = da.random.default_rng(0).choice(np.exp(np.arange(12.0)), (2000, 2), chunks=(100, -1))
    for x in [chosen, da.from_array(np.ones((2000, 2)), (100, -1)).map_blocks(add_noise)]:
        units = rscl.dask.normalize(x, axis=0).compute()
        np.testing.assert_allclose(np.linalg.norm(units, axis=0), 1, rtol=1e-14)


def test_the_graph_of_an_iteration_grows_with_its_steps() -> None:
    x, sizes = da.ones(2000, chunks=100), []
    for _ in range(6):
        x = rscl.dask.normalize(2 * x)
        sizes.append(len(x.dask))
    assert len(set(np.diff(sizes))) == 1


def peak_bytes(compute: Any) -> int:
    tracemalloc.start()
    try:
        compute()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("rows", [1, 3, 16])
def test_a_norm_takes_at_most_twice_the_memory_of_dasks_own(rows: int) -> None:
    x = da.random.default_rng(1).standard_normal((24 * rows, 2**16 // rows), chunks=(rows, -1))
    # The limit makes these chunks count as large.
    with dask.config.set({"array.chunk-size": "512KiB"}):
        ours = rscl.dask.norm(x, 0)
    assert peak_bytes(ours.compute) < 2 * peak_bytes(da.sqrt((abs(x) ** 2).sum(0)).compute)


def test_the_manuals_two_steps_stream_a_stored_array(tmp_path: Any) -> None:
    stored = np.lib.format.open_memmap(tmp_path / "x.npy", "w+", "d", (100_000, 40))
    stored[:] = np.random.default_rng(1).random(stored.shape) * (np.arange(40) > 0)
    x = da.from_array(stored, (1000, -1), name=False).map_blocks(np.array)
    for page in ["docs/python.md", "CHANGELOG.md"]:
        (steps,) = re.findall(r"```python\n(norms = .*?)```", (ROOT / page).read_text(), re.DOTALL)
        target = np.zeros(stored.shape)
        names = {"rscl": rscl, "np": np, "da": da, "x": x, "target": target}
        assert peak_bytes(functools.partial(exec, steps, names)) < stored.nbytes / 8
        assert_same(target, rscl.normalize(stored, axis=0))


def test_query_planning_is_served() -> None:
    script = """
import dask, numpy as np, rscl
dask.config.set({"array.query-planning": True, "scheduler": "synchronous"})
import dask.array as da
x = np.random.default_rng(1).standard_normal((400, 6)) * 1e300
for chunks in [-1, (200, 2), (10, -1), (1, 3)]:
    lazy = da.from_array(x, chunks)
    assert (rscl.divide(lazy, 49).compute() == x / 49).all()
    assert (rscl.divide(lazy, lazy[0]).compute() == x / x[0]).all()
    for axis in [0, 1, None]:
        units, norms = rscl.dask.normalize(lazy, axis=axis, return_norm=True)
        assert (units.compute() == rscl.normalize(x, axis=axis)).all()
        for found in [norms, rscl.dask.norm(lazy, axis)]:
            np.testing.assert_array_equal(found.compute(), rscl.norm(x, axis), strict=True)
"""
    subprocess.run([sys.executable, "-W", "error", "-c", script], check=True)


def test_an_array_for_another_module_is_sent_there() -> None:
    lazy, labelled = da.ones((2, 2)), xr.DataArray(np.ones((2, 2)), dims=["t", "s"])
    cases: list[Any] = [
        (lambda: rscl.norm(labelled, "t"), "use rscl.xarray.norm"),
        (lambda: rscl.normalize(labelled, "t"), "rscl.xarray.normalize"),
        (lambda: rscl.normalize(labelled, axis=["t"]), "rscl.xarray.normalize"),
        (lambda: rscl.norm(lazy.map_blocks(sparse.csr_array), 1), "pass it to rscl.dask.norm"),
        (lambda: rscl.xarray.norm(lazy), "use rscl.dask"),
        (lambda: rscl.dask.norm(labelled.chunk()), "use rscl.xarray"),
        (lambda: rscl.dask.normalize(lazy), "needs axis; pass axis=-1"),
    ]
    for call, words in cases:
        with pytest.raises(TypeError, match=words):
            call()


@pytest.mark.parametrize("kind", [sparse.csr_array, sparse.csr_matrix])
def test_chunks_may_be_sparse(kind: Any) -> None:
    dense = np.array([[3.0, 0, 4], [0, 0, 0], [0, 49, 0]])
    x = da.from_array(dense, (2, -1)).map_blocks(kind)
    assert rscl.dask.norm(x, 1).compute().tolist() == [5, 0, 49]
    units = [[0.6, 0, 0.8], [0, 0, 0], [0, 1, 0]]
    assert rscl.dask.normalize(x, axis=1).compute().toarray().tolist() == units
    divisors: list[Any] = [49, np.array([[5], [1], [49]]), da.full(3, 7.0)]
    for a in divisors:
        quotient = rscl.divide(x, a)
        assert sparse.issparse(quotient._meta)
        assert_same(quotient.compute().toarray(), dense / np.asarray(a))
    with pytest.raises(TypeError, match=r"whole vectors; pass x.rechunk\({0: -1}\)"):
        rscl.dask.norm(x, 0)
    assert rscl.dask.norm(x.rechunk({0: -1}), 0).compute().tolist() == [3, 49, 4]


def test_masks_and_units_are_refused_as_early_as_they_are_known() -> None:
    masked, metre = np.ma.array([3.0, 4.0], mask=[False, True]), pint.UnitRegistry().metre
    cases = [(da.from_array(masked), "masked array"), (da.ones(2).astype("g"), "long double")]
    cases += [(da.ones(2) * 1 * metre, "with a unit"), (np.ones(2), "must be a Dask array")]
    for x, words in cases:
        with pytest.raises(TypeError, match=words):
            rscl.dask.normalize(x)
    for chunk, words in [(masked, "masked array"), (np.ones(2) * metre, "with a unit")]:
        for size in [2, 4, 4000]:
            x = da.ones(size, chunks=2).map_blocks(lambda _, it=chunk: it, meta=np.empty(0))
            lazy = rscl.dask.norm(x)
            with pytest.raises(TypeError, match=words):
                lazy.compute()
    with pytest.raises(TypeError, match="with a unit"):
        rscl.xarray.norm(xr.DataArray(np.ones(2) * metre))
    with pytest.raises(np.exceptions.AxisError):
        rscl.dask.norm(da.ones(2), 1)


@pytest.mark.parametrize("name", ["v", None])
def test_xarray_keeps_the_name_the_coordinates_and_the_attributes(name: Any) -> None:
    values = hard("f", True)
    coords = {"t": range(6), "s": list("abcde"), "label": ("t", list("uvwxyz")), "run": 7}
    eager = xr.DataArray(values, coords, ["t", "s", "k"], name, {"units": "m", "by": "buoy"})
    cases: list[Any] = [(None, None), ("t", 0), (["k", "s"], (1, 2)), ((), ())]
    for x, (dim, axis) in itertools.product([eager, eager.chunk(t=2, k=3)], cases):
        norms, units = rscl.xarray.norm(x, dim), rscl.xarray.normalize(x, dim)
        assert units.chunks == x.chunks
        assert (norms.chunks is None) == (x.chunks is None)
        labels = xr.zeros_like(eager)
        xr.testing.assert_identical(norms, labels.sum(dim).copy(data=rscl.norm(values, axis)))
        del labels.attrs["units"]
        xr.testing.assert_identical(units, labels.copy(data=rscl.normalize(values, axis=axis)))
    with xr.set_options(keep_attrs=False):
        assert rscl.xarray.norm(eager).attrs == rscl.xarray.normalize(eager).attrs == {}
    assert eager.attrs == {"units": "m", "by": "buoy"}
    with pytest.raises(ValueError, match="'q' not found"):
        rscl.xarray.norm(eager, "q")


def test_a_cluster_of_two_processes_gives_the_same_bits() -> None:
    options: Any = {"n_workers": 2, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with dask.config.set(scheduler=None), LocalCluster(**options) as cluster, Client(cluster):
        # NumPy's own division overflows on these.
        huge = 1e308 + 1e308j
        z = da.from_array(np.tile([huge, 1e308], 50), chunks=30)
        for a in [da.full(100, huge, chunks=40), huge]:
            quotients = rscl.divide(z, a, algorithm="nearest").compute()
            np.testing.assert_array_equal(quotients, np.tile([1, 0.5 - 0.5j], 50))
        assert_same(z.map_blocks(rscl.divide, 2).compute().view("d"), z.compute().view("d") / 2)
        rows = np.tile(np.array([[3e20, 0], [0, 4e-25]], np.float32), (50, 1))
        units = da.from_array(rows, chunks=(30, -1)).map_blocks(rscl.normalize, axis=1)
        assert_same(units.compute(), np.sign(rows))
        x = hard("D", False)
        lazy = da.from_array(x, (2, 3, -1))
        assert_as_whole(lazy, x, 1)
        with unmerged():
            assert_as_whole(lazy, x, 0)
            assert_as_whole(lazy.persist(), x, 1)


def test_neither_package_is_imported_before_it_is_used() -> None:
    script = "import rscl, sys; assert not {'dask', 'xarray'} & set(sys.modules); rscl.dask.norm"
    subprocess.run([sys.executable, "-c", script], check=True)


def test_the_examples_of_the_docstrings_hold() -> None:
    for module in [rscl.dask, rscl.xarray]:
        failed, attempted = doctest.testmod(module, globs={"rscl": rscl, "da": da, "xr": xr})
        assert attempted > failed == 0
