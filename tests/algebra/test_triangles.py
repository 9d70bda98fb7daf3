import numpy as np
from numpy.testing import assert_allclose

from amb.algebra.triangles import inverse_upper


def test_a_triangle_is_inverted_without_its_zero_pivots():
    triangle = np.triu(np.random.default_rng(0).uniform(0.5, 1, (7, 7)))
    triangle[2] = 0
    kept, expected = np.ix_(*[[0, 1, 3, 4, 5]] * 2), np.zeros((6, 6))
    expected[kept] = np.linalg.inv(triangle[kept])
    assert_allclose(inverse_upper(triangle, 6), expected, atol=1e-13)
