import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

from amb.algebra import polynomials as poly
from amb.algebra.spectrum import Spectrum, factorize, minimum, partial_fractions
from amb.algebra.statistics import largest_size
from amb.algebra.symmetric import SymmetricFilter
from amb.arima.cube import from_reflections

OMEGA = np.linspace(0.05, 3.1, 41)


def invertible(rng, degree, radius=0.9):
    return from_reflections(rng.uniform(-0.9, 0.9, degree), 0, degree, radius)


@pytest.mark.parametrize("seed", range(12))
def test_the_causal_half_and_its_mirror_add_up_to_the_filter(seed):
    rng = np.random.default_rng(seed)
    numerator, ma = rng.normal(size=rng.integers(1, 9)), invertible(rng, int(rng.integers(7)))
    half = poly.causal_half(numerator, ma)
    z = np.exp(-1j * OMEGA)
    response = np.polyval(half[::-1], z) / np.polyval(ma[::-1], z)
    assert_allclose(2 * response.real, SymmetricFilter(numerator, ma).gain(OMEGA), rtol=1e-9, atol=1e-9)
    poly.to_causal_half.py_func(uncompiled := poly.add(numerator, 0 * ma), ma.copy())
    assert_allclose(uncompiled, half, rtol=1e-12)


@pytest.mark.parametrize("seed", range(8))
def test_burman_wilson_equals_two_long_recursions_on_the_continued_series(seed):
    rng = np.random.default_rng(seed)
    top, ma = rng.normal(size=4), invertible(rng, int(rng.integers(5)))
    ar = poly.multiply(invertible(rng, int(rng.integers(3))), poly.differences(int(rng.integers(3))))
    x = rng.normal(size=30)
    long = poly.continued(x, ar, 600, 600)
    expected = lfilter(top, ma, lfilter(top, ma, long)[::-1])[::-1][600:-600]
    assert_allclose(SymmetricFilter(poly.square(top), ma).apply(x, ar), expected, rtol=1e-7, atol=1e-7)


@pytest.mark.parametrize("circle", [[1.0], [1, 1], [1, -1], [1, 0, -1], [1, -1.2, 1], [1, 1, 1, 1]])
def test_factorisation_recovers_a_polynomial_with_zeros_on_the_circle(circle):
    ma = np.convolve(invertible(np.random.default_rng(1), 4), circle)
    found, variance = factorize(2.5 * poly.square(ma))
    assert_allclose(found, ma, atol=1e-7)
    assert variance == pytest.approx(2.5)


@pytest.mark.parametrize("period", [1, 4, 13, 14, 52])
def test_roots_around_the_circle_multiply_out_exactly(period):
    roots = np.exp(2j * np.pi * np.arange(1, period) / period)
    assert_allclose(poly.from_inverse_roots(roots), np.ones(period), atol=1e-12)


@pytest.mark.parametrize("roots", [(0.9, -0.2), (-0.9, 1e-12), (0.5, -0.5), (0.3j, -0.3j), (0.6 + 0.7j, 0.6 - 0.7j)])
def test_the_roots_of_a_quadratic_keep_their_digits(roots):
    assert_allclose(np.sort(poly.inverse_roots(np.poly(roots))), np.sort(np.array(roots, complex)), rtol=1e-14)


@pytest.mark.parametrize("seed", range(6))
def test_products_and_continuations_equal_numpys(seed):
    rng = np.random.default_rng(seed)
    a, b, x = invertible(rng, seed), rng.normal(size=4), rng.normal(size=(2, 9))
    assert_allclose(poly.multiply(a, poly.ONE, b), np.convolve(a, b), atol=1e-14)
    whole = np.convolve(poly.two_sided(b), np.convolve(a, a[::-1]))
    assert_allclose(poly.two_sided(poly.times_square(b, a)), whole, atol=1e-13)
    for row, longer in zip(x, poly.continued(x, a, 3, 5), strict=True):
        assert_allclose(longer[3:-5], row)
        assert_allclose(np.convolve(longer, a, "valid")[-5:], 0, atol=1e-13)
        assert_allclose(np.convolve(longer[::-1], a, "valid")[-3:], 0, atol=1e-13)


@pytest.mark.parametrize("seed", range(8))
def test_partial_fractions_add_up_and_their_minimum_is_that_of_a_fine_grid(seed):
    rng = np.random.default_rng(seed)
    ma = invertible(rng, int(rng.integers(12)))
    factors = [poly.differences(2), np.ones(4), invertible(rng, int(rng.integers(3)), 0.7)]
    fractions = [SymmetricFilter(*pair) for pair in zip(partial_fractions(ma, factors), factors, strict=True)]
    whole = Spectrum(poly.square(ma), poly.multiply(*factors)).spectrum(OMEGA)
    assert_allclose(sum(fraction.gain(OMEGA) for fraction in fractions), whole, rtol=1e-7, atol=1e-10)
    grid = (np.arange(20_000) + 0.5) * np.pi / 20_000
    for fraction in fractions:
        assert minimum(fraction.numerator, fraction.ma) == pytest.approx(fraction.gain(grid).min(), rel=1e-6, abs=1e-7)


def test_the_largest_size_skips_gaps():
    assert largest_size(np.array([np.nan, 2, -5, np.nan, 3])) == 5
    assert largest_size(np.array([np.nan])) == 0
