"""SciPy's sparse arrays, against the obvious formula on numbers for which that is exact."""

import itertools
import os
import threading
import tracemalloc
from typing import Any

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse

import rscl
from rscl import _native

FORMATS = ["csr", "csc", "coo", "bsr", "dia", "lil", "dok"]
INDICES = ["indptr", "indices", "offsets", "row", "col"]


def whole_numbers(*shape: int) -> Any:
    random = np.random.default_rng(shape)
    x = random.integers(-9, 9, shape) * (random.random(shape) < 0.3)
    x[0] = x[..., 1] = 0
    return x


def check(x: Any, dense: Any, axis: Any) -> None:
    floats = dense.astype("d" if dense.dtype.kind in "bi" else dense.dtype)
    norms = np.sqrt((floats.real**2 + floats.imag**2).sum(axis, keepdims=True))
    divisors = np.where(norms == 0, 1, norms)
    expected = floats.real / divisors
    if dense.dtype.kind == "c":
        expected = expected + 1j * (floats.imag / divisors)
    before = x.copy()
    assert_array_equal(rscl.norm(x, axis, keepdims=True), norms, strict=True)
    assert_array_equal(rscl.norm(x, axis), norms.squeeze(axis), strict=True)
    unit, found = rscl.normalize(x, axis=axis, return_norm=True)
    assert_array_equal(found, norms.squeeze(axis))
    assert_array_equal(x.toarray(), dense)
    results = [unit, rscl.divide(x, divisors)]
    if dense.dtype.kind in "fc":
        other = x.copy()
        assert rscl.normalize(x, other, axis=axis) is other
        assert rscl.normalize(x, x, axis=axis) is x
        results += [other, x, rscl.divide(before, divisors, out=before.copy())]
    for result in results:
        assert (type(result), result.nnz) == (type(before), before.nnz)
        assert_array_equal(result.toarray(), expected, strict=True)
        for name in INDICES:
            assert_array_equal(getattr(result, name, 0), getattr(before, name, 0))


@pytest.mark.parametrize("kind", ["array", "matrix"])
@pytest.mark.parametrize("form", FORMATS)
def test_every_format_keeps_its_class_and_structure(form: str, kind: str) -> None:
    for dtype, axis in itertools.product(["f", "d", "F", "D", "i1", "?"], [0, 1, -1, None, (0, 1)]):
        dense = (whole_numbers(12, 20) * (1 + 2j if dtype in "FD" else 1)).astype(dtype)
        for values in [dense, np.zeros_like(dense), dense[:0]][: 2 if form == "bsr" else 3]:
            options = {"blocksize": (2, 4)} if form == "bsr" else {}
            check(getattr(sparse, f"{form}_{kind}")(values, **options), values, axis)


@pytest.mark.parametrize("index", ["i4", "i8"])
@pytest.mark.parametrize("last", [2, 0], ids=["duplicate", "unsorted"])
def test_duplicates_count_as_their_sum(index: str, last: int) -> None:
    for form, axis in itertools.product(["csr", "csc", "coo"], [0, 1, None]):
        indices, offsets = np.array([1, 2, 1, last], index), np.array([0, 1, 1, 4], index)
        make = sparse.csc_array if form == "csc" else sparse.csr_array
        x = make((np.array([7.0, 1, 4, 2]), indices, offsets), (3, 3)).asformat(form)
        check(x, x.toarray(), axis)


def test_other_numbers_of_axes() -> None:
    line, cube = whole_numbers(30).astype("d"), whole_numbers(4, 5, 6).astype("f")
    for axis in [0, None]:
        check(sparse.csr_array(line), line, axis)
    for axes in [1, (0, 2), None]:
        check(sparse.coo_array(cube), cube, axes)


def test_what_is_not_stored_stays_zero_beside_a_nan() -> None:
    x = sparse.csr_array([[np.nan, 0, 1], [np.inf, 0, 1], [3e300, 0, 4e300]])
    unit = rscl.normalize(x, axis=1).toarray()
    assert_array_equal(unit[:2], [[np.nan, 0, np.nan], [np.nan, 0, 0]])
    assert_array_equal(unit[2], rscl.normalize([3e300, 0, 4e300]))


def test_compressed_rows_are_not_copied_and_nothing_is_made_dense() -> None:
    x = sparse.random_array((2000, 3000), density=0.05, format="csr", rng=1)
    for m, axis in [(x, 1), (x.T, 0), (x[:, ::-1], 1), (x, None)]:
        tracemalloc.start()
        rscl.normalize(m, m, axis=axis, return_norm=True)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < x.data.nbytes / 20
    huge = sparse.coo_array(([3.0, 1, 3], ([5, 5, 5], [9, 1 << 40, 1 << 40])), (1 << 20, 1 << 41))
    assert rscl.normalize(huge, axis=1).data.tolist() == [0.6, 0.8, 0]
    assert rscl.norm(huge) == 5


def test_a_refusal_names_its_cause_and_writes_nothing() -> None:
    x = sparse.csr_array([[3.0, 4], [0, 2]])
    broken, fixed, whole = x.copy(), x.copy(), x.astype(int)
    broken.indptr[1], fixed.data.flags.writeable = 4, False
    cases: list[Any] = [
        (x, np.zeros((2, 2)), 1, "out must be sparse"),
        (x, x.tocsc(), 1, "format, shape and stored entries"),
        (x, x.T.tocsr(), 1, "format, shape and stored entries"),
        (whole, whole, 1, "out has dtype int"),
        (x, x, (), "axis may not be empty"),
        (fixed, fixed, 1, "read-only"),
        (broken, broken, 1, "offset 2 is less than the one before"),
    ]
    for a, out, axis, words in cases:
        with pytest.raises((TypeError, ValueError), match=words):
            rscl.normalize(a, out, axis=axis)
        assert a.data.tolist() == [3, 4, 2]


def broken(form: str, **fields: Any) -> Any:
    x = sparse.csr_array(([1.0, 2, 3, 4], [0, 2, 1, 0], [0, 2, 3, 4]), (3, 3)).asformat(form)
    for name, value in fields.items():
        setattr(x, name, tuple(map(np.array, value)) if name == "coords" else np.array(value))
    return x


@pytest.mark.parametrize(
    ("form", "fields"),
    [
        *itertools.product(
            ["csr", "csc", "bsr"],
            [
                {"indptr": [0, 10**9, 3, 4]},
                {"indptr": [0, 3, 2, 4]},
                {"indptr": [0, 2, 4]},
                {"indptr": [0, 2, 3, 5]},
                {"indptr": [-1, 2, 3, 4]},
            ],
        ),
        ("bsr", {"indices": [0, 3, 1, 0]}),
        ("bsr", {"indices": [0, -1, 1, 0]}),
        ("coo", {"coords": [[0, 0, 1], [0, 2, 1]]}),
        ("coo", {"coords": [[0, 0, 1, 3], [0, 2, 1, -1]]}),
        ("dia", {"offsets": [0]}),
    ],
)
def test_a_malformed_structure_is_refused_with_nothing_written(form: str, fields: Any) -> None:
    x = broken(form, **fields)
    before = x.data.copy()
    for axis in [0, 1]:
        with pytest.raises(ValueError, match="x is a malformed"):
            rscl.norm(x, axis)
        with pytest.raises(ValueError, match="x is a malformed"):
            rscl.normalize(x, x, axis=axis)
    with pytest.raises(ValueError, match="x is a malformed"):
        rscl.divide(x, [1, 2, 3], out=x)
    assert_array_equal(x.data, before)


@pytest.mark.parametrize("form", ["csr", "csc", "bsr"])
@pytest.mark.parametrize("indices", [[0, 3, 1, 0], [0, -1, 1, 0], [3, 0, 1, 0]])
def test_an_index_out_of_range_is_refused_where_it_matters(form: str, indices: list[int]) -> None:
    x, across = broken(form, indices=np.array(indices, "i4")), int(form == "csc")
    before = x.data.copy()
    with pytest.raises(ValueError, match="x is a malformed"):
        rscl.norm(x, across)
    with pytest.raises(ValueError, match="x is a malformed"):
        rscl.normalize(x, x, axis=across)
    with pytest.raises(ValueError, match="x is a malformed"):
        rscl.divide(x, [[1, 2, 3]] * 3, out=x)
    assert_array_equal(x.data, before)


@pytest.mark.parametrize("form", ["csr", "csc", "coo", "bsr"])
def test_no_flag_is_trusted_or_left_behind(form: str) -> None:
    x = sparse.csr_array([[3.0, 4], [0, 0]]).asformat(form)
    unit = rscl.normalize(x, axis=None)
    assert "_has_canonical_format" not in vars(unit)
    x.sum_duplicates()
    if form == "csc":
        x.indptr[1] = 2
    else:
        (x.coords[1] if form == "coo" else x.indices)[1] = 0
    assert x.has_canonical_format
    assert rscl.norm(x, 1).tolist() == [7, 0]
    assert rscl.divide(x, 7).sum() == rscl.normalize(x, axis=1).tocsr().sum() == 1


@pytest.mark.parametrize("index", ["i4", "i8"])
def test_one_duplicate_is_found_wherever_it_lies(index: str) -> None:
    # The check goes by blocks of 4096 indices, so the rows are moved across the end of one.
    for first in range(4085, 4100):
        lengths = [0, first, *np.random.default_rng(1).choice([0, 0, 1, 2, 5], 20), 0]
        offsets = np.cumsum([0, *lengths]).astype(index)
        rising = np.concatenate([np.arange(it, dtype=index) for it in lengths])
        assert _native.indices_rise(offsets, rising)
        for at in [1, *np.flatnonzero(rising)[4080:]]:
            indices = rising.copy()
            indices[at] -= 1
            x = sparse.csr_array((np.ones(len(indices)), indices, offsets), (len(lengths), first))
            assert rscl.norm(x) == np.sqrt(len(indices) + 2)


def test_blocks_of_any_shape() -> None:
    for shape in itertools.product([1, 2], repeat=2):
        for axis, dense in itertools.product([0, 1, None], [np.full(shape, 3.0), np.ones((2, 4))]):
            check(sparse.bsr_array(dense, blocksize=shape), dense, axis)


@pytest.mark.parametrize("casting", ["no", "safe", "same_kind", "unsafe"])
def test_a_cast_into_out_is_made_or_refused_as_in_the_dense_call(casting: str) -> None:
    dense = np.array([[7.0, 0], [1, 9]])
    for form, dtype in itertools.product(FORMATS, ["f", "d", "D", "i4"]):
        x = sparse.csr_array(dense).asformat(form)
        out = x.astype(dtype)
        try:
            expected = np.divide(dense, 3.0, dense.astype(dtype), casting=casting)
        except TypeError:
            expected = dense
            with pytest.raises(TypeError, match="Cannot cast"):
                rscl.divide(x, 3.0, out, casting=casting)
        else:
            assert rscl.divide(x, 3.0, out, casting=casting) is out
        assert_array_equal(out.toarray(), expected)


def test_the_missing_axis_is_named() -> None:
    x = sparse.csr_array(np.ones((3, 2)))
    with pytest.raises(ValueError, match=r"pass a\[:, None\]"):
        rscl.divide(x, x.sum(axis=1))
    with pytest.raises(TypeError, match="needs axis"):
        rscl.normalize(x)


def test_the_norms_of_canonical_rows_need_no_index() -> None:
    x = broken("csr", indices=np.array([0, 3, 1, 0], "i4"))
    assert_array_equal(rscl.norm(x, 1), [np.sqrt(5), 3, 4])


@pytest.mark.parametrize("indptr", [[0, 2, 2, 2], [1, 2, 3, 4]])
def test_numbers_outside_the_offsets_are_no_entries(indptr: list[int]) -> None:
    for axis in [0, 1, None]:
        x = broken("csr", indptr=np.array(indptr, "i4"))
        assert_array_equal(rscl.norm(x, axis), np.sqrt((x.toarray() ** 2).sum(axis)))
        assert_array_equal(rscl.divide(x, 2).toarray(), x.toarray() / 2)


def test_the_shape_costs_nothing() -> None:
    size = 10**12
    x = sparse.coo_array(([3.0, 1, 3], ([5, size - 1, size - 1], [7, 7, 7])), (size, size))
    assert rscl.norm(x) == 5
    assert rscl.normalize(x, axis=0).data.tolist() == [0.6, 0.8, 0]
    assert rscl.normalize(x, axis=1).data.tolist() == [1, 1, 0]
    assert rscl.divide(x, [[2]]).data.tolist() == [1.5, 2, 0]


def test_new_rows_take_the_memory_of_their_entries() -> None:
    x = sparse.random_array((2000, 3000), density=0.05, format="csr", rng=1)
    tracemalloc.start()
    unit = rscl.normalize(x, axis=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 12.5 * x.nnz
    assert not any(np.may_share_memory(getattr(unit, it), getattr(x, it)) for it in INDICES[:2])


@pytest.mark.parametrize("form", ["lil", "dok"])
def test_a_quotient_that_underflows_keeps_its_entry(form: str) -> None:
    x = sparse.csr_array([[1e-300, 1e300]]).asformat(form)
    out = x.copy()
    for _ in range(2):
        assert rscl.normalize(x, out, axis=1).nnz == rscl.divide(x, 1e300).nnz == 2
    assert out.toarray().tolist() == [[0, 1]]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="it forks")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_child_can_use_what_another_thread_was_reading() -> None:
    x, done = sparse.csr_array(np.ones((500, 500))), threading.Event()

    def read() -> None:
        while not done.is_set():
            rscl.norm(x, 1)

    thread = threading.Thread(target=read)
    thread.start()
    try:
        for _ in range(10):
            if (child := os.fork()) == 0:
                try:
                    os._exit(int(rscl.normalize(x, x, axis=None)[0, 0] != 1 / 500))
                finally:
                    os._exit(1)
            assert os.waitpid(child, 0)[1] == 0
    finally:
        done.set()
        thread.join()


def test_division_leaves_what_is_not_stored_zero() -> None:
    x = sparse.csr_matrix([[49.0, 0], [1, 2]])
    assert rscl.divide(x, x.sum(axis=1)).toarray().tolist() == [[1, 0], [1 / 3, 2 / 3]]
    assert_array_equal(rscl.divide(x, 0).toarray(), [[np.inf, 0], [np.inf, np.inf]])
    assert_array_equal(rscl.divide(x, [1, np.nan]).toarray(), [[49, 0], [1, np.nan]])
    assert rscl.divide(x.astype("f"), 7j).dtype == np.complex64
    cases: list[Any] = [
        (x, {}, "a is a sparse csr_matrix"),
        ([1, 2, 3], {}, "does not broadcast"),
        (np.ones((2, 2, 2)), {}, "does not broadcast"),
        (np.ma.array([1, 2]), {}, "masked array"),
        (1j, {}, "Cannot cast .* from dtype..complex128"),
        (2, {"where": [True, False]}, "where"),
    ]
    for a, options, words in cases:
        with pytest.raises((TypeError, ValueError), match=words):
            rscl.divide(x, a, out=x, **options)
        assert x.data.tolist() == [49, 1, 2]


@pytest.mark.parametrize(("dtype", "by"), ["ff", "fd", "dB", "Fe", "DD"])
@pytest.mark.parametrize("index", ["i4", "i8"])
def test_rows_are_divided_in_place_with_no_memory_for_each_entry(dtype, by, index):
    random = np.random.default_rng(6)
    lengths = random.permutation([*random.integers(0, 40, 40_000), 0, 0, 150_000])
    offsets = np.cumsum([0, *lengths]).astype(index)
    indices = (np.arange(offsets[-1]) - np.repeat(offsets[:-1], lengths)).astype(index)
    x = sparse.csr_array((random.random(len(indices)).astype(dtype), indices, offsets))
    x.indptr, x.indices = offsets, indices
    a = random.integers(1, 99, len(lengths)).astype(by)
    expected = rscl.divide(x.data, np.repeat(a, lengths))
    assert_array_equal(rscl.divide(x, a[:, None]).data, expected, strict=True)
    tracemalloc.start()
    assert rscl.divide(x, a[:, None], out=x) is x
    assert rscl.divide(x, 0.5, out=x) is x
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < x.data.nbytes / 3
    assert_array_equal(x.data, 2 * expected.astype(dtype))


def test_the_extension_writes_no_array_that_it_also_reads():
    both = np.zeros(4, "i4")
    with pytest.raises(ValueError, match="overlaps"):
        _native.may_repeat(both, both, both.view("u4"))
