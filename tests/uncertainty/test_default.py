import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import norm

from amb.uncertainty.default import _half_width, _Jump
from amb.uncertainty.volatility import volatility


@pytest.mark.parametrize("level", [0.01, 0.68, 0.95, 0.9999])
def test_the_half_width_holds_its_share_of_the_mixture(level):
    rng, tail = np.random.default_rng(0), (1 - level) / 2
    core, jump, chance = 10 ** rng.uniform(-6, 0, (3, 500))
    q = _half_width(core, _Jump(jump, chance), tail, norm.isf(tail))
    beyond = (1 - chance) * norm.sf(q / np.sqrt(core)) + chance * norm.sf(q / np.sqrt(core + jump / chance))
    assert_allclose(beyond, tail, rtol=1e-4)


def test_steady_residuals_keep_their_variance():
    found = [volatility(x, 4) for x in np.random.default_rng(1).standard_normal((200, 120))]
    latest = np.array([x.ratios[-1] for x in found])
    assert latest.mean() == pytest.approx(1, abs=0.02)
    assert latest.std() < 0.1
    assert np.median([x.degrees for x in found]) > 40


def test_volatility_follows_a_change():
    residuals = np.random.default_rng(2).standard_normal(120) * np.repeat([1, 3], [90, 30])
    assert volatility(residuals, 4).ratios[-1] * np.mean(residuals**2) == pytest.approx(9, rel=0.4)
    assert volatility(residuals[::-1], 4).ratios[-1] * np.mean(residuals**2) == pytest.approx(1, rel=0.5)
