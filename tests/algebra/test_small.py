import numpy as np
import pytest
from numpy.testing import assert_allclose

from amb.algebra.small import extremes, inverse_upper, solve


@pytest.mark.parametrize("count", [2, 7, 40])
def test_elimination_pivots_and_equals_lapack(count):
    system = np.random.default_rng(count).normal(size=(count, count + 3))
    system[0, 0] = 1e-17
    expected = np.linalg.solve(system[:, :count], system[:, count:])
    assert_allclose(solve(system), expected, atol=1e-10)


def test_a_singular_system_is_refused():
    with pytest.raises(np.linalg.LinAlgError):
        solve(np.array([[1.0, 2, 1], [2, 4, 1]]))


def test_a_triangle_is_inverted_without_its_zero_pivots():
    triangle = np.triu(np.random.default_rng(0).uniform(0.5, 1, (7, 7)))
    triangle[2] = 0
    kept, expected = np.ix_(*[[0, 1, 3, 4, 5]] * 2), np.zeros((6, 6))
    expected[kept] = np.linalg.inv(triangle[kept])
    assert_allclose(inverse_upper(triangle, 6), expected, atol=1e-13)


def test_the_extremes_skip_gaps():
    assert extremes(np.array([np.nan, 2, -5, np.nan, 3])) == (-5, 5)
    assert extremes(np.array([np.nan])) == (np.inf, 0)
