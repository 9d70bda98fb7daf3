import numpy as np
import pytest
from numpy.testing import assert_allclose

import amb
from amb.arima import evaluate
from amb.identify.elimination import eliminate, remove_weakest_first
from tests.pipeline.series import airline

MODEL = amb.Arima(ar=(0.5,), d=1, mean=True)
COLUMN_TERMS = ["a", "b", "b", "c", "d", "d", "e", "f"]


def regression(seed):
    """Return a series and correlated regressors, of which some matter."""
    rng = np.random.default_rng(seed)
    regressors = rng.normal(size=(8, 80)) + 1.5 * rng.normal(size=80)
    return rng.normal(size=80).cumsum() + rng.choice([0, 0, 0.3, 1], 8) @ regressors, regressors


def squares_without(terms, y, regressors):
    fit = evaluate(MODEL, y, regressors[[term not in terms for term in COLUMN_TERMS]])
    return fit.sigma2 * fit.size


def losses_without(removed, y, regressors):
    """Return the loss from each further term, by a new regression for each."""
    total = squares_without(removed, y, regressors)
    left = [term for term in dict.fromkeys(COLUMN_TERMS) if term not in removed]
    return {term: squares_without([*removed, term], y, regressors) - total for term in left}


@pytest.mark.parametrize("seed", range(4))
def test_the_order_and_the_losses_are_those_of_a_new_regression_at_each_step(seed):
    y, regressors = regression(seed)
    places = {term: [i - 8 for i, x in enumerate(COLUMN_TERMS) if x == term] for term in COLUMN_TERMS}
    removed = remove_weakest_first(evaluate(MODEL, y, regressors), places).removed
    expected = {}
    while losses := losses_without(list(expected), y, regressors):
        weakest = min(losses, key=losses.get)
        expected[weakest] = losses[weakest]
    assert list(removed) == list(expected)
    assert_allclose(list(removed.values()), list(expected.values()), rtol=1e-7)


@pytest.mark.parametrize("seed", range(4))
def test_elimination_stops_when_every_tested_term_reaches_its_penalty(seed):
    y, regressors = regression(seed)
    fit = evaluate(MODEL, y, regressors)
    penalties = {"b": 12.0, "c": 6.0, "d": 12.0, "e": 6.0, "f": 20.0}
    variance = fit.sigma2 * fit.size / (fit.size - 8)
    expected = []
    while True:
        losses = losses_without(expected, y, regressors)
        surplus = {term: loss / variance - penalties[term] for term, loss in losses.items() if term in penalties}
        if min(surplus.values(), default=0) >= 0:
            break
        expected.append(min(surplus, key=surplus.get))
    selection = eliminate(fit, COLUMN_TERMS, penalties)
    assert selection.dropped == expected
    assert selection.surplus == pytest.approx(surplus)


def test_of_two_regressors_that_hide_each_other_one_is_kept():
    rng = np.random.default_rng(0)
    x = rng.normal(size=132)
    regressors = {"x": x, "twin": x + 0.02 * rng.normal(size=132), "noise": rng.normal(size=132)}
    choices = {"period": 12, "log": False, "outliers": False, "mean": False, "regressors": regressors}
    y = airline(120, 0) + x[:120]
    assert amb.decompose(y, **choices).regression["t_value"].abs().max() < 1.96
    assert amb.decompose(y, test_regressors=True, **choices).regression["term"].to_list() in (["x"], ["twin"])


def test_of_two_insignificant_regressors_the_weaker_is_dropped_first():
    rng = np.random.default_rng(0)
    x = rng.normal(size=132)
    regressors = {"x": x, "twin": x + 0.1 * rng.normal(size=132)}
    choices = {"period": 12, "log": False, "outliers": False, "mean": False, "regressors": regressors}
    y = airline(120, 0) + 0.5 * x[:120]
    both = amb.decompose(y, **choices).regression
    sizes = both["t_value"].abs()
    assert sizes.max() < 1.96
    assert amb.decompose(y, test_regressors=True, **choices).regression["term"].item() == both["term"][sizes.arg_max()]
