import numpy as np
import pytest
from statsmodels.tsa.arima.model import ARIMA

import amb
from amb import Arima, canonical, filters
from amb.filters.linear_x11 import adjustment_weights
from amb.papers.simulation import matrix_of, simulated_series

IMA = Arima(d=1, ma=(0.3,), period=4)
AIRLINE = Arima.airline(-0.4, -0.6, 4)


@pytest.mark.parametrize("model", [Arima(d=1), Arima(d=1, ar=(0.5,), ma=(0.3,)), Arima(d=2, ma=(-0.6,))], ids=str)
def test_without_seasons_it_is_the_model_based_cycle_of_the_whole_series(model):
    expected = canonical(model, lamb=400, cycle_from="adjusted").revisions("cycle").weights
    np.testing.assert_allclose(amb.revisions("hp", model, lamb=400).weights[:60], expected[:60], atol=1e-8)


def test_after_x11_the_weights_are_those_of_the_product_of_the_responses():
    model, weights = Arima.airline(-0.4, -0.6, 4), adjustment_weights(4)
    omega = (np.arange(4096) + 0.5) * np.pi / 4096
    back, penalty = np.exp(-1j * omega), 1600 * (2 * np.sin(omega / 2)) ** 4
    gain = penalty / (1 + penalty) * (np.cos(np.outer(omega, np.arange(-28, 29))) @ weights)
    response = gain * (1 - 0.4 * back) * (1 - 0.6 * back**4) / ((1 - back) * (1 - back**4))
    expected = [(response * back**j).real.mean() for j in range(1, 41)]
    np.testing.assert_allclose(amb.revisions("hp_x11", model).weights[:40], expected, atol=1e-8)


def test_an_ideal_band_has_the_weights_of_its_integral_though_they_die_away_slowly():
    omega = np.linspace(2 * np.pi / 32, 2 * np.pi / 6, 20_001)
    back = np.exp(-1j * omega)
    response = (1 - 0.4 * back) * (1 - 0.6 * back**4) / ((1 - back) * (1 - back**4))
    expected = [np.trapezoid((response * back**j).real, omega) / np.pi for j in range(1, 41)]
    np.testing.assert_allclose(amb.revisions("christiano_fitzgerald", AIRLINE).weights[:40], expected, atol=1e-6)


def replayed(method, model, component, lengths, draws=10_000, **options):
    """Return the filter's estimates of simulated series, from samples of each length."""
    series = simulated_series(model, max(lengths), draws, np.random.default_rng(0))

    def estimate(x):
        return getattr(filters, method)(x, period=model.period, **options).components[component].to_numpy()

    return [series[:, :n] @ matrix_of(estimate, n) for n in lengths]


@pytest.mark.parametrize(
    ("method", "model", "component", "options"),
    [
        ("hp", IMA, "cycle", {}),
        ("hp", Arima(d=2, ma=(-0.5,), period=4), "trend", {"lamb": 400}),
        ("exponential_smoothing", Arima(ar=(0.6,), d=1, period=1), "cycle", {"drift": False}),
        ("trend_cycle", AIRLINE, "seasonal", {"seasonal": True, "cycle_order": 1, "damping": 0.8}),
        ("christiano_fitzgerald", IMA, "cycle", {"low": 3, "high": 8}),
        ("butterworth", IMA, "cycle", {"order": 4}),
        ("butterworth", Arima(ar=(0.8,), period=4), "cycle", {"order": 4, "drift": False}),
        ("butterworth", Arima(d=2, period=4), "cycle", {"order": 4, "fold": True}),
    ],
)
def test_the_revisions_of_end_weights_are_those_of_a_replay(method, model, component, options):
    """The sd of 10,000 draws has an error of 0.7%."""
    n = 100
    older, first, final = replayed(method, model, component, (n - 2, n, 2 * n), **options)
    found = amb.revisions(method, model, component=component, extended=False, **options)
    left = final[:, :n] - first
    assert found.sd == pytest.approx(left[:, -1].std(), rel=0.025)
    shares = left.var(axis=0)[::-1] / left[:, -1].var()
    assert abs(found.periods(0.8) - np.argmax(shares <= 0.2)) <= 1
    assert found.sd > amb.revisions(method, model, component=component, **options).sd
    if method != "trend_cycle":  # the same code, at a second more
        assert found.growth_sd(2) == pytest.approx((left[:, -1] - left[:, -3]).std(), rel=0.025)
        change = left[:, -1] - (final[:, n - 3] - older[:, -1])
        assert found.growth_sd(2, concurrent=True) == pytest.approx(change.std(), rel=0.025)


@pytest.mark.parametrize(("method", "component"), [("hp", "trend"), ("hp_x11", "cycle"), ("x11", "adjusted")])
def test_the_revisions_with_forecasts_are_those_of_a_replay(method, component):
    first, final = replayed(method, AIRLINE, component, (80, 160), extend=AIRLINE)
    expected = (final[:, 79] - first[:, 79]).std()
    assert amb.revisions(method, AIRLINE, component=component).sd == pytest.approx(expected, rel=0.025)


def test_end_weights_lose_nothing_under_the_model_for_which_they_are_best():
    model = Arima(d=2, ma=tuple(canonical(Arima(d=2, period=4)).cycle.ar[1:]), period=4)
    own, best = (amb.revisions("hp", model, extended=extended) for extended in (False, True))
    assert own.sd == pytest.approx(best.sd, rel=1e-7)
    assert own.periods() == best.periods() == 8


def test_a_one_sided_filter_is_never_revised():
    assert amb.revisions("hp", IMA, one_sided=True, extended=False).sd == 0


def test_the_model_may_come_from_statsmodels_and_needs_no_decomposition():
    fitted = ARIMA(np.arange(20.0) ** 1.5, order=(0, 1, 1)).filter([0.3, 1.0])
    assert amb.revisions("hp", fitted, period=4).sd == amb.revisions("hp", IMA).sd
    assert amb.revisions("hp_x11", Arima.airline(-0.6, 0.5, 12)).sd > 0


@pytest.mark.parametrize(
    ("method", "model", "options", "message"),
    [
        ("hamilton", IMA, {}, "not a linear filter.*coefficients"),
        ("beveridge_nelson", IMA, {}, "not a linear filter"),
        ("hp", IMA, {"lamb": "ml"}, "not a linear filter.*Give lamb a number"),
        ("generalized_hp", IMA, {}, "not a linear filter.*Give lamb="),
        ("generalized_hp", IMA, {"lamb": 9, "cycle": "ar1"}, "not a linear filter.*Give rho="),
        ("trend_cycle", IMA, {"estimate": True}, "not a linear filter.*Leave out estimate"),
        ("hodrick", IMA, {}, "method='hodrick' must be 'hp'"),
        ("hp", IMA, {"log": True}, "take no log="),
        ("hp", IMA, {"component": "seasonal"}, "no component 'seasonal'"),
        ("hp", IMA, {"period": 12}, "contradicts"),
        ("hp", IMA, {"extended": "no"}, "True or False"),
        ("hp", Arima(d=1), {}, "give lamb="),
        ("hp", "airline", {}, "needs an amb.Arima"),
        ("hp", Arima(ma=(1.2,), period=4), {}, "not invertible"),
        ("hp", Arima(ar=(1.0,), period=4), {}, "not stationary"),
        ("baxter_king", IMA, {"extended": False}, "no end weights"),
        ("hp_x11", AIRLINE, {"extended": False}, "no end weights"),
        ("hp", AIRLINE, {"extended": False}, "no finite size.*moving seasonal pattern.*extended=True"),
        ("exponential_smoothing", Arima(d=2, period=4), {"extended": False}, "takes 2 differences.*copes with 1"),
        ("hp", IMA, {"extended": False, "lamb": 1e11}, "limit is 8,192"),
    ],
)
def test_what_has_no_revisions_is_refused(method, model, options, message):
    with pytest.raises(amb.AmbError, match=message):
        amb.revisions(method, model, **options)
