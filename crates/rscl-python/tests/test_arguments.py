"""The dtype of the result, and the arguments that are refused."""

import doctest
import itertools
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
import pytest

import rscl

DTYPES = [np.dtype(code) for code in "?bBhHiIlLqQefdgFDG"]
SCALARS: list[Any] = [True, 2, 2.0, 2 + 0j]
SCALARS += [dtype.type(2) for dtype in DTYPES] + [np.array(2, dtype) for dtype in DTYPES]
SCALARS += [np.array(2, ">f4"), np.array(2, ">c16")]


def test_the_result_is_of_numpys_type_and_dtype() -> None:
    swapped = [np.dtype(code) for code in [">f4", ">c8", ">i4"]]
    arrays = [np.array([8, 0, 6], dtype) for dtype in DTYPES + swapped]
    for x, a in itertools.product([*arrays, *SCALARS, [1, 2], ((1.0,), (2j,))], SCALARS):
        expected = np.divide(x, a)
        if expected.dtype.char in "fdFD":
            result = rscl.divide(x, a)
            assert type(result) is type(expected), (x, a)
            np.testing.assert_array_equal(result, expected, strict=True, err_msg=repr((x, a)))
        else:
            with pytest.raises(TypeError, match=str(expected.dtype)):
                rscl.divide(x, a)


def test_normalize_promotes_as_a_division_does() -> None:
    np.testing.assert_array_equal(rscl.normalize([0, 4]), [0.0, 1.0], strict=True)
    assert rscl.normalize(np.ones(4, ">c8")).dtype == np.complex64


def test_a_plain_subclass_is_kept() -> None:
    class Tagged(np.ndarray[Any, Any]):
        pass

    assert type(rscl.divide(np.ones(2).view(Tagged), 2)) is Tagged


class WithUnit(np.ndarray[Any, Any]):
    def __array_ufunc__(self, *arguments: Any, **options: Any) -> Any:
        return NotImplemented


MASKED = np.ma.array([1.0, 2.0], mask=[False, True])


@pytest.mark.parametrize(
    ("change", "error", "cause"),
    [
        ({"algorithm": "Nearest"}, ValueError, 'unknown algorithm "Nearest"'),
        ({"algorithm": None}, TypeError, "str"),
        ({"a": [2.0]}, TypeError, r"must be a scalar, not an array of shape \(1,\)"),
        ({"a": np.ones(2)}, TypeError, "must be a scalar"),
        ({"a": "2"}, TypeError, "a has dtype <U1"),
        ({"a": None}, TypeError, "a has dtype object"),
        ({"a": Fraction(1, 2)}, TypeError, "a has dtype object"),
        ({"a": np.ma.masked}, TypeError, "a is a masked array"),
        ({"a": 2j}, TypeError, "out has dtype float64, but the result has dtype complex128"),
        ({"x": np.ones(2, np.float16)}, TypeError, "float16"),
        ({"x": np.ones(2, "m8[s]")}, TypeError, "x has dtype timedelta64"),
        ({"x": MASKED}, TypeError, "x is a masked array"),
        ({"x": [[MASKED]]}, TypeError, r"x\[0\]\[0\] is a masked array"),
        ({"x": np.ones(2).view(WithUnit)}, TypeError, "x is a WithUnit"),
        ({"x": [1.0]}, ValueError, r"out has shape \(2,\), but x has shape \(1,\)"),
        ({"out": np.full(2, 9, np.float32)}, TypeError, "out has dtype float32"),
        ({"out": np.frombuffer(np.full(2, 9.0).tobytes())}, ValueError, "out is read-only"),
        ({"out": np.ma.array([9.0, 9.0])}, TypeError, "out is a masked array"),
        ({"out": [9.0, 9.0]}, TypeError, "out must be a NumPy array, not list"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(
    change: dict[str, Any], error: type[Exception], cause: str
) -> None:
    arguments: dict[str, Any] = {"x": [1.0, 2.0], "out": np.full(2, 9.0)} | change
    with pytest.raises(error, match=cause):
        rscl.divide(a=arguments.pop("a", 2.0), **arguments)
    if change.keys() <= {"x", "out"}:
        with pytest.raises(error, match=cause):
            rscl.normalize(**arguments)
    assert list(arguments["out"]) == [9, 9]


def test_the_examples_of_the_docstrings_and_the_manual_hold() -> None:
    manual = Path(__file__).parents[3] / "docs" / "python.md"
    texts = [rscl.divide.__doc__, rscl.normalize.__doc__, manual.read_text().replace("```", "")]
    for text in texts:
        test = doctest.DocTestParser().get_doctest(text or "", {"rscl": rscl}, "examples", None, 0)
        failed, attempted = doctest.DocTestRunner().run(test)
        assert attempted > failed == 0
