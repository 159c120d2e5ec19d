"""Dtypes and keywords against `np.divide`, and the arguments that are refused."""

import array
import doctest
import inspect
import itertools
import pickle
import sys
import tracemalloc
import warnings
from collections import UserString, deque
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any, cast

import numpy as np
import pytest
from numpy.exceptions import AxisError

import rscl
from rscl import _native

DTYPES = [np.dtype(code) for code in [*"?bBhHiIlLqQefdFD", ">f4", ">c8", ">i4"]]
# Powers of two, so that NumPy's complex quotients are right too.
SCALARS: list[Any] = [True, 2, 2.0, 2 + 0j, 1024, -4]
SCALARS += [dtype.type(2) for dtype in DTYPES] + [np.array(2, dtype) for dtype in DTYPES]
ARRAYS: list[Any] = [np.array([8, 1, 4], dtype) for dtype in DTYPES] + [[1, 2, 4], ((1.0,), (2j,))]


def outcome(divide: Callable[..., Any], *operands: Any, **options: Any) -> Any:
    """The result, or the type of the error."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", np.exceptions.ComplexWarning)
            return divide(*operands, **options)
    except (TypeError, ValueError) as error:
        return TypeError if isinstance(error, TypeError) else ValueError


def assert_as_numpy(x: Any, a: Any, algorithm: str = "default", **options: Any) -> None:
    ours, theirs = (
        {key: value.copy() if key == "out" else value for key, value in options.items()}
        for _ in range(2)
    )
    with np.errstate(all="ignore"):
        found = outcome(rscl.divide, x, a, algorithm=algorithm, **ours)
        expected, case = outcome(np.divide, x, a, **theirs), repr((x, a, options))
    assert type(found) is type(expected), case
    np.testing.assert_array_equal(found, expected, strict=True, err_msg=case)
    if isinstance(expected, np.ndarray):
        assert found.strides == expected.strides, case
        assert "out" not in options or found is ours["out"]


@pytest.mark.parametrize("algorithm", ["default", "nearest", "published"])
def test_the_result_is_of_numpys_type_and_dtype(algorithm: str) -> None:
    divisors = SCALARS if algorithm == "published" else SCALARS + ARRAYS
    for x, a in itertools.product(ARRAYS + SCALARS, divisors):
        assert_as_numpy(x, a, algorithm)


@pytest.mark.parametrize("casting", ["no", "equiv", "safe", "same_kind", "unsafe"])
def test_dtype_casting_and_out_act_as_numpys(casting: str) -> None:
    arrays = [np.array([8, 1, 4], code) for code in ["i1", "i8", "e", "f", "d", "F", "D", ">f8"]]
    for x, a in itertools.product(arrays, [*arrays, 2, 2.0, 2j, np.float64(2)]):
        if casting in ("no", "equiv") and x.dtype.kind == "c" and not np.iscomplexobj(a):
            # NumPy must make the divisor complex, which these two forbid.
            continue
        for dtype in [None, "e", "f", "d", "F", "D", "i8"]:
            if casting not in ("no", "equiv") or dtype not in ("F", "D"):
                assert_as_numpy(x, a, casting=casting, dtype=dtype)
        for out in arrays:
            assert_as_numpy(x, a, casting=casting, out=out)


@pytest.mark.parametrize("dtype", ["e", "f", "d", "F", "D"])
def test_shapes_where_and_order_act_as_numpys(dtype: str) -> None:
    random = np.random.default_rng(1)
    shapes = [(), (1,), (3,), (700,), (0, 3), (900, 1), (900, 3), (2, 1, 700), (2, 900, 3), (4,)]
    for x_shape, a_shape in itertools.product(shapes, shapes):
        x = random.integers(-99, 99, x_shape).astype(dtype, order="F")
        turn = 1j if x.dtype.kind == "c" else 1
        a = np.asarray(turn * 2.0 ** random.integers(-3, 3, a_shape)).astype(dtype)
        for order in "KCFA":
            assert_as_numpy(x, a, order=order)
        if not isinstance(result := outcome(np.divide, x, a), type):
            where = random.random(result.shape) < 0.7
            assert_as_numpy(x, a, out=np.full(result.shape, 9, dtype), where=where)
            assert_as_numpy(x, a, out=np.full((2, *result.shape), 9, dtype))


def test_in_place_with_a_wider_scalar_as_with_the_operator() -> None:
    x, expected = np.arange(1, 99, dtype="f"), np.arange(1, 99, dtype="f")
    expected /= np.sqrt(2)
    assert rscl.divide(x, np.sqrt(2), out=x) is x
    np.testing.assert_array_equal(x, expected)


def test_normalize_promotes_as_a_division_does() -> None:
    np.testing.assert_array_equal(rscl.normalize([0, 4]), [0.0, 1.0], strict=True)
    assert rscl.normalize(np.ones(4, ">c8")).dtype == np.complex64
    half = np.array([3000, 4000], "e")
    np.testing.assert_array_equal(rscl.normalize(half), np.array([0.6, 0.8], "e"), strict=True)
    assert repr(rscl.normalize(-3)) == "np.float64(-1.0)"


def test_equiv_refuses_a_number_that_would_be_lost_on_every_numpy() -> None:
    x = np.full(2, 2e-30, "f")
    for number in [1e-50, 1e50]:
        pairs: list[Any] = [(x, number), (number, x)]
        for left, right in pairs:
            with pytest.raises(TypeError, match="equiv"):
                rscl.divide(left, right, casting="equiv")
    assert rscl.divide(np.ones(1), 1e-50, casting="equiv") == 1 / 1e-50


@pytest.mark.parametrize("dtype", ["e", "f", "d", "F"])
def test_few_elements_and_gaps_get_the_bits_of_many(dtype: str) -> None:
    random, limits = np.random.default_rng(2), np.finfo(dtype)
    specials = [0, -0.0, np.inf, np.nan, limits.max, limits.tiny, limits.smallest_subnormal]
    pool = np.array([*specials, *random.uniform(-9, 9, 20)], limits.dtype)
    x, a = random.choice(pool, (2, 3000))
    mask = random.random(3000) < 0.6
    divisors: list[Any] = [a, 0.1, 3, float(limits.max), 0.0]
    for divisor in divisors:
        for left, right in [(x, divisor), (divisor, x)]:
            with np.errstate(all="ignore"):
                expected = np.divide(left, right)
            # Any flag that the loop left raised would be a warning, and so an error.
            if dtype == "F" and left is x:
                left = np.repeat(x, 2).view("F")
            out = np.zeros(3000, np.result_type(left, right))
            rscl.divide(left, right, out=out, where=mask)
            np.testing.assert_array_equal(out.real, np.where(mask, expected, 0))
            every_third = [it[::3] if np.ndim(it) else it for it in (left, right)]
            np.testing.assert_array_equal(rscl.divide(*every_third).real, expected[::3])
            np.testing.assert_array_equal(rscl.divide(left, right).real, expected)


@pytest.mark.parametrize("algorithm", ["default", "nearest", "published"])
@pytest.mark.parametrize("dtype", ["F", "D"])
def test_a_mask_changes_no_complex_quotient(dtype, algorithm):
    random, limits = np.random.default_rng(3), np.finfo(dtype)
    specials = [0, np.inf, np.nan, limits.max, limits.smallest_subnormal, 9e5, 2e-6]
    pool = np.array([*specials, *random.uniform(-9, 9, 60)], limits.dtype)
    x, a = random.choice(pool, (2, 6000)).view(dtype)
    mask = random.random(3000) < 0.6
    scalars = [0.1 + 0.7j, x.dtype.type(3 - 1.1j), 1e-300 + 1e-301j, 0j]
    pairs = [(x, it) for it in scalars] + [(x, a), (0.1 - 3j, a)] * (algorithm != "published")
    for left, right in pairs:
        with np.errstate(all="raise"):
            whole = rscl.divide(left, right, algorithm=algorithm)
            masked = rscl.divide(left, right, np.zeros_like(x), algorithm=algorithm, where=mask)
        expected = np.where(mask, whole, 0)
        np.testing.assert_array_equal(masked.view(limits.dtype), expected.view(limits.dtype))


@pytest.mark.parametrize("dtype", "?bBhHiIlLqQ")
def test_the_norm_of_integers_is_that_of_their_doubles_with_no_copy(dtype: str) -> None:
    raw = np.random.default_rng(3).integers(0, 1 << 64, (300, 800), np.uint64)
    x = (raw % 2 if dtype == "?" else raw).astype(dtype)
    for view, axis in itertools.product([x, x[:, ::3]], [0, 1, None]):
        tracemalloc.start()
        norms = rscl.norm(view, axis)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < x.size / 4
        np.testing.assert_array_equal(norms, rscl.norm(view.astype("d"), axis), strict=True)


def test_a_plain_subclass_is_kept() -> None:
    class Tagged(np.ndarray[Any, Any]):
        pass

    x = np.ones(2).view(Tagged)
    assert type(rscl.divide(x, 2)) is type(rscl.normalize(x)) is Tagged


class OwnRules(np.ndarray[Any, Any]):
    def __array_ufunc__(self, *arguments: Any, **options: Any) -> Any:
        return NotImplemented


class Unregistered:
    """A sequence that is no `collections.abc.Sequence`."""

    def __init__(self, *items: Any) -> None:
        self.items = items

    def __len__(self) -> int:
        return len(self.items)

    def __getitem__(self, index: int) -> Any:
        return self.items[index]


class Convertible:
    def __init__(self, array: Any) -> None:
        self.array = array

    def __array__(self, dtype: Any = None, copy: Any = None) -> Any:
        return self.array


ENDLESS: list[Any] = []
ENDLESS.append(ENDLESS)
MASKED = np.ma.array([1.0, 2.0], mask=[False, True])
Case = tuple[dict[str, Any], type[Exception], str]
BOTH: list[Case] = [
    ({"x": np.ones(2, "m8[s]")}, TypeError, "x has dtype timedelta64"),
    ({"x": np.ones(2, np.longdouble)}, TypeError, "x is a long double.*numpy.float64"),
    ({"x": [1.0, Decimal(2)]}, TypeError, r"x holds a Python Decimal; pass numpy.array\(x, float"),
    ({"x": [[MASKED]]}, TypeError, r"x\[0\]\[0\] is a masked array"),
    ({"x": deque([MASKED])}, TypeError, r"x\[0\] is a masked array"),
    ({"x": Unregistered(MASKED)}, TypeError, r"x\[0\] is a masked array"),
    ({"x": [Convertible(MASKED)]}, TypeError, r"x\[0\] is a masked array"),
    ({"x": [1.0, np.ma.masked]}, TypeError, r"x\[1\] is a masked array"),
    ({"x": np.ones(2).view(OwnRules)}, TypeError, "OwnRules"),
    ({"x": ENDLESS}, TypeError, "x is a list that is nested without end"),
    ({"x": UserString("12")}, TypeError, "x is a UserString that is nested without end"),
    ({"x": [1.0, 2.0, 3.0]}, ValueError, "shape"),
    ({"out": np.frombuffer(np.full(2, 9.0).tobytes())}, ValueError, "read-only"),
    ({"out": [9.0, 9.0]}, TypeError, "array"),
]
DIVIDE: list[Case] = [
    ({"algorithm": "Nearest"}, ValueError, "unknown algorithm 'Nearest'"),
    ({"algorithm": None}, TypeError, "str"),
    ({"a": [2.0], "algorithm": "published"}, TypeError, "must be a scalar"),
    ({"a": "2"}, TypeError, "a is a str"),
    ({"a": None}, TypeError, "a is a Python NoneType"),
    ({"a": Fraction(1, 2)}, TypeError, r"a is a Python Fraction; pass float\(a\)"),
    ({"a": np.clongdouble(2)}, TypeError, "a is a long double.*numpy.complex128"),
    ({"a": 2j}, TypeError, "complex128.*float64"),
    ({"a": 1e-50j, "x": np.ones(2, "f")}, TypeError, "complex64.*float64"),
]
NORMALIZE: list[Case] = [
    ({"x": MASKED}, TypeError, "x is a masked array"),
    ({"x": Convertible(MASKED)}, TypeError, "x is a masked array"),
    ({"out": np.ma.array([9.0, 9.0])}, TypeError, "out is a masked array"),
    ({"x": [1j, 2]}, TypeError, "out has dtype float64, but the result needs a complex one"),
    ({"out": np.full(2, 9, np.int64)}, TypeError, "out has dtype int64"),
    ({"axis": 1}, AxisError, "axis 1 is out of bounds"),
    ({"axis": -2}, AxisError, "axis -2 is out of bounds"),
    ({"axis": (0, -1)}, ValueError, "repeated axis"),
    ({"axis": 0.0}, TypeError, "integer"),
]


@pytest.mark.parametrize(
    ("function", "case"),
    [
        *itertools.product(["divide"], BOTH + DIVIDE),
        *itertools.product(["normalize"], BOTH + NORMALIZE),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(function: str, case: Case) -> None:
    change, error, cause = case
    arguments: dict[str, Any] = {"x": [1.0, 2.0], "out": np.full(2, 9.0)}
    arguments |= {"a": 2.0} if function == "divide" else {}
    arguments |= change
    with pytest.raises(error, match=cause):
        getattr(rscl, function)(**arguments)
    assert list(arguments["out"]) == [9, 9]


def test_the_examples_of_the_docstrings_hold() -> None:
    for text in [rscl.divide.__doc__, rscl.norm.__doc__, rscl.normalize.__doc__]:
        test = doctest.DocTestParser().get_doctest(text or "", {"rscl": rscl}, "examples", None, 0)
        failed, attempted = doctest.DocTestRunner().run(test)
        assert attempted > failed == 0


def test_other_sequences_and_buffers_give_their_numbers() -> None:
    matrix = np.array([[3.0, 4.0]])
    holders: list[Any] = [deque([[3, 4]]), Unregistered(matrix[0]), [array.array("d", [3, 4])]]
    for x in [*holders, matrix.data, Convertible(matrix)]:
        assert (rscl.divide(x, 2).tolist(), rscl.norm(x, 1).tolist()) == ([[1.5, 2]], [5])


@pytest.mark.parametrize("casting", ["no", "equiv", "safe", "same_kind", "unsafe"])
def test_a_python_number_of_any_size_takes_each_keyword_as_in_numpy(casting: str) -> None:
    """The values may differ from NumPy's, but not the types or what is refused."""
    numbers = [2, 100_000, 2**200, 1e5, 1e-6, 2.0**-170, 1e300, 2j, 1e5j, 1e-50j]
    arrays = [
        np.array([8, 1, 4], code) for code in ["?", "i1", "u8", "e", "f", "d", "F", "D", ">f4"]
    ]
    keywords: list[dict[str, Any]] = [{}, {"order": "F"}, *({"dtype": code} for code in "efdFD")]
    keywords += [{"out": np.zeros(3, code), "where": [True, False, True]} for code in "efdFD"]
    for other, number, options in itertools.product([*arrays, 3, 3.0], numbers, keywords):
        for x, a in [(other, number), (number, other)]:
            stays_real = not np.iscomplexobj(a) and (
                np.iscomplexobj(x) or options.get("dtype") in ("F", "D")
            )
            if stays_real and casting in ("no", "equiv"):
                continue
            # Before NumPy 2.2, "equiv" lets a number overflow or underflow, which rscl does not.
            if (
                casting == "equiv"
                and np.lib.NumpyVersion(np.__version__) < "2.2.0"
                and number not in (2, 2j)
            ):
                continue
            with np.errstate(all="ignore"):
                found = outcome(rscl.divide, x, a, casting=casting, **options)
                expected = outcome(np.divide, x, a, casting=casting, **options)
            assert type(found) is type(expected), (x, a, options)
            assert getattr(found, "dtype", found) == getattr(expected, "dtype", expected)


@pytest.mark.parametrize("key", _native.UFUNCS)
def test_the_inner_ufuncs_are_right_in_every_method(key: Any) -> None:
    ufunc = _native.UFUNCS[key]
    x = 2.0 ** np.random.default_rng(1).integers(-1, 2, (600, 3))
    for method, options in [("reduce", {}), ("accumulate", {}), ("reduceat", {"indices": [0, 2]})]:
        for data, axis in itertools.product([x, x.T, x.T.copy()], [0, 1]):
            found, expected = (
                getattr(u, method)(data, axis=axis, **options) for u in (ufunc, np.divide)
            )
            np.testing.assert_array_equal(found, expected)
    np.testing.assert_array_equal(ufunc.outer(x[:9], x), np.divide.outer(x[:9], x))
    found, expected = x.copy(), x.copy()
    ufunc.at(found, np.array([1, 1, 5]), 4.0)
    np.divide.at(expected, np.array([1, 1, 5]), 4.0)
    np.testing.assert_array_equal(found, expected)


def test_the_inner_normalize_writes_only_what_it_may() -> None:
    x = np.frombuffer(np.full(2, 9.0).tobytes())
    with pytest.raises(ValueError, match="read-only"):
        _native.normalize(x, x, 1, False)
    for out in [np.zeros(1), np.zeros(2, "D"), np.zeros(2, "q"), np.zeros((2, 2))]:
        assert _native.normalize(x, out, 1, False) is NotImplemented
        assert not out.any()


def test_divide_takes_its_arguments_as_a_python_function_does() -> None:
    x, divide = np.array([6.0]), cast(Any, rscl.divide)
    assert divide(a=2, x=x, out=None, dtype=None).tolist() == [3]
    assert str(inspect.signature(divide)).startswith("(x, a, out=None, *, algorithm='default'")
    assert pickle.loads(pickle.dumps(divide)) is divide
    cases: list[Any] = [
        ((), {}, "missing 2 required"),
        ((x, 2, x, "nearest"), {}, "2 to 3 positional"),
        ((x, 2, x), {"out": x}, "multiple values"),
        ((x, 2), {"x": x}, "multiple values"),
        ((x, 2), {"subok": True}, "unexpected keyword"),
        ((x, 2), {"\ud800": True}, "unexpected keyword"),
    ]
    references = sys.getrefcount(x)
    for positional, keywords, words in cases:
        with pytest.raises(TypeError, match=words):
            divide(*positional, **keywords)
    assert (x.tolist(), sys.getrefcount(x)) == ([6], references)


def test_real_unit_vectors_go_into_a_complex_array() -> None:
    basis = np.full((2, 3), 9 + 9j)
    assert rscl.normalize([3, 4], basis[:, 0], return_norm=True)[1] == 5
    rscl.normalize(basis[:, 1].real, basis[:, 1], axis=())
    rscl.normalize([3, 4], basis[:, 2], offsets=[0, 2])
    assert basis.tolist() == [[0.6, 1, 0.6], [0.8, 1, 0.8]]


@pytest.mark.parametrize("second", [np.inf, "fro", (0, 1.0)])
def test_another_librarys_second_argument_is_explained(second: Any) -> None:
    with pytest.raises(TypeError, match="second argument of norm is the axis, as in axis=1"):
        rscl.norm(np.eye(2), second)
    for mistaken in [second, 1]:
        with pytest.raises(TypeError, match=r"second argument of normalize is out.*axis=1"):
            rscl.normalize(np.eye(2), mistaken)


@pytest.mark.parametrize("flag", [False, True])
def test_return_norm_may_be_a_variable(flag: bool) -> None:
    # mypy checks this call too.
    assert isinstance(rscl.normalize([3, 4], return_norm=flag), tuple) == flag


@pytest.mark.parametrize("x", [np.ones((2, 2)), np.ones((1, 2), "i1"), [[1.0], [1.0]]])
def test_several_axes_need_axis(x: Any) -> None:
    out = np.full(np.shape(x), 9.0)
    for options in [{}, {"out": out}, {"return_norm": True}]:
        with pytest.raises(TypeError, match=r"needs axis; pass axis=-1 .* axis=None for the whole"):
            rscl.normalize(x, **options)
    assert (out == 9).all()
    assert rscl.normalize(x, axis=None, return_norm=True)[1] == np.sqrt(out.size)
