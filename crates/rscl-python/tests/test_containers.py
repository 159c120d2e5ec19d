"""Masked arrays, pandas, xarray, Dask, pint and SciPy's sparse arrays: the real ones."""

import doctest
import itertools
import re
from pathlib import Path
from typing import Any

import dask
import dask.array as da
import dask.dataframe as dd
import ml_dtypes
import numpy as np
import pandas as pd
import pint
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from astropy.table import Column
from ml_dtypes import bfloat16
from scipy import sparse

import rscl
from rscl import _native

# NumPy's own division overflows on these, so the right quotients show whose arithmetic ran.
HUGE = 1e308 + 1e308j
X, QUOTIENTS = np.array([HUGE, 1e308]), np.array([1, 0.5 - 0.5j])
DIVISORS = np.array([HUGE, HUGE])
ROOT = Path(__file__).parents[3]


def test_masks_are_kept_and_a_zero_divisor_is_masked_as_in_numpy() -> None:
    x = np.ma.array([49.0, 1.0, 2.0, 3.0], mask=[False, True, False, False])
    a = np.ma.array([49.0, 1.0, 1.0, 0.0], mask=[False, False, True, False])
    assert rscl.divide(x, a).tolist() == [1, None, None, None]
    with np.errstate(all="ignore"):
        assert np.divide(x, a).tolist() == [1, None, None, None]
    assert rscl.divide(x, 0.5j).tolist() == [-98j, None, -4j, -6j]
    assert rscl.divide(x.astype("f"), 2.0**130).mask.tolist() == x.mask.tolist()
    assert rscl.divide(np.ma.array(X, mask=[True, False]), DIVISORS).tolist() == [None, 0.5 - 0.5j]


def test_a_series_keeps_its_labels_and_aligns() -> None:
    x, a = pd.Series(X, ["p", "q"], name="z"), pd.Series([HUGE, HUGE], ["q", "p"], name="z")
    expected = pd.Series(QUOTIENTS, ["p", "q"], name="z")
    for divisor in [a, DIVISORS, HUGE]:
        pd.testing.assert_series_equal(rscl.divide(x, divisor, algorithm="nearest"), expected)


def test_frames_divide_as_with_the_operator() -> None:
    frame = pd.DataFrame({"p": [49.0, 3.0], "q": [7.0, 5.0]}, ["r", "s"])
    mixed = frame.astype({"p": "f", "q": "i8"})
    nullable = frame.astype({"p": "Float32", "q": "Int64"}).where(frame != 5)
    others: list[Any] = [7, frame.sum().iloc[::-1], frame.iloc[::-1], mixed, np.array([3.0, 7.0])]
    for x in [frame, mixed, nullable]:
        for other in others:
            pd.testing.assert_frame_equal(rscl.divide(x, other), x / other, check_exact=True)
            pd.testing.assert_frame_equal(rscl.divide(other, x), other / x, check_exact=True)
    huge = pd.DataFrame([X], columns=["p", "q"])
    assert rscl.divide(huge, pd.Series(DIVISORS, ["q", "p"])).iloc[0].tolist() == QUOTIENTS.tolist()


def test_xarray_keeps_its_labels_and_broadcasts_by_name() -> None:
    x = xr.DataArray(X, {"t": [5, 6]}, name="z")
    a = xr.DataArray([HUGE] * 3, {"s": [1, 2, 3]}, name="z")
    expected = xr.DataArray(
        np.outer(QUOTIENTS, np.ones(3)), {"t": [5, 6], "s": [1, 2, 3]}, name="z"
    )
    xr.testing.assert_identical(rscl.divide(x, a), expected)
    xr.testing.assert_identical(rscl.divide(x.to_dataset(), a), expected.to_dataset())
    assert isinstance(rscl.divide(x.chunk(1), a).data, da.Array)


WRAPS: dict[str, Any] = {
    "array": np.asarray,
    "masked": np.ma.array,
    "series": pd.Series,
    "sparse": lambda x: pd.Series(pd.arrays.SparseArray(x)),
    "nullable": lambda x: pd.Series(pd.array(x)),
    "frame": pd.DataFrame,
    "data array": xr.DataArray,
    "dataset": lambda x: xr.Dataset({"v": ("t", x)}, {"unused": [1, 2]}),
    "dask": da.from_array,
    "dask frame": lambda x: dd.from_pandas(pd.DataFrame({"v": x})),
    "polars": pl.Series,
    "column": Column,
}


# These have no half precision, and polars itself chooses the dtype of a quotient of integers.
LACKING = [("nullable", "e"), ("sparse", "e"), ("polars", "e"), ("polars", "i2")]


@pytest.mark.parametrize(
    ("container", "dtype"),
    [case for case in itertools.product(WRAPS, ["i2", "e", "f", "d"]) if case not in LACKING],
)
def test_a_python_number_of_any_size_keeps_each_container(container: str, dtype: str) -> None:
    wrap, result_type = WRAPS[container], np.dtype("d" if dtype == "i2" else dtype)
    reach = {"i2": 9, "e": 13, "f": 100, "d": 100}[dtype]
    for exponent in [1, 17, -17, 170, -170]:
        # These are powers of two, whose quotient is in range though the number may not be.
        own = int(np.clip(exponent, 0 if dtype == "i2" else -reach, reach))
        if dtype == "e" and abs(exponent) > 17:
            continue
        x = wrap(np.full(2, 2.0**own).astype(dtype))
        for number in [2.0**exponent, 2**exponent]:
            for operands, power in [((x, number), own - exponent), ((number, x), exponent - own)]:
                result = rscl.divide(*operands)
                like = rscl.divide(x, 2.0)
                assert type(result) is type(like) is type(np.divide(x, 2.0))
                if container == "dataset":
                    assert list(result.coords) == ["unused"]
                    result = result["v"]
                if container in ("sparse", "nullable"):
                    assert type(result.dtype) is type(like.dtype)
                expected = np.full(2, 2.0**power, result_type)
                np.testing.assert_array_equal(np.ravel(np.asarray(result)), expected, strict=True)


def test_each_column_of_a_frame_keeps_its_precision() -> None:
    frame = pd.DataFrame({"h": np.array([3124], np.float16), "d": [3e11]})
    expected = pd.DataFrame({"h": np.array([0.03124], np.float16), "d": [3e6]})
    pd.testing.assert_frame_equal(rscl.divide(frame, 100_000), expected)
    lazy = rscl.divide(dd.from_pandas(frame), 100_000)
    pd.testing.assert_frame_equal(lazy.compute(), expected)


def test_a_mask_within_a_dask_array_is_never_dropped() -> None:
    masked = np.ma.array([3.0, 4.0], mask=[False, True])
    known = da.from_array(masked)
    unannounced = da.ones(2).map_blocks(lambda _: masked, meta=np.empty(0))
    holders: list[Any] = [known, unannounced, [known], dask.delayed(masked)]
    for x in holders:
        with pytest.raises(TypeError, match="is a masked array"):
            rscl.norm(x)
        with pytest.raises(TypeError, match="is a masked array"):
            rscl.normalize(x)
    assert rscl.divide(known, 1e5).compute().tolist() == [3e-5, None]


def test_a_refusal_gives_the_true_reason() -> None:
    assert rscl.normalize(Column([3.0, 4.0])).tolist() == [0.6, 0.8]
    with pytest.raises(TypeError, match="with a unit"):
        rscl.divide(Column([3.0, 4.0], unit="m"), 2)
    lazy = dask.delayed(np.array([3.0, 4.0]))
    assert rscl.norm(lazy) == 5
    with pytest.raises(TypeError, match=r"x is a Python Delayed\w*; compute it"):
        rscl.divide(lazy, 2)


def test_bfloat16_is_computed_in_single_precision_and_rounded() -> None:
    # Whole numbers this small make the obvious formula exact to the bit.
    x = np.random.default_rng(1).integers(-99, 99, (300, 70)).astype("f")
    for axis in [0, 1]:
        norms = np.sqrt((x * x).sum(axis, keepdims=True))
        unit, found = rscl.normalize(x.astype(bfloat16), axis=axis, return_norm=True)
        assert unit.dtype == bfloat16
        np.testing.assert_array_equal(unit.view("u2"), (x / norms).astype(bfloat16).view("u2"))
        np.testing.assert_array_equal(found, norms.ravel(), strict=True)
    assert rscl.norm(np.array([3 * 2.0**100, 4 * 2.0**100], bfloat16)) == 5 * 2.0**100


REALS = [np.float16, bfloat16, np.float32, np.float64]


@pytest.mark.parametrize(
    ("source", "target"),
    [
        *itertools.product([*REALS, np.int8], [*REALS, np.longdouble, ">f2"]),
        *itertools.product("FD", "FDG"),
    ],
)
def test_an_out_of_another_precision_gets_the_result_cast(source: Any, target: Any) -> None:
    random = np.random.default_rng(1)
    values = random.uniform(-100, 100, (400, 900)) * random.random((400, 900)) ** 8
    x = (values * (1 + 3j) if np.dtype(source).kind == "c" else values).astype(source)
    for axis, step in itertools.product([0, 1, None], [1, 3]):
        out = np.zeros(x.shape, target)[:, ::step]
        assert rscl.normalize(x[:, ::step], out, axis=axis) is out
        computed = x[:, ::step].astype("f") if x.itemsize == 2 else x[:, ::step]
        assert (out == rscl.normalize(computed, axis=axis).astype(target)).all()


@pytest.mark.parametrize("half", [np.float16, ">f2", bfloat16])
def test_halves_are_rounded_once_from_single_precision_to_out(half: Any) -> None:
    for dtype, options in itertools.product("fdgF", [{}, {"offsets": [0, 3]}]):
        out = rscl.normalize(np.ones(3, half), np.zeros(3, dtype), **options)
        assert out.tolist() == [np.float32(1) / np.sqrt(np.float32(3))] * 3


def sparse_columns() -> Any:
    values = np.zeros((2000, 3))
    values[[5, 9, 9], [0, 0, 2]] = 49, 3, 7
    kinds = [pd.SparseDtype("d", 0.0), pd.SparseDtype("f", np.nan), pd.SparseDtype("i8", 0)]
    values[:, 1] = np.where(np.arange(2000) == 4, 5, np.nan)
    return pd.DataFrame(values).astype(dict(enumerate(kinds)))


def test_sparse_pandas_data_stays_as_sparse_as_with_the_operator() -> None:
    frame = sparse_columns()
    pairs = [
        (frame, 49),
        (7.0, frame),
        (frame, frame.iloc[::-1]),
        (frame[0], 0),
        (frame[0], frame[2]),
    ]
    for x, a in pairs:
        found = pd.DataFrame(rscl.divide(x, a))
        with np.errstate(all="ignore"):
            expected = pd.DataFrame(x / a)
        assert (found.index.equals(expected.index), list(found)) == (True, list(expected))
        for ours, theirs in zip(found.items(), expected.items(), strict=True):
            ours, theirs = ours[1].array, theirs[1].array
            assert ours.npoints <= theirs.npoints
            np.testing.assert_array_equal(ours.fill_value, theirs.fill_value)
            np.testing.assert_array_equal(
                ours.to_dense(), theirs.to_dense().astype(ours.dtype.subtype)
            )
    by_column = rscl.divide(frame, pd.Series([49.0, 5, 7]))
    assert [it.array.sp_values.tolist() for _, it in by_column.items()] == [[1, 3 / 49], [1], [1]]
    huge = rscl.divide(pd.arrays.SparseArray([0, *X], fill_value=0), HUGE, algorithm="nearest")
    assert (huge.sp_values.tolist(), huge.fill_value) == (QUOTIENTS.tolist(), 0)


def test_an_expression_of_polars_and_a_mix_of_lazy_and_eager_operands() -> None:
    frame = pl.DataFrame({"p": [49.0, 7.0]})
    assert frame.select(rscl.divide(pl.col("p"), 49))["p"].to_list() == [1, 1 / 7]
    lazy = da.from_array(DIVISORS, 1)
    for wrap in [np.asarray, np.ma.array, xr.DataArray]:
        assert np.asarray(rscl.divide(wrap(X), lazy)).tolist() == QUOTIENTS.tolist()
    out = da.zeros(2, dtype="D")
    assert rscl.divide(X, lazy, out=out, where=np.array([False, True])) is out
    assert out.compute().tolist() == [0, QUOTIENTS[1]]


def test_bfloat16_is_rounded_once_in_every_layout() -> None:
    # The quotients lie just beside ties of bfloat16, on which float32 would put them.
    ties = np.array([1 + 2**-8 + 2**-40, -1 - 3 * 2**-8 + 2**-40]) * 2**-40
    x, expected = np.append(ties, 1), [(1 + 2**-7) * 2**-40, (-1 - 2**-7) * 2**-40, 1]
    options: list[Any] = [{}, {"offsets": [0, 3]}]
    for source, option in itertools.product([x, x.astype(x.dtype.newbyteorder())], options):
        assert rscl.normalize(source, np.zeros(3, bfloat16), **option).tolist() == expected


def test_a_frame_of_nullable_columns_gives_its_numbers() -> None:
    frame = pd.DataFrame({"p": [3, 0], "q": [4, 2]})
    for dtype in ["Float64", "Int64", "float64[pyarrow]", {"p": "Float32", "q": "i1"}]:
        unit = rscl.normalize(frame.astype(dtype), axis=1)
        np.testing.assert_array_equal(unit, np.array([[0.6, 0.8], [0, 1]], unit.dtype))
    missing = frame.astype("Float64").where(frame != 0)
    np.testing.assert_array_equal(rscl.norm(missing, 1), [5, np.nan])


OTHERS = [
    it for it in vars(ml_dtypes).values() if isinstance(it, type) and issubclass(it, np.generic)
]


@pytest.mark.parametrize("kind", OTHERS)
def test_each_type_of_ml_dtypes_is_served_rightly_or_refused(kind: Any) -> None:
    assert len(OTHERS) > 20
    memory = np.full(64, -1 if kind is ml_dtypes.int1 else 1).astype(kind)
    x, values = memory[:16], memory[:16].astype("D")
    if "complex" in kind.__name__:
        with pytest.raises(TypeError, match=r"cast it to numpy\.complex64"):
            rscl.divide(x, 2)
    else:
        divisors: list[Any] = [2, 2j, np.float32(2), x, x[0]]
        for a in divisors:
            assert (rscl.divide(x, a) == values / np.asarray(a).astype("D")).all()
        assert (rscl.divide(2.0, x) == 2 / values).all()
    if kind is bfloat16:
        assert (float(rscl.norm(x)), rscl.normalize(x).tolist()) == (4, [0.25] * 16)
        return
    calls: list[Any] = [rscl.norm, rscl.normalize, lambda x: rscl.normalize(np.ones(16), x)]
    for call in calls:
        with pytest.raises(TypeError, match=kind.__name__):
            call(x)
    assert _native.normalize(x, x, 1, None) is NotImplemented
    assert (memory.astype("D") == values[0]).all()


def test_a_column_of_lists_gets_advice_that_works() -> None:
    stack: Any = np.stack
    lists = [[3.0, 4.0], [0.0, 2.0]]
    for x in [pa.array(lists), pa.array(lists, pa.list_(pa.float64(), 2)), pl.Series(lists)]:
        calls: list[Any] = [rscl.normalize, lambda x: rscl.divide(x, 2)]
        for call in calls:
            with pytest.raises(TypeError, match=r"pass numpy.stack\(numpy.asarray\(x\)\)"):
                call(x)
        assert rscl.norm(stack(np.asarray(x)), 1).tolist() == [5, 2]


@pytest.mark.parametrize("size", [-1, 2], ids=["ragged", "fixed"])
def test_the_line_for_ragged_lists_works_on_a_slice(size: int) -> None:
    lists = [[1.0, 1.0], [3.0, 4.0], *([] if size > 0 else [[]]), None, [0.0, 2.0], [7.0, 7.0]]
    arrow = pa.array(lists, pa.list_(pa.float32(), size))
    columns = [arrow[1:-1], pa.chunked_array([arrow[:2], arrow[2:]])[1:-1]]
    columns += [pd.Series(arrow, dtype=pd.ArrowDtype(arrow.type))[1:-1]]
    columns += [
        pl.Series(lists, dtype=pl.List(pl.Float32))[1:-1],
        arrow[1:-1].drop_null().to_pandas(),
    ]
    for x in columns:
        with pytest.raises(TypeError, match="column of lists") as refusal:
            rscl.normalize(x)
        names = {"rscl": rscl, "numpy": np, "pyarrow": pa, "x": x}
        unit = eval(str(refusal.value).splitlines()[-1], names)
        assert (unit.dtype, unit.tolist()) == ("f", np.array([0.6, 0.8, 0, 1], "f").tolist())
    with pytest.raises(TypeError, match="x is a column of lists"):
        rscl.divide(columns[2], 2)


def test_a_dask_array_stays_lazy() -> None:
    def fail(block: Any) -> Any:
        raise AssertionError("it was computed")

    x = da.ones(4, chunks=2, dtype="i1").map_blocks(fail, meta=np.empty(0, "i1"))
    for a in [2, x, x.max(), 2j]:
        result = rscl.divide(x, a)
        assert (type(result), result.dtype) == (da.Array, np.divide(x, a).dtype)
    with pytest.raises(TypeError, match="casting"):
        rscl.divide(x, 2, casting="unsafe")


def test_a_unit_is_never_stripped() -> None:
    units: Any = pint.UnitRegistry()
    metres = np.array([3.0, 4.0]) * units.metre
    holders = [50 * units.percent, metres, [metres, metres], [3 * units.percent, 4], units.metre]
    holders += [xr.DataArray(metres), units.Quantity(da.ones(2), "metre")]
    for value in holders:
        for operands in [([3.0, 4.0], value), (value, 2)]:
            with pytest.raises(TypeError, match="with a unit"):
                rscl.divide(*operands)
        with pytest.raises(TypeError, match="with a unit"):
            rscl.normalize(value)


def test_a_sparse_array_is_named() -> None:
    with pytest.raises(TypeError, match=r"a is a sparse csr_array; pass a.toarray"):
        rscl.divide(2, sparse.csr_array(np.eye(2)))


def test_normalize_gives_the_numbers_of_other_containers_as_an_array() -> None:
    for x in [pd.Series([3, 4]), xr.DataArray([3, 4]), da.from_array(np.array([3, 4]))]:
        np.testing.assert_array_equal(rscl.normalize(x), np.array([0.6, 0.8]), strict=True)


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "crates/rscl-python/README.md"])
def test_the_examples_of_the_manual_hold(page: str) -> None:
    text = "\n".join(re.findall(r"```pycon\n(.*?)```", (ROOT / page).read_text(), re.DOTALL))
    test = doctest.DocTestParser().get_doctest(text, {}, page, None, 0)
    failed, attempted = doctest.DocTestRunner().run(test)
    assert attempted > failed == 0
