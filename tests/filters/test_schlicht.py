import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import null_space
from scipy.optimize import minimize_scalar
from statsmodels.tsa.statespace.structural import UnobservedComponents

from amb import filters
from amb.errors import AmbWarning, ModelError
from amb.filters.schlicht import estimate_variances
from tests.filters.oracles import column, dense_hp, smooth_trend, with_gaps


@pytest.mark.parametrize("gaps", [(), (7, 30, 31)])
def test_estimates_maximise_statsmodels_diffuse_likelihood(gaps):
    x = with_gaps(smooth_trend(), *gaps)
    result = filters.hp(x, "ml")
    best = np.array([result.parameters["noise_variance"], result.parameters["trend_variance"]])
    model = UnobservedComponents(x, "smooth trend", use_exact_diffuse=True)
    # statsmodels counts the constant for the two diffuse observations too.
    assert result.parameters["loglik"] == pytest.approx(model.loglike(best) + np.log(2 * np.pi), abs=1e-7)
    for change in 1 + 1e-4 * np.array([[1, 0], [-1, 0], [0, 1], [0, -1]]):
        assert model.loglike(best * change) < model.loglike(best)
    assert_allclose(result.bands()["sd"] ** 2, model.smooth(best).smoothed_state_cov[0, 0], rtol=1e-6)


def test_corrected_moment_equations_hold_at_the_estimate():
    x = smooth_trend(seed=1)
    found = filters.hp(x, "moments").parameters
    trend, m = dense_hp(x, found["lamb"])
    assert ((x - trend) ** 2).sum() == pytest.approx(found["noise_variance"] * (100 - np.trace(m)), rel=1e-5)
    assert (np.diff(trend, 2) ** 2).sum() == pytest.approx(found["trend_variance"] * (np.trace(m) - 2), rel=1e-5)


@pytest.mark.parametrize(("criterion", "p"), [("profile", 98), ("printed-moments", 100), ("printed-ml", 102)])
def test_printed_criteria_are_the_dense_formulas(criterion, p):
    x = smooth_trend(seed=2)

    def loss(log_lamb):
        trend, m = dense_hp(x, np.exp(log_lamb))
        return -np.linalg.slogdet(m)[1] + 100 * np.log(x @ (x - trend)) - p * log_lamb

    expected = np.exp(minimize_scalar(loss, bounds=(0, 6), method="bounded").x)
    assert estimate_variances(x, criterion).lamb[0] == pytest.approx(expected, rel=1e-4)
    if criterion != "profile":
        result = filters.hp(x, criterion.removeprefix("printed-"), printed=True)
        assert result.parameters["lamb"] == pytest.approx(expected, rel=1e-4)


def test_breaks_are_diffuse_in_the_likelihood():
    step = 1.0 * (np.arange(100) >= 40)
    x, p = smooth_trend(seed=3) + 30 * step, np.diff(np.eye(100), 2, axis=0)
    free = null_space((p @ step)[None]).T

    def loss(log_lamb):
        covariance, z = free @ (p @ p.T + np.exp(-log_lamb) * np.eye(98)) @ free.T, free @ p @ x
        return np.linalg.slogdet(covariance)[1] + 97 * np.log(z @ np.linalg.solve(covariance, z))

    expected = np.exp(minimize_scalar(loss, bounds=(0, 6), method="bounded").x)
    assert filters.hp(x, "ml", breaks=40).parameters["lamb"] == pytest.approx(expected, rel=1e-4)


def test_many_series_at_once_give_each_ones_estimate():
    draws = smooth_trend(30, draws=12)
    together = estimate_variances(draws)
    assert_allclose(together.lamb, [estimate_variances(x).lamb[0] for x in draws], rtol=1e-3)
    assert_allclose(together.noise, [estimate_variances(x).noise[0] for x in draws], rtol=1e-3)


def test_the_correction_removes_most_of_the_bias():
    draws = smooth_trend(draws=2000)
    means = [
        np.nanmean(np.log10(estimate_variances(draws, c).lamb)) for c in ("diffuse", "printed-moments", "printed-ml")
    ]
    assert_allclose(means, [1.02, 1.09, 1.18], atol=0.025)


def test_estimate_does_not_depend_on_units_or_a_line():
    x = smooth_trend()
    moved = filters.hp(1e-6 * (x + 1e3 + 7 * np.arange(100)), "ml")
    assert moved.parameters["lamb"] == pytest.approx(filters.hp(x, "ml").parameters["lamb"], rel=1e-5)


def test_a_straight_trend_is_reported_as_a_boundary():
    t = np.arange(40)
    x = t + (-1.0) ** t
    with pytest.warns(AmbWarning, match="boundary.*straight line"):
        result = filters.hp(x, "ml")
    assert (result.parameters["lamb"], result.parameters["boundary"]) == (np.inf, True)
    assert_allclose(column(result, "trend"), np.polyval(np.polyfit(t, x, 1), t), atol=1e-10)
    assert result.gain([0, 1]).tolist() == [0, 1]
    assert result.bands()["sd"].min() > 0
    with pytest.raises(ModelError, match="no interior maximum"):
        filters.hp(x, "ml", printed=True)


@pytest.mark.parametrize("gaps", [(), (9,)])
def test_a_noiseless_series_is_reported_as_a_boundary(gaps):
    x = np.sin(np.arange(60) / 5)
    with pytest.warns(AmbWarning, match="boundary.*series itself"):
        result = filters.hp(with_gaps(x, *gaps), "ml")
    assert (result.parameters["lamb"], result.parameters["noise_variance"]) == (0, 0)
    assert_allclose(column(result, "trend"), x, atol=1e-3 if gaps else 1e-10)


def test_a_line_has_no_variances():
    with pytest.raises(ModelError, match="straight line"):
        filters.hp(0.1 * np.arange(30), "ml")
