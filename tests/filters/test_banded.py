"""Elimination by blocks gives what the whole matrix does."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from amb import filters
from amb.filters import banded


@pytest.fixture
def in_blocks(monkeypatch):
    """Return a function that turns small blocks on, and gives a list that grows with each factorisation."""

    def start():
        made, factorised = [], banded.BandedLU._factorised
        monkeypatch.setattr(banded, "WHOLE_BYTES", 0)
        monkeypatch.setattr(banded, "BLOCK_BYTES", 0)
        monkeypatch.setattr(banded.BandedLU, "_factorised", lambda *given: made.append(1) or factorised(*given))
        return made

    return start


@pytest.mark.parametrize("width", [1, 2, 5])
def test_blocks_solve_a_matrix_that_needs_pivoting(in_blocks, width):
    rng, n, made = np.random.default_rng(width), 701, in_blocks()
    rows, columns = np.indices((n, n))
    dense = rng.normal(size=(n, n)) * (abs(rows - columns) <= width) * np.where(rows == columns, 1e-12, 1)
    dense += 9 * ((rows ^ 1) == columns) + 9 * (rows + columns == 2 * n - 2)
    runs = [
        (slice(max(-k, 0), n - max(k, 0), 1), slice(max(k, 0), n - max(-k, 0), 1), np.diag(dense, k))
        for k in range(-width, width + 1)
    ]
    sides = rng.normal(size=(3, n))
    found = banded.BandedLU(n, width, 1, lambda: runs).solve(sides.copy())
    assert_allclose(found, np.linalg.solve(dense, sides.T).T, atol=1e-11)
    assert len(made) > 4


@pytest.mark.parametrize("choices", [{}, {"seasonal": True, "breaks": [700]}, {"trend_order": 1, "cycle_order": 1}])
def test_trend_cycle_is_the_same_in_blocks(in_blocks, choices):
    y = np.random.default_rng(0).normal(size=3000).cumsum()
    y[[5, 1800]] = y[1000:1200] = np.nan
    whole = filters.trend_cycle(y, period=4, **choices)
    ahead, made = whole.forecast(300), in_blocks()
    blocks = filters.trend_cycle(y, period=4, **choices)
    assert_allclose(blocks.components.to_numpy(), whole.components.to_numpy(), atol=1e-7)
    assert_allclose(blocks.forecast(300).to_numpy(), ahead.to_numpy(), atol=1e-7)
    assert len(made) > 10


def test_one_factorisation_serves_a_stretch_without_gaps(in_blocks):
    y = np.random.default_rng(0).normal(size=30_000).cumsum()
    whole, made = filters.trend_cycle(y, period=1), in_blocks()
    assert_allclose(filters.trend_cycle(y, period=1).components["cycle"], whole.components["cycle"], atol=1e-9)
    assert len(made) < 100  # 400 blocks, each needed six times
