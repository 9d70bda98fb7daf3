import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import f

from amb.realtime.reliability import by_horizon, reliability, signs

# Mohr (2005), Table 4: wrong signs, information, χ² and p, after counts (++, +-, -+, --) that fit the row.
TABLE_4 = [
    ((10, 2, 4, 10), 0.23, 0.55, 7.80, 0.005),
    ((9, 1, 4, 12), 0.19, 0.62, 10.40, 0.001),
    ((10, 1, 3, 12), 0.15, 0.69, 12.76, 0.000),
    ((8, 7, 2, 9), 0.35, 0.36, 3.31, 0.069),
    ((8, 3, 4, 11), 0.27, 0.45, 5.42, 0.020),
    ((8, 5, 3, 10), 0.31, 0.39, 3.94, 0.047),
    ((7, 5, 7, 7), 0.46, 0.08, 0.18, 0.671),
    ((11, 2, 0, 13), 0.08, 0.87, 19.07, 0.000),
    ((9, 4, 2, 11), 0.23, 0.55, 7.72, 0.005),
    ((8, 4, 5, 9), 0.35, 0.31, 2.48, 0.116),
    ((12, 1, 1, 12), 0.08, 0.85, 18.62, 0.000),
    ((9, 0, 4, 13), 0.15, 0.69, 13.765, 0.000),  # 13.7647, which the paper rounds on to 13.77
    ((7, 2, 4, 13), 0.23, 0.50, 7.10, 0.008),
    ((6, 4, 8, 8), 0.46, 0.10, 0.25, 0.619),
    ((11, 1, 3, 11), 0.15, 0.70, 12.83, 0.000),
    ((9, 3, 4, 10), 0.27, 0.46, 5.57, 0.018),
    ((8, 4, 6, 8), 0.38, 0.24, 1.47, 0.225),
    ((6, 0, 5, 15), 0.19, 0.55, 10.64, 0.001),
    ((10, 0, 3, 13), 0.12, 0.77, 16.25, 0.000),
    ((5, 0, 10, 11), 0.38, 0.33, 4.54, 0.033),
]


@pytest.mark.parametrize(("counts", "wrong", "information", "statistic", "p"), TABLE_4)
def test_sign_statistics_are_mohrs(counts, wrong, information, statistic, p):
    found = signs(np.repeat([1, 1, -1, -1], counts), np.repeat([1, -1, 1, -1], counts))
    assert_allclose([x.value for x in found], [wrong, information, statistic], atol=0.0051)
    assert found[2].p_value == pytest.approx(p, abs=0.005 if p > 0.1 else 0.0008)


def test_the_regression_has_newey_west_errors():
    rng = np.random.default_rng(0)
    final = np.convolve(rng.standard_normal(104), np.ones(5), "valid")
    real_time = 0.3 + 0.8 * final + np.convolve(rng.standard_normal(102), np.ones(3), "valid")
    design = np.column_stack((np.ones(100), final))
    bread = np.linalg.inv(design.T @ design)
    beta = bread @ design.T @ real_time
    scores = design * (real_time - design @ beta)[:, None]
    bartlett = np.maximum(1 - np.abs(np.subtract.outer(np.arange(100), np.arange(100))) / 5, 0)
    covariance = bread @ scores.T @ bartlett @ scores @ bread
    wald = (beta - [0, 1]) @ np.linalg.solve(covariance, beta - [0, 1]) / 2

    found = {x.statistic: x for x in reliability(real_time, final)}
    assert_allclose([found["constant"][1:3], found["slope"][1:3]], np.c_[beta, np.sqrt(covariance.diagonal())])
    assert_allclose([found["joint_test"].value, found["joint_test"].p_value], [wald, f.sf(wald, 2, 98)])


def test_what_cannot_be_measured_is_left_out():
    x = np.arange(1.0, 20)
    assert reliability(x[:5], x[:5]) == reliability(x, 0 * x) == []
    found = {measure.statistic: measure.value for measure in reliability(x, x)}
    assert found == pytest.approx({"noise_to_signal": 0, "correlation": 1, "constant": 0, "slope": 1, "wrong_sign": 0})


def test_revisions_by_horizon():
    vintages = np.array([[1, np.nan, np.nan], [2, 5, np.nan], [4, 2, 0]])
    assert by_horizon(vintages, 9) == [(1, 2, -1.0, np.sqrt(5)), (2, 1, 3.0, 3.0)]


@pytest.mark.filterwarnings("error")
def test_a_single_date_that_moves_leaves_no_test_of_the_slope():
    final = np.eye(20)[3]
    found = {x.statistic: x for x in reliability(final + np.sin(np.arange(20)), final)}
    assert "joint_test" not in found and found["slope"].se is None
