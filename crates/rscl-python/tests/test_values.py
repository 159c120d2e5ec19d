"""The values, against exact arithmetic and NumPy."""

import math
from fractions import Fraction
from typing import Any, Literal

import numpy as np
import pytest
from numpy.typing import NDArray

import rscl

REAL = [np.float32, np.float64]
COMPLEX = [np.complex64, np.complex128]


def draw(seed: int, count: int, dtype: Any, reach: int) -> NDArray[Any]:
    """Numbers whose parts have exponents within `reach` of zero."""
    random = np.random.default_rng(seed)
    x = np.empty(count, dtype)
    parts = x.view(np.finfo(dtype).dtype)
    parts[:] = np.ldexp(
        random.uniform(-2, 2, parts.size), random.integers(-reach, reach, parts.size)
    )
    return x


def parts_of(z: Any) -> tuple[Fraction, Fraction]:
    return Fraction(float(z.real)), Fraction(float(z.imag))


def exact_quotient(x: Any, a: Any) -> tuple[Fraction, Fraction]:
    (xr, xi), (ar, ai) = parts_of(x), parts_of(a)
    norm = ar * ar + ai * ai
    return (xr * ar + xi * ai) / norm, (xi * ar - xr * ai) / norm


def rounded(value: Fraction, dtype: Any) -> float:
    """To the nearest number of `dtype`, ties to even."""
    info, size = np.finfo(dtype), abs(value)
    exponent = size.numerator.bit_length() - size.denominator.bit_length()
    exponent -= size < Fraction(2) ** exponent
    spacing = Fraction(2) ** (max(exponent, int(info.minexp)) - int(info.nmant))
    nearest = round(value / spacing) * spacing
    if abs(nearest) > Fraction(float(info.max)):
        return math.inf if value > 0 else -math.inf
    return float(nearest)


@pytest.mark.parametrize("dtype", REAL + COMPLEX)
@pytest.mark.parametrize("whole_range", [False, True])
def test_nearest_rounds_each_part_correctly(dtype: Any, whole_range: bool) -> None:
    reach = int(np.finfo(dtype).maxexp) - 1 if whole_range else 4
    x = draw(1, 100, dtype, reach)
    for a in draw(2, 10, dtype, reach):
        expected = [complex(*(rounded(q, dtype) for q in exact_quotient(z, a))) for z in x]
        assert rscl.divide(x, a, algorithm="nearest").tolist() == expected


@pytest.mark.parametrize("dtype", REAL + COMPLEX)
def test_the_default_keeps_its_bound_over_the_whole_range(dtype: Any) -> None:
    info = np.finfo(dtype)
    bound = Fraction(33, 10) * Fraction(float(info.eps)) / 2
    least, most = Fraction(float(info.tiny)) * 2**30, Fraction(float(info.max)) / 2
    x, checked = draw(3, 100, dtype, int(info.maxexp) - 1), 0
    for a in draw(4, 10, dtype, int(info.maxexp) - 1):
        for z, y in zip(x, rscl.divide(x, a), strict=True):
            qr, qi = exact_quotient(z, a)
            if least**2 < qr**2 + qi**2 < most**2:
                yr, yi = parts_of(y)
                assert (yr - qr) ** 2 + (yi - qi) ** 2 <= bound**2 * (qr**2 + qi**2)
                checked += 1
    assert checked > 500


@pytest.mark.parametrize("dtype", [*REAL, np.int8, np.int64, np.bool_])
@pytest.mark.parametrize(
    "a", [7, 0.1, 2**70 + 1, np.float32(0.3), np.int64(49), np.array(0.7), 0.0]
)
def test_a_real_divisor_gives_numpys_bits(dtype: Any, a: Any) -> None:
    x = (draw(5, 300, np.float64, 4) * 7).astype(dtype)
    with np.errstate(all="ignore"):
        expected = np.divide(x, a)
    np.testing.assert_array_equal(rscl.divide(x, a, algorithm="nearest"), expected, strict=True)
    np.testing.assert_array_equal(rscl.divide(x, a), expected, strict=True)


def test_every_float16_is_divided_as_by_numpy() -> None:
    x = np.arange(1 << 16, dtype=np.uint16).view(np.float16)
    divisors: list[Any] = [7, np.float16(3e-6), np.random.default_rng(1).permutation(x)]
    for a in divisors:
        with np.errstate(all="ignore"):
            expected = np.divide(x, a)
        np.testing.assert_array_equal(rscl.divide(x, a), expected, strict=True)


@pytest.mark.parametrize("dtype", REAL + COMPLEX)
def test_an_array_of_divisors_is_rounded_correctly(dtype: Any) -> None:
    reach = int(np.finfo(dtype).maxexp) - 1
    x, a = (np.append(draw(seed, 300, dtype, 4), draw(seed, 300, dtype, reach)) for seed in (7, 8))
    expected = [
        complex(*(rounded(q, dtype) for q in exact_quotient(z, b)))
        for z, b in zip(x, a, strict=True)
    ]
    assert rscl.divide(x, a).tolist() == expected
    assert rscl.divide(x[::-3], a[::-3]).tolist() == expected[::-3]


def test_no_floating_point_flag_is_reported() -> None:
    divisors: list[Any] = [0.0, 0j, [0.0, 0.0, 1e-300, 1e300]]
    with np.errstate(all="raise"):
        for a in divisors:
            assert not np.isfinite(rscl.divide([1.0, 0.0, 1e300, 1e-300], a)[:3]).any()


def test_each_name_selects_its_algorithm() -> None:
    def quotient(x: complex, a: complex, name: Literal["default", "nearest", "published"]) -> Any:
        return rscl.divide([x], a, algorithm=name)[0]

    assert quotient(49, 49, "nearest") == quotient(49, 49, "default") == 1
    assert quotient(49, 49, "published") == 49 * (1 / 49) < 1
    assert quotient(49, 49j, "nearest") == -1j
    assert quotient(49, 49j, "default") == rscl.divide([49], 49j)[0] == -1j * 49 * (1 / 49)
    assert rscl.divide(np.array([49.0]), 49j)[0] == -1j * 49 * (1 / 49)
    assert rscl.divide(np.array([49.0]), 49j, algorithm="nearest")[0] == -1j
    # An array of divisors is rounded correctly, however NumPy lays it out.
    divisors: list[Any] = [[49j], np.broadcast_to(49j, 500), np.full((3, 1), 49j)]
    for a in divisors:
        assert (rscl.divide(np.full(500, 49.0), a) == -1j).all()
    # LAPACK 3.12 flushes this one to zero.
    assert quotient(1e-30 + 1e-30j, 1e200 + 1j, "published") == 0
    assert abs(quotient(1e-30 + 1e-30j, 1e200 + 1j, "default") / 1e-230 - (1 + 1j)) < 1e-15


def test_a_real_divisor_never_mixes_the_parts() -> None:
    divisors: list[Any] = [2, 2.0, np.float32(2), np.int8(2), [2], np.array([2.0])]
    for dtype in COMPLEX:
        for a in divisors:
            assert rscl.divide(np.array([complex(math.inf, 1)], dtype), a)[0] == complex(
                math.inf, 0.5
            )


@pytest.mark.parametrize(
    ("x", "a"),
    [
        (np.array([2e-30], np.float32), 1e-50),
        (np.array([2e-30], np.float32), 1e-44),
        (np.array([3e30], np.float32), 1e39),
        (np.array([3e30], np.float32), 10**40),
        (np.array([2e-30 + 1e-31j], np.complex64), 1e-50 + 3e-50j),
        (np.array([1], np.complex64), 2.0**-20 + 2.0**-160 * 1j),
        (np.array([5000], np.float16), 70000),
        (np.array([0.01], np.float16), 1e-6),
        # Rounding this quotient by way of single precision would make it a tie.
        (np.array([16384], np.float16), 2.0**17 / (1 + 2.0**-11 + 2.0**-40)),
        (1e-50, np.array([2e-30], np.float32)),
        (1e39, np.array([1e5j], np.complex64)),
    ],
)
def test_a_python_number_out_of_range_is_not_narrowed(x: Any, a: Any) -> None:
    dtype = np.result_type(x, a)
    parts = exact_quotient(*(np.ravel(value).astype(complex)[0] for value in (x, a)))
    expected = [complex(*(rounded(part, dtype) for part in parts))]
    for out in [None, np.zeros(1, dtype)]:
        result = rscl.divide(x, a, out, algorithm="nearest")
        assert (result.dtype, result.tolist()) == (dtype, expected)


def test_a_python_number_in_range_is_narrowed_as_in_numpy() -> None:
    x = draw(9, 300, np.float32, 4)
    for a in [0.1, 1e-30, 1e30]:
        np.testing.assert_array_equal(rscl.divide(x, a), x / np.float32(a), strict=True)
    halves, near_tie = x.astype("e"), 1 + 2.0**-11 + 2.0**-40
    np.testing.assert_array_equal(rscl.divide(halves, near_tie), halves / near_tie, strict=True)
    assert rscl.divide(2.0**-200, 2.0**-210, dtype="f") == 1024
    with pytest.raises(OverflowError):
        rscl.divide([1.0], 10**400)


@pytest.mark.parametrize("dtype", REAL + COMPLEX)
@pytest.mark.parametrize("size", ["ordinary", "huge", "subnormal"])
def test_the_norm_and_the_unit_vector_are_correctly_rounded(dtype: Any, size: str) -> None:
    info = np.finfo(dtype)
    x = draw(6, 500, dtype, 1)
    x *= {"ordinary": 1, "huge": info.max / 4, "subnormal": info.smallest_subnormal * 64}[size]
    parts = [Fraction(part) for part in x.view(info.dtype).tolist()]
    # This root is short by less than 2⁻¹²⁰⁰, which no rounding here can see.
    exact = Fraction(math.isqrt(int(sum(part * part for part in parts) * 4**1200)), 2**1200)
    scale = Fraction(2) ** (exact.numerator.bit_length() - exact.denominator.bit_length())
    divisor = Fraction(rounded(exact / scale, dtype)) * scale

    unit, norm = rscl.normalize(x, return_norm=True)
    assert (unit.dtype, type(norm), rscl.norm(x).dtype) == (dtype, float, info.dtype)
    assert norm == rscl.norm(x) == rounded(exact, dtype)
    assert unit.view(info.dtype).tolist() == [rounded(part / divisor, dtype) for part in parts]


def test_half_precision_raises_nothing_as_it_underflows() -> None:
    x = np.array([1000, 1e-3], np.float16)
    with np.errstate(all="raise"):
        rscl.normalize(x, x)
    assert x.tolist() == [1, 17 * 2.0**-24]


@pytest.mark.parametrize("dtype", COMPLEX)
def test_a_special_complex_scalar_divides_as_an_array_of_it_does(dtype: Any) -> None:
    inf, nan = math.inf, math.nan
    x = np.array([2, 0, 1 - 1j, complex(inf, 1), complex(nan, inf), nan], dtype)
    for a in [0j, complex(inf, -inf), complex(nan, inf), complex(1, inf), complex(nan, 1)]:
        for scalar in [a, dtype(a), np.array(a, dtype)]:
            by_array = rscl.divide(x, np.full(len(x), a, dtype))
            parts = np.finfo(dtype).dtype
            np.testing.assert_array_equal(rscl.divide(x, scalar).view(parts), by_array.view(parts))
    assert rscl.divide(x[:1], complex(inf, -inf))[0] == 0


def test_normalize_on_zeros_nan_and_infinity() -> None:
    for x, unit, norm in [
        ([0, 0], [0, 0], 0),
        ([], [], 0),
        ([1, math.nan], [math.nan, math.nan], math.nan),
        ([1, math.inf], [0, math.nan], math.inf),
    ]:
        np.testing.assert_equal(rscl.normalize(np.array(x), return_norm=True), (unit, norm))


def test_rows_that_other_tools_lose_become_unit_vectors() -> None:
    x = np.array([[3e20, 4e20], [3e-25, 4e-25], [0, 0], [1, math.nan], [3, 4]], np.float32)
    unit, norms = rscl.normalize(x, axis=-1, return_norm=True)
    expected = np.array([[0.6, 0.8], [0.6, 0.8], [0, 0], [math.nan, math.nan], [0.6, 0.8]])
    np.testing.assert_allclose(unit, expected, 3e-7)
    np.testing.assert_allclose(norms, [5e20, 5e-25, 0, math.nan, 5], 2e-7)
    assert rscl.normalize([3, 4]).tolist() == [0.6, 0.8]
