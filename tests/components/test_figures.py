"""The taps of every figure against its numerical derivative, and their variance against drawn errors."""

from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose

import amb
from amb.components.canonical import estimators
from amb.components.errors import Errors, Tap, through
from amb.components.figures import Means, growth_of, growth_unit, level_of
from amb.components.rows import COLUMNS, Row, selector
from amb.components.units import Estimates
from amb.series.transform import transform_of
from amb.uncertainty.known_model import KnownModel


def estimates_of(terms, log):
    columns = {name: transform_of(log).inverse(selector(name) @ terms) for name in COLUMNS}
    return Estimates(columns | {"deviation": 100 * (columns["adjusted"] / columns["trend"] - 1)}, log)


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize("component", COLUMNS)
def test_taps_are_the_derivative_of_the_figure(component, log):
    rng = np.random.default_rng(1)
    terms, error = rng.uniform(0.5, 1, (len(Row), 12)), 1e-7 * rng.standard_normal((len(Row), 12))
    estimates, moved_estimates = estimates_of(terms, log), estimates_of(terms + error, log)
    figure, true = level_of(estimates, component), level_of(moved_estimates, component).estimate
    assert_allclose(figure.moved(through(figure.taps, error)) - figure.estimate, true - figure.estimate, rtol=1e-3)
    for percent, means in product([None, True, False], [Means.apart(1), Means.apart(3, 3, 4), Means.apart(1, 4, 2)]):
        unit = growth_unit(estimates, component, percent, True)
        figure, true = (growth_of(x, component, unit, means) for x in (estimates, moved_estimates))
        miss = true.estimate - figure.estimate
        assert_allclose(figure.moved(through(figure.taps, error)) - figure.estimate, miss, rtol=1e-3)
        assert_allclose(figure.slope * through(figure.taps, error), miss, rtol=1e-3)
        assert_allclose(figure.moved(-figure.above(2.0))[6:], 2.0)


def test_drawn_revisions_have_the_exact_variance_for_any_sum_of_taps():
    rng = np.random.default_rng(2)
    known = KnownModel(Errors(estimators(amb.canonical(amb.Arima.airline(-0.3, -0.7, 4))), 24, np.array([9]), 4), 2.0)
    # One seed gives each term the same shocks.
    terms = np.stack([known.revisions([Tap(x)], np.random.default_rng(3), 6000) for x in np.eye(len(Row))], axis=1)
    scales = rng.uniform(-1, 1, (3, 28))
    taps = [
        Tap(selector("deviation"), 3, scales[0]),
        Tap(selector("trend"), 0, scales[1]),
        Tap(selector("trend"), 3, scales[2]),
    ]
    assert_allclose(through(taps, terms).std(axis=0), known.spreads(taps, False)(0.025).sd, rtol=0.04)


def test_the_final_error_of_an_earlier_date_is_that_of_any_other():
    errors, cycle = (
        Errors(estimators(amb.canonical(amb.Arima.airline(period=4))), 24, np.array([], dtype=int)),
        selector("cycle"),
    )
    earlier = [Tap(cycle), Tap(cycle, 3, -1.0)]
    assert errors.final(earlier) == pytest.approx(errors.final([Tap(cycle)]))


@pytest.mark.parametrize("period", [4, 12])
def test_the_geometric_tail_of_the_weights_is_the_filters_own(period):
    models = amb.canonical(amb.Arima.airline(-0.5, -0.99, period))
    direct = estimators(models).response(models.model.polynomials.ma, 5)
    assert_allclose(Errors(estimators(models), 50, np.array([], dtype=int), 5).future, direct, atol=1e-9)
