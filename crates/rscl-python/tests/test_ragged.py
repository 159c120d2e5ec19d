"""Rows of unequal lengths, given by their offsets."""

import tracemalloc
from typing import Any

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import rscl

VALUES, UNITS = [3, 4, 49, 0, 7], [0.6, 0.8, 1, 0, 1]


@pytest.mark.parametrize("dtype", ["e", "f", "d", ">d", "F", "D", "i2"])
@pytest.mark.parametrize("index", ["i4", "i8", "u1", "u8"])
def test_each_row_is_normalised(dtype: str, index: str) -> None:
    x, offsets = np.array(VALUES, dtype), np.array([0, 2, 2, 3, 5], index)
    expected = np.array(UNITS, "d" if dtype == "i2" else dtype[-1])
    norms = np.array([5, 0, 49, 7], "f" if dtype in "efF" else "d")
    assert_array_equal(rscl.norm(x, offsets=offsets), norms, strict=True)
    unit, found = rscl.normalize(x, offsets=offsets, return_norm=True)
    assert_array_equal(unit, expected, strict=True)
    assert_array_equal(found, norms, strict=True)
    assert x.tolist() == VALUES
    for out in [np.zeros(10, expected.dtype)[::2], x][: 1 if dtype == "i2" else 2]:
        assert rscl.normalize(x, out, offsets=offsets) is out
        assert_array_equal(out, expected)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"offsets": [0, 3, 2, 5]}, "offset 2 is less"),
        ({"offsets": [0, 6]}, r"from 0 to len\(x\) = 5, but go from 0 to 6"),
        ({"offsets": [0, 4]}, "but go from 0 to 4"),
        ({"offsets": [-1, 5]}, "but go from -1 to 5"),
        ({"offsets": np.cumsum([2, 3])}, r"pass numpy.cumsum\(\[0, \*lengths\]\)"),
        ({"offsets": []}, "but are empty"),
        ({"offsets": [0.0, 2.0]}, "must hold integers"),
        ({"offsets": [[0, 2]]}, "must have one axis"),
        ({"offsets": [0, 2], "axis": ()}, "neither axis"),
    ],
)
def test_bad_offsets_are_named_with_nothing_written(options: Any, words: str) -> None:
    x = np.array(VALUES, "d")
    with pytest.raises((TypeError, ValueError), match=words):
        rscl.normalize(x, x, **options)
    assert x.tolist() == VALUES


def test_no_rows_and_no_matrix() -> None:
    assert rscl.norm([], offsets=[0]).shape == (0,)
    with pytest.raises(ValueError, match="offsets must go from 0"):
        rscl.norm(VALUES, offsets=[2, 5])
    with pytest.raises(ValueError, match="x must have one axis"):
        rscl.norm([VALUES], offsets=[0, 1])


@pytest.mark.parametrize("dtype", ["e", "F", "i2"])
@pytest.mark.parametrize("step", [1, -1, 3])
def test_rows_of_any_type_and_stride_need_no_copy(dtype, step):
    random = np.random.default_rng(5)
    lengths = random.permutation([*random.integers(0, 40, 20_000), 2048, 4096, 4097, 70_000])
    offsets = np.cumsum([0, *lengths])
    x = random.integers(-999, 999, offsets[-1] * abs(step)).astype(dtype)[::step]
    rows = [rscl.normalize(row, return_norm=True) for row in np.split(x, offsets[1:-1])]
    out = np.empty_like(x, rows[0][0].dtype)
    tracemalloc.start()
    _, norms = rscl.normalize(x, out, offsets=offsets, return_norm=True)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < x.nbytes / 2
    assert_array_equal(out, np.concatenate([unit for unit, _ in rows]))
    assert_array_equal(norms, [norm for _, norm in rows])


def test_offsets_that_lie_in_out_are_read_first():
    out = np.zeros(5)
    offsets = out.view(np.int64)[:3]
    offsets[:] = [0, 2, 5]
    rscl.normalize(np.array([3.0, 4, 0, 0, 7]), out, offsets=offsets)
    assert out.tolist() == [0.6, 0.8, 0, 0, 1]
