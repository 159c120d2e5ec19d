"""The values, against exact arithmetic and NumPy."""

import math
from decimal import Decimal, localcontext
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
def test_nearest_gives_numpys_bits_for_real_numbers(dtype: Any, a: Any) -> None:
    x = (draw(5, 300, np.float64, 4) * 7).astype(dtype)
    with np.errstate(all="ignore"):
        expected = np.divide(x, a)
    np.testing.assert_array_equal(rscl.divide(x, a, algorithm="nearest"), expected, strict=True)


def test_each_name_selects_its_algorithm() -> None:
    def quotient(x: complex, a: complex, name: Literal["default", "nearest", "published"]) -> Any:
        return rscl.divide([x], a, algorithm=name)[0]

    assert quotient(49, 49, "nearest") == 1
    assert quotient(49, 49, "default") == rscl.divide([49], 49)[0] == 49 * (1 / 49) < 1
    # LAPACK 3.12 flushes this one to zero.
    assert quotient(1e-30 + 1e-30j, 1e200 + 1j, "published") == 0
    assert abs(quotient(1e-30 + 1e-30j, 1e200 + 1j, "default") / 1e-230 - (1 + 1j)) < 1e-15


def test_a_real_divisor_never_mixes_the_parts() -> None:
    assert rscl.divide([complex(math.inf, 1)], 2)[0] == complex(math.inf, 0.5)


def test_a_divisor_too_large_for_the_dtype_warns_as_in_numpy() -> None:
    with pytest.warns(RuntimeWarning, match="overflow"):
        assert rscl.divide(np.ones(1, np.float32), 1e39)[0] == 0
    with pytest.raises(OverflowError):
        rscl.divide([1.0], 10**400)


@pytest.mark.parametrize("dtype", REAL + COMPLEX)
@pytest.mark.parametrize("size", ["ordinary", "huge", "subnormal"])
def test_normalize_is_within_four_roundings(dtype: Any, size: str) -> None:
    info = np.finfo(dtype)
    x = draw(6, 5000, dtype, 1)
    x *= {"ordinary": 1, "huge": info.max / 4, "subnormal": info.smallest_subnormal * 64}[size]
    unit, norm = rscl.normalize(x, return_norm=True)
    assert unit.dtype == dtype
    before, after = ([Decimal(part) for part in v.view(info.dtype).tolist()] for v in (x, unit))
    with localcontext() as context:
        context.prec = 50
        exact = sum((part * part for part in before), Decimal(0)).sqrt()
        bound = 2 * Decimal(float(info.eps))
        assert all(abs(y * exact - z) <= bound * abs(z) for z, y in zip(before, after, strict=True))
        if size == "ordinary":
            assert abs(Decimal(norm) - exact) <= bound * exact
    assert math.isinf(norm) == (size == "huge")


def test_normalize_on_zeros_nan_and_infinity() -> None:
    for x, unit, norm in [
        ([0, 0], [0, 0], 0),
        ([], [], 0),
        ([1, math.nan], [math.nan, math.nan], math.nan),
        ([1, math.inf], [0, math.nan], math.inf),
    ]:
        np.testing.assert_equal(rscl.normalize(np.array(x), return_norm=True), (unit, norm))
